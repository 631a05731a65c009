import numpy as np
import pandas as pd
import pytest

from relcalc.locations import data_file
from relcalc.papers.lu import specimens as lu_tests


def test_squash_load_of_a_tube_worked_out_longhand():
    assert lu_tests.squash_load(120, 4, 495, 60) == pytest.approx((1856 * 495 + 12544 * 60) / 1000)


def test_corrections_change_nine_rows_and_give_the_printed_ratios():
    printed, corrected = lu_tests.load(corrected=False), lu_tests.load()
    changed = corrected[printed.n_ec4 != corrected.n_ec4]
    assert list(changed.row) == [19, 51, 52, 53, 54, 59, 60, 61, 62]
    spliced = changed[changed.row > 19]
    np.testing.assert_allclose(spliced.n_test / spliced.n_aisc, spliced.ratio_aisc, atol=6e-4)
    np.testing.assert_allclose(spliced.n_test / spliced.n_ec4, spliced.ratio_ec4, atol=6e-4)


def test_example_file_holds_the_corrected_tests():
    example = pd.read_csv(data_file("examples/square_columns.csv"))
    tests = lu_tests.load()
    assert list(example.specimen) == list(tests.specimen)
    for column in ["B", "t", "fc", "fy", "N_test", "N_ec4"]:
        np.testing.assert_allclose(example[column], tests[column.lower()], atol=0.006)


def test_ledger_and_table_hold_the_same_printed_ratios():
    published = pd.read_csv(data_file("published/lu.csv"), index_col="id").published
    for test in lu_tests.load().itertuples():
        assert float(published[f"ratio_aisc_{test.row}"]) == test.ratio_aisc
        assert float(published[f"ratio_ec4_{test.row}"]) == test.ratio_ec4


def test_a_tube_rounded_all_the_way_is_a_circle():
    core = np.pi * 45**2
    circle = ((np.pi * 50**2 - core) * 300 + core * 40) / 1000
    for radius in (50, 80):
        assert lu_tests.squash_load(100, 5, 300, 40, corner_radius=radius) == pytest.approx(circle)


def test_corners_within_the_wall_take_steel_only():
    lost = lu_tests.squash_load(100, 5, 300, 40) - lu_tests.squash_load(
        100, 5, 300, 40, corner_radius=4
    )
    assert lost == pytest.approx((8**2 - np.pi * 4**2) * 300 / 1000)


def test_rounded_corners_bring_rows_17_to_22_to_their_printed_ratios():
    sharp, rounded = lu_tests.load(), lu_tests.load(tomii_corner_radius=1.6)
    changed = rounded[rounded.n_ec4 != sharp.n_ec4]
    assert list(changed.row) == [17, 18, 19, 20, 21, 22]
    np.testing.assert_allclose(changed.n_test / changed.n_aisc, changed.ratio_aisc, atol=0.002)
    np.testing.assert_allclose(changed.n_test / changed.n_ec4, changed.ratio_ec4, atol=0.002)

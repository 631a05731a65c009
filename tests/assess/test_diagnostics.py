import numpy as np
import pandas as pd
import pytest
from scipy import stats

from relcalc.assess import calibrate, characteristic, diagnostics, tests_needed
from relcalc.calibration import property_values
from relcalc.errors import InputError


def normal(n, seed):
    return pd.Series(np.random.default_rng(seed).normal(size=n))


def test_anderson_darling_agrees_with_scipy():
    values = normal(60, 1) ** 2
    peer = stats.goodness_of_fit(stats.norm, values, statistic="ad", n_mc_samples=1, rng=1)
    assert diagnostics.anderson_darling(values) == pytest.approx(peer.statistic)


def test_a_trend_is_flagged_when_scipy_finds_it_significant():
    x = pd.Series(np.arange(30.0))
    flags = []
    for seed in range(40):
        errors = normal(30, seed) + 0.06 * x
        flags.append(bool(diagnostics.trends(errors, {"x": x})))
        assert flags[-1] == (stats.spearmanr(errors, x).pvalue < 0.01)
    assert 5 < sum(flags) < 35


def test_outliers_do_not_hide_one_another():
    values = normal(40, 2)
    values[[3, 17, 30]] = [-7, -7.1, -7.2]
    assert np.flatnonzero(diagnostics.outliers(values)).tolist() == [3, 17, 30]


@pytest.mark.parametrize(
    "check",
    [
        lambda values: np.flatnonzero(diagnostics.outliers(values)),
        lambda values: diagnostics.fit_concerns(values, "normal"),
        lambda values: diagnostics.known_cov_concerns(values.std() / 10, 0.1, len(values)),
    ],
    ids=["outliers", "fit", "known V"],
)
def test_sound_data_draws_about_one_warning_in_a_hundred(check):
    assert 1 <= sum(bool(list(check(normal(30, seed)))) for seed in range(400)) <= 10


def codes(result):
    return {concern.code: concern.message for concern in result.warnings}


def all_three(values):
    tests = pd.DataFrame({"x": values, "calc": np.median(values)})
    return [
        characteristic(tests, column="x"),
        calibrate(tests, measured="x", predicted="calc", cov_rt=0.05),
        tests_needed(tests, column="x", b=1.2, v_delta=0.06, v_rt=0.05, v_fy=0.07),
    ]


def test_too_many_tests_below_the_design_value_are_counted():
    values = np.concatenate([np.random.default_rng(1).lognormal(4, 0.15, 990), [15] * 10])
    for result in all_three(values)[:2]:
        assert "10 of the 1000 tests lie below the design value, where 1.2" in codes(result)["tail"]


def test_too_many_tests_below_the_characteristic_value_are_counted():
    values = np.concatenate([np.linspace(48, 52, 180), np.linspace(37, 38, 20)])
    message = codes(all_three(values)[0])["tail"]
    assert "20 of the 200 tests lie below the characteristic value, where 10 would" in message


@pytest.mark.parametrize(
    "values", [[2e6] * 5 + [1.43e6, 8.1e5, 1.9e6], [500] * 3 + [471.2, 433.8, 488.5, 402.1, 455.0]]
)
def test_run_outs_are_named(values):
    for result in all_three(values):
        assert "lower bounds" in codes(result)["run_outs"]


@pytest.mark.parametrize("n", [5, 12, 60, 600])
def test_rounded_samples_seldom_draw_either_warning(n):
    rng = np.random.default_rng(n)
    warned = 0
    for step in [0.1, 1, 5, 10] * 50:
        values = pd.Series(step * np.round(rng.lognormal(6, 0.03, n) / step))
        found = property_values(values)
        warned += bool(
            list(diagnostics.run_out_concerns(values))
            or list(diagnostics.tail_concerns(values, found.characteristic, found.design, 3.04))
        )
    assert warned <= 4


@pytest.mark.parametrize("method", ["en1990", "kang"])
@pytest.mark.parametrize("column", ["x", "calc"])
def test_one_slipped_row_is_not_blamed_on_units(method, column):
    tests = pd.DataFrame({"calc": np.linspace(20, 60, 12)})
    tests["x"] = tests.calc * np.random.default_rng(1).lognormal(0, 0.05, 12)
    options = {"measured": "x", "predicted": "calc", "cov_rt": 0.05, "method": method}
    assert "units" in codes(calibrate(tests.assign(x=1000 * tests.x), **options))
    tests.loc[5, column] *= 100
    found = codes(calibrate(tests, **options))
    assert "units" not in found
    assert "row 5" in found["outliers"]


def test_one_slipped_yield_strength_is_named():
    with pytest.raises(InputError, match="Check row 2 for a slip"):
        tests_needed(pd.DataFrame({"x": [371, 402, 3880, 365]}), column="x", member="hollow")


def test_one_slip_among_scattered_yield_tests_is_not_blamed_on_units():
    tests = pd.DataFrame({"fy": [220, 300, 340, 350_000, 360, 370, 380, 400]})
    with pytest.raises(InputError, match="Check row 3 for a slip"):
        tests_needed(tests, column="fy", b=1.2, v_delta=0.06, v_rt=0.05)

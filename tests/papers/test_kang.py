from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from relcalc.errors import InputError
from relcalc.locations import data_file
from relcalc.papers.kang import filled as kang_filled
from relcalc.papers.kang.back_figure import (
    COMPOSITE_READING,
    V_DELTA_BOUNDS,
    back_figure,
    fit_composite_counts,
)
from relcalc.papers.kang.member_calibration import MemberCalibration, ModelStatistics
from relcalc.papers.kang.members import FILLED, TITLES, Factors, filled_columns, member
from relcalc.papers.kang.tolerances import STANDARDS, tolerance
from relcalc.papers.thai import workbook as thai_workbook

ERROR = ModelStatistics(1.3, 0.08, 40)


@pytest.mark.parametrize(
    ("dimension", "standard", "size", "diameter", "expected"),
    [
        ("b", "EN", [110, 111], 0, [1, 2]),
        ("tw", "ASTM", [6.9, 7], 0, [0.7, 1]),
        ("side", "ASTM", [64, 76, 100, 203], 0, [0.5, 0.64, 0.76, 2.03]),
        ("side", "GB", [100], 0, [0.88]),
        ("diameter", "GB", [100], 0, [1.07]),
        ("circular_wall", "EN", [4, 8, 8, 25], np.array([200, 200, 500, 500]), [0.4, 0.5, 0.8, 2]),
        ("circular_wall", "JIS", [2, 10, 14], 0, [0.3, 1, 1.2]),
        ("length", "EN", [6000, 8000, 12_000], 0, [5, 15, 17]),
    ],
)
def test_tolerances_follow_the_printed_tables(dimension, standard, size, diameter, expected):
    assert tolerance(dimension, standard, np.array(size), diameter) == pytest.approx(expected)


def test_the_misprint_can_be_kept_and_a_size_beyond_the_table_is_refused():
    assert tolerance("diameter", "GB", np.array(100), as_printed=True) == pytest.approx(9.89)
    with pytest.raises(InputError, match="no tolerance"):
        tolerance("b", "EN", np.array([300]))


def test_a_compact_beam_takes_its_terms_from_the_plastic_modulus():
    case = MemberCalibration(member("compact"), ERROR, "EN")
    h, b, tw, tf, modulus = 203.2, 101.8, 5.4, 9.3, 234e3  # the catalogue's 203 x 102 x 23 UB
    assert case.terms["fy"] == pytest.approx(0.10)
    assert case.terms["b"][0] == pytest.approx(1 * tf * (h - tf) / modulus, rel=0.002)
    assert case.terms["tw"][0] == pytest.approx(0.7 * (h - 2 * tf) ** 2 / 4 / modulus, rel=0.002)
    assert case.terms["tf"][0] == pytest.approx((b - tw) * (h - 2 * tf) / modulus, rel=0.005)


def test_independent_plates_scatter_as_two_simulated_strengths_do():
    flanges, modulus = 101.8 * 9.3 * (203.2 - 9.3), 234e3  # the catalogue's 203 x 102 x 23 UB
    strengths = np.random.default_rng(1).normal(325, 32.5, (2, 100_000))
    moment = np.array([flanges, modulus - flanges]) @ strengths
    case = MemberCalibration(member("compact"), ERROR, plates="independent")
    assert case.terms["fy"][0] == pytest.approx(moment.std() / moment.mean(), rel=0.01)


def test_a_step_of_one_sigma_sees_the_local_buckling_that_a_derivative_misses():
    stub = {"width": 152.0, "depth": 152.0, "t": 4.9, "length": 100.0, "fy": 416.0}
    columns = replace(member("hollow"), means={key: np.array([x]) for key, x in stub.items()})
    case = MemberCalibration(columns, ERROR, v_t=0.10)
    thin = 0.9 * 4.9
    effective = 4 * thin * (thin + 40 * thin * np.sqrt(250 / 416))  # corners and effective walls
    area = 4 * 4.9 * (152 - 4.9)
    assert case.terms["t"] == pytest.approx(0.1 * (152 - 2 * 4.9) / (152 - 4.9))
    assert case.but(perturbation="one_sigma").terms["t"] == pytest.approx(1 - effective / area)


def test_a_step_of_one_sigma_makes_a_column_longer():
    case = MemberCalibration(member("hollow"), ERROR, perturbation="one_sigma")
    means = case.member.means
    longer = case.member.resistance(Factors(), **means | {"length": means["length"] + 6})
    loss = 1 - longer / case.member.resistance(Factors(), **means)
    assert case.terms["length"] == pytest.approx(loss, rel=1e-9)


def test_hollow_columns_fitted_to_fig_8_predict_figs_9_and_10():
    error = back_figure("hollow", perturbation="one_sigma")
    fig9 = MemberCalibration(
        member("hollow"), error, v_fy=0.07, v_t=[0.01, 0.10], perturbation="one_sigma"
    )
    assert fig9.factor() == pytest.approx([0.82, 0.67], abs=0.005)
    fig10 = fig9.but(error=replace(error, n=np.inf))
    assert fig10.factor().round(2) == pytest.approx([0.88, 0.70])  # printed: 0.89 and 0.70


@pytest.mark.parametrize("name", ["compact", "non_compact", "composite_beam", *FILLED])
def test_first_order_scatter_agrees_with_simulation(name):
    case = MemberCalibration(member(name), ERROR)
    first_order = np.hypot(case.v_known, case.terms["fy"]) @ case.member.weights
    assert case.simulated_v_rt(4000, seed=1) @ case.member.weights == pytest.approx(
        first_order, rel=0.07
    )


@pytest.mark.parametrize("name", ["compact", "rectangular_long"])
def test_the_calibrated_resistance_is_the_fractile_of_the_simulated_one(name):
    case = MemberCalibration(member(name), ModelStatistics(1.1, 0.12, np.inf))
    rng = np.random.default_rng(1)

    def lognormal(mean, cov):
        sigma = np.sqrt(np.log1p(cov**2))
        return mean * rng.lognormal(-(sigma**2) / 2, sigma, 200_000)

    means = {key: values[0] for key, values in case.member.means.items()}
    drawn = {key: lognormal(means[key], std[0] / means[key]) for key, std in case.stds.items()}
    simulated = case.member.resistance(Factors(), **means | drawn) * lognormal(1.1, 0.12)
    nominal = {key: 0.8448 * means[key] for key in ("fy", "fc") if key in means}
    design = case.member.resistance(Factors(case.member_factors()[0], 0.6), **means | nominal)
    assert design == pytest.approx(np.quantile(simulated, 0.001183), rel=0.025)


@pytest.mark.parametrize("name", TITLES)
def test_forward_and_inverse_agree(name):
    case = MemberCalibration(member(name), ERROR, v_fy=np.array([0.05, 0.12]))
    assert case.tests_needed(case.factor([7, 12]) - 1e-7).tolist() == [7, 12]
    assert case.tests_needed(case.factor([64, 65]) - 1e-7).tolist() == [64, 65]
    assert np.isinf(case.tests_needed(case.factor() + 1e-3)).all()


def test_a_composite_beams_own_factor_needs_its_own_number_of_tests():
    beam, tests = MemberCalibration(member("composite_beam"), ERROR), np.arange(5, 90)
    assert beam.tests_needed(beam.factor(tests)).tolist() == tests.tolist()


def test_the_two_readings_of_nominal_strength_meet_at_the_reference_scatter():
    fixed = MemberCalibration(member("circular_long"), ERROR, v_fy=np.array([0.05, 0.10, 0.20]))
    difference = fixed.but(nominal="fractile").factor() - fixed.factor()
    assert np.sign(difference.round(8)).tolist() == [-1, 0, 1]


@pytest.mark.parametrize("standard", STANDARDS)
def test_deviations_that_act_together_cost_more(standard):
    case = MemberCalibration(member("compact"), ERROR, standard)
    assert case.but(together=True).factor() < case.factor() - 0.02


def test_back_figuring_recovers_a_known_model_error():
    case = MemberCalibration(
        member("hollow"), ModelStatistics(1.07, 0.09, 11), v_t=np.array([0.01, 0.10])
    )
    printed = dict(zip(["fig8_tight", "fig8_wide"], case.factor(), strict=True))
    found = back_figure("hollow", printed.get)
    assert (found.b, found.v_delta) == pytest.approx((1.07, 0.09))


def test_a_back_figured_count_comes_back():
    error = back_figure("composite_beam", {"composite_tests_12": 13}.get, v_delta=0.07)
    assert MemberCalibration(member("composite_beam"), error, v_fy=0.12).tests_needed(0.84) == 13


def test_composite_beams_fitted_to_two_counts_never_reach_the_codes_factor():
    reading = COMPOSITE_READING | {"perturbation": "one_sigma"}
    error = fit_composite_counts(**reading)
    beams = MemberCalibration(member("composite_beam"), error, **reading)
    assert (error.b, error.v_delta) == (1.10, 0.09)
    assert beams.but(v_fy=[0.12, 0.10]).tests_needed([0.84, 0.86]).tolist() == [8, 10]
    assert np.isinf(beams.but(v_fy=np.arange(2, 21) / 100).tests_needed(0.90)).all()


def test_a_series_that_no_scatter_fits_ends_at_the_bound():
    assert back_figure("compact", nominal="fractile").v_delta == V_DELTA_BOUNDS[0]


def test_no_shipped_class_stands_for_fewer_than_ten_tests():
    classes = pd.read_csv(data_file("kang/filled_classes.csv"))
    assert classes.tests.min() >= 10
    for (name, subset), rows in classes.groupby(["member", "subset"]):
        assert rows.tests.sum() == kang_filled.statistics(name, subset).n


@pytest.fixture(scope="module")
def workbook_tests(workbook_path):
    return thai_workbook.read(workbook_path)


def test_the_shipped_statistics_are_those_of_the_workbook(workbook_tests):
    for name, table in kang_filled.summarise(workbook_tests).items():
        shipped = pd.read_csv(data_file(f"kang/{name}"))
        last_digit = 1e-4 if "statistics" in name else 1e-2
        pd.testing.assert_frame_equal(shipped, table, rtol=0, atol=1.01 * last_digit)


def test_the_shipped_tables_give_no_test_away(workbook_tests):
    subsets = {}
    for name, _, rows in kang_filled.groups(workbook_tests):
        subsets.setdefault(name, []).append(set(rows.index))
        assert rows.series.nunique() >= 10
    for sets in subsets.values():  # or else two subsets could be subtracted
        assert not any(0 < len(one ^ other) < 10 for one, other in combinations(sets, 2))
    variables = ["width", "depth", "t", "length", "fy", "fc"]
    classes = pd.read_csv(data_file("kang/filled_classes.csv"))
    assert classes.merge(workbook_tests[variables].round(2), on=variables).empty


@pytest.mark.parametrize("changes", [{}, {"beta_r": 2.5, "v_fy": 0.2, "phi_concrete": 0.7}])
@pytest.mark.parametrize("used", [False, True])
def test_the_shipped_interval_is_that_of_a_plain_resampling(workbook_tests, changes, used):
    rng = np.random.default_rng(2)
    for name, subset, rows in kang_filled.groups(workbook_tests, form_factor=used):
        if subset != "without_faults":
            continue
        series = [(part.n_test / part.predicted).to_numpy() for _, part in rows.groupby("series")]
        picks = rng.integers(len(series), size=(2000, len(series)))
        drawn = [np.concatenate([series[i] for i in pick]) for pick in picks]
        b, std = np.array([(ratios.mean(), ratios.std(ddof=1)) for ratios in drawn]).T
        case = MemberCalibration(
            member(name, subset, form_factor=used),
            ModelStatistics(b, std / b, len(rows)),
            **changes,
        )
        shipped = case.but(error=kang_filled.interval(name, subset, form_factor=used)).factor()
        assert shipped == pytest.approx(np.quantile(case.factor(), [0.025, 0.975]), rel=0.02)


def test_sixteen_impossible_loads_decide_the_factor_of_rectangular_long_columns():
    name, subsets = "rectangular_long", ("all", "below_euler")
    cases = [
        MemberCalibration(member(name, subset), kang_filled.statistics(name, subset))
        for subset in subsets
    ]
    assert cases[0].error.n - cases[1].error.n == 16
    assert [case.factor() for case in cases] == pytest.approx([0.78, 0.89], abs=0.005)


def test_the_form_factor_lifts_the_rectangular_columns_above_the_codes_factor():
    factors = [
        MemberCalibration(
            member(name, "below_euler", form_factor=True),
            kang_filled.statistics(name, "below_euler", form_factor=True),
            perturbation="one_sigma",
        ).factor()
        for name in FILLED
    ]
    assert factors == pytest.approx([0.96, 0.99, 1.48, 0.98], abs=0.005)


@pytest.mark.parametrize("used", [False, True])
def test_the_classes_stand_for_the_single_tests(workbook_tests, used):
    """The chapter quotes these limits."""
    for name, subset, rows in kang_filled.groups(workbook_tests, form_factor=used):
        case = MemberCalibration(
            member(name, subset, form_factor=used),
            kang_filled.statistics(name, subset, form_factor=used),
            v_fy=[0.05, 0.10, 0.20],
            perturbation="one_sigma",
        )
        single = case.but(member=filled_columns(name, rows, form_factor=used)).factor()
        too_low = single - case.factor()
        assert too_low.min() > -0.015
        assert too_low.max() < (0.09 if name == "circular_stub" else 0.05 if used else 0.01)

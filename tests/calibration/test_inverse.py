import numpy as np
import pytest
from scipy.optimize import brentq

from relcalc.calibration import Calibration, least_tests, solve_factor
from relcalc.errors import InputError

STEEL = np.array([300.0, 500, 900])
CONCRETE = np.array([700.0, 500, 100])


def column(phi):
    return phi * STEEL + 0.6 * CONCRETE


def test_a_linear_rule_has_its_closed_form():
    design = np.array([[700.0], [800.0]])
    phi = solve_factor(column, design, bounds=(0, 3))
    assert phi == pytest.approx((design - 0.6 * CONCRETE) / STEEL)


@pytest.mark.parametrize(
    "rule", [np.sqrt, np.expm1, lambda x: x**12, lambda x: np.minimum(3 * x, 0.9 + 0.1 * x)]
)
def test_curved_rules_agree_with_brents_method(rule):
    designs = [0.2, 0.7, 1.0]
    expected = [brentq(lambda x, d: rule(x) - d, 0, 3, args=(d,)) for d in designs]
    assert solve_factor(rule, designs, bounds=(0, 3)) == pytest.approx(expected)


def test_a_jump_across_the_design_value_is_located():
    assert solve_factor(lambda x: x + (x > 0.8), 1.0, bounds=(0, 3)) == pytest.approx(0.8)


def test_a_factor_out_of_reach_is_exactly_the_bound():
    phi = solve_factor(column, [100, 800, 9000], bounds=(0.01, 3))
    assert phi.tolist() == [0.01, pytest.approx(1), 3]


def test_least_tests_finds_each_threshold():
    thresholds = np.array([[1, 2, 3, 4], [17, 1000, 123_456_789, np.inf]])
    assert (least_tests(lambda n: n >= thresholds) == np.maximum(thresholds, 2)).all()
    assert least_tests(lambda n: n >= 1, fewest=4) == 4
    assert least_tests(lambda n: n < 0) == np.inf


def test_the_inverse_for_a_mean_factor_agrees_with_a_scan():
    def mean_factor(tests):
        result = Calibration(
            method="kang",
            b=1.1,
            v_delta=0.05,
            v_rt=0.03,
            v_rt_finite=0.08 * STEEL / 1000,
            material_tests=np.expand_dims(tests, -1),
        )
        return solve_factor(column, 1000 * result.design, bounds=(0, 3)).mean(axis=-1)

    targets = np.array([0.9, 1.1, 1.17, 2.0])
    scanned = np.arange(2, 200)
    supported = mean_factor(scanned)
    expected = [min(scanned[supported >= target], default=np.inf) for target in targets]
    assert len(set(expected)) == 4
    assert least_tests(lambda n: mean_factor(n) >= targets).tolist() == expected


@pytest.mark.parametrize(
    ("rule", "bounds", "message"),
    [
        (lambda x: -x, (0, 1), "must not fall"),
        (lambda x: x * np.nan, (0, 1), "must be finite"),
        (lambda x: x, (1, 0), "must rise"),
    ],
)
def test_bad_input_is_named(rule, bounds, message):
    with pytest.raises(InputError, match=message):
        solve_factor(rule, 0.5, bounds=bounds)

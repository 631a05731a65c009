"""The edges of crude Monte Carlo, importance sampling and subset simulation."""

from functools import reduce

import numpy as np
import pytest
from scipy import special, stats

import relcalc as rc


def test_monte_carlo_without_a_failure_gives_an_upper_bound(standard):
    with pytest.warns(rc.ReliabilityWarning, match="below 0.0003"):
        result = rc.monte_carlo(lambda x: 9 - x, standard("x"), samples=10_000, seed=1)
    assert (result.pf, result.beta, result.cov) == (0, np.inf, np.inf)
    assert result.pf_upper == pytest.approx(1 - 0.05**1e-4)


def test_monte_carlo_stops_at_its_target_or_says_that_it_did_not(standard):
    result = rc.monte_carlo(lambda x: 3 - x, standard("x"), samples=1e9, target_cov=0.05, seed=1)
    assert 0.045 < result.cov <= 0.05
    assert result.cov == pytest.approx(np.sqrt((1 - result.pf) / (result.evaluations * result.pf)))
    assert result.history.evaluations[-1] == result.evaluations
    assert result.history.pf[-1] == result.pf
    assert result.history.cov[0] > 0.1
    with pytest.warns(rc.ReliabilityWarning, match="too few"):
        rc.monte_carlo(lambda x: 3 - x, standard("x"), samples=1e4, target_cov=0.05, seed=1)


def test_the_error_of_beta_is_that_of_pf_carried_over(standard):
    result = rc.monte_carlo(lambda x: 2 - x, standard("x"), seed=1)
    shifted = -special.ndtri(result.pf * (1 - result.cov))
    assert result.beta_error == pytest.approx(shifted - result.beta, rel=0.01)


@pytest.mark.parametrize("method", [rc.monte_carlo, rc.importance_sampling, rc.subset_simulation])
def test_certain_failure(standard, method):
    result = method(lambda x: -1 - x * x, standard("x"), samples=1000, seed=1)
    assert (result.pf, result.cov, result.pf_upper, result.beta) == (1, 0, 1, -np.inf)


@pytest.mark.parametrize("method", [rc.importance_sampling, rc.subset_simulation])
def test_evaluations_are_those_made(standard, method):
    sizes = []

    def g(x):
        sizes.append(x.size)
        return 3 - x

    result = method(g, standard("x"), samples=2000, seed=1)
    assert result.evaluations == pytest.approx(sum(sizes), abs=18)  # These try the function.


@pytest.mark.parametrize("method", [rc.importance_sampling, rc.subset_simulation])
def test_a_problem_in_a_batch_gets_the_result_that_it_gets_alone(method):
    def run(mean):
        variables = {"R": rc.Hermite(mean=mean, cov=0.1, skewness=0.1, kurtosis=3.5), "S": 1}
        return method(lambda R, S: R - S, variables, samples=2000, seed=1).pf

    assert run([1.3, 1.8]).tolist() == pytest.approx([run(1.3), run(1.8)], rel=1e-9)


def test_subset_simulation_of_a_likely_failure_has_one_level(standard):
    result = rc.subset_simulation(lambda x: 0.5 - x, standard("x"), samples=5000, seed=1)
    assert (result.levels, result.evaluations) == (1, 5000)
    assert result.cov == pytest.approx(np.sqrt((1 - result.pf) / (5000 * result.pf)))
    assert result.pf == pytest.approx(special.ndtr(-0.5), rel=4 * result.cov)


def test_subset_levels_trace_the_distribution_of_the_margin(standard):
    result = rc.subset_simulation(lambda x: 4 - x, standard("x"), samples=20_000, seed=1)
    assert result.margins.shape == (result.levels, 20_000)
    assert (result.margins[1:].max(axis=1) <= result.thresholds[:-1]).all()
    assert result.probabilities == pytest.approx(special.ndtr(result.thresholds - 4), rel=0.3)


@pytest.mark.parametrize(
    ("g", "cause", "bound"),
    [(lambda x: 1 + np.exp(x), "max_levels=20", 1e-18), (lambda x: 1 + 0 * x, "flat", 0.0031)],
)
def test_impossible_failure_is_a_capped_and_explained_stop(standard, g, cause, bound):
    with pytest.warns(rc.ReliabilityWarning, match=cause):
        result = rc.subset_simulation(g, standard("x"), samples=1000, seed=1)
    assert result.pf == 0 < result.pf_upper < bound
    assert result.evaluations <= 20_000
    assert cause in result.message
    with pytest.warns(rc.ReliabilityWarning, match="no failure"):
        result = rc.importance_sampling(g, standard("x"), samples=1000, seed=1)
    assert result.pf == 0 < result.pf_upper < bound


def test_a_rough_estimate_is_called_rough(standard):
    with pytest.warns(rc.ReliabilityWarning, match="rough"):
        rc.subset_simulation(lambda x: 8 - x, standard("x"), samples=100, seed=1)
    with pytest.warns(rc.ReliabilityWarning, match="rough"):
        rc.importance_sampling(lambda x: 8 - x, standard("x"), samples=30, seed=1)


def total(x):
    return sum(x.values()) / np.sqrt(len(x))


HARD = {
    "even odds": (1, lambda **x: total(x), 0.5),
    "one in a billion": (30, lambda **x: 6 - total(x), special.ndtr(-6)),
    "two design points": (20, lambda **x: 4 - abs(total(x)), 2 * special.ndtr(-4)),
    "ten design points": (
        10,
        lambda **x: 4 - reduce(np.maximum, x.values()),
        1 - special.ndtr(4) ** 10,
    ),
    "a sphere of design points": (
        10,
        lambda **x: 45 - sum(v * v for v in x.values()),
        stats.chi2.sf(45, 10),
    ),
    "staircase": (2, lambda **x: np.ceil(4 - total(x)), special.ndtr(-4)),
    "plateau": (2, lambda **x: np.minimum(1.5, 4 - total(x)), special.ndtr(-4)),
    "pass or fail": (2, lambda **x: np.where(total(x) > 2.5, -1, np.inf), special.ndtr(-2.5)),
    "corner": (3, lambda **x: 2 - reduce(np.minimum, x.values()), special.ndtr(-2) ** 3),
}


@pytest.mark.parametrize("method", [rc.importance_sampling, rc.subset_simulation])
@pytest.mark.parametrize("name", HARD)
def test_hard_problems_with_exact_answers(standard, method, name):
    count, g, exact = HARD[name]
    result = method(g, standard(*(f"x{i}" for i in range(count))), samples=20_000, seed=1)
    assert result.cov < 0.15
    assert result.pf == pytest.approx(exact, rel=4 * result.cov)


def test_sampling_around_the_design_point_misses_a_second_one(standard):
    with pytest.warns(rc.ReliabilityWarning, match="another way to fail"):
        result = rc.importance_sampling(
            lambda x: 4 - abs(x), standard("x"), around="design_point", seed=1
        )
    assert result.pf == pytest.approx(special.ndtr(-4), rel=4 * result.cov)

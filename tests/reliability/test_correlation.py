"""Nataf's model, against closed forms, published values and the samples' own correlation."""

from functools import partial

import numpy as np
import pytest
from scipy import special, stats

import relcalc as rc

RHO = np.array([-0.6, 0.0, 0.3, 0.8])
SOLVERS = [
    rc.form,
    rc.sorm,
    partial(rc.monte_carlo, samples=200_000, seed=1),
    partial(rc.importance_sampling, samples=5000, seed=1),
    partial(rc.importance_sampling, samples=5000, seed=1, around="design_point"),
    partial(rc.subset_simulation, samples=5000, seed=1),
]
X = rc.Normal(mean=0, std=1)


def margin(R, S):
    return R - S


def assert_beta(result, exact):
    assert (np.abs(result.beta - exact) < 4 * getattr(result, "beta_error", 0) + 1e-4).all()


@pytest.mark.parametrize("solve", SOLVERS)
def test_normal_pair(solve):
    variables = {"R": rc.Normal(mean=5.5, std=0.6), "S": stats.norm(4, 0.8)}
    exact = 1.5 / np.sqrt(1 - 2 * RHO * 0.48)
    assert_beta(solve(margin, variables, correlation={("R", "S"): RHO}), exact)


@pytest.mark.parametrize("solve", SOLVERS)
def test_lognormal_pair_in_a_batch_of_spreads_and_correlations(solve):
    cov = np.array([[0.2], [0.6]])
    variables = {"R": rc.Lognormal(mean=2, cov=cov), "S": rc.Lognormal(mean=1, cov=0.4)}
    r, s = np.log1p(cov**2), np.log1p(0.4**2)
    exact = (np.log(2) - r / 2 + s / 2) / np.sqrt(r + s - 2 * np.log1p(RHO * cov * 0.4))
    assert_beta(solve(margin, variables, correlation={("S", "R"): RHO}), exact)


def test_three_distributions_agree_with_pystra():
    variables = {
        "a": rc.Lognormal(mean=500, std=100),
        "b": rc.Normal(mean=2000, std=400),
        "c": rc.Uniform(lower=4.133975, upper=5.866025),
    }
    correlation = {("a", "b"): 0.3, ("a", "c"): 0.2, ("b", "c"): 0.2}

    def g(a, b, c):
        return 1.7 - b / (1000 * c) - (a / (200 * c)) ** 2

    result = rc.sorm(g, variables, correlation=correlation)
    assert (result.form_beta, result.beta) == pytest.approx((3.7347, 3.8537), abs=3e-4)
    backwards = rc.form(g, dict(reversed(variables.items())), correlation=correlation)
    assert backwards.alpha == pytest.approx(result.alpha, abs=1e-3)
    assert backwards.design_point == pytest.approx(result.design_point, rel=1e-3)
    assert g(**result.design_point) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    "other",
    [
        rc.Weibull(mean=1, cov=0.8),
        rc.Hermite(mean=1, std=1, skewness=0.3, kurtosis=2.6),
        stats.binom(2, 0.2),
    ],
)
def test_the_variables_themselves_have_the_correlation(other):
    seen = []

    def g(a, b):
        seen.append(np.reshape([a, b], (2, -1)))
        return a

    variables = {"a": rc.Gumbel(mean=0, std=1), "b": other}
    rc.monte_carlo(g, variables, correlation={("a", "b"): -0.55}, samples=10**5, seed=1)
    assert np.corrcoef(np.hstack(seen)[:, -(10**5) :])[0, 1] == pytest.approx(-0.55, abs=0.006)


def test_zero_correlation_or_zero_spread_changes_nothing():
    run = partial(rc.monte_carlo, margin, {"R": rc.Gumbel(mean=2, std=1), "S": X}, seed=1)
    assert run(samples=1000, correlation={("R", "S"): 0}).pf == run(samples=1000).pf
    variables = {"R": rc.Normal(mean=3, std=[0, 1]), "S": X}
    result = rc.form(margin, variables, correlation={("R", "S"): 0.5})
    assert result.pf == pytest.approx(special.ndtr(-3))


@pytest.mark.parametrize(
    ("correlation", "cause"),
    [
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "skew"): 0.1}, "among 'a', 'b' and 'c' are imp"),
        ({("a", "b"): [0.1, 0.9], ("b", "c"): 0.9}, r"together in problem \[1\]"),
        ({("a", "skew"): 0.9}, "'a' and 'skew' is impossible.*-0.833 to 0.833"),
        ({("a", "b"): 1}, "strictly between"),
        ({("a", "b"): np.nan}, "finite"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "two values"),
        ({("a", "a"): 0.5}, "itself"),
        ({("a", "skwe"): 0.5}, "Did you mean 'skew'"),
        ({("a", "k"): 0.5}, "'k', which is a constant"),
        ({("a", "wild"): 0.5}, "no finite variance"),
        ({"ab": 0.5}, "no pair"),
        (np.eye(2), "dict from pairs"),
        ({("a", "b"): [0.1, 0.2], ("b", "c"): [0.1] * 3}, "do not broadcast"),
    ],
)
def test_an_impossible_set_is_refused_by_name(correlation, cause):
    variables = {"a": X, "b": X, "c": X, "skew": rc.Lognormal(mean=1, cov=1), "k": 1}
    with pytest.raises(rc.InputError, match=cause):
        rc.form(lambda **x: 3 - x["a"], variables | {"wild": stats.t(2)}, correlation=correlation)


@pytest.mark.parametrize("kind", [rc.Normal, rc.Lognormal])
def test_a_smooth_field_is_possible_though_singular_to_rounding(kind):
    places = np.arange(20)
    matrix = np.exp(-((np.subtract.outer(places, places) / 5) ** 2))
    pairs = {(f"x{i}", f"x{j}"): matrix[i, j] for i in places for j in range(i)}
    variables = {f"x{i}": kind(mean=10, cov=0.2) for i in places}
    if kind is rc.Normal:
        scale, exact = np.positive, 4 / (2 * matrix.mean() ** 0.5)
    else:
        scale, exact = np.log, np.log(10 / 6 / 1.04**0.5) / np.log1p(0.04 * matrix).mean() ** 0.5
    result = rc.form(
        lambda **x: sum(map(scale, x.values())) / 20 - scale(6), variables, correlation=pairs
    )
    assert result.beta == pytest.approx(exact, abs=0.005)
    assert list(result.alpha.values()) == pytest.approx([20**-0.5] * 20, abs=0.002)

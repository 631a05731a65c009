"""Ways to fail in other units, steps and discrete variables; and sound problems left in peace."""

from functools import reduce

import numpy as np
import pytest
from scipy import special, stats

import relcalc as rc

pytestmark = pytest.mark.filterwarnings("error")
NORMAL = {"R": rc.Normal(mean=700, std=80), "S": rc.Normal(mean=400, std=60)}


def strength_or_deflection(beta, deflection_beta):
    """Two independent ways to fail, in kNm and in m."""
    variables = {
        "R": rc.Normal(mean=180 + 30 * np.asarray(beta), std=24),
        "M": rc.Normal(mean=180, std=18),
        "d": rc.Normal(mean=0.02, std=0.002),
    }
    return lambda R, M, d: np.minimum(R - M, 0.02 + 0.002 * deflection_beta - d), variables


@pytest.mark.parametrize("solve", [rc.form, rc.sorm])
@pytest.mark.parametrize("beta", [4, [2, 4.5, 6], np.linspace(2, 4.5, 50)], ids=np.size)
def test_the_nearer_way_to_fail_is_found_in_any_units(solve, beta):
    assert solve(*strength_or_deflection(beta, 5)).beta == pytest.approx(np.minimum(beta, 5))


def test_one_such_problem_in_a_large_batch_is_found():
    variables = {"x": rc.Normal(mean=0, std=1), "y": rc.Normal(mean=0, std=1)}
    variables["limit"] = np.r_[2.9, np.full(4000, 50.0)]
    result = rc.form(lambda x, y, limit: np.minimum(1e3 * (limit + y), 3 - x), variables)
    assert result.beta == pytest.approx(np.minimum(variables["limit"], 3))


@pytest.mark.parametrize("count", [3, 8])
@pytest.mark.parametrize("seed", range(6))
def test_random_systems_of_planes(standard, count, seed):
    rng = np.random.default_rng(seed)
    normals = rng.standard_normal((4, count))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    betas, units = rng.uniform(2.5, 5.5, 4), 10 ** rng.uniform(-3, 3, 4)

    def g(**x):
        heights = np.tensordot(normals, list(x.values()), 1)
        return reduce(
            np.minimum, [c * (b - h) for c, b, h in zip(units, betas, heights, strict=True)]
        )

    variables = standard(*(f"x{i}" for i in range(count)))
    assert rc.form(g, variables).beta == pytest.approx(betas.min(), abs=1e-3)


def test_a_curved_hidden_way_to_fail_has_the_index_that_it_has_alone():
    strength = {"R": rc.Lognormal(mean=400, cov=0.1), "M": rc.Gumbel(mean=150, cov=0.2)}
    alone = rc.form(lambda R, M: R - M, strength)
    variables = strength | {"d": rc.Normal(mean=0.02, std=0.002)}
    result = rc.form(lambda R, M, d: np.minimum(R - M, 0.03 - d), variables)
    assert result.beta == pytest.approx(alone.beta, abs=1e-4)
    assert result.alpha == pytest.approx(alone.alpha | {"d": 0}, abs=0.005)


def test_nearer_safety_is_found_when_the_median_fails():
    g, variables = strength_or_deflection(4, 5)
    assert rc.form(lambda **x: -g(**x), variables).beta == pytest.approx(-4)


@pytest.mark.parametrize("method", [rc.subset_simulation, rc.importance_sampling])
@pytest.mark.parametrize(("beta", "other"), [(5, 6), (5.1, 5)])
@pytest.mark.parametrize("seed", range(3))
def test_simulations_count_a_way_to_fail_in_larger_units(method, beta, other, seed):
    result = method(*strength_or_deflection(beta, other), samples=10_000, seed=seed)
    assert result.cov < 0.05
    assert result.pf == pytest.approx(special.ndtr([-beta, -other]).sum(), rel=4 * result.cov)


def test_subset_simulation_says_how_it_got_past_a_margin_that_cannot_fail(standard):
    result = rc.subset_simulation(
        lambda x, y: np.minimum(1e6 * (5 - x), 1 + np.exp(y)),
        standard("x", "y"),
        samples=2000,
        seed=1,
    )
    assert result.pf == pytest.approx(special.ndtr(-5), rel=4 * result.cov)
    assert "importance sampling" in result.message


@pytest.mark.parametrize(
    "g",
    [
        pytest.param(lambda R, S: np.round(R, 1) - S, id="one variable rounded"),
        pytest.param(lambda R, S: np.round(R - S), id="the result rounded"),
        pytest.param(lambda R, S: np.round(R / 2, 1) + R / 2 - S, id="one term rounded"),
        pytest.param(lambda R, S: R.astype(np.float32) - S.astype(np.float32), id="32 bits"),
    ],
)
def test_form_sees_through_fine_steps(g):
    assert rc.form(g, NORMAL).beta == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize("count", [3, 10])
def test_one_rounded_variable_among_many_still_counts(standard, count):
    def g(x0, **others):
        return 4 - (np.round(x0, 2) + sum(others.values())) / np.sqrt(count)

    result = rc.form(g, standard(*(f"x{i}" for i in range(count))))
    assert result.beta == pytest.approx(4, abs=0.005)


def test_form_finds_a_discrete_failure_and_says_that_no_plane_fits():
    n = np.arange(5, 13)
    nearest = np.hypot(stats.norm.isf(stats.poisson(3).sf(n - 1)), 12 - n).min()
    with pytest.warns(rc.ReliabilityWarning, match="step"):
        result = rc.form(
            lambda R, n: R - n, {"R": rc.Normal(mean=12, std=1), "n": stats.poisson(3)}
        )
    assert result.beta == pytest.approx(nearest, abs=0.002)
    with pytest.warns(rc.ReliabilityWarning, match="step"):
        result = rc.form(lambda R, S, n: R - S - 200 * n, NORMAL | {"n": stats.bernoulli(0.01)})
    assert result.beta == pytest.approx(np.hypot(stats.norm.isf(0.01), 1), abs=0.01)


def test_importance_sampling_reaches_the_far_tail_of_a_count():
    n, load = np.arange(80), stats.poisson(3)
    variables = {"R": rc.Normal(mean=[12, 30], std=1), "n": load}
    result = rc.importance_sampling(lambda R, n: R - n, variables, samples=5000, seed=1)
    exact = load.pmf(n) @ special.ndtr(n[:, None] - [12, 30])
    assert (np.abs(result.pf / exact - 1) < 4 * result.cov).all()


@pytest.mark.parametrize("solve", [rc.form, rc.sorm])
def test_a_function_that_refuses_far_points_and_ignores_a_variable_is_sound(solve):
    def g(R, S, spare):
        if (R < 380).any() or (abs(spare) > 4).any():
            raise ValueError("Outside the table.")
        return R - S

    assert solve(g, NORMAL | {"spare": stats.norm()}).beta == pytest.approx(3)


def test_a_hidden_way_to_fail_is_found_or_missed_whatever_the_batch(standard):
    rng = np.random.default_rng(1)
    normals = abs(rng.standard_normal((2, 5, 600))) + 0.5
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)

    def solve(part):
        def g(**x):
            a, b = (sum(map(np.multiply, plane[:, part], x.values())) for plane in normals)
            return np.minimum(4 - a, 1e3 * (3.9 - b))

        return rc.form(g, standard(*"abcde")).beta

    batch = solve(slice(None))
    assert 0 < np.mean(batch > 3.95) < 0.5  # The probes cannot see every plane so like the other.
    chosen = [*np.flatnonzero(batch > 3.95)[:5], *range(5)]
    assert [solve(i) for i in chosen] == pytest.approx(batch[chosen], abs=1e-4)


@pytest.mark.parametrize("correlation", [None, {("x", "y"): np.array([[0.3], [-0.2]])}])
def test_the_few_problems_with_a_second_branch_get_their_own_index(correlation):
    limit, mean = np.array([9.0, 2.5, 9.0, 2.0]), np.array([[0.0], [0.25]])
    variables = {"x": stats.norm(mean), "y": rc.Normal(mean=mean, std=1)}

    def g(x, y, limit=limit):
        return np.minimum(3 - x, 1e3 * (limit - np.round(y, 3)))

    for given in (variables, variables | {"limit": limit}):
        beta = rc.form(g, given, correlation=correlation).beta
        assert beta == pytest.approx(np.minimum(limit, 3) - mean, abs=2e-3)

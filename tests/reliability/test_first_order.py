import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import relcalc as rc


@given(ratio=st.floats(0.2, 8), cov_r=st.floats(0.05, 0.5), cov_s=st.floats(0.05, 0.5))
def test_lognormal_margin_has_its_closed_form_of_either_sign(ratio, cov_r, cov_s):
    variables = {"R": rc.Lognormal(mean=ratio, cov=cov_r), "S": rc.Lognormal(mean=1, cov=cov_s)}
    r, s = np.log1p(cov_r**2), np.log1p(cov_s**2)
    exact = (np.log(ratio) - r / 2 + s / 2) / np.sqrt(r + s)
    assert rc.form(lambda R, S: R - S, variables).beta == pytest.approx(exact, abs=1e-5)


def test_design_point_and_sensitivities_follow_en_1990():
    variables = {"R": rc.Normal(mean=7, std=0.6), "S": rc.Normal(mean=4, std=0.8)}
    result = rc.form(lambda R, S: R - S, variables)
    assert result.alpha == pytest.approx({"R": 0.6, "S": -0.8})
    assert result.design_point == pytest.approx({"R": 5.92, "S": 5.92})
    assert result.pf == pytest.approx(1.349898e-3)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_column_agrees_with_a_general_optimiser_in_any_unit(unit):
    variables = {
        "fy": rc.Lognormal(mean=324, std=16.2),
        "fc": rc.Normal(mean=54, std=8.1),
        "M": rc.Lognormal(mean=1.094, std=0.082),
        "D": rc.Normal(mean=1.05 * 2.8974, cov=0.1),
        "L": rc.Gumbel(mean=2.8974, cov=0.25),
    }

    def g(fy, fc, M, D, L):
        return M * (0.85 * fc * 0.1444 + fy * 0.0156) - D - L

    def on_surface(u):
        return g(*(x.from_standard(v) for x, v in zip(variables.values(), u, strict=True)))

    surface = {"type": "eq", "fun": on_surface}
    nearest = optimize.minimize(lambda u: u @ u, np.ones(5), method="COBYLA", constraints=surface)
    assert nearest.success
    beta = rc.form(lambda **x: unit * g(**x), variables).beta
    assert beta == pytest.approx(np.sqrt(nearest.fun), abs=1e-5)


@pytest.mark.parametrize(
    ("g", "beta"),
    [
        pytest.param(lambda x, y: 3 - x * y, np.sqrt(6), id="zero gradient at the mean"),
        pytest.param(lambda x, y: -1 - x + 0 * y, -1, id="mean point fails"),
        pytest.param(lambda x, y: x + y, 0, id="mean point on the surface"),
        pytest.param(lambda x, y: 3 - x + 2 * y * y, 3, id="plain steps diverge"),
        pytest.param(lambda x, y: 4 - x - y * y / 2, np.sqrt(7), id="saddle straight ahead"),
        pytest.param(lambda x, y: np.sqrt(3 - x) - 0.5 + 0 * y, 2.75, id="step lands on NaN"),
        pytest.param(lambda x, y: np.maximum(2 - x, 3 - y), np.sqrt(13), id="corner"),
    ],
)
def test_awkward_limit_states(standard, g, beta):
    assert rc.form(g, standard("x", "y")).beta == pytest.approx(beta, abs=1e-4)


@pytest.mark.parametrize("starts", [1, 9])
def test_the_nearer_of_two_design_points_is_found(standard, starts):
    def g(x, y):
        return np.minimum(8 - x * x - y, 6 - x / 5 - y)

    result = rc.form(g, standard("x", "y"), starts=starts)
    assert result.beta == pytest.approx(np.sqrt(7.75), abs=1e-4)


def test_iteration_cap_is_reported():
    variables = {"R": rc.Lognormal(mean=3, cov=0.2), "S": rc.Gumbel(mean=1, cov=0.3)}
    with pytest.warns(rc.ReliabilityWarning, match="max_iterations=2"):
        result = rc.form(lambda R, S: R - S, variables, max_iterations=2)
    assert not result.converged
    assert np.isnan([result.beta, result.pf, result.design_point["R"], result.alpha["S"]]).all()


@pytest.mark.parametrize(
    "hopeless",
    [lambda x: 1 + x * x, lambda x: 1 + 0 * x, lambda x: np.nan * x, np.exp],
    ids=["never zero", "flat", "NaN", "zero at infinity"],
)
def test_a_failed_problem_is_named_and_leaves_the_rest_of_the_batch(standard, hopeless):
    def g(x, y, kind):
        return np.select([kind == 0, kind == 1], [2 - x, hopeless(x)], np.maximum(3 - x, 4 - y))

    with pytest.warns(rc.ReliabilityWarning, match=r"1 of 3 problems: \[1\]"):
        result = rc.form(g, {**standard("x", "y"), "kind": [0, 1, 2]})
    assert result.beta == pytest.approx([2, np.nan, 5], nan_ok=True, abs=1e-4)
    assert result.converged.tolist() == [True, False, True]
    assert "[1]" in repr(result)


def test_many_variables_in_a_large_batch(standard):
    variables = standard(*(f"x{i}" for i in range(100)))
    betas = np.linspace(-1, 6, 600)
    result = rc.form(lambda **x: betas - sum(x.values()) / 10, variables)
    assert result.beta == pytest.approx(betas, abs=1e-6)


def test_a_large_batch_agrees_with_its_problems_alone():
    def solve(live):
        variables = {
            "R": rc.Weibull(mean=3, cov=0.1),
            "D": rc.Normal(mean=1, cov=0.1),
            "L": rc.Gumbel(mean=live, cov=0.3),
        }
        return rc.form(lambda R, D, L: R - D - L, variables, correlation={("D", "L"): 0.2})

    live = np.linspace(0, 9, 4001)
    batch = solve(live)
    for i in (0, 300, 4000):
        alone = solve(live[i])
        assert batch.beta[i] == pytest.approx(alone.beta, abs=1e-7)
        assert batch.alpha["L"][i] == pytest.approx(alone.alpha["L"], abs=1e-6)


class ArraysOnly(rc.Normal):
    def from_standard(self, u):
        return self.mean + self.std * u.clip(-9, 9)


@pytest.mark.parametrize("correlation", [None, {("R", "S"): 0.3}])
@pytest.mark.parametrize(
    "load",
    [
        rc.Gumbel(mean=1, cov=0.4),
        rc.Weibull(mean=1, cov=0.4),
        rc.Exponential(mean=0.4),
        rc.Uniform(lower=0, upper=2),
        ArraysOnly(mean=1, cov=0.4),
    ],
    ids=lambda load: type(load).__name__,
)
def test_one_problem_gets_what_it_gets_in_a_batch_of_any_size(load, correlation):
    def solve(mean):
        variables = {"R": rc.Lognormal(mean=mean, cov=0.2), "S": load}
        return rc.form(lambda R, S: R - S, variables, correlation=correlation)

    alone = solve(3)
    for size in (2, 300, 4000):
        batch = solve(np.full(size, 3))
        assert batch.beta == pytest.approx(alone.beta, abs=1e-9)
        assert batch.design_point["S"] == pytest.approx(alone.design_point["S"], rel=1e-6)

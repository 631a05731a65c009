"""Named modes: a series system, in every solver."""

from functools import partial

import numpy as np
import pytest
from scipy import integrate, special, stats

import relcalc as rc

pytestmark = pytest.mark.filterwarnings("error")
Phi = special.ndtr
SIMULATIONS = [
    partial(rc.importance_sampling, samples=8000, seed=1),
    partial(rc.importance_sampling, samples=8000, seed=1, around="design_point"),
    partial(rc.subset_simulation, samples=8000, seed=1),
    partial(rc.subset_simulation, samples=8000, seed=1, probe=False),
]
SOLVERS = [rc.form, rc.sorm, partial(rc.form, probe=False), *SIMULATIONS]
CRUDE = partial(rc.monte_carlo, samples=200_000, seed=1)
BEAM = {
    "R": rc.Normal(mean=300e6, std=24e6),
    "M": rc.Normal(mean=180e6, std=18e6),
    "d": rc.Normal(mean=0.02, std=0.002),
}


def either(a, b, rho):
    """P(X > a or Y > b) for correlated standard normals, by quadrature over X."""
    spread = np.sqrt(1 - rho**2)
    only_b = integrate.quad(
        lambda x: stats.norm.pdf(x) * Phi((rho * x - b) / spread), -12, a, epsabs=0, limit=200
    )
    return Phi(-a) + only_b[0]


def assert_pf(result, exact):
    assert (abs(result.pf / exact - 1) < 4 * getattr(result, "cov", 0) + 1e-4).all()


@pytest.mark.parametrize("rho", [-0.999, -0.5, 0, 0.6, 0.95, 0.9999])
def test_two_planes_are_exact_for_either_sign_of_beta(standard, rho):
    a, b = np.array([[3, 3, 0, -1, -2, 7, 0.5], [3, 3.05, 0, 2, 2.5, 7.2, 0.2]])
    modes = {"a": lambda x: a - x, "b": lambda x, y: b - rho * x - np.sqrt(1 - rho**2) * y}
    result = rc.form(modes, standard("x", "y"))
    assert result.pf == pytest.approx(np.vectorize(either)(a, b, rho), rel=1e-5, abs=0)
    assert result.modes["b"].beta == pytest.approx(b, abs=1e-6)


@pytest.mark.parametrize("solve", [rc.form, rc.sorm])
@pytest.mark.parametrize("beta", [-9, -1, 0, 4, 20])
def test_modes_that_are_one_or_independent_or_exclusive(standard, solve, beta):
    x = standard("x", "y", "z")
    same = {"a": lambda x: beta - x, "b": lambda x: 9 * (beta - x), "c": lambda x: beta + 0.02 - x}
    assert solve(same, x).beta == pytest.approx(beta, abs=1e-5)
    apart = {"a": lambda x: beta - x, "b": lambda y: beta - y, "c": lambda z: beta - z}
    assert solve(apart, x).beta == pytest.approx(special.ndtri_exp(3 * special.log_ndtr(beta)))
    opposite = {"a": lambda x: beta - x, "b": lambda x: beta + x}
    assert solve(opposite, x).pf == pytest.approx(min(2 * Phi(-beta), 1), rel=1e-5, abs=0)


def test_many_modes_get_ditlevsens_bound_which_is_on_the_safe_side(standard):
    betas, rho = [3.0, 3.1, 3.2, 3.3], 0.7
    modes = {
        f"m{i}": lambda c, i=i, **x: betas[i] - rho**0.5 * c - (1 - rho) ** 0.5 * x[f"x{i}"]
        for i in (2, 0, 3, 1)
    }
    pf = rc.form(modes, standard("c", "x0", "x1", "x2", "x3")).pf
    bound = Phi(-3) + sum(either(3, beta, rho) - Phi(-3) for beta in betas[1:])
    safe = stats.norm.expect(lambda c: Phi((np.array(betas) - rho**0.5 * c) / 0.3**0.5).prod())
    assert pf == pytest.approx(bound, rel=2e-3)
    assert 1 - safe < pf < 1.1 * (1 - safe)


@pytest.mark.parametrize("solve", SOLVERS)
def test_modes_in_very_different_units_in_a_batch(solve):
    beta = np.array([3.8, 4.0, 6.0])
    modes = {"breaks": lambda R, M: R - M, "sags": lambda d, limit: limit - d}
    result = solve(modes, BEAM | {"limit": 0.02 + 0.002 * beta})
    assert_pf(result, Phi(-4) + Phi(-beta))
    assert not result.message


@pytest.mark.parametrize("solve", [*SOLVERS, CRUDE])
def test_modes_are_correlated_through_variables_that_only_one_takes(standard, solve):
    rho = np.array([-0.4, 0.9])
    correlation = {("x", "z"): rho * 0.5**0.5, ("y", "z"): rho * 0.5**0.5, ("w", "x"): 0.2}
    modes = {"a": lambda y, x: 2.5 - (x + y) / 2**0.5, "b": lambda z: 1e-4 * (2.6 - z)}
    result = solve(modes, standard("w", "z", "x", "y"), correlation=correlation)
    assert_pf(result, np.vectorize(either)(2.5, 2.6, rho))


@pytest.mark.parametrize("solve", [rc.form, rc.sorm])
def test_each_mode_has_the_result_that_it_has_alone(solve):
    own = {"R": rc.Lognormal(mean=[3, 9], cov=0.2), "S": rc.Gumbel(mean=1, cov=0.3)}
    pair = {("R", "S"): 0.3}
    modes = {"sags": lambda d: 0.029 - d, "breaks": lambda R, S: R - S}
    result = solve(modes, {"d": BEAM["d"]} | own, correlation=pair)
    alone = solve(modes["breaks"], own, correlation=pair)
    assert repr(result.modes["breaks"]) == repr(alone)
    assert alone.modes == {}
    assert result.pf == pytest.approx(alone.pf + Phi(-4.5), rel=1e-4)
    # The first problem breaks, and the second sags.
    assert result.alpha["S"] == pytest.approx([alone.alpha["S"][0], 0])
    assert result.design_point["d"] == pytest.approx([0.02, 0.029])
    assert result.design_point["R"][0] == pytest.approx(alone.design_point["R"][0])
    if solve is rc.sorm:
        assert result.form_beta[0] == pytest.approx(alone.form_beta[0], abs=0.01)
        assert result.curvatures.sum(axis=1) == pytest.approx([alone.curvatures[0, 0], 0])


@pytest.mark.parametrize("solve", [*SOLVERS, CRUDE])
def test_a_mode_may_overwrite_a_variable_or_close_over_a_batch(standard, solve):
    def doubled(x):
        x *= 2
        return 5 - x

    limits = np.array([2.4, 2.8])
    result = solve({"up": doubled, "down": lambda x: limits + x}, standard("x"))
    assert_pf(result, Phi(-2.5) + Phi(-limits))


@pytest.mark.parametrize("solve", [*SOLVERS, CRUDE])
def test_a_mode_in_constants_alone_is_certain(standard, solve):
    modes = {"breaks": lambda x: 2.5 - x, "fits": lambda size: 40 - size}
    assert_pf(solve(modes, standard("x") | {"size": [30, 50]}), np.array([Phi(-2.5), 1]))


@pytest.mark.parametrize("solve", SIMULATIONS)
def test_simulation_is_not_led_off_by_a_mode_that_is_steep_or_cannot_fail(standard, solve):
    modes = {"a": lambda x: np.expm1(3 * (4.2 - x)), "b": lambda y: 4 - y, "c": lambda z: 99 - z}
    assert_pf(solve(modes, standard("x", "y", "z")), Phi(-4.2) + Phi(-4))


@pytest.mark.parametrize("probe", [True, False])
def test_a_mode_out_of_reach_is_left_out_but_one_that_does_not_converge_is_not(standard, probe):
    modes = {"near": lambda x: 3 - x, "far": lambda y, gap: gap - y}
    with pytest.warns(rc.ReliabilityWarning, match=r"'far'.*leaves this mode out.*\[1\]"):
        result = rc.form(modes, standard("x", "y") | {"gap": [3, 99]}, probe=probe)
    assert result.pf == pytest.approx([1 - Phi(3) ** 2, Phi(-3)])
    modes["far"] = lambda y: np.nan * y
    with pytest.warns(rc.ReliabilityWarning, match="'far'.*did not converge"):
        result = rc.form(modes, standard("x", "y"), probe=probe)
    assert np.isnan([result.beta, result.design_point["x"]]).all()
    assert not result.converged
    assert result.modes["near"].beta == pytest.approx(3)


@pytest.mark.parametrize("start", [0.3, 1, 5])
def test_a_parameter_meets_the_systems_target(start):
    modes = {"breaks": lambda R, M, z: R + (z - 1) * 3e8 - M, "sags": lambda d: 0.029 - d}
    with pytest.warns(rc.ReliabilityWarning, match=r"level off.*1 of 3 problems: \[2\]"):
        z = rc.solve_parameter(modes, BEAM | {"z": start}, "z", beta=[3.8, 4.4, 4.6])
    own = special.ndtri(Phi([3.8, 4.4]) / Phi(4.5))
    assert z == pytest.approx([*(1 + (own - 4) / 10), np.nan], abs=1e-5, nan_ok=True)


def test_a_mode_in_the_parameter_alone_bounds_it(standard):
    modes = {"breaks": lambda x, z: z - x, "fits": lambda z: 4 - z}
    with pytest.warns(rc.ReliabilityWarning, match=r"No value.*\[1\]"):
        z = rc.solve_parameter(modes, standard("x") | {"z": 5}, "z", beta=[3.9, 4.1])
    assert z == pytest.approx([3.9, np.nan], nan_ok=True)


@pytest.mark.parametrize("solve", [rc.form, CRUDE])
@pytest.mark.parametrize(
    ("modes", "cause"),
    [
        ({}, "one or more names"),
        ({1: lambda x: x}, "one or more names"),
        ({"tips": 3}, "'tips' must be a function"),
        ({"tips": lambda x, W: W - x}, "'tips' must take the variables.*'W'"),
        ({"a": lambda x: 1e-9 * (3 - x), "b": lambda x: 3 - np.max([x])}, "'b' must work on arr"),
        ({"a": lambda x: np.ones(2) - x, "b": lambda x: np.ones(3) - x}, "do not broadcast"),
    ],
)
def test_a_faulty_mode_is_named(standard, solve, modes, cause):
    with pytest.raises(rc.InputError, match=cause):
        solve(modes, standard("x"))


def test_a_mode_that_is_nan_is_named(standard):
    modes = {"a": lambda x: 3 - x, "b": lambda y: np.where(y > 2, np.nan, 1.0)}
    with pytest.raises(rc.InputError, match=r"'b' is NaN at y=[2-5]"):
        CRUDE(modes, standard("x", "y"))


def test_the_modes_are_shown_as_text(standard):
    result = rc.form({"<b>": lambda x: 3 - x, "tips": lambda y: 4 - y}, standard("x", "y"))
    assert ["tips", "4.0000", "3.167e-05"] in [row.split()[:3] for row in repr(result).split("\n")]
    assert "<td>&lt;b&gt;</td><td>3.0000</td>" in result._repr_html_()

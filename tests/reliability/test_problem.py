"""What every solver must do with its input."""

import dataclasses
import math
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy import special, stats

import relcalc as rc

SIMULATIONS = [
    partial(rc.monte_carlo, samples=40_000, seed=1),
    partial(rc.importance_sampling, samples=4000, seed=1),
    partial(rc.importance_sampling, samples=4000, seed=1, around="design_point"),
    partial(rc.subset_simulation, samples=4000, seed=1),
]
every_solver = pytest.mark.parametrize("solve", [rc.form, *SIMULATIONS])
every_simulation = pytest.mark.parametrize("solve", SIMULATIONS)
X = rc.Normal(mean=0, std=1)


@every_solver
def test_scipy_distributions_constants_and_enclosed_arrays_broadcast(solve):
    extra = np.array([0.0, 0.5]).reshape(2, 1, 1)
    variables = {
        "R": stats.norm([[4], [5]], scale=0.6),
        "S": rc.Normal(mean=2, std=0.8),
        "T": [0, 0.5, 4],
        "k": 1,
    }
    result = solve(lambda R, S, T, k: k * R - S - T - extra, variables)
    exact = special.ndtr(-(np.array([[2], [3]]) - [0, 0.5, 4] - extra))
    assert result.pf.shape == result.evaluations.shape == (2, 2, 3)
    assert (np.abs(result.pf - exact) < (4 * getattr(result, "cov", 0) + 1e-6) * exact).all()


@every_solver
def test_far_upper_tail_of_a_scipy_distribution(solve):
    pf = 1e-2 if getattr(solve, "func", None) is rc.monte_carlo else 1e-18
    load = stats.gamma(3, scale=2)
    result = solve(lambda S: load.isf(pf) - S, {"S": load})
    assert abs(np.log(result.pf / pf)) < 4 * getattr(result, "cov", 0) + 1e-4


@every_simulation
def test_a_discrete_variable_and_failure_at_exactly_zero(solve):
    result = solve(lambda n, x: 6 - n, {"n": stats.poisson(2), "x": X})
    assert result.pf == pytest.approx(stats.poisson(2).sf(5), rel=4 * result.cov)


@every_solver
@pytest.mark.parametrize(
    ("g", "variables", "cause"),
    [
        (lambda R: R, {"r": X}, "by name"),
        (lambda x: x, {"x": X, "unused": X}, "unused"),
        (lambda x: x, {"x": 3.0}, "must be random"),
        (lambda x: x, [X], "dict"),
        (lambda x: x, {"x": "normal"}, "must be a relcalc distribution"),
        (lambda x: x, {"x": stats.norm}, "frozen"),
        (lambda x: x, {"x": stats.norm(0, -1)}, "rejects"),
        (lambda x, y: x - y, {"x": X, "y": np.nan}, "finite"),
        (lambda x, y: x - y, {"x": X, "y": [[1], [1, 2]]}, "array of numbers"),
        (lambda x, y: x - y, {"x": stats.norm([1, 2]), "y": [1, 2, 3]}, r"x \(2,\), y \(3,\)"),
        (lambda x: x > 3, {"x": X}, "real numbers"),
        (lambda x: min(x, 3), {"x": X}, "element by element"),
        (lambda x: math.exp(x), {"x": X}, "element by element"),
        (lambda x, y: np.min([3 - x, 3 - y]), {"x": X, "y": X}, "element by element"),
        ("3 - x", {"x": X}, "function"),
    ],
)
def test_bad_problems_are_refused(solve, g, variables, cause):
    with pytest.raises(rc.InputError, match=cause):
        solve(g, variables)


@every_simulation
def test_nan_is_refused_with_the_place_where_it_arose(solve):
    with pytest.raises(rc.InputError, match=r"problem \[1\].* x=\d"):
        solve(lambda x, top: np.where(x > top, np.nan, 1 - x), {"x": X, "top": [99, 2]})


@every_solver
def test_an_unknown_option_is_refused(solve):
    with pytest.raises(TypeError):
        solve(lambda x: 2 - x, {"x": X}, n_samples=10)


@pytest.mark.parametrize(
    ("solve", "option", "bad", "other"),
    [
        (rc.form, "tolerance", 0, 0.1),
        (rc.form, "starts", 0, 3),
        (SIMULATIONS[0], "samples", 10.5, 1e4),
        (SIMULATIONS[0], "samples", 1e13, 1e5),
        (SIMULATIONS[0], "target_cov", -1, 0.1),
        (SIMULATIONS[0], "seed", 1.5, 2),
        (SIMULATIONS[1], "around", "mean", "design_point"),
        (SIMULATIONS[1], "samples", True, 5000),
        (SIMULATIONS[3], "level_probability", 0.9, 0.3),
        (SIMULATIONS[3], "max_levels", 0, 1),
        (SIMULATIONS[3], "samples", 50, 2000),
    ],
)
def test_each_option_is_checked_and_has_an_effect(solve, option, bad, other):
    run = partial(solve, lambda S: 3 - S, {"S": rc.Gumbel(mean=1, std=0.8)})
    with pytest.raises(rc.InputError, match=option):
        run(**{option: bad})
    changed, default = run(**{option: other}), run()
    assert (changed.pf, changed.evaluations) != (default.pf, default.evaluations)


@every_solver
def test_results_are_frozen_and_show_names_as_text(solve):
    result = solve(lambda **x: 2 - x["<b>"], {"<b>": X})
    assert isinstance(result.beta, float)
    assert f"{result.pf:.3e}" in repr(result)
    assert f"{result.pf:.3e}" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pf = 0


def test_importing_and_solving_load_nothing_heavy():
    script = (
        "import sys, relcalc as rc; rc.form(lambda x: 2 - x, {'x': rc.Gumbel(mean=0, std=1)});"
        "print({'matplotlib', 'IPython', 'pandas', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_every_public_name_loads():
    assert all(getattr(rc, name) for name in rc.__all__)
    assert set(rc.__all__) <= set(dir(rc))
    assert not hasattr(rc, "from")


@pytest.mark.parametrize("size", [16, 17, 64])
def test_an_array_closed_over_may_be_as_long_as_the_trial_of_one_problem(size):
    widths, loads = np.full(size, 2.0), np.linspace(3, 4, size)
    variables = {"R": rc.Normal(mean=3, std=0.4), "S": loads}
    result = rc.importance_sampling(
        lambda R, S: widths * R - S, variables, samples=5000, around="design_point", seed=1
    )
    assert result.beta == pytest.approx((6 - loads) / 0.8, abs=0.05)

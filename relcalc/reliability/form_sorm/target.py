"""Design to a target: the value of a constant at which FORM gives a chosen β."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc.errors import InputError, require, suggest
from relcalc.reliability.form_sorm.design_point import nearest_design_point
from relcalc.reliability.form_sorm.first_order import STEPPED, search_options
from relcalc.reliability.inputs import Array, common_shape, finite
from relcalc.reliability.problem import Function, Problem, Variables
from relcalc.reliability.results import plain, warn
from relcalc.reliability.variables.nataf import Correlation

# Multiples of the starting value, tried in turn while the secant shows no way.
_LADDER = np.array([1.05, 2, 0.5, 4, 0.25, 16, 1 / 16, 256, 1 / 256, -1, 1e4, 1e-4, -16, 1e6, 1e-6])
_MOST_STEPS = 80
_MOST_MISSES = 3
_MET = 1e-5
_MET_AT_A_JUMP = 0.01


def solve_parameter(
    limit_state: Function,
    variables: Variables,
    name: str,
    *,
    beta: ArrayLike,
    correlation: Correlation | None = None,
    starts: int = 1,
    tolerance: float = 1e-3,
    max_iterations: int = 100,
) -> Any:
    """The value of one constant at which each problem has the target reliability index by FORM.

    The search starts from the value in `variables`, and takes secant steps on β, which may rise
    or fall with the constant. If several values meet the target it finds one, usually the nearest.
    Where it finds none, because β levels off or jumps past the target, the result is NaN and a
    `ReliabilityWarning` names the problem.

    Args:
        limit_state: A function of the variables by name, working on arrays; failure is g <= 0.
        variables: The variables by name, as for `form`.
        name: The constant to solve for. Each problem of the batch gets its own value.
        beta: The target reliability index, from -30 to 30. An array joins the batch.
        correlation: Correlations between pairs of the variables, as for `form`.
        starts: The number of starting points, as for `form`.
        tolerance: The length of step at which each search ends, as for `form`.
        max_iterations: The limit on steps from each starting point, as for `form`.

    Returns:
        A number, or an array for a batch, that meets the target to 1e-5 if β is smooth in it.

    Example:
        >>> import relcalc as rc
        >>> variables = {"R": rc.Normal(mean=7, std=0.6), "S": rc.Normal(mean=4, std=0.8), "z": 1}
        >>> rc.solve_parameter(lambda R, S, z: R + z - S, variables, "z", beta=[3.8, 4.7]).round(3)
        array([0.8, 1.7])
    """
    options = search_options(starts, tolerance, max_iterations)
    target = finite(beta, "beta")
    require((abs(target) <= 30).all(), "beta must be from -30 to 30.")
    problem = Problem(limit_state, variables, correlation=correlation, thorough=False)
    require(isinstance(name, str), f"name must be the name of a constant, not {name!r}.")
    require(
        name not in problem.random,
        f"'{name}' is random, and only a constant can be solved for. To scale it, multiply it by "
        "a constant in the limit state.",
    )
    if name not in problem.constants:
        advice = suggest(name, problem.constants) if problem.constants else "There are none."
        raise InputError(f"'{name}' is not among the constants. {advice}")
    shape = common_shape({"the batch": problem.shape, "beta": target.shape})
    start = np.broadcast_to(problem.constants[name], shape).astype(float)
    stepped = np.False_

    def excess(value: Array) -> Array:
        nonlocal stepped
        try:
            found = nearest_design_point(problem.with_constant(name, np.asarray(value)), *options)
        except (ArithmeticError, ValueError):
            if value is start:
                raise
            return np.full(shape, np.nan)  # The limit state need not accept every value tried.
        stepped = found.stepped
        return found.beta - target

    with np.errstate(all="ignore"):
        value, bracketed = _root(excess, start, max(_MET, tolerance**2))
    failed = np.isnan(value)
    warn(
        f"No value of '{name}' was found that gives the target β, so it is NaN. β may level off "
        f"short of the target, or not depend on '{name}'.",
        failed & ~bracketed,
    )
    warn(f"β jumps past the target as '{name}' changes, so its value is NaN.", failed & bracketed)
    warn(STEPPED, stepped & ~failed)
    return plain(value)


def _root(excess: Callable[[Array], Array], start: Array, met: float) -> tuple[Array, Any]:
    """A zero of `excess` for each problem, else NaN; and whether it was seen to change sign.

    `x` is the best value so far and `other` the second point of the secant. Once they bracket the
    zero they go on doing so, by the Illinois rule.
    """
    x, f = start, excess(start)
    other, f_other = np.full((2, *start.shape), np.nan)
    rung, misses = np.zeros((2, *start.shape), int)
    bracketed = np.zeros(start.shape, bool)
    unit = np.where(start == 0, 1.0, start)
    for step in range(_MOST_STEPS):
        secant = x + _limited(f * (other - x) / (f - f_other), x, other) * 0.25**misses
        lost = ~bracketed & ~((abs(f - f_other) > met) & (misses < _MOST_MISSES))
        closed = bracketed & ((abs(x - other) <= 1e-9 * abs(x)) | (misses > 2 * _MOST_MISSES))
        active = ~(abs(f) <= met) & ~closed & ~(lost & (rung == len(_LADDER)))
        if not active.any():
            break
        bisect = bracketed & (misses == 0) & (step > _MOST_STEPS // 3)
        trial = np.where(bisect, (x + other) / 2, secant)
        trial = np.where(lost, unit * _LADDER.take(rung, mode="clip"), trial)
        rung = rung + (active & lost)
        f_trial = excess(np.where(active, trial, np.where(np.isnan(f), start, x)))

        valid = active & ~np.isnan(f_trial)
        # The first value that has a β at all is the place to climb the ladder from.
        first = valid & np.isnan(f)
        unit, rung = np.where(first, trial, unit), np.where(first, 0, rung)
        crossed = valid & (f_trial * f < 0)
        advance = valid & (bracketed | crossed | ~(abs(f_trial) >= abs(f) - met / 10))
        shift = advance & (crossed | ~bracketed)
        # A worse value from the ladder still gives the secant its slope.
        beside = valid & lost & ~advance & (abs(f_trial - f) > met)
        other = np.where(shift, x, np.where(beside, trial, other))
        f_other = np.where(advance & ~shift, f_other / 2, f_other)
        f_other = np.where(shift, f, np.where(beside, f_trial, f_other))
        x, f = np.where(advance, trial, x), np.where(advance, f_trial, f)
        misses, bracketed = np.where(advance | beside, 0, misses + active), bracketed | crossed
    # All values together once more: this is what the user's own call of `form` will see.
    f = excess(np.where(np.isnan(f), start, x))
    return np.where(abs(f) <= np.where(bracketed, _MET_AT_A_JUMP, met), x, np.nan), bracketed


def _limited(step: Array, x: Array, other: Array) -> Array:
    """A step that stays near the points that predict it, and is slow to change the sign of x."""
    reach = 4 * np.maximum(abs(x - other), abs(x))
    step = step.clip(-reach, reach)
    through_zero = (x * (x + step) < 0) & (x * other > 0) & (abs(x) > abs(x - other) / 4)
    return np.where(through_zero, -0.9 * x, step)

"""Design to a target: the value of a constant at which FORM gives a chosen β."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import Array, common_shape, finite
from relcalc.errors import InputError, require, suggest
from relcalc.reliability.form_sorm.design_point import DesignPoint, Options, nearest_design_point
from relcalc.reliability.form_sorm.first_order import warn_if_no_plane
from relcalc.reliability.form_sorm.system import system_point
from relcalc.reliability.problem import Problem
from relcalc.reliability.results import plain, warn
from relcalc.reliability.series import LimitState, define
from relcalc.reliability.space import Variables
from relcalc.reliability.variables.nataf import Correlation

# Multiples of the starting value, tried in turn while the secant shows no way.
_LADDER = np.array([1.05, 2, 0.5, 4, 0.25, 16, 1 / 16, 256, 1 / 256, 1e4, 1e-4, 1e6, 1e-6])
_MOST_STEPS = 80
_MOST_MISSES = 3
_MET = 1e-5
_MET_AT_A_JUMP = 0.01


def solve_parameter(
    limit_state: LimitState,
    variables: Variables,
    name: str,
    *,
    beta: ArrayLike,
    correlation: Correlation | None = None,
    starts: int = 1,
    tolerance: float = 1e-3,
    max_iterations: int = 100,
    probe: bool = True,
) -> Any:
    """The value of one constant at which each problem has the target reliability index by FORM.

    The search starts from the value in `variables`, and takes secant steps on β, which may rise
    or fall with the constant. If several values meet the target it finds one, usually the nearest.
    It changes the sign of the constant only where β leads through zero. A value at which the limit
    state raises an error bounds the search. Where it finds no value, because β levels off or jumps
    past the target, the result is NaN and a `ReliabilityWarning` names the problem.

    The other arguments are those of `form`. With named modes the target is the system's.

    Args:
        name: The constant to solve for. Each problem of the batch gets its own value.
        beta: The target reliability index, from -30 to 30. An array joins the batch.

    Returns:
        A number, or an array for a batch, that meets the target to 1e-5 if β is smooth in it.

    Example:
        >>> import relcalc as rc
        >>> variables = {"R": rc.Normal(mean=7, std=0.6), "S": rc.Normal(mean=4, std=0.8), "z": 1}
        >>> rc.solve_parameter(lambda R, S, z: R + z - S, variables, "z", beta=[3.8, 4.7]).round(3)
        array([0.8, 1.7])
    """
    options = Options.checked(starts, tolerance, max_iterations)
    target = finite(beta, "beta")
    require((abs(target) <= 30).all(), "beta must be from -30 to 30.")
    problem = define(limit_state, variables, correlation, probe)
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
    met = max(_MET, tolerance**2)
    found: dict[Any, DesignPoint] = {}  # By mode, at the values last tried.
    floor, ceiling = np.full(shape, -np.inf), np.full(shape, np.inf)  # The nearest rejected.

    def index(value: Array) -> Array:
        changed = problem.with_constant(name, value)
        if isinstance(changed, Problem):
            found[None] = nearest_design_point(changed, options)
            return found[None].beta
        for key, mode in changed.modes.items():
            if name in mode.constants or key not in found:
                found[key] = nearest_design_point(mode, options)
        return system_point(changed, found, {key: x.beta for key, x in found.items()})[0]

    def at_medians(value: Array) -> Array:
        problem.with_constant(name, value)
        return np.zeros(shape)

    def excess(value: Array, wanted: Any, accepted: Array) -> Array:
        # Most values that the limit state rejects show at the medians, which are cheap to try.
        wanted = wanted & (value > floor) & (value < ceiling)
        rejected = wanted & np.isnan(_where_accepted(at_medians, value, wanted, accepted))
        np.copyto(floor, value, where=rejected & (value < accepted))
        np.copyto(ceiling, value, where=rejected & (value > accepted))
        reached = _where_accepted(index, value, wanted & ~rejected, accepted)
        return np.where(np.isfinite(reached), reached - target, np.nan)

    with np.errstate(all="ignore"):
        first = index(start) - target
        value, bracketed = _root(excess, start, np.where(np.isinf(first), np.nan, first), met)
        # A size that enters squared meets the target with either sign: keep that of the start.
        value = np.where(abs(excess(-value, value * start < 0, start)) <= 10 * met, -value, value)
        # All values together once more: this is what the user's own call of `form` will see.
        last = excess(value, np.full(shape, True), start)
    value = np.where(abs(last) <= np.where(bracketed, _MET_AT_A_JUMP, 10 * met), value, np.nan)
    failed = np.isnan(value)
    warn(
        f"No value of '{name}' was found that gives the target β, so it is NaN. β may level off "
        f"short of the target, or not depend on '{name}'.",
        failed & ~bracketed,
    )
    warn(f"β jumps past the target as '{name}' changes, so its value is NaN.", failed & bracketed)
    for mode, point in found.items():
        warn_if_no_plane(point, mode, ~failed)
    return plain(value)


def _where_accepted(
    compute: Callable[[Array], Array], value: Array, wanted: Any, accepted: Array
) -> Array:
    """`compute(value)` for the `wanted` problems; NaN for each whose own value makes it raise.

    The batch is halved until those are found. The other problems take `accepted` meanwhile.
    """
    if wanted.any():
        with suppress(Exception):
            return np.where(wanted, compute(np.where(wanted, value, accepted)), np.nan)
    if wanted.sum() <= 1:
        return np.full(wanted.shape, np.nan)
    first = wanted & (wanted.cumsum().reshape(wanted.shape) <= wanted.sum() // 2)
    return np.fmin(
        *(_where_accepted(compute, value, x, accepted) for x in (first, wanted & ~first))
    )


def _root(
    excess: Callable[[Array, Any, Array], Array], start: Array, f: Array, met: float
) -> tuple[Array, Any]:
    """The value nearest to a zero of `excess` for each problem; and whether it changed sign.

    `x` is the best value so far, with the excess `f`, and `other` the second point of the secant.
    Once they bracket the zero they go on doing so, by the Illinois rule.
    """
    x = start
    other, f_other = np.full((2, *start.shape), np.nan)
    rung, misses = np.zeros((2, *start.shape), int)
    bracketed = np.zeros(start.shape, bool)
    unit, ways = np.where(start == 0, 1.0, start), 1 + (start == 0)
    for step in range(_MOST_STEPS):
        secant = x + _limited(f * (other - x) / (f - f_other), x, other) * 0.25**misses
        lost = ~bracketed & ~((abs(f - f_other) > met) & (misses < _MOST_MISSES))
        closed = bracketed & ((abs(x - other) <= 1e-9 * abs(x)) | (misses > 2 * _MOST_MISSES))
        active = ~(abs(f) <= met) & ~closed & ~(lost & (rung == ways * len(_LADDER)))
        if not active.any():
            break
        bisect = bracketed & (misses == 0) & (step > _MOST_STEPS // 3)
        trial = np.where(bisect, (x + other) / 2, secant)
        # A start of zero has no sign to keep, so it tries each rung both ways.
        multiple = _LADDER.take(rung // ways, mode="clip") * (-1) ** (rung % ways)
        trial = np.where(lost, unit * multiple, trial)
        rung = rung + (active & lost)
        f_trial = excess(trial, active, x)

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
    return x, bracketed


def _limited(step: Array, x: Array, other: Array) -> Array:
    """A step that stays near the points that predict it, and is slow to change the sign of x."""
    reach = 4 * np.maximum(abs(x - other), abs(x))
    step = step.clip(-reach, reach)
    through_zero = (x * (x + step) < 0) & (x * other > 0) & (abs(x) > abs(x - other) / 4)
    return np.where(through_zero, -0.9 * x, step)

"""A trial of a user's function, to see that it treats each sample and each problem by itself."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from relcalc.errors import InputError
from relcalc.reliability.inputs import Array, Shape
from relcalc.reliability.results import warn

if TYPE_CHECKING:
    from relcalc.reliability.problem import Problem

_SMALL_BATCH = 64
# Far points wake a branch that sleeps at the medians; near ones serve a function that refuses them.
_FAR, _NEAR = 5.0, 0.2


@np.errstate(all="ignore")
def try_out(problem: "Problem", thorough: bool) -> None:
    """Set the problem's `shape`, `at_medians` and `repeatable`, or refuse its function.

    Points are evaluated alone and together, which must give the same values.
    """
    try:
        origin: Any = 0.0 if problem.is_light else np.zeros(problem.shared)
        medians = [x.from_standard(origin) for x in problem.random.values()]
        alone = problem.raw([np.asarray(x) for x in medians])
        problem.widen(alone.shape)
        problem.at_medians = problem.spread(alone)[()]
        try:
            fault = _fault(problem, _FAR, thorough)
        except Exception:  # The function need not be defined that far out.
            fault = _fault(problem, _NEAR, thorough)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        fault = f"It raised: {error}"
        raise InputError(f"{_advice(problem)} {fault}") from error
    if fault:
        raise InputError(f"{_advice(problem)} {fault}")


def same(a: Any, b: Any, scale: Any) -> bool:
    """Whether values agree but for rounding, or the tolerance of a search inside the function."""
    if not np.count_nonzero(a != b):
        return True
    close = np.abs(a - b) <= 1e-6 * np.abs(a) + 1e-4 * scale
    return bool((close | (a == b) | (np.isnan(a) & np.isnan(b))).all())


def _advice(problem: "Problem") -> str:
    return (
        f"The {problem.role} must work on arrays element by element: use np.minimum(a, b) and "
        "np.where in place of min, np.min([a, b]) and if."
    )


def _fault(problem: "Problem", reach: float, thorough: bool) -> str:
    """What is wrong with the function, if anything."""
    small = problem.size <= _SMALL_BATCH
    u = _points(len(problem.random), 4 if small else 1, reach, problem.shared)
    values, count = problem.marginals(u), len(u[0])

    def evaluate(first: int, last: int) -> Array:
        return problem.raw([x[first:last].copy() for x in values])

    together = evaluate(0, count)
    if together.shape[: together.ndim - len(problem.shape)] != (count,):
        return "It does not return one value for each sample."
    together = problem.spread(together, count)

    def agree(a: Array, b: Array) -> bool:
        if not np.count_nonzero(a != b):
            return True
        change = np.abs(together[:-1] - together[-1])
        return same(a, b, np.where(change < np.inf, change, 0.0).min(axis=0))

    alone = together.copy()
    alone[-1] = problem.at_medians
    for i in range((count - 1 if thorough else 2) if small else 0):
        alone[i : i + 1] = evaluate(i, i + 1)
    if not agree(together, alone):
        if agree(together, evaluate(0, count)):
            return "Its value for one sample changes with the other samples."
        problem.repeatable = False
        warn(
            f"The {problem.role} gives different values for the same arguments, so no seed fixes "
            "the result. Give whatever is random in it as a variable, and let it keep no state.",
            True,
        )
    elif problem.size > 1:
        # Neighbours along every axis of the batch get different points.
        odd = sum(np.indices(problem.shape, sparse=True)) % 2 == 1
        mixed = problem.raw([np.where(odd, x[:1], x[1:2]) for x in values])
        if not agree(np.where(odd, together[0], together[1]), mixed):
            return "Its value for one problem of the batch changes with the variables of another."
    return ""


@lru_cache(maxsize=64)
def _points(count: int, pairs: int, reach: float, shared: Shape) -> Array:
    """Pairs of nearly opposite points, and then the origin: (variables, points, *shared)."""
    rng = np.random.default_rng(0)
    signs = np.repeat(rng.choice([-1.0, 1.0], (count, pairs)), 2, axis=1) * np.tile([1, -1], pairs)
    u = np.hstack([signs * rng.uniform(0.6, 1.0, signs.shape), np.zeros((count, 1))])
    return reach * u.reshape(u.shape + shared)

"""The local search for a design point, with all problems of a batch stepping together.

The step is that of Hasofer and Lind (1974) and Rackwitz and Fiessler (1978). The merit function
that shortens it is that of Zhang and Der Kiureghian (1995), "Two improved algorithms for
reliability analysis".
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from relcalc.reliability.batchwise import choose, larger, product, some
from relcalc.reliability.inputs import Array, Shape
from relcalc.reliability.problem import Problem

FARTHEST = 37.0  # Φ(-u) underflows just beyond.
_DIFFERENCE = 1e-5
_PAIR = np.array([0.0, _DIFFERENCE])
_LONGEST_STEP = 6.0


class Search(NamedTuple):
    """Where a search ended: β (NaN if it failed), the unit gradient and the evaluations made.

    `crossed` is the least distance at which it met a point on the far side of g = 0.
    """

    beta: Any
    alpha: Array
    evaluations: Any
    crossed: Any


@dataclass(slots=True)
class _Tangent:
    """The limit state at `point`, and the way from there to the nearest point of its plane."""

    point: Array
    radius: Array
    g: Array
    rise: Array  # The change of g over one difference in each variable,
    slope: Array  # and that vector's length.
    gap: Array  # From the point across to the plane,
    slide: Array  # and then along the plane.
    slide_squared: Array
    length: Array  # Of both together.
    beta: Array  # From the origin to the plane.


@dataclass(slots=True)
class _Move:
    """A step from the last accepted point, its square, and the merit that it has to beat."""

    origin: Array
    step: Array
    stride: Any
    slide: Array
    penalty: Any
    merit: Any


def descend(
    problem: Problem, start: Array, active: Any, tolerance: float, max_iterations: int
) -> Search:
    """Step from `start`; a step that is refused is halved, each problem at its own pace.

    For a single problem the loop holds Python's own numbers, which are quicker than NumPy's.
    """
    beta, alpha, evaluations, crossed = nothing(problem)
    side = np.sign(problem.at_medians)
    if not problem.shape:
        active, side, crossed = bool(active), float(side), np.inf
    still, iterations = np.zeros(start.shape), 0
    move, trial = _Move(still, still, 0.0, still, 0.0, np.inf), start
    for _ in range(max_iterations):
        here = _tangent(problem, trial)
        iterations = iterations + active
        nearer = active & (here.g * side < 0) & (here.radius < crossed)
        crossed = choose(nearer, here.radius, crossed)
        arrived = active & (here.length < tolerance)
        if some(arrived):
            beta = choose(arrived, here.beta, beta)
            alpha = choose(arrived, here.rise / here.slope, alpha)
            active = active ^ arrived
        refused = active ^ (active & _lowers_merit(here, move))
        active = active ^ (refused & (move.stride <= (tolerance * 1e-3) ** 2))
        if not some(active):
            break
        move = _halve_where(refused, move, _next_move(here, move))
        ahead = move.origin + move.step
        if some(here.radius > FARTHEST - 4 * _LONGEST_STEP):
            ahead = ahead.clip(-FARTHEST, FARTHEST)
        trial = choose(active, ahead, trial)
    evaluations = evaluations + iterations * (len(start) + 1)
    return Search(np.float64(beta), alpha, evaluations, np.float64(crossed))


def _tangent(problem: Problem, u: Array) -> _Tangent:
    """Hasofer and Lind's step, (∇g·u - g) ∇g / |∇g|² - u, as its parts across and along."""
    g, rise = _differences(problem, u)
    slope = product(rise, rise) ** 0.5
    if not problem.shape:
        g, slope = float(g), slope or np.nan
    gap, height = g * _DIFFERENCE / slope, product(rise, u) / slope
    slide = rise * (height / slope)
    slide -= u
    square = product(slide, slide)
    radius, length = (height * height + square) ** 0.5, (gap * gap + square) ** 0.5
    return _Tangent(u, radius, g, rise, slope, gap, slide, square, length, gap - height)


def _merit(here: _Tangent, penalty: Array) -> Array:
    """Zhang and Der Kiureghian's merit function, |u|²/2 + c |g|."""
    return 0.5 * here.radius * here.radius + penalty * abs(here.g)


def _lowers_merit(here: _Tangent, move: _Move) -> Any:
    return (here.length < np.inf) & (_merit(here, move.penalty) < move.merit)


def _next_move(here: _Tangent, last: _Move) -> _Move:
    share = _LONGEST_STEP / larger(here.length, _LONGEST_STEP)
    along, across = share / _bend(here, last), share * here.gap
    step = here.slide * along
    step -= here.rise * (across / here.slope)
    stride = along * along * here.slide_squared + across * across
    # With c above |u| / |∇g| the step points downhill on the merit function.
    penalty = 1.2 * _DIFFERENCE * larger(here.radius, abs(here.beta)) / here.slope
    return _Move(here.point, step, stride, here.slide, penalty, _merit(here, penalty))


def _bend(here: _Tangent, last: _Move) -> Any:
    """A secant estimate of 1 + βκ: on a curved surface the plain slide overshoots or creeps."""
    # Only the part of the last step that lies in the plane counts.
    across = product(last.step, here.rise) / here.slope
    moved = last.stride - across * across
    if not some(telling := 20 * moved > last.stride):
        return 1.0
    change = product(last.step, last.slide - here.slide)
    bend = (change - across * product(here.rise, last.slide) / here.slope) / moved
    return choose(telling & (bend > 0), larger(bend, 0.3), 1.0)


def _halve_where(refused: Any, last: _Move, new: _Move) -> _Move:
    """The line search: where a step was refused, go back and take half of it."""
    if not some(refused):
        return new
    return _Move(
        origin=choose(refused, last.origin, new.origin),
        step=choose(refused, last.step / 2, new.step),
        stride=choose(refused, last.stride / 4, new.stride),
        slide=choose(refused, last.slide, new.slide),
        penalty=choose(refused, last.penalty, new.penalty),
        merit=choose(refused, last.merit, new.merit),
    )


def linearise(problem: Problem, u: Array) -> tuple[Array, Array]:
    """The limit state at u, (variables, *batch), and its gradient by forward differences."""
    g, rise = _differences(problem, u)
    return g, rise / _DIFFERENCE


def _differences(problem: Problem, u: Array) -> tuple[Any, Array]:
    z, (picks, places) = problem.normals(u), _moved(len(u))
    if problem.is_light:
        values: Any = []
        for x, at in zip(problem.random.values(), z, strict=True):
            values += x.from_standard(at), x.from_standard(at + _DIFFERENCE)
        g = problem.call(np.array(values)[places])
    elif problem.is_large:
        values = list(zip(problem.marginals(z), problem.marginals(z + _DIFFERENCE), strict=True))
        g = problem.combine(values, picks)
    else:
        values = problem.marginals(z[:, None] + _PAIR.reshape(2, *problem.shared))
        g = problem.combine(values, picks)
    here = g[0]
    rise = g[1:] - here
    return here, problem.nataf.gradient_in_u(rise) if problem.nataf else rise


@lru_cache(maxsize=8)
def _moved(count: int) -> tuple[Any, Any]:
    """Row i marks the one point, after the unmoved first, at which variable i is moved.

    The second array holds the same as places in a table of pairs, (variables, 2).
    """
    moved = np.eye(count, count + 1, k=1, dtype=np.intp)
    return moved, moved + 2 * np.arange(count)[:, None]


def nothing(problem: Problem) -> Search:
    """The result before any search."""
    make = _nothing if problem.shape else _nothing_for_one
    return make(len(problem.random), problem.shape)


def _nothing(count: int, shape: Shape) -> Search:
    alpha = np.full((count, *shape), np.nan)
    return Search(alpha[0].copy(), alpha, np.zeros(shape, int)[()], np.full(shape, np.inf)[()])


_nothing_for_one = lru_cache(maxsize=8)(_nothing)


@lru_cache(maxsize=64)
def starting_point(count: int, attempt: int) -> Array:
    """A fixed point just off the origin, where symmetry would trap the search; then far pairs."""
    direction = np.random.default_rng((attempt + 1) // 2).standard_normal(count)
    return direction / np.linalg.norm(direction) * (3.0 * (-1) ** attempt if attempt else 0.05)

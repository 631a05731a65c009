"""The local search for a design point, with all problems of a batch stepping together.

The step is that of Hasofer and Lind (1974) and Rackwitz and Fiessler (1978). The merit function
that shortens it is that of Zhang and Der Kiureghian (1995), "Two improved algorithms for
reliability analysis".
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from relcalc._checks import Array
from relcalc.reliability.problem import Problem

FARTHEST = 37.0  # Φ(-u) underflows just beyond.
_DIFFERENCE = 1e-5
_LONGEST_STEP = 6.0


class Search(NamedTuple):
    """Where a search ended: β (NaN if it failed), the unit gradient and the evaluations made.

    `crossed` is the least distance at which it met a point on the far side of g = 0, and `reached`
    the greatest distance to which it went.
    """

    beta: Any
    alpha: Array
    evaluations: Any
    crossed: Any
    reached: Any

    @classmethod
    def nothing(cls, problem: Problem) -> "Search":
        """The result before any search."""
        zero = np.zeros(problem.shape)
        alpha = np.full((len(problem.random), *problem.shape), np.nan)
        return cls(zero + np.nan, alpha, zero.astype(int), zero + np.inf, zero)


class _Move(NamedTuple):
    """A step from the last accepted point, its square, and the merit that it has to beat."""

    origin: Array
    step: Array
    stride: Any
    slide: Array
    penalty: Any
    merit: Any


def dot(a: Array, b: Array) -> Array:
    """The scalar product along the first axis."""
    return a.dot(b) if a.ndim == 1 else np.einsum("i...,i...->...", a, b)


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def descend(
    problem: Problem, attempt: int, active: Any, tolerance: float, max_iterations: int
) -> Search:
    """Step from the attempt's starting point; each problem halves a step that it refuses."""
    start = starting_point(len(problem.random), attempt).reshape(-1, *problem.shared)
    beta, alpha, iterations, crossed, reached = Search.nothing(problem)
    side, still = np.sign(problem.at_medians), np.zeros(start.shape)
    last, u = _Move(still, still, 0.0, still, 0.0, np.inf), start
    for _ in range(max_iterations):
        g, gradient = linearise(problem, u)
        iterations = iterations + active
        # The step (∇g·u - g) ∇g / |∇g|² - u is a gap across to the plane, and a slide along it.
        slope = length(gradient)
        normal, gap = gradient * (1 / slope), g / slope
        height = dot(normal, u)
        slide = height * normal - u
        slide_squared = dot(slide, slide)
        radius, remaining = np.sqrt(height**2 + slide_squared), np.sqrt(gap**2 + slide_squared)
        crossed = np.where(active & (g * side < 0), np.minimum(crossed, radius), crossed)
        reached = np.maximum(reached, radius * active)

        arrived = active & (remaining < tolerance)
        if arrived.any():
            beta, alpha = np.where(arrived, gap - height, beta), np.where(arrived, normal, alpha)
        # The merit function is |u|²/2 + c |g|.
        lower = (remaining < np.inf) & (radius**2 / 2 + last.penalty * abs(g) < last.merit)
        active = active & ~arrived & (lower | (last.stride > (tolerance * 1e-3) ** 2))
        if not active.any():
            break

        share = _LONGEST_STEP / np.maximum(remaining, _LONGEST_STEP)
        along, across = share / _bend(normal, slide, last), share * gap
        step, stride = slide * along - normal * across, along**2 * slide_squared + across**2
        # With c above |u| / |∇g| the step points downhill on the merit function.
        penalty = 1.2 * np.maximum(radius, abs(gap - height)) / slope
        move = _Move(u, step, stride, slide, penalty, radius**2 / 2 + penalty * abs(g))
        if (active & ~lower).any():
            halved = last._replace(step=last.step / 2, stride=last.stride / 4)
            move = _Move(*(np.where(lower, *pair) for pair in zip(move, halved, strict=True)))
        last, ahead = move, (move.origin + move.step).clip(-FARTHEST, FARTHEST)
        u = ahead if active.all() else np.where(active, ahead, u)
    return Search(beta, alpha, iterations * (len(start) + 1), crossed, reached)


def _bend(normal: Array, slide: Array, last: _Move) -> Any:
    """A secant estimate of 1 + βκ: on a curved surface the plain slide overshoots or creeps."""
    # Only the part of the last step that lies in the plane counts.
    across = dot(last.step, normal)
    moved = last.stride - across * across
    bend = (dot(last.step, last.slide - slide) - across * dot(normal, last.slide)) / moved
    return np.where((20 * moved > last.stride) & (bend > 0), np.maximum(bend, 0.3), 1.0)


def linearise(problem: Problem, u: Array) -> tuple[Array, Array]:
    """The limit state at u, and its gradient by forward differences.

    `u` is one point, (variables, *batch), or several, (variables, points, *batch).
    """
    one = u.ndim == 1 + len(problem.shape)
    z = problem.normals(u[:, None] if one else u)
    values = problem.marginals(np.concatenate([z, z + _DIFFERENCE], axis=1))
    g = problem.combine(values, _moved(*z.shape[:2]))
    g = g if one else g.reshape(len(u) + 1, -1, *problem.shape)
    gradient = (g[1:] - g[0]) * (1 / _DIFFERENCE)
    return g[0], problem.nataf.gradient_in_u(gradient) if problem.nataf else gradient


@lru_cache(maxsize=64)
def _moved(count: int, points: int) -> Any:
    """Picks of each point as it is, and then with each variable in turn moved."""
    moved = np.eye(count, count + 1, k=1, dtype=np.intp)[..., None]
    return (points * moved + np.arange(points)).reshape(count, -1)


@lru_cache(maxsize=64)
def starting_point(count: int, attempt: int) -> Array:
    """A fixed point just off the origin, where symmetry would trap the search; then far pairs."""
    direction = np.random.default_rng((attempt + 1) // 2).standard_normal(count)
    return direction / np.linalg.norm(direction) * (3.0 * (-1) ** attempt if attempt else 0.05)

"""The point of g = 0 that is nearest to the origin of standard normal space."""

from typing import Any, NamedTuple

import numpy as np

from relcalc._checks import Array, between, whole
from relcalc.reliability.form_sorm.boundary import PLANE, Boundary
from relcalc.reliability.form_sorm.corner import find_corner
from relcalc.reliability.form_sorm.descent import FARTHEST, Search, descend, dot, length
from relcalc.reliability.form_sorm.probes import failing_probes
from relcalc.reliability.problem import Problem

_RETRIES = 4
_OUT_OF_REACH = FARTHEST - 1
_MOST_FOLLOWED = 24
_MOST_FRUITLESS = 6  # Probes that only lead back to the known point.
_NEARER = 1e-3  # A smaller gain in β is not worth leaving a converged point for.


class Options(NamedTuple):
    """How to search. With `rivals`, the probes also look a little beyond the point found.

    Unless `precise`, there is one local search, and other points are found only roughly.
    """

    starts: int = 1
    tolerance: float = 1e-3
    max_iterations: int = 100
    rivals: bool = False
    precise: bool = True

    @classmethod
    def checked(cls, starts: int, tolerance: float, max_iterations: int) -> "Options":
        return cls(
            whole(starts, "starts", 1, 1000),
            between(tolerance, "tolerance", 1e-6, 0.1),
            whole(max_iterations, "max_iterations", 1, 10**5),
        )


class DesignPoint(NamedTuple):
    """β (NaN if none was found), the unit vector α and the evaluations made.

    `left_out` is true where a named mode met no failure, however far out. `smooth` is false where
    the point was found without a gradient, and `surface` says whether a plane fits there, as
    `Boundary.surface` does. `others` lists other design points that were met, (variables, *batch);
    they are NaN for a problem that has fewer.
    """

    beta: Any
    alpha: Array
    evaluations: Any
    left_out: Any = np.False_
    smooth: Any = np.True_
    surface: Any = np.int_(PLANE)
    others: tuple[Array, ...] = ()


@np.errstate(all="ignore")
def nearest_design_point(problem: Problem, options: Options) -> DesignPoint:
    """Search locally, then probe for failure that this search does not explain, and follow it."""
    local = Search.nothing(problem)
    if not problem.random:  # A mode in constants alone is certain either way.
        beta = np.where(problem.at_medians == 0, -1.0, problem.at_medians) * np.inf
        return DesignPoint(beta, local.alpha, local.evaluations + 1)
    local = _local_searches(problem, local, options)
    unmet = np.isnan(local.beta) & (local.crossed == np.inf) & (problem.at_medians > 0)
    unmet &= problem.mode is not None
    found = DesignPoint(*local[:3], left_out=unmet & (local.reached > _OUT_OF_REACH))
    if not (problem.probe and problem.repeatable):
        return found
    boundary = Boundary(problem, options.max_iterations, options.precise)
    probes = failing_probes(boundary, found.beta, found.alpha, rivals=options.rivals)
    if probes.size:
        found = _follow_probes(boundary, found, probes, max(_NEARER, options.tolerance**2))
    return found._replace(
        evaluations=found.evaluations + boundary.evaluations,
        left_out=unmet & np.isnan(probes[0]).all(axis=0),
    )


def _local_searches(problem: Problem, best: Search, options: Options) -> Search:
    """The best of the searches from the starting points, and from more where none converged."""
    starts, tolerance, max_iterations, _, precise = options
    for attempt in range(max(starts, 1 + _RETRIES * precise)):
        wanted = np.isnan(best.beta) | (attempt < starts)
        if not wanted.any():
            return best
        found = descend(problem, attempt, wanted, tolerance, max_iterations)
        best = _better(problem, best, found, tolerance)
    corners = Search(*map(np.array, Search.nothing(problem)))
    alphas = np.moveaxis(corners.alpha, 0, -1)
    within_reach = (best.crossed < np.inf) | (best.reached <= _OUT_OF_REACH)
    for index in map(tuple, np.argwhere(np.isnan(best.beta) & within_reach & precise).tolist()):
        corner = find_corner(problem.select(index), tolerance, max_iterations)
        corners.beta[index], alphas[index], corners.evaluations[index] = corner
    return _better(problem, best, corners, tolerance)


def _better(problem: Problem, old: Search, new: Search, tolerance: float) -> Search:
    """Keep the nearer point of each problem, unless the searches show that there is a nearer."""
    crossed, reached = np.minimum(old.crossed, new.crossed), np.maximum(old.reached, new.reached)
    # A point whose plane puts the origin on the wrong side lies behind a nearer one.
    behind = new.beta * np.sign(problem.at_medians) < -tolerance
    take = ~(behind | np.isnan(new.beta) | (abs(old.beta) <= abs(new.beta)))
    beta, alpha = np.where(take, new.beta, old.beta), np.where(take, new.alpha, old.alpha)
    refuted = abs(beta) > crossed + max(0.01, 10 * tolerance)
    beta, alpha = np.where(refuted, np.nan, beta), np.where(refuted, np.nan, alpha)
    return Search(beta, alpha, old.evaluations + new.evaluations, crossed, reached)


def _follow_probes(
    boundary: Boundary, found: DesignPoint, probes: Array, gain: float
) -> DesignPoint:
    """Follow each failing probe, nearest first, to a design point; probe again round a nearer."""
    best = -found.beta * found.alpha
    radius = np.where(np.isnan(found.beta), np.inf, abs(found.beta))
    smooth = np.ones(radius.shape, bool)
    moved, unsettled = np.zeros((2, *radius.shape), bool)
    fruitless = np.zeros(radius.shape, int)
    others: list[Array] = []
    probes = boundary.first_crossing(probes)
    for _ in range(_MOST_FOLLOWED):
        if not probes.size:
            break
        nearest = np.nan_to_num(length(probes), nan=np.inf).argmin(axis=0)[None, None]
        point, aligned, settled = boundary.follow(
            np.take_along_axis(probes, nearest, 1)[:, 0], best
        )
        np.put_along_axis(probes, nearest, np.nan, 1)
        nearer = length(point) < radius - gain
        others.append(np.where(nearer, best, point))
        best, radius = np.where(nearer, point, best), np.where(nearer, length(point), radius)
        smooth, unsettled = np.where(nearer, aligned, smooth), np.where(nearer, ~settled, unsettled)
        moved = moved | nearer
        side = boundary.side
        if (more := failing_probes(boundary, side * radius, -side * best / radius, nearer)).size:
            probes = np.concatenate([probes, boundary.first_crossing(more)], axis=1)
        fruitless += ~nearer & (dot(point, best) > 0.95 * radius**2)
        probes = _unexplained(np.where(fruitless < _MOST_FRUITLESS, probes, np.nan), point, radius)
    beta = np.where(unsettled, np.nan, np.where(moved, boundary.side * radius, found.beta))
    return found._replace(
        beta=beta,
        alpha=np.where(moved, -best / beta, found.alpha),
        smooth=smooth,
        surface=boundary.surface(best, moved & ~unsettled, smooth),
        others=_distinct(others, best),
    )


def _unexplained(probes: Array, point: Array, radius: Array) -> Array:
    """The probes without those near or beyond the plane of a design point that is known."""
    beyond = dot(probes, point[:, None]) > 0.97 * dot(point, point)
    probes = np.where(beyond & (length(probes) >= radius), np.nan, probes)
    return probes[:, np.isfinite(probes[0]).reshape(probes.shape[1], -1).any(axis=1)]


def _distinct(points: list[Array], best: Array) -> tuple[Array, ...]:
    """The points without those that repeat an earlier one, or lie behind its plane."""
    kept = [best]
    for point in points:
        for known in kept:
            point = np.where(dot(point, known) > 0.95 * dot(known, known), np.nan, point)
        if np.isfinite(point).any():
            kept.append(point)
    return tuple(kept[1:])

"""The point of g = 0 that is nearest to the origin of standard normal space."""

from typing import Any, NamedTuple

import numpy as np

from relcalc.reliability.batchwise import choose, dot, missing, some
from relcalc.reliability.form_sorm.boundary import Boundary
from relcalc.reliability.form_sorm.corner import find_corner
from relcalc.reliability.form_sorm.descent import Search, descend, nothing, starting_point
from relcalc.reliability.form_sorm.probes import suspects
from relcalc.reliability.inputs import Array
from relcalc.reliability.problem import Problem

_RETRIES = 4
_MOST_FOLLOWED = 24
_MOST_FRUITLESS = 6  # Leads that only come back to the known point.
_NEARER = 1e-3  # A smaller gain in β is not worth leaving a converged point for.


class DesignPoint(NamedTuple):
    """β (NaN if none was found), the unit vector α and the evaluations made.

    `smooth` is false where the point was found without a gradient, and `stepped` is true where
    no plane fits there. `others` lists the points, (variables, *batch), of other ways to fail that
    were met; they are NaN for a problem that has fewer.
    """

    beta: Any
    alpha: Array
    evaluations: Any
    smooth: Any
    stepped: Any
    others: list[Array]


@np.errstate(all="ignore")
def nearest_design_point(
    problem: Problem,
    starts: int = 1,
    tolerance: float = 1e-3,
    max_iterations: int = 100,
    rivals: bool = False,
    precise: bool = True,
) -> DesignPoint:
    """Search locally, then probe for failure that this search does not explain, and follow it.

    With `rivals` it also probes for ways to fail that are a little farther than the point found.
    Unless `precise`, it makes one local search, and follows leads only roughly.
    """
    if precise:
        local = _local_searches(problem, starts, tolerance, max_iterations)
    else:
        local = _search(problem, nothing(problem), 0, np.True_, tolerance, max_iterations)
    found = DesignPoint(local.beta, local.alpha, local.evaluations, np.True_, np.False_, [])
    if not problem.repeatable:
        return found
    boundary = Boundary(problem, max_iterations, precise)
    leads = suspects(boundary, found.beta, found.alpha, rivals=rivals)
    if leads is not None:
        problem.try_thoroughly()
        found = _follow_leads(boundary, found, leads, max(_NEARER, tolerance**2))
    return found._replace(evaluations=found.evaluations + boundary.evaluations)


def _local_searches(problem: Problem, starts: int, tolerance: float, max_iterations: int) -> Search:
    """The best of the searches from `starts` points, and from more for problems that need it."""
    best = nothing(problem)
    for attempt in range(max(starts, 1 + _RETRIES)):
        wanted = np.True_ if attempt < starts else missing(best.beta)
        if not some(wanted):
            return best
        best = _search(problem, best, attempt, wanted, tolerance, max_iterations)
    beta, alpha, evaluations, crossed = map(np.array, nothing(problem))
    for index in map(tuple, np.argwhere(np.isnan(best.beta)).tolist()):
        corner = find_corner(problem.select(index), tolerance, max_iterations)
        beta[index], np.moveaxis(alpha, 0, -1)[index], evaluations[index] = corner
    return _better(problem, best, Search(beta[()], alpha, evaluations, crossed), tolerance)


def _search(
    problem: Problem, best: Search, attempt: int, wanted: Any, tolerance: float, max_iterations: int
) -> Search:
    start = starting_point(len(problem.random), attempt).reshape(-1, *problem.shared)
    found = descend(problem, start, wanted, tolerance, max_iterations)
    return _better(problem, best, found, tolerance)


def _better(problem: Problem, old: Search, new: Search, tolerance: float) -> Search:
    """Keep the nearer point of each problem, unless the searches show that there is a nearer."""
    crossed = choose(new.crossed < old.crossed, new.crossed, old.crossed)
    # A point whose plane puts the origin on the wrong side lies behind a nearer one.
    behind = new.beta * np.sign(problem.at_medians) < -tolerance
    take = ~(behind | missing(new.beta) | (abs(old.beta) <= abs(new.beta)))
    beta, alpha = choose(take, new.beta, old.beta), choose(take, new.alpha, old.alpha)
    refuted = abs(beta) > crossed + max(0.01, 10 * tolerance)
    if some(refuted):
        beta, alpha = np.where(refuted, np.nan, beta)[()], np.where(refuted, np.nan, alpha)
    return Search(beta, alpha, old.evaluations + new.evaluations, crossed)


def _follow_leads(boundary: Boundary, found: DesignPoint, leads: Array, gain: float) -> DesignPoint:
    """Follow each lead, nearest first, to its own design point; probe again round a nearer one."""
    best = -found.beta * found.alpha
    radius = np.where(np.isnan(found.beta), np.inf, abs(found.beta))
    smooth = np.ones(radius.shape, bool)
    moved, unsettled = np.zeros((2, *radius.shape), bool)
    fruitless = np.zeros(radius.shape, int)
    others: list[Array] = []
    leads = boundary.first_crossing(leads)
    for _ in range(_MOST_FOLLOWED):
        distances = np.nan_to_num(np.sqrt(dot(leads, leads)), nan=np.inf, posinf=np.inf)
        if not np.isfinite(distances).any():
            break
        nearest = distances.argmin(axis=0)[None, None]
        lead = np.take_along_axis(leads, nearest, 1)[:, 0]
        point, aligned, settled = boundary.follow(lead, best)
        np.put_along_axis(leads, nearest, np.nan, 1)
        distance = np.sqrt(dot(point, point))
        nearer = distance < radius - gain
        others.append(np.where(nearer, best, point))
        best, radius = np.where(nearer, point, best), np.where(nearer, distance, radius)
        smooth, unsettled = np.where(nearer, aligned, smooth), np.where(nearer, ~settled, unsettled)
        moved = moved | nearer
        if some(nearer):
            more = suspects(
                boundary, boundary.side * radius, -boundary.side * best / radius, nearer
            )
            if more is not None:
                leads = np.concatenate([leads, boundary.first_crossing(more)], axis=1)
        fruitless += ~nearer & (dot(point, best) > 0.95 * radius**2)
        leads = _unexplained(np.where(fruitless < _MOST_FRUITLESS, leads, np.nan), point, radius)
    beta = np.where(unsettled, np.nan, np.where(moved, boundary.side * radius, found.beta))[()]
    alpha = np.where(moved, -best / beta, found.alpha)
    stepped = ~smooth & ~unsettled
    if some(stepped):
        stepped = stepped & ~boundary.is_plane(np.where(stepped, best, np.nan))
    return DesignPoint(beta, alpha, found.evaluations, smooth, stepped, _distinct(others, best))


def _unexplained(leads: Array, point: Array, radius: Array) -> Array:
    """The leads without those near or beyond the plane of a design point that is known."""
    beyond = dot(leads, point[:, None]) > 0.97 * dot(point, point)
    leads = np.where(beyond & (np.sqrt(dot(leads, leads)) >= radius), np.nan, leads)
    return leads[:, np.isfinite(leads[0]).reshape(leads.shape[1], -1).any(axis=1)]


def _distinct(points: list[Array], best: Array) -> list[Array]:
    """The points without those that repeat an earlier one, or lie behind its plane."""
    kept = [best]
    for point in points:
        for known in kept:
            point = np.where(dot(point, known) > 0.95 * dot(known, known), np.nan, point)
        if np.isfinite(point).any():
            kept.append(point)
    return kept[1:]

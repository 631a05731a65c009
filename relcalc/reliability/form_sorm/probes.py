"""Points at which to look for failure that a design point does not explain.

A point should be safe if it lies inside the sphere through the design point, or well short of its
plane, or differs from such a point only in ways that help, or do not matter, at the design point.
Only the sign of g is read, so the units of another way to fail cannot hide it.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from relcalc.reliability.batchwise import choose, dot, larger, missing, some
from relcalc.reliability.form_sorm.boundary import Boundary, picked
from relcalc.reliability.form_sorm.descent import FARTHEST
from relcalc.reliability.inputs import Array
from relcalc.reliability.problem import Problem

_INSIDE = 0.005
_SHORT = 0.85  # Of the way to the plane, to leave room for some curvature.
_ANOTHER_WAY = 0.9  # The cosine between the gradients of two ways to fail.
_SMALL_BATCH = 256
_IDLE = 1e-4
_MOST_LEADS = 32
_LEADS_A_STAR = 6
_VALUES_AT_ONCE = 2**21


class _Sphere(NamedTuple):
    """Just inside the design points of the `known` problems; the others have no radius."""

    known: Any
    towards: Array  # The unit vector to the design point.
    radius: Array
    far: Array
    idle: Any  # Which variables do not matter there; None if all do.


def suspects(
    boundary: Boundary, beta: Any, alpha: Array, wanted: Any = np.True_, rivals: bool = False
) -> Array | None:
    """The probes on the far side of g = 0, (variables, probes, *batch); NaN marks an empty place.

    Returns None if there is none. All but a small batch get only the probes that move one variable
    at a time, unless these give cause for the scattered ones.
    """
    problem = boundary.problem
    known, lost = wanted & (abs(beta) > 2 * _INSIDE), wanted & missing(beta)
    leads = []
    if some(known):
        sphere = _sphere(boundary, known, beta, alpha)
        if problem.size <= _SMALL_BATCH:  # One call takes both kinds of probe.
            axial = picked(*_levels(list(_stars(problem, sphere))))
            leads += _scattered(boundary, sphere, rivals, axial)
        else:
            leads += _one_at_a_time(boundary, sphere)
            if leads or rivals or sphere.idle is not None:
                leads += _scattered(boundary, sphere, rivals, sphere.towards[:, None][:, :0])
    if some(lost) and some(lost := lost & ~np.isnan(problem.at_medians)):
        leads += _anywhere(boundary, lost)
    return _packed(np.concatenate(leads, axis=1)) if leads else None


def _sphere(boundary: Boundary, known: Any, beta: Any, alpha: Array) -> _Sphere:
    radius = choose(known, abs(beta) - _INSIDE, 0.0)
    towards = choose(known, alpha * -boundary.side, 0.0)
    # Any plane nearer than β cuts some axis within β √n.
    far = (1.2 * len(alpha) ** 0.5) * larger(radius, 3.0)
    far = choose(far > FARTHEST, FARTHEST, far)
    idle = abs(towards) < _IDLE
    if some(idle) and some(idle := idle & known & _has_spread(boundary.problem)):
        return _Sphere(known, towards, radius, far, idle)
    return _Sphere(known, towards, radius, far, None)


def _has_spread(problem: Problem) -> Any:
    """Which variables are not constants, (variables, *batch)."""
    return np.array(
        [problem.spread(np.asarray(getattr(x, "std", 1) != 0)) for x in problem.random.values()]
    )


def _stars(problem: Problem, sphere: _Sphere) -> Iterator[list[Array]]:
    """Lists of a base point, and of values to which each variable in turn is moved from it.

    A variable goes out to the sphere on its bad side, or far on its good one.
    """
    _, towards, radius, far, idle = sphere
    count, bad, point = len(towards), np.copysign(1.0, towards), towards * radius
    origin, good_side = np.zeros((count, *problem.shared)), bad * -far
    if problem.is_large:
        # Where the problems agree on the side they share one value, which is transformed once.
        first = bad.reshape(count, -1)[:, 0].reshape(origin.shape)
        good_side = -first * far.max() if (bad == first).all() else good_side

    def outwards(reach: Array) -> Array:
        return bad * (reach if idle is None else np.where(idle, far, reach))

    for share, far_too in ((0.98, []), (0.8, [good_side])):
        base = share * point
        yield [base, outwards(np.sqrt(radius * radius * (1 - share**2) + base * base)), *far_too]
    yield [origin, outwards(radius), good_side]
    # The diagonal of the bad side without one variable, and whole; and the opposite side.
    yield [bad * (radius / max(count - 1, 1) ** 0.5), origin]
    yield [bad * (radius / count**0.5)]
    yield [-1.5 * point]


def _one_at_a_time(boundary: Boundary, sphere: _Sphere) -> list[Array]:
    stars, leads = _stars(boundary.problem, sphere), []
    # A large batch takes one star at a time, which bounds the memory.
    for group in ([one] for one in stars) if boundary.problem.is_large else [list(stars)]:
        levels, picks = _levels(group)
        beyond = sphere.known & boundary.beyond_levels(levels, picks, sphere.known)
        if some(beyond):
            points = np.where(beyond, picked(levels, picks), np.nan)
            leads.append(_packed(points, _LEADS_A_STAR * len(group)))
    return leads


def _levels(stars: list[list[Array]]) -> tuple[list[Array], Any]:
    """The stars' levels in one list, and the level of each variable at each probe."""
    return list(chain(*stars)), _picks(len(stars[0][0]), tuple(map(len, stars)))


@lru_cache(maxsize=32)
def _picks(count: int, sizes: tuple[int, ...]) -> Any:
    moved, columns = np.eye(count, dtype=np.intp), []
    for base, size in zip(np.cumsum((0, *sizes)), sizes, strict=False):
        columns += [base + step * moved for step in range(1, size)] or [np.full((count, 1), base)]
    return np.hstack(columns)


def _scattered(boundary: Boundary, sphere: _Sphere, rivals: bool, axial: Array) -> list[Array]:
    """Points on the sphere, farther ones short of the plane, and far ones in idle variables.

    The points `axial` are tried in the same call.
    """
    known, towards, radius, far, idle = sphere
    count = len(towards)
    directions = _directions(count, 64 if rivals else 0).reshape(
        count, -1, *boundary.problem.shared
    )
    towards, leads = towards[:, None], []
    for part in _blocks(directions, boundary):
        bad = np.copysign(part, towards)
        outside = np.concatenate([np.broadcast_to(part, bad.shape), bad], axis=1) if rivals else bad
        outside = outside * (1.25 * radius + 1)
        outside -= towards * np.maximum(dot(sphere.towards, outside) - _SHORT * radius, 0.0)
        points = [axial, part * radius, bad * radius]
        if idle is not None:
            points.append(np.where(idle[:, None], part * far, towards * radius * abs(part[:1])))
        every = np.concatenate([*points, outside], axis=1)
        beyond = boundary.beyond(every, known)
        if some(beyond) and some(beyond := known & beyond):
            ends = [len(axial[0]), len(beyond) - len(outside[0])]
            along, sure, doubtful = np.split(np.where(beyond, every, np.nan), ends, axis=1)
            leads += [_packed(along, 6 * _LEADS_A_STAR), _packed(sure, 8)]
            leads += _screened(boundary, _packed(doubtful, 6), towards, radius, rivals)
        axial = axial[:, :0]
    return [points for points in leads if points.size]


def _screened(
    boundary: Boundary, points: Array, towards: Array, radius: Array, rivals: bool
) -> list[Array]:
    """Failure short of the plane may be mere curvature, whose gradient leads back to the point."""
    if not points.size:
        return []
    wanted, reach = np.isfinite(points[0]), 1.25 * radius + 1 if rivals else radius
    aims = boundary.steepest(np.where(wanted, points, 0.0), wanted.any(axis=0))[1]
    for _ in range(3 if rivals else 1):
        wanted = wanted & (dot(aims, towards) < (_ANOTHER_WAY if rivals else 1.0))
        if not wanted.any():
            return []
        points = np.where(wanted, aims, 0.0) * reach
        beyond, aims = boundary.steepest(points, wanted.any(axis=0))
        wanted = wanted & beyond
    return [_packed(np.where(wanted, points, np.nan))]


def _anywhere(boundary: Boundary, lost: Any) -> list[Array]:
    """Ever larger spheres, for problems without a design point, until some failure is seen."""
    count = len(boundary.problem.random)
    directions = np.hstack([np.eye(count), -np.eye(count), _directions(count)])
    directions = directions.reshape(count, -1, *boundary.problem.shared)
    leads = []
    for radius in (2.0, 4.0, 8.0, 16.0, 32.0):
        new = [
            x
            for part in _blocks(directions, boundary)
            for x in _leads(boundary, radius * part, lost)
        ]
        for points in new:
            lost = lost & np.isnan(points[0]).all(axis=0)
        leads += new
        if not some(lost):
            break
    return leads


def _leads(boundary: Boundary, points: Array, wanted: Any) -> list[Array]:
    beyond = wanted & boundary.beyond(points, wanted)
    return [_packed(np.where(beyond, points, np.nan), 8)] if beyond.any() else []


def _blocks(directions: Array, boundary: Boundary) -> list[Array]:
    rows = max(1, _VALUES_AT_ONCE // (5 * len(directions) * boundary.problem.size))
    return [directions[:, i : i + rows] for i in range(0, directions.shape[1], rows)]


def _packed(points: Array, most: int = _MOST_LEADS) -> Array:
    """Each problem's leads moved to the front, nearest first, and the empty places dropped."""
    order = dot(points, points).argsort(axis=0, kind="stable")
    filled = min(most, np.isfinite(points[0]).sum(axis=0).max())
    return np.take_along_axis(points, order[None, :filled], 1)


@lru_cache(maxsize=8)
def _directions(count: int, least: int = 0) -> Array:
    """Fixed unit vectors, (variables, directions); half of them move only a few variables."""
    rng, size = np.random.default_rng(0), max(least, min(2 * count * count, 128))
    directions = rng.standard_normal((count, size))
    directions[:, ::2] *= rng.random((count, size // 2)).argsort(axis=0) < 3
    return directions / np.linalg.norm(directions, axis=0)

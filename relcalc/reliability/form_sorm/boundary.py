"""Searches that keep to the far side of g = 0, and so are blind to the units of g.

The far side is failure, unless the median point itself fails. Points are (variables, *batch) or
(variables, points, *batch), and NaN for a problem that takes no part.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from relcalc.reliability.batchwise import choose, dot, some
from relcalc.reliability.form_sorm.descent import FARTHEST, linearise
from relcalc.reliability.inputs import Array
from relcalc.reliability.problem import Problem

_TURNS = np.array([1.0, 0.5, 0.2, 0.05])
_WIDEST_TURN = 0.4  # Radians; a wider one could leap from one way to fail to another.
_TURNS_TO_A_PLANE = 6
_WIDE_DIFFERENCE = 0.4
_CANDIDATES = 96
_VALUES_AT_ONCE = 2**21


class _Effort(NamedTuple):
    halvings: int
    least_angle: float  # Radians from the gradient at which turning ends,
    aligned: float  # and within which the point counts as a design point.
    least_gain: float
    spreads: Array


_PRECISE = _Effort(24, 1e-3, 0.02, 1e-6, np.geomspace(1.5, 1e-3, 80))
_ROUGH = _Effort(12, 0.02, 0.2, 0.01, np.geomspace(1.5, 0.1, 10))


class Boundary:
    """The surface g = 0 of a problem, with a count of the evaluations spent on it.

    Unless `precise`, points are found only well enough to sample around.
    """

    def __init__(self, problem: Problem, max_iterations: int, precise: bool = True) -> None:
        self.problem, self.max_iterations = problem, max_iterations
        safe = problem.at_medians > 0
        self.side = choose(~safe, np.float64(-1), np.float64(1))  # One number if all are safe.
        self.evaluations: Any = 0
        self._effort = _PRECISE if precise else _ROUGH

    def beyond(self, points: Array, wanted: Any) -> Any:
        """Whether each of the points lies on the far side."""
        return self._far_side(self._values(points, wanted))

    def beyond_levels(self, levels: list[Array], picks: Any, wanted: Any) -> Any:
        """As `beyond`, for points that pick each coordinate from one of a few other points."""
        problem = self.problem
        if not problem.nataf:
            if problem.is_large:
                values: Any = list(zip(*map(problem.marginals, levels), strict=True))
            else:
                values = problem.marginals(stacked(levels))
            with suppress(Exception):  # `beyond` then finds the points at fault.
                g = problem.combine(values, picks)
                self._count(len(g), wanted)
                return self._far_side(g)
        return self.beyond(picked(levels, picks), wanted)

    def first_crossing(self, points: Array, halvings: int = 12) -> Array:
        """Each far-side point drawn in towards the origin, to just beyond g = 0."""
        wanted, share = np.isfinite(points[0]).any(axis=0), np.ones(points.shape[1:])
        given = np.nan_to_num(points)[:, None]
        # With few points a call costs more than its values, so each call does several halvings.
        at_once = 4 if points.size < 200 else 1
        parts = np.arange(1, 2**at_once).reshape(-1, *[1] * share.ndim)
        for done in range(at_once, halvings + 1, at_once):
            steps = parts * 0.5**done
            tried = (given * (share - steps)).reshape(len(points), -1, *points.shape[2:])
            share -= (steps * self.beyond(tried, wanted).reshape(-1, *share.shape)).max(axis=0)
        return points * share

    def follow(self, point: Array, known: Array) -> tuple[Array, Any, Any]:
        """Move along the surface towards the origin, or until the way leads to a `known` point.

        Returns the point reached, whether the surface is smooth there, and whether the search
        came to its end.
        """
        point = self.first_crossing(point[:, None], self._effort.halvings)[:, 0]
        point, smooth, settled = self._turn(point, self.downhill, known)
        # The gradient confirms a design point only if it also holds over a wider span.
        deeper = point * (1 + _WIDE_DIFFERENCE / np.sqrt(dot(point, point)))
        holds = dot(self.downhill(deeper, smooth), self._wide_downhill(deeper, smooth)) > 0.9995
        rough = settled & ~(smooth & holds)
        if some(rough):
            other = self._turn(np.where(rough, point, np.nan), self._wide_downhill, np.nan * known)
            other_point = self._random_search(other[0])
            gain = np.sqrt(dot(point, point)) - np.sqrt(dot(other_point, other_point))
            smooth = smooth & ~(gain > 1e-3)
            point = np.where(rough & ~smooth, other_point, point)
            settled = settled & (smooth | (self.max_iterations >= len(self._effort.spreads)))
        return point, smooth, settled

    def downhill(self, point: Array, wanted: Any) -> Array:
        """The unit vector in which the far side deepens fastest."""
        self._count(len(point) + 1, wanted)
        try:
            # A little way in, so that no difference reaches another way to fail on the near side.
            return self._unit(linearise(self.problem, np.where(wanted, point, 0.0) * 1.0001)[1])
        except Exception:  # As in `_values`.
            return np.full(point.shape, np.nan)

    def steepest(self, points: Array, wanted: Any) -> tuple[Any, Array]:
        """Whether each of several points is on the far side, and `downhill` there, in one call."""
        count = len(points)
        shifts = 1e-5 * np.eye(count, count + 1, k=1).reshape(count, -1, 1, *self.problem.shared)
        around = (points[:, None] + shifts).reshape(count, -1, *points.shape[2:])
        g = self._values(around, wanted).reshape(count + 1, -1, *self.problem.shape)
        return self._far_side(g[0]), self._unit(g[1:] - g[0])

    def is_plane(self, point: Array) -> Any:
        """Whether the surface keeps to the point's plane close by, but for steps of 0.05 in β."""
        wanted, count = np.isfinite(point[0]), len(point)
        point = np.nan_to_num(point, nan=1.0)[:, None]
        normal = point / np.sqrt(dot(point, point))
        axes = np.eye(count).reshape(count, count, *self.problem.shared)
        along = axes - dot(axes, normal) * normal
        shifts = (-0.3, -0.15, -0.05, 0.05, 0.15, 0.3)
        probes = (point + 0.05 * normal + shift * along for shift in shifts)
        return np.all([self.beyond(part, wanted).all(axis=0) for part in probes], axis=0)

    def _turn(
        self, point: Array, downhill: Callable[[Array, Any], Array], known: Array
    ) -> tuple[Array, Any, Any]:
        """Turn the ray through the point towards the gradient, as long as that shortens it."""
        active = taking_part = np.isfinite(point[0])
        aligned = np.zeros(self.problem.shape, bool)
        turns = _TURNS.reshape(-1, *self.problem.shared)
        for iteration in range(self.max_iterations):
            radius = np.sqrt(dot(point, point))
            change = downhill(point, active) * radius - point
            angle = np.sqrt(dot(change, change)) / radius
            aligned = np.where(active, angle < self._effort.aligned, aligned)
            active = active & (angle > self._effort.least_angle)
            if iteration >= _TURNS_TO_A_PLANE:
                least = np.sqrt(dot(known, known))
                home = active & (radius > least) & (dot(point, known) > 0.95 * radius * least)
                aligned, active = aligned | home, active & ~home
            if some(active):
                change *= np.minimum(1.0, _WIDEST_TURN / angle)
                tried = point[:, None] + turns * change[:, None]
                tried = np.where(active, tried * (radius / np.sqrt(dot(tried, tried))), 0.0)
                tried = np.where(active & self.beyond(tried, active), tried, np.nan)
                active = active & np.isfinite(tried[0]).any(axis=0)
            if not some(active):
                break
            point = _nearest(point, self.first_crossing(tried, self._effort.halvings))
            active = active & (np.sqrt(dot(point, point)) < radius - self._effort.least_gain)
        return point, aligned, taking_part & ~active

    def _wide_downhill(self, point: Array, wanted: Any) -> Array:
        """Central differences that span the steps of a rounded or tabulated function."""
        count, point = len(point), np.nan_to_num(point)
        axes = _WIDE_DIFFERENCE * np.eye(count).reshape(count, count, *self.problem.shared)
        above, below = (self._values(point[:, None] + way * axes, wanted) for way in (1, -1))
        return self._unit(above - below)

    def _unit(self, gradient: Array) -> Array:
        return gradient * (-self.side / np.sqrt(dot(gradient, gradient)))

    def _random_search(self, point: Array) -> Array:
        """Keep the nearest far-side point of ever closer random ones; this needs no gradient."""
        rng, wanted, shared = np.random.default_rng(0), np.isfinite(point[0]), self.problem.shared
        count, point = len(point), np.nan_to_num(point, nan=1.0)
        block = max(1, min(_CANDIDATES, _VALUES_AT_ONCE // point.size))
        for spread in np.repeat(
            self._effort.spreads[: self.max_iterations], -(-_CANDIDATES // block)
        ):
            # Moving only some variables lets the search creep along the edge of a step.
            shifts = rng.standard_normal((count, block)) * (rng.random((count, block)) < 0.6)
            tried = point[:, None] + spread * shifts.reshape(count, block, *shared)
            gain = spread * rng.random((block, *shared)) ** 4
            limit = np.maximum(np.sqrt(dot(point, point)) - gain, 1e-9)
            tried *= np.minimum(limit / np.sqrt(dot(tried, tried)), 1.0)
            point = _nearest(point, np.where(self.beyond(tried, wanted), tried, np.nan))
        point = np.where(wanted, point, np.nan)
        return self.first_crossing(point[:, None], self._effort.halvings)[:, 0]

    def _count(self, evaluations: int, wanted: Any) -> None:
        self.evaluations = self.evaluations + choose(wanted, evaluations, 0)

    def _far_side(self, g: Array) -> Any:
        if not self.side.ndim:
            return g <= 0 if self.side > 0 else g > 0
        return np.where(self.side > 0, g <= 0, g > 0)

    def _values(self, points: Array, wanted: Any, splits: int = 6) -> Array:
        """The limit state, or NaN where it raises: it need not be defined wherever we probe."""
        try:
            g = self.problem.evaluate(np.minimum(np.maximum(points, -FARTHEST), FARTHEST))
        except Exception:
            if not splits or points.shape[1] == 1:
                return np.full((points.shape[1], *self.problem.shape), np.nan)
            halves = np.array_split(points, 2, axis=1)
            return np.concatenate([self._values(half, wanted, splits - 1) for half in halves])
        self._count(len(g), wanted)
        return g


def stacked(points: list[Array]) -> Array:
    """Points, (variables, *batch), as one array, (variables, points, *batch)."""
    if points[0].ndim == 1:
        return np.array(points).T
    return np.stack(np.broadcast_arrays(*points), axis=1)


def picked(levels: list[Array], picks: Any) -> Array:
    """The points that take each coordinate from the level named in `picks`, (variables, points)."""
    return stacked(levels)[np.arange(len(picks))[:, None], picks]


def _nearest(point: Array, candidates: Array) -> Array:
    """The point, or the candidate that is nearest to the origin if that is nearer."""
    points = np.concatenate([point[:, None], candidates], axis=1)
    nearest = np.nan_to_num(dot(points, points), nan=np.inf).argmin(axis=0)
    return np.take_along_axis(points, nearest[None, None], 1)[:, 0]

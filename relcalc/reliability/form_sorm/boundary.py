"""Searches that keep to the far side of g = 0, and so are blind to the units of g.

The far side is failure, unless the median point itself fails. Points are (variables, *batch) or
(variables, points, *batch), and NaN for a problem that takes no part.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, NamedTuple

import numpy as np

from relcalc._checks import Array
from relcalc.reliability.form_sorm.descent import dot, length, linearise
from relcalc.reliability.problem import Problem

PLANE, STEP, CORNER, POLE = range(4)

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


def _confined(search: Callable[..., tuple[Any, ...]]) -> Callable[..., tuple[Any, ...]]:
    """Run a long search on only the problems that have a point, if the function allows that."""

    @wraps(search)
    def confined(self: "Boundary", *points: Array) -> tuple[Any, ...]:
        wanted = np.isfinite(points[0][0])
        if wanted.all() or not (part := self.problem.part(np.nonzero(wanted), 16)):
            return search(self, *points)

        def placed(x: Any) -> Any:
            whole = np.full(x.shape[:-1] + wanted.shape, np.nan if x.dtype == float else 0, x.dtype)
            whole[..., wanted] = x
            return whole

        few = Boundary(part, self.max_iterations, self._effort is _PRECISE)
        results = search(few, *(x[:, wanted] for x in points))
        self.evaluations = self.evaluations + placed(few.evaluations)
        return tuple(map(placed, results))

    return confined


class Boundary:
    """The surface g = 0 of a problem, with a count of the evaluations spent on it.

    Unless `precise`, points are found only well enough to sample around.
    """

    def __init__(self, problem: Problem, max_iterations: int, precise: bool = True) -> None:
        self.problem, self.max_iterations = problem, max_iterations
        self.side = np.where(problem.at_medians > 0, 1.0, -1.0)
        self.evaluations: Any = 0
        self._effort = _PRECISE if precise else _ROUGH

    def beyond(self, points: Array, wanted: Any) -> Any:
        """Whether each of the points lies on the far side."""
        return wanted & self._far_side(self._values(points, wanted))

    def none_beyond(self, levels: Array, picks: Any, wanted: Any) -> bool:
        """Whether no point of `Problem.combine` is on the far side; false if it cannot say."""
        with suppress(Exception):
            g = self.problem.combine(self.problem.marginals(levels), picks)
            if not (wanted & self._far_side(g)).any():  # Or else `beyond` will count them.
                self.evaluations = self.evaluations + wanted * len(g)
                return True
        return False

    def first_crossing(self, points: Array, halvings: int = 12) -> Array:
        """Each far-side point drawn in towards the origin, to just beyond g = 0."""
        wanted, share = np.isfinite(points[0]), np.ones(points.shape[1:])
        for done in range(1, halvings + 1):
            share -= 0.5**done * self.beyond(points * (share - 0.5**done), wanted)
        return points * share

    @_confined
    def follow(self, point: Array, known: Array) -> tuple[Array, Any, Any]:
        """Move along the surface towards the origin, or until the way leads to a `known` point.

        Returns the point reached, whether the surface is smooth there, and whether the search
        came to its end.
        """
        point = self.first_crossing(point[:, None], self._effort.halvings)[:, 0]
        point, smooth, settled = self._turn(point, self.downhill, known)
        # The gradient confirms a design point only if it also holds over a wider span.
        deeper = point * (1 + _WIDE_DIFFERENCE / length(point))
        holds = dot(self.downhill(deeper, smooth), self._wide_downhill(deeper, smooth)) > 0.9995
        rough = settled & ~(smooth & holds)
        if rough.any():
            (other,) = self._rough_search(np.where(rough, point, np.nan))
            smooth = smooth & ~(length(point) - length(other) > 1e-3)
            point = np.where(rough & ~smooth, other, point)
            settled = settled & (smooth | (self.max_iterations >= len(self._effort.spreads)))
        return point, smooth, settled

    def downhill(self, point: Array, wanted: Any) -> Array:
        """The unit vector in which the far side deepens fastest, at one point or several."""
        wanted = wanted & ~np.isnan(point[0])
        self.evaluations += wanted.reshape(-1, *self.problem.shape).sum(axis=0) * (len(point) + 1)
        with suppress(Exception):  # As in `_where_defined`.
            # A little way in, so that no difference reaches another way to fail on the near side.
            gradient = linearise(self.problem, np.where(wanted, point, 0.0) * 1.0001)[1]
            return np.where(wanted, self._unit(gradient), np.nan)
        return np.full(point.shape, np.nan)

    def surface(self, point: Array, wanted: Any, smooth: Any) -> Any:
        """What the surface is like at the point: a PLANE, STEP, CORNER or POLE.

        Steps of less than 0.05 in β still count as a plane.
        """
        kind, count = np.full(self.problem.shape, PLANE), len(point)
        if not wanted.any():
            return kind
        # Over a tenth of the span, g changes a tenth as much if it is continuous.
        near, wide = (abs(self._differences(point, x, wanted)).max(axis=0) for x in (0.01, 0.1))
        point = point[:, None]
        normal = point / length(point)
        axes = np.eye(count).reshape(count, count, *self.problem.shared)
        along, rough = axes - dot(axes, normal) * normal, wanted & ~smooth
        for shift in (-0.3, -0.15, -0.05, 0.05, 0.15, 0.3) if rough.any() else ():
            fits = self.beyond(point + 0.05 * normal + shift * along, rough).all(axis=0)
            kind = np.where(rough & ~fits, np.where(near < 0.2 * wide, CORNER, STEP), kind)
        # Beyond a pole g dies away, where beyond a root it grows.
        near, wide = (abs(self._values(point + x * normal, wanted)[0]) for x in (0.001, 0.01))
        return np.where(wanted & (near > 3 * wide), POLE, kind)

    def _turn(
        self, point: Array, downhill: Callable[[Array, Any], Array], known: Array
    ) -> tuple[Array, Any, Any]:
        """Turn the ray through the point towards the gradient, as long as that shortens it."""
        active = taking_part = np.isfinite(point[0])
        aligned = np.zeros(self.problem.shape, bool)
        turns = _TURNS.reshape(-1, *self.problem.shared)
        for iteration in range(self.max_iterations):
            radius = length(point)
            change = downhill(point, active) * radius - point
            angle = length(change) / radius
            aligned = np.where(active, angle < self._effort.aligned, aligned)
            active = active & (angle > self._effort.least_angle)
            if iteration >= _TURNS_TO_A_PLANE:
                least = length(known)
                home = active & (radius > least) & (dot(point, known) > 0.95 * radius * least)
                aligned, active = aligned | home, active & ~home
            if active.any():
                change *= np.minimum(1.0, _WIDEST_TURN / angle)
                tried = point[:, None] + turns * change[:, None]
                tried *= radius / length(tried)
                tried = np.where(self.beyond(tried, active), tried, np.nan)
                active = active & np.isfinite(tried[0]).any(axis=0)
            if not active.any():
                break
            point = _nearest(point, self.first_crossing(tried, self._effort.halvings))
            active = active & (length(point) < radius - self._effort.least_gain)
        return point, aligned, taking_part & ~active

    def _wide_downhill(self, point: Array, wanted: Any) -> Array:
        """Central differences that span the steps of a rounded or tabulated function."""
        return self._unit(self._differences(point, _WIDE_DIFFERENCE, wanted))

    def _differences(self, point: Array, span: float, wanted: Any) -> Array:
        axes = span * np.eye(len(point)).reshape(len(point), -1, *self.problem.shared)
        above, below = (self._values(point[:, None] + way * axes, wanted) for way in (1, -1))
        return above - below

    def _unit(self, gradient: Array) -> Array:
        return gradient * (-self.side / length(gradient))

    @_confined
    def _rough_search(self, point: Array) -> tuple[Array]:
        """Turn by wide differences, then search at random ever closer; this needs no gradient."""
        point = self._turn(point, self._wide_downhill, np.nan * point)[0]
        rng, wanted, shared = np.random.default_rng(0), np.isfinite(point[0]), self.problem.shared
        size, block = (len(point), _CANDIDATES, *shared), max(1, _VALUES_AT_ONCE // point.size)
        for spread in self._effort.spreads[: self.max_iterations]:
            # Moving only some variables lets the search creep along the edge of a step.
            shifts = spread * rng.standard_normal(size) * (rng.random(size) < 0.6)
            gains, base = spread * rng.random(size[1:]) ** 4, point
            for part in (slice(first, first + block) for first in range(0, _CANDIDATES, block)):
                tried = base[:, None] + shifts[:, part]
                tried *= np.minimum(np.maximum(length(base) - gains[part], 1e-9) / length(tried), 1)
                point = _nearest(point, np.where(self.beyond(tried, wanted), tried, np.nan))
        return (self.first_crossing(point[:, None], self._effort.halvings)[:, 0],)

    def _far_side(self, g: Array) -> Any:
        return ((g <= 0) == (self.side > 0)) & ~np.isnan(g)

    def _values(self, points: Array, wanted: Any) -> Array:
        """The limit state where it is `wanted`: a flag for each problem, or for each point."""
        wanted = self.problem.spread(wanted & ~np.isnan(points[0]), points.shape[1])
        self.evaluations = self.evaluations + wanted.sum(axis=0)
        points = points if wanted.all() else np.where(wanted, points, 0.0)
        return self._where_defined(points)

    def _where_defined(self, points: Array, splits: int = 6) -> Array:
        """The limit state, or NaN where it raises: it need not be defined wherever we probe."""
        with suppress(Exception):
            return self.problem.evaluate(points)
        if not splits or points.shape[1] == 1:
            return np.full((points.shape[1], *self.problem.shape), np.nan)
        halves = np.array_split(points, 2, axis=1)
        return np.concatenate([self._where_defined(half, splits - 1) for half in halves])


def _nearest(point: Array, candidates: Array) -> Array:
    """The point, or the candidate that is nearest to the origin if that is nearer."""
    points = np.concatenate([point[:, None], candidates], axis=1)
    nearest = np.nan_to_num(dot(points, points), nan=np.inf).argmin(axis=0)
    return np.take_along_axis(points, nearest[None, None], 1)[:, 0]

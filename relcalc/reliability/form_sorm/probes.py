"""Points at which to look for failure that a design point does not explain.

A point should be safe if it lies inside the sphere through the design point, or well short of its
plane, or differs from such a point only in ways that help, or do not matter, at the design point.
Only the sign of g is read, so the units of another way to fail cannot hide it. A problem gets the
same probes whatever batch it is in. Where the median point fails, read "safe" for "failing".
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from relcalc._checks import Array
from relcalc.reliability.form_sorm.boundary import Boundary
from relcalc.reliability.form_sorm.descent import FARTHEST, dot
from relcalc.reliability.problem import Problem

_INSIDE = 0.005
_SHORT = 0.85  # Of the way to the plane, to leave room for some curvature.
_ANOTHER_WAY = 0.9  # The cosine between the gradients of two ways to fail.
_IDLE = 1e-4  # The α of a variable that does not matter.
_FAR = 13.0
_RARE = 1.645  # A sign that a variable has less than 5 % of the time may be one it cannot have.
_FIRST_DIRECTIONS = 12
_VALUES_AT_ONCE = 2**17


def failing_probes(
    boundary: Boundary, beta: Any, alpha: Array, wanted: Any = np.True_, rivals: bool = False
) -> Array:
    """The nearest probes that fail, (variables, probes, *batch); NaN marks an empty place."""
    problem = boundary.problem
    known = wanted & (abs(beta) > 2 * _INSIDE)
    lost = wanted & np.isnan(beta) & ~np.isnan(problem.at_medians)
    if not (known | lost).any():
        return alpha[:, None][:, :0]
    probes = _Probes(boundary, known, lost, beta, alpha)
    if known.any():
        directions = _directions(len(alpha), 64 if rivals else 0)
        probes.along_axes(known)
        # The whole set costs several times the search, and goes only to problems that give cause.
        first = 0 if rivals else _FIRST_DIRECTIONS
        probes.outside(directions[:, :first], known, rivals, 1)
        doubtful = known & (probes.met() | probes.idle.any(axis=0) | rivals)
        probes.on_sphere(directions, doubtful)
        probes.outside(directions[:, first:], doubtful, rivals, 6)
    if lost.any():
        probes.anywhere(lost)
    return probes.failing


class _Probes:
    """The probes round the design points of the `known` problems, and those `failing` so far."""

    def __init__(self, boundary: Boundary, known: Any, lost: Any, beta: Any, alpha: Array) -> None:
        self.boundary, self.problem = boundary, boundary.problem
        self.radius = np.where(known, abs(beta) - _INSIDE, 0.0)
        self.towards = np.where(known, alpha * -boundary.side, 0.0)[:, None]
        self.outer = np.minimum(1.25 * self.radius + 1, FARTHEST)
        # Any plane nearer than β cuts some axis within β √n.
        far = 1.2 * len(alpha) ** 0.5 * np.maximum(self.radius, 3.0)
        self.far = np.minimum(far, np.maximum(self.outer, _FAR))
        variables = self.problem.random.values()
        varies = [self.problem.spread(np.asarray(getattr(x, "std", 1) != 0)) for x in variables]
        self.idle = (abs(self.towards[:, 0]) < _IDLE) & known & varies
        reach = FARTHEST if lost.any() else np.max([self.far, self.outer])
        limits = _sign_limits(self.problem, reach)
        # A sign that the design point itself has is not absurd.
        passed = self.problem.normals(self.towards * self.radius) / limits > 0.95
        self.limits = np.where(passed, limits * np.inf, limits) if passed.any() else limits
        self.failing = self.towards[:, :0]

    def met(self) -> Any:
        """Which problems have a failing probe."""
        return np.isfinite(self.failing[0]).any(axis=0)

    def along_axes(self, wanted: Any) -> None:
        """From base points, move one variable: to the sphere on its bad side, or far the other."""
        bad, point = np.copysign(1.0, self.towards), self.towards * self.radius
        levels = np.empty((len(point), 7, *self.problem.shape))
        for level, share in ((0, 0.98), (2, 0.8), (4, 0.0)):
            base = share * point
            reach = np.sqrt(self.radius**2 * (1 - share**2) + base * base)
            np.copyto(reach, self.far, where=self.idle[:, None])
            levels[:, level, None], levels[:, level + 1, None] = base, bad * reach
        levels[:, 6, None] = bad * -self.far
        # Which of the levels each variable takes at each probe, for each base point.
        moved = np.eye(len(point), dtype=bool)
        groups = [
            np.hstack([np.where(moved, level, base) for level in others])
            for base, *others in ((0, 1), (2, 3, 6), (4, 5, 6))
        ]
        # Without correlation only the levels need transforming, which is much quicker.
        if self.problem.nataf or not self.boundary.none_beyond(
            self._within(levels), np.hstack(groups), wanted
        ):
            for picks in groups:
                points = levels[np.arange(len(point))[:, None], picks]
                self._keep(_nearest(12, point[:, :0], self._tried(points, wanted)))
        self._keep(self._tried(self.towards * -self.outer, wanted))

    def on_sphere(self, directions: Array, wanted: Any) -> None:
        """Scattered points on the sphere, and far ones in the variables that do not matter."""
        found, idle = self.failing[:, :0], self.idle.any(axis=0)
        for part in self._blocks(directions, wanted):
            found = _nearest(8, found, self._tried(self._both(part) * self.radius, wanted))
            short = self.towards * self.radius * abs(part[:1])
            points = np.where(self.idle[:, None], part * self.far, short)
            found = _nearest(8, found, self._tried(points, wanted & idle))
        self._keep(found)

    def outside(self, directions: Array, wanted: Any, rivals: bool, most: int) -> None:
        """Points outside the sphere, but short of the plane; `most` that fail are followed up."""
        found = self.failing[:, :0]
        for part in self._blocks(directions, wanted):
            points = (self._both(part) if rivals else np.copysign(part, self.towards)) * self.outer
            points -= self.towards * (dot(self.towards, points) - _SHORT * self.radius).clip(0)
            found = _nearest(most, found, self._tried(points, wanted))
        # Failure there may be mere curvature, whose gradient leads back to the design point.
        for _ in range(3 if rivals else 1):
            if not found.size:
                return
            aims = self.boundary.downhill(found, True)
            aims = np.where(dot(aims, self.towards) < (_ANOTHER_WAY if rivals else 1), aims, np.nan)
            found = self._tried(aims * (self.outer if rivals else self.radius), wanted)
        self._keep(found)

    def anywhere(self, lost: Any) -> None:
        """Ever larger spheres, for problems without a design point, until some failure is seen."""
        axes = np.eye(len(self.towards))
        directions = np.hstack([axes, -axes, _directions(len(axes))])
        for radius in (2.0, 4.0, 8.0, 16.0, 32.0):
            found, lost = self.failing[:, :0], lost & ~self.met()
            for part in self._blocks(directions, lost):
                found = _nearest(8, found, self._tried(radius * part, lost))
            self._keep(found)

    def _both(self, directions: Array) -> Array:
        """The directions as they are, and with each variable turned to its bad side."""
        return np.hstack(np.broadcast_arrays(directions, np.copysign(directions, self.towards)))

    def _tried(self, points: Array, wanted: Any) -> Array:
        """Those of the points that fail."""
        wanted = wanted & ~np.isnan(points[0])
        if not wanted.any():
            return self.failing[:, :0]
        points = self._within(points)
        beyond = self.boundary.beyond(points, wanted)
        some = beyond.reshape(len(beyond), -1).any(axis=1)
        return np.where(beyond[some], points[:, some], np.nan)

    def _within(self, u: Array) -> Array:
        """The points, drawn in to the limits of each variable's sign."""
        if self.problem.nataf:
            return u / (self.problem.normals(u) / self.limits).max(axis=(0, 1), initial=1.0)
        u = np.maximum(u, self.limits[0])
        return np.minimum(u, self.limits[1], out=u)

    def _keep(self, points: Array) -> None:
        self.failing = _nearest(32, self.failing, points)

    def _blocks(self, directions: Array, wanted: Any) -> Iterator[Array]:
        rows = max(1, _VALUES_AT_ONCE // self.towards.size)
        for first in range(0, directions.shape[1] if wanted.any() else 0, rows):
            part = directions[:, first : first + rows]
            yield part.reshape(part.shape + self.problem.shared)


def _sign_limits(problem: Problem, reach: float) -> Array:
    """The normal values, (2, variables, 1, *batch), at which a variable takes a rare sign.

    A model need not be defined for a negative flow or strength, so the probes keep within these.
    They are infinite where the sign holds as far as `reach`.
    """
    sides, limits = np.reshape([-1.0, 1.0], (2, *problem.shared)), []
    ends, steps = np.concatenate([sides * _RARE, sides * reach]), 0.5 ** np.arange(-5, 4)
    for x in problem.random.values():
        values = x.from_standard(ends)
        changes, limit = (values[0] * values[1] > 0) & (values[0] * values[2:] < 0), sides * np.inf
        if changes.any():
            limit = sides * _RARE
            for step in steps[steps < reach]:
                tried = limit + sides * step
                holds = x.from_standard(tried.clip(-reach, reach)) * values[0] > 0
                limit = np.where(holds, tried, limit)
            limit = np.where(changes, limit, sides * np.inf)
        limits.append(limit)
    return np.stack(np.broadcast_arrays(*limits), axis=1)[:, :, None]


def _nearest(most: int, *groups: Array) -> Array:
    """Each problem's `most` nearest points, moved to the front, and the empty places dropped."""
    if not groups[-1].size:
        return groups[0]
    points = np.concatenate(groups, axis=1)
    # Rounded, so that among points on one sphere the first come first.
    order = dot(points, points).round(9).argsort(axis=0, kind="stable")
    filled = min(most, np.isfinite(points[0]).sum(axis=0).max())
    return np.take_along_axis(points, order[None, :filled], 1)


@lru_cache(maxsize=8)
def _directions(count: int, least: int = 0) -> Array:
    """Fixed unit vectors, (variables, directions); half of them move only a few variables."""
    rng, size = np.random.default_rng(0), max(least, min(2 * count * count, 128))
    directions = rng.standard_normal((count, size))
    directions[:, ::2] *= rng.random((count, size // 2)).argsort(axis=0) < 3
    return directions / np.linalg.norm(directions, axis=0)

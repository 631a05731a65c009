"""Where to sample: the search for every region that fails, and the check that none was missed."""

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import special

from relcalc._checks import Array
from relcalc.reliability.form_sorm.descent import length
from relcalc.reliability.form_sorm.design_point import Options, nearest_design_point
from relcalc.reliability.problem import Problem
from relcalc.reliability.series import Series
from relcalc.reliability.simulation.mixture import Mixture
from relcalc.reliability.space import Space

PILOT = 5000
REFITS = 3
PER_TASK = 2**14
_CHECK = 2000
_USUAL_BETA = 5.0  # Stands in for that of a mode without a design point.
_MARGIN = 0.3  # A failure this far short of a design point's plane still belongs to it.


class DesignPoints(NamedTuple):
    """The `nearest` design point of each mode, and `others`, as (points, variables).

    `problem` has its modes in comparable units. `unsolved` lists the limit states that can fail but
    have no design point.
    """

    problem: Space
    nearest: Array
    others: Array
    evaluations: int
    unsolved: list[str]


def design_points(problem: Problem | Series, options: Options) -> DesignPoints:
    """The design points that FORM and its probes find, whatever the units of the limit state."""
    origin = np.zeros((1, len(problem.random)))
    if problem.at_medians <= 0:  # The median point is then itself the most likely failure.
        return DesignPoints(problem, origin, origin[:0], 0, [])
    if isinstance(problem, Problem):
        found = nearest_design_point(problem, options._replace(rivals=True))
        points = np.array([-found.beta * found.alpha, *found.others])
        nearest, others = (x[np.isfinite(x).all(axis=1)] for x in (points[:1], points[1:]))
        solved = len(nearest) or (found.cannot_fail and problem.mode is not None)
        return DesignPoints(
            problem, nearest, others, int(found.evaluations), [] if solved else [problem.role]
        )
    modes = {k: design_points(mode, options) for k, mode in problem.modes.items() if mode.random}

    def gathered(field: str) -> Array:
        own = [(name, u) for name, mode in modes.items() for u in getattr(mode, field)]
        rows = [length(u) * problem.direction(name, u / length(u)) for name, u in own]
        return np.vstack([origin[:0], *rows])

    # Scaled to be its β at the medians, a mode's margin is about its distance from failure.
    scaled = copy(problem)
    scaled.scales = dict.fromkeys(problem.modes, np.inf)
    for name, mode in modes.items():
        beta = length(mode.nearest[0]) if len(mode.nearest) else _USUAL_BETA
        scaled.scales[name] = np.fmax(beta / mode.problem.at_medians, 1e-100)
    evaluations = sum(mode.evaluations for mode in modes.values())
    unsolved = [role for mode in modes.values() for role in mode.unsolved]
    return DesignPoints(scaled, gathered("nearest"), gathered("others"), evaluations, unsolved)


def missed_points(
    problem: Space, points: Array, seen: Array, pf: float, least: float, rng: np.random.Generator
) -> tuple[Array, int]:
    """The design points near which a run lacks most of its due, and `least` in probability.

    The run found the failures `seen`, (variables, points), and the estimate `pf`. Also returns
    the evaluations made.
    """
    missed, evaluations = np.zeros(len(points), bool), 0
    for number, point in enumerate(points):
        beta = np.linalg.norm(point)
        plane = beta * (beta - _MARGIN)
        share = np.count_nonzero(point @ seen >= plane) / max(seen.shape[1], 1)
        # Most failures lie here, and the run is no rough one that came upon them late.
        followed = share > 0.8 and (len(points) == 1 or least < pf / 10)
        if not beta or followed or special.ndtr(-beta) < max(1.5 * share * pf, least / 10):
            continue
        u, weights = failures(problem, Mixture.around(point), _CHECK, rng)
        due = weights[point @ u >= plane].sum() / _CHECK
        missed[number] = due > max(2 * share * pf, share * pf + least)
        evaluations += _CHECK
    return points[missed], evaluations


def fitted(problem: Space, seen: Array, points: Array, rng: np.random.Generator) -> Mixture:
    """A density on the design points and the failures seen, improved on `REFITS` pilot samples."""
    density = Mixture.covering(seen if seen.size else points.T, points)
    for _ in range(REFITS):
        u, weights = failures(problem, density, PILOT, rng)
        if weights.any():
            density = density.refit(u, weights)
    return density


def failures(
    problem: Space, density: Mixture, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw from the density; return the points that fail, and their weights."""
    u = density.draw(size, rng)
    failing = u.compress(problem.at(u) <= 0, axis=1)
    return failing, density.weigh(failing)[0]


def weight_sums(problem: Space, density: Mixture, size: int, rng: np.random.Generator) -> Array:
    """The sums of the weights, and of their squares, over the failures in a fresh sample."""
    _, weights = failures(problem, density, size, rng)
    return np.array([weights.sum(), (weights * weights).sum()])

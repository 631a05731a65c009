"""Where to sample: the search for every region that fails, and the check that none was missed."""

from typing import NamedTuple

import numpy as np
from scipy import special

from relcalc.reliability.form_sorm.design_point import nearest_design_point
from relcalc.reliability.inputs import Array
from relcalc.reliability.problem import Problem
from relcalc.reliability.simulation.mixture import Mixture

PILOT = 5000
REFITS = 3
PER_TASK = 2**14
_CHECK = 2000
_MARGIN = 0.3  # A failure this far short of a design point's plane still belongs to it.


class Modes(NamedTuple):
    """The design points of one problem, (points, variables), nearest first."""

    points: Array
    evaluations: int


def find_modes(problem: Problem, precise: bool = True) -> Modes:
    """The design points that FORM and its probes find, whatever the units of the limit state."""
    count = len(problem.random)
    if problem.at_medians <= 0:  # The median point is then itself the most likely failure.
        return Modes(np.zeros((1, count)), 0)
    tolerance, max_iterations = (1e-3, 100) if precise else (0.1, 12)
    found = nearest_design_point(problem, 1, tolerance, max_iterations, True, precise)
    points = np.array([-found.beta * found.alpha, *found.others])
    return Modes(points[np.isfinite(points[:, 0])], int(found.evaluations))


def missed_modes(
    problem: Problem, points: Array, seen: Array, pf: float, least: float, rng: np.random.Generator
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


def fitted(problem: Problem, seen: Array, points: Array, rng: np.random.Generator) -> Mixture:
    """A density on the design points and the failures seen, improved on `REFITS` pilot samples."""
    density = Mixture.covering(seen if seen.size else points.T, points)
    for _ in range(REFITS):
        u, weights = failures(problem, density, PILOT, rng)
        if weights.any():
            density = density.refit(u, weights)
    return density


def failures(
    problem: Problem, density: Mixture, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw from the density; return the points that fail, and their weights."""
    u = density.draw(size, rng)
    failing = u.compress(problem.at(u) <= 0, axis=1)
    return failing, density.weigh(failing)[0]


def weight_sums(problem: Problem, density: Mixture, size: int, rng: np.random.Generator) -> Array:
    """The sums of the weights, and of their squares, over the failures in a fresh sample."""
    _, weights = failures(problem, density, size, rng)
    return np.array([weights.sum(), (weights * weights).sum()])

"""Where to sample: the search for every region that fails, and the check that none was missed."""

from copy import copy

import numpy as np
from scipy import special

from relcalc._checks import Array
from relcalc.reliability.form_sorm.descent import length
from relcalc.reliability.form_sorm.design_point import Options, nearest_design_point
from relcalc.reliability.problem import Problem
from relcalc.reliability.series import Series
from relcalc.reliability.simulation.levels import Run
from relcalc.reliability.simulation.mixture import Mixture
from relcalc.reliability.space import Space

PILOT = 5000
PER_TASK = 2**14
_REFITS = 3
_CHECK = 2000
_ROUGH = Options(tolerance=0.1, max_iterations=12, rivals=True, precise=False)
_USUAL_BETA = 5.0  # Stands in for that of a mode without a design point.
_MARGIN = 0.3  # A failure this far short of a design point's plane still belongs to it.


class Regions:
    """Where one problem fails, whatever its units, with a count of the evaluations spent on that.

    FORM and its probes give the `nearest` design point of each mode, and `others`, as (points,
    variables). `problem` has its modes in comparable units. `unsolved` lists the limit states that
    can fail but have no design point.
    """

    def __init__(self, problem: Problem | Series, rough: bool = False) -> None:
        self.problem, self.evaluations = problem, 0
        self.unsolved: list[str] = []
        self.origin = np.zeros((1, len(problem.random)))
        self.nearest = self.others = self.origin[:0]
        if problem.at_medians <= 0:  # The median point is then itself the most likely failure.
            self.nearest = self.origin
        elif isinstance(problem, Problem):
            found = nearest_design_point(problem, _ROUGH if rough else Options(rivals=True))
            points = np.array([-found.beta * found.alpha, *found.others])
            nearest, others = (x[np.isfinite(x).all(axis=1)] for x in (points[:1], points[1:]))
            self.nearest, self.others, self.evaluations = nearest, others, int(found.evaluations)
            self.unsolved = [] if len(nearest) or found.left_out else [problem.role]
        else:
            self.problem = scaled = copy(problem)
            scaled.scales = dict.fromkeys(problem.modes, np.inf)
            for name, mode in problem.modes.items():
                if mode.random:
                    self._add_mode(scaled, name, Regions(mode, rough))

    def missed(self, points: Array, run: Run, least: float, rng: np.random.Generator) -> Array:
        """The design points near which a run lacks most of its due, and `least` in probability."""
        missed, seen, pf = np.zeros(len(points), bool), run.failures, run.pf
        for number, point in enumerate(points):
            beta = np.linalg.norm(point)
            plane = beta * (beta - _MARGIN)
            share = np.count_nonzero(point @ seen >= plane) / max(seen.shape[1], 1)
            # Most failures lie here, and the run is no rough one that came upon them late.
            followed = share > 0.8 and (len(points) == 1 or least < pf / 10)
            if not beta or followed or special.ndtr(-beta) < max(1.5 * share * pf, least / 10):
                continue
            u, weights = _failures(self.problem, Mixture.around(point), _CHECK, rng)
            due = weights[point @ u >= plane].sum() / _CHECK
            missed[number] = due > max(2 * share * pf, share * pf + least)
            self.evaluations += _CHECK
        return points[missed]

    def density(self, seen: Array, points: Array, rng: np.random.Generator) -> Mixture:
        """A density on the design points and the failures seen, improved on a few pilot samples."""
        density = Mixture.covering(seen if seen.size else points.T, points)
        for _ in range(_REFITS):
            u, weights = _failures(self.problem, density, PILOT, rng)
            self.evaluations += PILOT
            if weights.any():
                density = density.refit(u, weights)
        return density

    def _add_mode(self, series: Series, name: str, mode: "Regions") -> None:
        def placed(points: Array) -> list[Array]:
            return [length(u) * series.direction(name, u / length(u)) for u in points]

        self.nearest = np.vstack([self.nearest, *placed(mode.nearest)])
        self.others = np.vstack([self.others, *placed(mode.others)])
        self.evaluations += mode.evaluations
        self.unsolved += mode.unsolved
        # Scaled to be its β at the medians, a mode's margin is about its distance from failure.
        beta = length(mode.nearest[0]) if len(mode.nearest) else _USUAL_BETA
        series.scales[name] = np.fmax(beta / mode.problem.at_medians, 1e-100)


def _failures(
    problem: Space, density: Mixture, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw from the density; return the points that fail, and their weights."""
    u = density.draw(size, rng)
    failing = u.compress(problem.at(u) <= 0, axis=1)
    return failing, density.weigh(failing)[0]


def weight_sums(problem: Space, density: Mixture, size: int, rng: np.random.Generator) -> Array:
    """The sums of the weights, and of their squares, over the failures in a fresh sample."""
    _, weights = _failures(problem, density, size, rng)
    return np.array([weights.sum(), (weights * weights).sum()])

"""The test problem in OpenTURNS, in each of the ways that might be its fastest."""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import openturns as ot

from benchmarks import column


class Way(NamedTuple):
    """A way to run OpenTURNS: how its variables are given, and its settings."""

    space: str
    threads: int = 1
    block: int = 1
    solver: str = ""

    def __str__(self) -> str:
        setting = self.solver or f"blocks of {self.block:,}"
        return f"variables {self.space}, {setting}"


SPACES = ("as given", "transformed by hand")
# Written out in full: with a named term, OpenTURNS gives up its exact gradient.
_SQUASH = "({concrete} * {fc} + {steel} * {fy})"
FORMULAS = {
    "stub": "{M} * " + _SQUASH + " - {D} - {L}",
    "slender": "{M} * " + _SQUASH + " * 0.658^(" + _SQUASH + " / {euler}) - {D} - {L}",
}
SOLVERS = ("AbdoRackwitz", "SQP", "Cobyla")
CRUDE_WAYS = [Way(space, block=block) for space, block in product(SPACES, (1000, 10_000))]
# A block larger than the number of chains is a little faster, but triples the scatter.
SUBSET_WAYS = [Way(*way) for way in product(SPACES, (1, 2), (100, 1000))]


def form(
    way: Way, live_share: float = 0.5, kind: str = "stub", strict: bool = False
) -> Callable[[], float]:
    """A call that gives β. The model is built beforehand, so that it is not timed.

    Unless `strict`, the search stops at a step as long as relcalc's last, or at |g| < 1e-5.
    """
    event, mean = _event(way, live_share, kind)
    solver = getattr(ot, way.solver)()
    solver.setStartingPoint(mean)
    for error in ("Absolute", "Relative", "Residual"):
        getattr(solver, f"setMaximum{error}Error")(1e-9 if strict else 1e-3)
    solver.setMaximumConstraintError(1e-10 if strict else 1e-5)
    algorithm = ot.FORM(solver, event)

    def run() -> float:
        algorithm.run()
        return algorithm.getResult().getHasoferReliabilityIndex()

    return run


def converged_beta(live_share: float = 0.5, kind: str = "stub") -> float:
    """The reference for both sides, which is not timed."""
    return form(Way("transformed by hand", solver="AbdoRackwitz"), live_share, kind, True)()


def monte_carlo(way: Way, samples: int, seed: int) -> float:
    """The failure probability by crude Monte Carlo."""
    algorithm = ot.ProbabilitySimulationAlgorithm(_event(way)[0], ot.MonteCarloExperiment())
    algorithm.setMaximumCoefficientOfVariation(0.0)
    return _simulation(algorithm, way, samples, seed)()


def subset(way: Way, samples: int, seed: int) -> Callable[[], float]:
    """A call that gives the failure probability by subset simulation."""
    algorithm = ot.SubsetSampling(_event(way)[0])
    algorithm.setConditionalProbability(0.1)
    return _simulation(algorithm, way, samples, seed)


def _simulation(algorithm: Any, way: Way, samples: int, seed: int) -> Callable[[], float]:
    algorithm.setBlockSize(way.block)
    algorithm.setMaximumOuterSampling(samples // way.block)

    def run() -> float:
        ot.RandomGenerator.SetSeed(seed)
        algorithm.run()
        return algorithm.getResult().getProbabilityEstimate()

    return run


def _event(way: Way, live_share: float = 0.5, kind: str = "stub") -> tuple[Any, Any]:
    """The failure event, as a compiled formula, and the mean point."""
    ot.TBB.SetThreadsNumber(way.threads)
    moments = {k: (float(x.mean), float(x.std)) for k, x in column.variables(live_share).items()}
    marginals = {
        "fc": ot.Normal(*moments["fc"]),
        "fy": ot.LogNormalMuSigma(*moments["fy"]).getDistribution(),
        "M": ot.LogNormalMuSigma(*moments["M"]).getDistribution(),
        "D": ot.Normal(*moments["D"]),
        "L": ot.GumbelMuSigma(*moments["L"]).getDistribution(),
    }
    if way.space == "as given":
        joint = ot.JointDistribution(list(marginals.values()))
        terms = {name: name for name in marginals}
    else:
        joint = ot.Normal(len(marginals))
        normal, lognormal = "({0} + {1} * {u})", "exp({0} + {1} * {u})"
        gumbel = f"({{1}} - {{0}} * log(-log(0.5 * erfc(-{{u}} / {np.sqrt(2)}))))"
        templates = {"fc": normal, "fy": lognormal, "M": lognormal, "D": normal, "L": gumbel}
        terms = {k: templates[k].format(*x.getParameter(), u=k) for k, x in marginals.items()}
    formula = FORMULAS[kind].format(
        concrete=column.CONCRETE, steel=column.STEEL, euler=column.EULER_LOAD, **terms
    )
    function = ot.SymbolicFunction(list(marginals), [formula])
    margin = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    return ot.ThresholdEvent(margin, ot.LessOrEqual(), 0.0), joint.getMean()

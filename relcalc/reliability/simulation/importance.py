"""Importance sampling, around the design point or around every region that fails."""

from typing import Literal

import numpy as np
from scipy import special

from relcalc._checks import Array, choice, whole
from relcalc.errors import require
from relcalc.reliability.blocks import entropy, in_order, stream
from relcalc.reliability.form_sorm.descent import length
from relcalc.reliability.results import SimulationResult, joined, plain, upper_bound, warn
from relcalc.reliability.series import LimitState, define
from relcalc.reliability.simulation.density import PER_TASK, PILOT, Regions, weight_sums
from relcalc.reliability.simulation.levels import run_levels
from relcalc.reliability.simulation.mixture import Mixture
from relcalc.reliability.space import Variables
from relcalc.reliability.variables.nataf import Correlation

_FEWEST_EFFECTIVE = 30


def importance_sampling(
    limit_state: LimitState,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    samples: int = 100_000,
    around: Literal["failures", "design_point"] = "failures",
    probe: bool = True,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> SimulationResult:
    """Estimate the failure probability from weighted samples drawn where failure is likely.

    By default the samples come from a mixture of normal densities, fitted to the design points
    and to the failures of a small subset simulation, so that several ways to fail are covered.
    That search takes about 5,000 evaluations for each power of ten in 1 / pf, and 15,000 more;
    `evaluations` includes them. The estimate uses fresh samples only, and is unbiased.

    With `around="design_point"` it is the classical method: one density on FORM's design point,
    or on that of each named mode. That is cheaper, but misses any other way to fail, and its `cov`
    cannot show it. A `ReliabilityWarning` says if FORM's probes met one.

    Each problem of a batch gets the result that it would get alone. A `ReliabilityWarning` says
    if no sample fails, or if so few carry the estimate that its `cov` cannot be trusted.

    `probe` is as for `form`, and the arguments not listed are those of `monte_carlo`.

    Args:
        samples: The number of samples for the estimate.
        around: Where to sample: "failures" or "design_point".
    """
    samples = whole(samples, "samples", 10, 1e11)
    choice(around, "value of around", ("failures", "design_point"))
    root = entropy(seed)
    problem = define(limit_state, variables, correlation, probe)
    indices = list(np.ndindex(problem.shape))

    def search(position: int) -> tuple[bool, Mixture, int, float]:
        found = Regions(problem.select(indices[position]))
        if around == "failures":
            density, bound = _around_failures(found, stream(root))
            return False, density, found.evaluations, bound
        return _leaves_out(found), Mixture.around(found.nearest), found.evaluations, np.nan

    partial, densities, spent, bounds = zip(
        *in_order(search, problem.size, "Searching for failures", threads, progress), strict=True
    )
    blocks = -(-samples // PER_TASK)

    def sum_weights(number: int) -> Array:
        position, block = divmod(number, blocks)
        size = min(PER_TASK, samples - block * PER_TASK)
        one = problem.select(indices[position])
        return weight_sums(one, densities[position], size, stream(root, block))

    sums = np.zeros((problem.size, 2))
    parts = in_order(sum_weights, problem.size * blocks, "Importance sampling", threads, progress)
    for number, part in enumerate(parts):
        sums[number // blocks] += part
    total, squares = sums.T.reshape(2, *problem.shape)
    with np.errstate(all="ignore"):
        effective = np.where(squares > 0, total * total / squares, 0.0)
        cov = np.sqrt(np.maximum(1 / effective - 1 / samples, 0.0))
    pf = np.minimum(total / samples, 1.0)
    # Sampling around the origin is crude Monte Carlo, for which the rule of three holds.
    crude = np.reshape([not density.centres.any() for density in densities], problem.shape)
    unreached = np.fmin(np.reshape(bounds, problem.shape), np.where(crude, 3 / samples, 1.0))
    messages = [
        warn(
            "Importance sampling found no failure, so pf is zero and pf_upper bounds it.", pf == 0
        ),
        warn(
            "A few samples carry the whole estimate, so pf and its cov are rough. Use more "
            "samples or subset_simulation.",
            (pf > 0) & (effective < min(_FEWEST_EFFECTIVE, samples / 2)),
        ),
        warn(
            "There is another way to fail, which sampling around one design point leaves out, so "
            "pf is too low. Name the modes, or use around='failures'.",
            np.reshape(partial, problem.shape),
        ),
    ]
    return SimulationResult(
        "Importance sampling",
        pf=plain(pf),
        cov=plain(cov),
        pf_upper=plain(np.where(pf > 0, upper_bound(pf, cov), unreached)),
        evaluations=plain(samples + np.reshape(spent, problem.shape)),
        message=joined(*messages),
    )


def _leaves_out(found: Regions) -> bool:
    """Whether sampling around the nearest design points alone misses a known way to fail."""
    require(
        len(found.nearest) and not found.unsolved,
        f"FORM finds no design point of the {' or the '.join(found.unsolved) or 'modes'}; use "
        "around='failures'.",
    )
    covered, left = (special.ndtr(-length(x.T)).sum() for x in (found.nearest, found.others))
    return left > 0.02 * covered


def _around_failures(found: Regions, rng: np.random.Generator) -> tuple[Mixture, float]:
    """The density, and a bound on pf if the search met no failure."""
    pilot = run_levels(found.problem, PILOT, 0.1, 20, rng)
    found.evaluations += pilot.evaluations
    bound = pilot.bound if pilot.pf == 0 else np.nan
    if pilot.pf > 0.3 or (pilot.pf == 0 and not len(found.nearest)):
        return Mixture.around(found.origin), bound
    missed = found.missed(found.others, pilot, pilot.pf / 1000, stream(0))
    centres = np.vstack([found.nearest if len(found.nearest) else found.origin, missed])
    return found.density(pilot.failures, centres, rng), bound

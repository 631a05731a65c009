"""Subset simulation, with an error estimate that allows for the correlation between levels."""

import numpy as np

from relcalc._checks import between, whole
from relcalc.errors import require
from relcalc.reliability.blocks import entropy, in_order, stream
from relcalc.reliability.results import (
    TRUSTED_COV,
    SubsetResult,
    joined,
    naming,
    plain,
    upper_bound,
    warn,
)
from relcalc.reliability.series import LimitState, Series, define
from relcalc.reliability.simulation.density import PER_TASK, PILOT, Regions, weight_sums
from relcalc.reliability.simulation.levels import Run, run_levels
from relcalc.reliability.space import Variables
from relcalc.reliability.variables.nataf import Correlation

_LARGEST_RUN = 100_000
_VALUES_IN_RUN = 10**7


def subset_simulation(
    limit_state: LimitState,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    samples: int = 100_000,
    level_probability: float = 0.1,
    max_levels: int = 20,
    probe: bool = True,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> SubsetResult:
    """Estimate a small failure probability as a product of larger conditional ones.

    Each level keeps the samples nearest to failure and grows Markov chains from them, by the
    adaptive conditional sampling of Papaioannou et al. (2015). It needs no smooth limit
    state, and its cost grows only with the logarithm of 1 / pf.

    The usual formula for the error takes the levels as independent, and comes out too small.
    Here each failure is traced back to the first-level sample that it descends from, and the
    error is found from the scatter between these families.

    The levels follow the least value of g. Named modes are first scaled so that each is its own β
    at the medians, and the thresholds are in those units. Within one function, the levels may
    follow an unlikely way to fail. The failures are therefore compared with the design points that
    `form` finds. If one was missed, the estimate comes from importance sampling around them all,
    and `message` says so.

    Over 100,000 samples a level (fewer beyond 100 variables) are split between independent runs,
    which bounds the memory. Each problem of a batch gets the result that it would get alone. If
    failure is not reached, `pf` is zero, `pf_upper` is the result, and a `ReliabilityWarning`
    says so. It also warns of a `cov` above 50 %, which is itself unreliable.

    `probe` is as for `form`, and the arguments not listed are those of `monte_carlo`.

    Args:
        samples: The number of samples at each level.
        level_probability: The share of samples kept at each level, at most 0.5.
        max_levels: The limit on levels.
    """
    samples = whole(samples, "samples", 20, 1e10)
    fraction = between(level_probability, "level_probability", 0.001, 0.5)
    max_levels = whole(max_levels, "max_levels", 1, 100)
    require(samples * fraction >= 10, "samples times level_probability must be at least 10.")
    root = entropy(seed)
    problem = define(limit_state, variables, correlation, probe)
    runs = -(-samples // min(_LARGEST_RUN, _VALUES_IN_RUN // len(problem.random)))
    indices = list(np.ndindex(problem.shape))

    def task(number: int) -> tuple[Run, bool]:
        position, run = divmod(number, runs)
        one, size = problem.select(indices[position]), (samples + run) // runs
        found = Regions(one) if isinstance(one, Series) else None
        levels = run_levels(
            found.problem if found else one, size, fraction, max_levels, stream(root, run)
        )
        # A single level is crude Monte Carlo, which has followed nothing.
        if probe and not found and (len(levels.thresholds) > 1 or not levels.pf):
            found = Regions(one, rough=True)
        if not found:
            return levels, False
        return _completed(found, levels, size, max_levels, stream(root, run, 1))

    sums = np.zeros((problem.size, 5))
    thresholds, probabilities = np.full((2, *problem.shape, max_levels), np.nan)
    tasks = in_order(task, problem.size * runs, "Subset simulation", threads, progress)
    for number, (run, replaced) in enumerate(tasks):
        sums[number // runs] += run.pf, run.variance, run.bound / runs, run.evaluations, replaced
        if number % runs == 0:
            index, depth = indices[number // runs], len(run.thresholds)
            thresholds[index][:depth] = run.thresholds
            probabilities[index][:depth] = run.probabilities
            margins = None if problem.shape else plain(run.margins)

    pf, variance, unreached, evaluations, completed = sums.T.reshape(5, *problem.shape)
    levels = np.isfinite(probabilities).sum(axis=-1)
    cov = np.divide(np.sqrt(variance), pf, out=np.full(problem.shape, np.inf), where=pf > 0)
    stopped = "Subset simulation found no failure, so pf is zero and pf_upper bounds it:"
    messages = [
        warn(
            f"{stopped} it reached max_levels={max_levels}. Failure may be impossible.",
            (pf == 0) & (levels == max_levels),
        ),
        warn(
            f"{stopped} the limit state stopped falling. It is flat there, or cannot fail.",
            (pf == 0) & (levels < max_levels),
        ),
        warn(
            "The failures descend from very few samples, so pf and its cov are rough. "
            "Use more samples.",
            (pf > 0) & (cov > TRUSTED_COV),
        ),
        naming(
            "The levels led away from a way to fail, so pf comes from importance sampling around "
            "all that were found. The thresholds show only what the levels followed.",
            completed > 0,
        ),
    ]
    return SubsetResult(
        "Subset simulation",
        pf=plain(pf / runs),
        cov=plain(cov),
        pf_upper=plain(np.where(pf > 0, upper_bound(pf / runs, cov), unreached / runs)),
        evaluations=plain(evaluations.astype(int)),
        message=joined(*messages),
        levels=plain(levels),
        thresholds=plain(thresholds[..., : levels.max()]),
        probabilities=plain(probabilities[..., : levels.max()]),
        margins=margins,
    )


def _completed(
    found: Regions, run: Run, samples: int, max_levels: int, rng: np.random.Generator
) -> tuple[Run, bool]:
    """The run, with its estimate replaced if it missed a design point; and whether it did."""
    problem, points = found.problem, np.vstack([found.nearest, found.others])
    # A run that was cut short has missed only what its own bound rules out.
    least = np.sqrt(run.variance) / 2 if run.pf else run.bound * (len(run.thresholds) == max_levels)
    if not len(found.missed(points, run, least, rng)):
        return run._replace(evaluations=run.evaluations + found.evaluations), False
    density = found.density(run.failures[:, :PILOT], points, rng)
    sizes = np.diff([*range(0, samples, PER_TASK), samples])
    pf, square = np.sum([weight_sums(problem, density, n, rng) for n in sizes], axis=0) / samples
    evaluations = run.evaluations + found.evaluations + samples
    variance = max(square - pf * pf, 0.0) / samples
    return run._replace(pf=pf, variance=variance, evaluations=evaluations), True

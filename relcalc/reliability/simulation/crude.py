"""Crude Monte Carlo simulation."""

from contextlib import closing
from typing import Any

import numpy as np
from scipy import special

from relcalc._checks import Array, between, whole
from relcalc.reliability.blocks import BLOCK, entropy, in_order, stream
from relcalc.reliability.results import History, MonteCarloResult, plain, warn
from relcalc.reliability.series import LimitState, define
from relcalc.reliability.space import Variables
from relcalc.reliability.variables.nataf import Correlation

_CALLS_PER_TASK = 8
_VALUES_AT_ONCE = 2**21


def monte_carlo(
    limit_state: LimitState,
    variables: Variables,
    *,
    correlation: Correlation | None = None,
    samples: int = 10**6,
    target_cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> MonteCarloResult:
    """Estimate the failure probability as the share of random samples that fail.

    It makes no assumption, and needs about 1 / (pf cov²) samples. Memory does not grow with
    them. The problems of a batch share their random numbers. If no sample fails, `pf` is zero,
    `pf_upper` is the result, and a `ReliabilityWarning` says so.

    `limit_state`, which may be named modes, `variables` and `correlation` are as for `form`.

    Args:
        samples: The number of samples, up to 1e12; with `target_cov`, the most to draw.
        target_cov: Stop once every estimate has this coefficient of variation or less.
        seed: Fixes the result, whatever the number of threads. None draws a fresh seed.
        threads: The number of threads that call `limit_state`; by default one for each core.
        progress: Whether to show progress; by default only for a long run in a terminal.
    """
    samples = whole(samples, "samples", 1, 1e12)
    target = None if target_cov is None else between(target_cov, "target_cov", 0, 1)
    root = entropy(seed)
    problem = define(limit_state, variables, correlation, probe=True)
    per_call = max(1, min(BLOCK, _VALUES_AT_ONCE // len(problem.random)) // problem.size)
    per_task = per_call * _CALLS_PER_TASK

    def count_failures(number: int) -> Array:
        rng = stream(root, number)
        counts: list[Any] = []
        end = min(samples, (number + 1) * per_task)
        sizes = [min(per_call, end - first) for first in range(number * per_task, end, per_call)]

        def replay() -> list[Array]:
            fresh = stream(root, number)
            return [problem.draw(fresh, size) for size in sizes[: len(counts) + 1]][-1]

        for size in sizes:
            g = problem.checked(problem.draw(rng, size), replay)
            counts.append(np.count_nonzero(g <= 0, axis=0 if problem.shape else None))
        return np.array(counts)

    drawn, failures = 0, np.zeros(problem.shape)
    record = [(drawn, failures)]
    tasks = in_order(count_failures, -(-samples // per_task), "Monte Carlo", threads, progress)
    with closing(tasks):
        for count in (count for counts in tasks for count in counts):
            drawn, failures = min(samples, drawn + per_call), failures + count
            done = drawn == samples or (target and (_cov(failures, drawn) <= target).all())
            if done or drawn >= 1.1 * record[-1][0]:
                record.append((drawn, failures))
            if done:
                break

    cov = _cov(failures, drawn)
    message = warn(
        f"No failure in {drawn:,} samples: pf is below {-np.expm1(np.log(0.05) / drawn):.2g} "
        "with 95 % confidence. Draw more samples or use subset_simulation.",
        failures == 0,
    )
    if target and not message:
        message = warn(f"{drawn:,} samples are too few for target_cov={target:g}.", cov > target)
    sizes = np.array([size for size, _ in record[1:]])
    counts = np.stack([count for _, count in record[1:]], axis=-1)
    # The exact binomial bound of Clopper and Pearson.
    bound = special.betaincinv(failures + 1, np.maximum(drawn - failures, 1), 0.95)
    return MonteCarloResult(
        "Monte Carlo",
        pf=plain(failures / drawn),
        cov=plain(cov),
        pf_upper=plain(np.where(failures == drawn, 1.0, bound)),
        evaluations=plain(np.full(problem.shape, drawn)),
        message=message,
        history=History(plain(sizes), plain(counts / sizes), plain(_cov(counts, sizes))),
    )


def _cov(failures: Array, samples: Array | int) -> Array:
    with np.errstate(divide="ignore"):
        return np.sqrt(1 / failures - 1 / samples)

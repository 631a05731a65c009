"""Thai's Table 9 and Kala's maps, from the chapters' own models, beside the papers' methods."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import relcalc as rc
from benchmarks.comparison import CORES, Comparison, timed
from relcalc.book import catalogue
from relcalc.book.parameters import resolve
from relcalc.papers.kala import model as kala_model
from relcalc.papers.thai import model as thai_model
from relcalc.reliability.loads import load_effect, resistance_sample

PAPER_COV = 0.05
SUBSET_ABOVE = 4.5  # Thai et al. use crude Monte Carlo up to this β.


def comparisons() -> Iterator[Comparison]:
    """The two rows that need no other library."""
    for one_round in (thai, kala):
        rounds = []
        for _ in range(3):
            load_effect._remembered.cache_clear()  # or a round would reuse the last one's curves
            resistance_sample._scrambled.cache_clear()
            rounds.append(one_round())
        yield replace(rounds[0], rounds=[pair for row in rounds for pair in row.rounds])


def thai(most_samples: int = 2_000_000) -> Comparison:
    """Time one configuration by each method in each block, and scale by the paper's Eq. 11."""
    inputs = thai_model.Inputs()
    ours, betas = timed(partial(thai_model.whole_grid, inputs))
    limit_state = partial(thai_model.limit_state, inputs)
    standard = rc.Normal(mean=0, std=1)
    theirs, gaps = 0.0, []
    for seed, (key, block) in enumerate(betas.groupby(["column_type", "code"])):
        crude, rare = block[block.beta <= SUBSET_ABOVE], block[block.beta > SUBSET_ABOVE]
        # The cost of a sample is the same across a block, so take a case that fails often.
        case = crude.nsmallest(len(crude) // 20, "beta").sample(random_state=seed).iloc[0]
        simulate = partial(rc.monte_carlo, samples=most_samples, target_cov=PAPER_COV, seed=seed)
        with warnings.catch_warnings(action="ignore", category=rc.ReliabilityWarning):
            # With one thread no sample is drawn ahead and thrown away.
            seconds, result = timed(partial(simulate, *limit_state(*key, case), threads=1))
        pf = standard.cdf(-crude.beta.to_numpy())
        theirs += seconds / result.evaluations * np.sum((1 - pf) / (pf * PAPER_COV**2))
        gaps.append(_gap(result, case))
        if len(rare):
            case = rare.sample(random_state=seed).iloc[0]
            problem = limit_state(*key, case)
            seconds, subset = timed(partial(rc.subset_simulation, *problem, seed=seed))
            theirs += seconds * len(rare)
            gaps.append(_gap(subset, case))
    beta = betas.beta.to_numpy()
    cov = (betas.beta_error * standard.pdf(beta) / standard.cdf(-beta)).max()
    return Comparison(
        f"Thai's Table 9, {len(betas):,} configurations",
        f"the paper's method at 5 % CoV, timed on {len(gaps)} of them",
        [(ours, theirs / CORES)],
        target=1000,
        accurate=max(gaps) < 4 and cov <= PAPER_COV,
        accuracy=f"CoV {cov:.1%} at most; within {max(gaps):.1f} standard errors of those runs",
    )


def _gap(result: rc.SimulationResult, case: Any) -> float:
    return abs(result.beta - case.beta) / np.hypot(result.beta_error, case.beta_error)


def kala(runs: int = 10**7, points: int = 3) -> Comparison:
    """Time the paper's crude runs at random points of the maps, of those where they see enough."""
    given = resolve(catalogue.declared_parameters("kala"), {})
    model, sets = kala_model.Model.among(given), given["factor_sets"]
    slenderness = kala_model.steps(given["slenderness_max"], given["slenderness_step"])
    delta = kala_model.steps(1.0, given["delta_step"])

    def four_maps() -> rc.SimulationResult:
        sample = model.sampled(slenderness[:, None], samples=given["samples"], seed=given["seed"])
        totals = [model.total_load(slenderness[:, None], delta, factors) for factors in sets]
        return rc.integrate_loads(sample, model.unit_load(delta), scale=np.array(totals))

    ours, maps = timed(four_maps)
    times, gaps = [], []
    chosen = np.random.default_rng(1).choice(np.argwhere(maps.pf > 1e-4), points, replace=False)
    for seed, (k, i, j) in enumerate(chosen):
        problem = model.limit_state, model.variables(slenderness[i], delta[j], sets[k])
        seconds, result = timed(partial(rc.monte_carlo, *problem, samples=runs, seed=seed))
        times.append(seconds)
        error = np.hypot(result.cov, maps.cov[k, i, j])
        gaps.append(abs(result.pf / maps.pf[k, i, j] - 1) / error)
    cov = maps.cov[maps.pf > 1e-6].max()
    return Comparison(
        f"Kala's four maps, {maps.pf.size:,} points",
        f"{runs:,} crude runs a point, timed at {points} points",
        [(ours, float(np.mean(times)) * maps.pf.size)],
        target=1000,
        accurate=max(gaps) < 4 and (maps.cov <= np.sqrt(1 / (runs * maps.pf))).all(),
        accuracy=f"CoV {cov:.1%} at most above 1e-6; within {max(gaps):.1f} standard errors of "
        "those runs",
    )

"""One run of subset simulation on one problem, by adaptive conditional sampling.

The method is that of Papaioannou, Betz, Zwirglmaier and Straub (2015), "MCMC algorithms for
Subset Simulation", Probabilistic Engineering Mechanics 41, 89-103.
"""

from math import exp, sqrt
from typing import Any, NamedTuple

import numpy as np

from relcalc._checks import Array
from relcalc.reliability.blocks import BLOCK
from relcalc.reliability.space import Space

_BEST_ACCEPTANCE = 0.44
_FIRST_SCALE = 0.6
_LEAST_SPREAD = 0.1


class Run(NamedTuple):
    """The levels of one run; `failures` holds its failing points, (variables, points)."""

    pf: float
    variance: float
    evaluations: int
    thresholds: list[float]
    probabilities: list[float]
    margins: list[Array]
    failures: Array

    @property
    def bound(self) -> float:
        """A 95 % bound on pf if nothing failed: the rule of three, with a chain as one sample."""
        *_, before, last = [1.0, 1.0, *self.probabilities[:-1]]
        chains = len(self.margins[0]) * last / before
        return last * min(3 / chains, 1.0)


def run_levels(
    problem: Space, samples: int, fraction: float, max_levels: int, rng: np.random.Generator
) -> Run:
    """Descend level by level until enough samples fail, or no lower level can be reached."""
    u = rng.standard_normal((len(problem.random), samples))
    g = np.concatenate([problem.at(u[:, i : i + BLOCK]) for i in range(0, samples, BLOCK)])
    ancestors: Any = np.arange(samples)
    probability, scale, evaluations = 1.0, _FIRST_SCALE, samples
    thresholds, probabilities = [], []
    margins: list[Array] = []
    while True:
        threshold = _threshold(g, fraction) if len(margins) + 1 < max_levels else 0.0
        inside = np.flatnonzero(g <= threshold)
        # The count, not the nominal fraction, so that ties and plateaus leave no bias.
        probability *= len(inside) / samples
        thresholds.append(threshold)
        probabilities.append(probability)
        margins.append(g)
        if threshold == 0:
            break
        # Some chains take one step more than the rest, so their order must be random.
        seeds = rng.permutation(inside)
        u, g, scale = _grow_chains(
            problem, u.take(seeds, axis=1), g[seeds], samples, threshold, scale, rng
        )
        ancestors = np.tile(ancestors[seeds], -(-samples // len(seeds)))[:samples]
        evaluations += samples - len(seeds)

    # The first samples are independent, and so, nearly, are their families. The scatter of the
    # families' shares of the failures holds the correlation within chains and between levels.
    shares = np.bincount(ancestors[inside]) / max(len(inside), 1)
    variance = probability**2 * max((shares * shares).sum() - 1 / samples, 0.0) * (probability < 1)
    return Run(
        probability,
        variance,
        evaluations,
        thresholds,
        probabilities,
        margins,
        u.take(inside, axis=1),
    )


def _threshold(g: Array, fraction: float) -> float:
    """The value that `fraction` of g reach; zero if that is a failure or g is all one value."""
    rank = round(fraction * len(g)) - 1
    value = np.partition(g, rank)[rank]
    if value > 0 and np.count_nonzero(g <= value) > (1 + fraction) / 2 * len(g):
        # A plateau that holds most samples would make no progress: step just below it.
        if g.min() < value:
            return float(np.nextafter(value, 0))
        if g.max() == value:
            return 0.0
    return max(float(value), 0.0)


def _grow_chains(
    problem: Space,
    seeds: Array,
    seed_margins: Array,
    samples: int,
    threshold: float,
    scale: float,
    rng: np.random.Generator,
) -> tuple[Array, Array, float]:
    """Grow a Markov chain from each seed, within g <= threshold, to `samples` points in all.

    The paper adapts the scale after each group of chains. Here all chains step together, as
    arrays, and the scale adapts after each step.
    """
    count, chains = seeds.shape
    u, g = np.empty((count, samples)), np.empty(samples)
    u[:, :chains], g[:chains] = seeds, seed_margins
    spread = np.maximum(seeds.std(axis=1, keepdims=True), _LEAST_SPREAD)
    current, places = seeds, np.arange(samples)
    for step, first in enumerate(range(chains, samples, chains), start=1):
        moving = min(chains, samples - first)
        old, new = slice(first - chains, first - chains + moving), slice(first, first + moving)
        # A candidate correlated with the current point leaves the normal density unchanged.
        sigma = np.minimum(scale * spread, 1.0)
        candidate = rng.standard_normal((count, moving))
        candidate *= sigma
        candidate += np.sqrt(1 - sigma * sigma) * current[:, :moving]
        margin = problem.at(candidate)
        accepted = margin <= threshold
        # Picking by index is quicker than np.where, which is slow on a random mask.
        u[:, new], g[new] = candidate, margin
        kept = places[old] + chains * accepted
        current = u.take(kept, axis=1)
        u[:, new], g[new] = current, g[kept]
        rate = int(np.count_nonzero(accepted)) / moving
        scale = min(scale * exp((rate - _BEST_ACCEPTANCE) / sqrt(step)), 1 / _LEAST_SPREAD)
    return u, g, scale

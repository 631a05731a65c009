"""A sampled resistance against loads that are integrated exactly."""

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relcalc._checks import Array, common_shape, finite, positive
from relcalc.errors import require
from relcalc.reliability.blocks import BLOCK, in_order
from relcalc.reliability.loads.load_effect import Curve, LoadEffect
from relcalc.reliability.loads.resistance_sample import ResistanceSample
from relcalc.reliability.results import TRUSTED_COV, SimulationResult, joined, plain, warn
from relcalc.reliability.space import batch_size

# The typical relative error of a load curve, which no replicate can show.
_CURVE_ERROR = 5e-5

# The share of pf on each replicate's lowest resistance: the tail is barely, or not, reached.
_BARELY_REACHED, _NOT_REACHED = 0.02, 0.3
_UNREACHED = (
    "The sample does not reach the tail of the resistance that governs, so {}. Use more samples, "
    "or widen the variables that cause low resistance."
)


class _Block(NamedTuple):
    """Problems that share a load curve. Arrays are (problems, replicates, points)."""

    load: Curve
    values: Array
    weights: Array
    lowest: tuple[Array, Array]
    far: tuple[Array, Array] | None

    def estimates(self, scales: Array) -> Array:
        """Each replicate's estimate of pf."""
        exceeded = self.load.exceedance(self.values / scales[:, None, None])
        return np.einsum("prn,prn->pr", self.weights, exceeded)


class _Estimate(NamedTuple):
    """pf at a scale, with what shows whether the sample reaches the failures that make it up."""

    scale: Array
    pf: Array
    cov: Array
    upper: Array
    on_lowest: Array  # The share of pf that each replicate's lowest resistance carries.
    at_least: Array  # The bound on pf from below that the probes along the axes give.

    @property
    def unreached(self) -> Any:
        overlooked = self.at_least > 1.5 * self.upper
        at_edge = self.on_lowest > np.where(self.cov > 0.35, _NOT_REACHED / 2, _NOT_REACHED)
        return (self.pf > 0) & (at_edge | overlooked)

    def replaced(self, where: Any, other: "_Estimate") -> "_Estimate":
        return _Estimate(*(np.where(where, *pair) for pair in zip(other, self, strict=True)))


def integrate_loads(
    sample: ResistanceSample,
    load: LoadEffect,
    *,
    scale: ArrayLike = 1.0,
    threads: int | None = None,
    progress: bool | None = None,
) -> SimulationResult:
    """The probability that the resistance is at most `scale` times the load effect.

    It is the mean, over the sample, of the exact probability that the load exceeds each
    resistance. No design point is sought, so every way to fail is counted, and one sample serves
    any number of loads and scales. The error comes from the scatter between the replicates. The
    method suits loads that carry much of the uncertainty. Where the far tail of the resistance
    governs, a sample drawn without `widen` uses its wide part. A `ReliabilityWarning` names any
    problem whose tail is still not reached, or whose `cov` is above 50 %.

    Args:
        sample: The resistance, from `sample_resistance`.
        load: The load effect. The batches of `sample`, `load` and `scale` broadcast.
        scale: A positive factor on the load effect, such as the design load.
        threads: The number of threads; by default one for each core.
        progress: Whether to show progress; by default only for a long run in a terminal.

    Example:
        >>> import relcalc as rc
        >>> sample = rc.sample_resistance(lambda R: R, {"R": rc.Normal(mean=7, std=0.6)}, seed=1)
        >>> load = rc.LoadEffect([rc.Normal(mean=4, std=0.8)])
        >>> round(rc.integrate_loads(sample, load).beta, 2)
        3.0
    """
    scales = positive(scale, "scale")
    run = partial(_over_batch, load=load, threads=threads, progress=progress)
    found = run(_estimate, sample, scales)
    if sample._tail:
        wide = run(_estimate, sample._tail, scales)
        found = found.replaced(_wide_is_better(found, wide), wide)
    pf, cov = found.pf, found.cov
    messages = [
        warn(
            "The sampled resistances are out of the load's reach, so pf is zero. Widen them.",
            pf == 0,
        ),
        warn(_UNREACHED.format("pf and pf_upper may be far too low"), found.unreached),
        warn(
            "A few sampled resistances carry the whole estimate, so pf and its cov are rough. "
            "Use more samples, or widen them.",
            (pf > 0) & (cov > TRUSTED_COV) & ~found.unreached,
        ),
    ]
    return SimulationResult(
        "Load integration",
        pf=plain(pf),
        cov=plain(cov),
        # With none in reach, the rule of three bounds the share of resistances that are.
        pf_upper=plain(np.where(pf > 0, found.upper, min(3 / sample.evaluations, 1))),
        evaluations=plain(np.full(pf.shape, sample.evaluations * (2 if sample._tail else 1))),
        message=joined(*messages),
    )


def allowable_scale(
    sample: ResistanceSample,
    load: LoadEffect,
    *,
    pf: ArrayLike,
    threads: int | None = None,
    progress: bool | None = None,
) -> Array:
    """The scale on the load effect at which `integrate_loads` gives the failure probability `pf`.

    Pass the result back to `integrate_loads` for the sampling error at that scale. Where no
    positive scale gives `pf`, the result is NaN and a `ReliabilityWarning` names the problem. One
    also says if the sample does not reach the tail that governs at that scale.

    The target `pf`, from 1e-15 to 0.9, joins the batch. The other arguments are those of
    `integrate_loads`.
    """
    targets = finite(pf, "pf")
    require(((targets >= 1e-15) & (targets <= 0.9)).all(), "pf must be from 1e-15 to 0.9.")
    run = partial(_over_batch, load=load, threads=threads, progress=progress)
    found = run(_estimate_at_target, sample, targets)
    if sample._tail:
        wide = run(_estimate, sample._tail, np.nan_to_num(found.scale, nan=1.0))
        widened = _wide_is_better(found, wide) | np.isnan(found.scale)
        if widened.any():
            found = found.replaced(widened, run(_estimate_at_target, sample._tail, targets))
    failed = np.isnan(found.scale)
    warn("No positive scale gives the target pf, so the scale is NaN.", failed)
    rough = found.unreached | (found.cov > TRUSTED_COV) | (found.at_least > 1.5 * targets)
    warn(_UNREACHED.format("the scale may be far too high"), rough & ~failed)
    return plain(found.scale)


def _wide_is_better(usual: _Estimate, wide: _Estimate) -> Any:
    """Where the sample's wide part should stand in, given both estimates at the same scales."""
    strained = (usual.on_lowest > _BARELY_REACHED) & (usual.cov > 0.01) & (wide.cov < 2 * usual.cov)
    # The wide part may meet a way to fail of which the other shows no sign.
    with np.errstate(all="ignore"):
        more = np.log(wide.pf / usual.pf) > 4 * np.hypot(usual.cov, wide.cov)
    return strained | more | usual.unreached | (usual.cov > TRUSTED_COV)


def _estimate_at_target(block: _Block, targets: Array) -> _Estimate:
    return _estimate(block, _solve(block, targets))


def _estimate(block: _Block, scales: Array) -> _Estimate:
    def failing(resistances: Array, chances: Array) -> Array:
        return chances * block.load.exceedance(resistances / scales[:, None])

    each = block.estimates(scales)
    replicates = each.shape[1]
    pf, spread = each.mean(axis=1), each.std(axis=1, ddof=1)
    with np.errstate(all="ignore"):
        cov = np.hypot(np.where(pf > 0, spread / np.sqrt(replicates) / pf, np.inf), _CURVE_ERROR)
        scores = (each - pf[:, None]) / spread[:, None]
        skewness = (scores * scores * scores).mean(axis=1)
        # Student's t, with Johnson's (1978) term for replicates that lean to the right.
        t = special.stdtrit(replicates - 1, 0.95)
        t = t + np.fmax(skewness, 0.0) * (2 * t * t + 1) / (6 * np.sqrt(replicates))
        upper = np.minimum(pf * np.exp(t * np.sqrt(np.log1p(cov**2))), 1.0)
        on_lowest = failing(*block.lowest).mean(axis=1) / pf
    at_least = failing(*block.far).max(axis=1) if block.far else np.zeros(len(pf))
    return _Estimate(scales, np.minimum(pf, 1.0), cov, upper, on_lowest, at_least)


def _solve(block: _Block, targets: Array) -> Array:
    """The secant method on Φ⁻¹(pf) against log(scale), nearly a line, kept inside a bracket."""
    typical = (block.weights[:, 0] * np.abs(block.values[:, 0])).sum(axis=1) + 1e-100
    # The search starts where that meets the load three standard deviations up.
    high_load = np.interp(special.log_ndtr(-3.0), block.load.log_exceedance, block.load.falling)
    guess = typical / (abs(high_load) or 1.0)

    def excess(log_scale: Array) -> Array:
        pf = np.clip(block.estimates(np.exp(log_scale)).mean(axis=1), 1e-300, 1 - 1e-16)
        return special.ndtri(pf) - special.ndtri(targets)

    x = np.log(guess)
    low, high = x - 30, x + 30
    last, last_excess = x, excess(x)
    x = x - 0.2
    solved = np.full(len(x), np.nan)
    for iteration in range(80):
        now = excess(x)
        low, high = np.where(now < 0, x, low), np.where(now < 0, high, x)
        # A load without spread makes pf a staircase, and the foot of the step is the answer.
        at_step = (high - low < 1e-9) & (np.abs(x - np.log(guess)) < 29)
        solved = np.where(
            np.isnan(solved) & ((np.abs(now) < 1e-8) | at_step), np.where(at_step, low, x), solved
        )
        if not np.isnan(solved).any():
            break
        with np.errstate(all="ignore"):
            secant = x - now * (x - last) / (now - last_excess)
        usable = (secant >= low) & (secant <= high) & (iteration < 20)
        last, last_excess, x = x, now, np.where(usable, secant, (low + high) / 2)
    return np.exp(solved)


def _lowest(values: Array, weights: Array) -> tuple[Array, Array]:
    """Each replicate's lowest resistance and its weight: zero if it is the least possible."""
    least = values.min(axis=2, where=weights > 0, initial=np.inf)
    chance = weights.sum(axis=2, where=values <= (least + 1e-12 * np.abs(least))[..., None])
    # Among very few points the lowest carries much of pf even if the tail is well covered.
    chance /= 1 + 40 / values.shape[2]
    return least, chance * (np.ptp(least, axis=1) > 1e-9 * np.abs(least[:, 0]))[:, None]


def _over_batch(
    work: Callable[[_Block, Array], _Estimate],
    sample: ResistanceSample,
    given: Array,
    load: LoadEffect,
    threads: int | None,
    progress: bool | None,
) -> _Estimate:
    """Apply `work` to blocks of problems that share a load curve, with their part of `given`."""
    require(isinstance(sample, ResistanceSample), "sample must come from sample_resistance.")
    require(isinstance(load, LoadEffect), "load must be a LoadEffect.")
    shape = common_shape({"sample": sample.shape, "load": load.shape, "scale or pf": given.shape})
    result = np.empty((len(_Estimate._fields), batch_size(shape)))
    points = sample.values.shape[-2:]
    values, weights = sample.values.reshape(-1, *points), sample.weights.reshape(-1, *points)
    least, chance = _lowest(values, weights)
    rows = np.broadcast_to(np.arange(len(values)).reshape(sample.shape), shape).ravel()
    flat, curves = np.broadcast_to(given, shape).ravel(), load._curves(shape).ravel()
    per_block = max(1, 4 * BLOCK // prod(points))
    blocks = [
        sharing[first : first + per_block]
        for sharing in np.argsort(curves, kind="stable").reshape(prod(load.shape), -1)
        for first in range(0, len(sharing), per_block)
    ]

    def task(number: int) -> _Estimate:
        block = blocks[number]
        curve, own = load._tables[curves[block[0]]], rows[block]
        far = sample._far and (sample._far[0].reshape(len(values), -1)[own], sample._far[1])
        part = _Block(curve, values[own], weights[own], (least[own], chance[own]), far)
        return work(part, flat[block])

    parts = in_order(task, len(blocks), "Load integration", threads, progress)
    for block, part in zip(blocks, parts, strict=True):
        result[:, block] = part
    return _Estimate(*result.reshape(-1, *shape))

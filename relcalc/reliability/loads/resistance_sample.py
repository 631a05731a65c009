"""A weighted quasi-random sample of a resistance, condensed so that its size is bounded."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from relcalc._checks import Array, Shape, between, choice, whole
from relcalc.errors import require
from relcalc.reliability.blocks import BLOCK, entropy, in_order, stream
from relcalc.reliability.problem import Function, Problem
from relcalc.reliability.space import Variables

_BINS = 128
_MOST_KEPT = 2**26
_BITS = 30
_AXIS_POINTS = np.array([-6.0, -5.0, -4.0, 4.0, 5.0, 6.0])
_FEWEST_PROBED = 2048  # Beside a smaller sample the probes would be a cost of their own.
_REACHES = (12.0, 8.0, 6.5, 6.0, 5.5, 5.0, 4.5, 4.0, 3.0)


@dataclass(frozen=True, eq=False)
class ResistanceSample:
    """What `sample_resistance` returns, for `integrate_loads` and `allowable_scale`.

    The mean of any smooth function f of the resistance is estimated by
    `(weights * f(values)).sum(-1).mean(-1)`.

    Attributes:
        values: Resistances, of shape ``(*batch, replicates, at most 256)``.
        weights: Their probabilities, of the same shape; they sum to about one in each replicate.
        evaluations: The number of times that each problem's resistance was evaluated for them.
    """

    values: Array = field(repr=False)
    weights: Array = field(repr=False)
    evaluations: int
    # Resistances far along each axis, (*batch, probes), and the chance of one as low or lower.
    _far: tuple[Array, Array] | None = field(default=None, repr=False)
    # A second, wide sample, for problems that this one does not reach.
    _tail: "ResistanceSample | None" = field(default=None, repr=False)

    @property
    def shape(self) -> Shape:
        """The shape of the batch."""
        return self.values.shape[:-2]

    def __getitem__(self, index: object) -> "ResistanceSample":
        """Part of the batch, or the batch with new axes, as in `sample[:, None]`."""
        key = (*(index if isinstance(index, tuple) else (index,)), slice(None))
        return ResistanceSample(
            self.values[*key, :],
            self.weights[*key, :],
            self.evaluations,
            self._far and (self._far[0][key], self._far[1]),
            self._tail and self._tail[index],
        )


def sample_resistance(
    resistance: Function,
    variables: Variables,
    *,
    samples: int = 2**14,
    replicates: int = 16,
    widen: Mapping[str, float] | None = None,
    probe: bool = True,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> ResistanceSample:
    """Sample a resistance at scrambled Sobol points, to be set against loads by `integrate_loads`.

    The points form independently scrambled replicates, whose scatter gives the error of whatever
    is computed from them. All problems of a batch share the points, so results vary smoothly
    across it. A replicate of more than 256 points is condensed to 128 bins, each held as two
    points with the bin's first three moments, so memory does not grow with `samples`.

    Args:
        resistance: A function of the variables by name, working on arrays.
        variables: Independent variables by name, as for `form`. List the most important first,
            since the first dimensions of a Sobol sequence are the most even.
        samples: The number of points in all: `replicates` times a power of two.
        replicates: The number of independent scramblings.
        widen: Factors from 1 to 4, by variable, on the spread of its points in standard normal
            space; weights undo them. About 1.5 suits a variable whose tail governs failure.
            By default none is widened, and a second, wide sample of the same size is drawn,
            which stands in for any problem whose tail the first does not reach.
        probe: Whether to look far along each variable, and to draw that second sample. False
            suits a costly or fragile model, but a tail that is not reached may then go unnoticed.
        seed: Fixes the result, whatever the number of threads. None draws a fresh seed.
        threads: The number of threads that call `resistance`; by default one for each core.
        progress: Whether to show progress; by default only for a long run in a terminal.
    """
    replicates = whole(replicates, "replicates", 2, 1024)
    samples = whole(samples, "samples", 2 * replicates, 2**_BITS)
    points, left = divmod(samples, replicates)
    require(
        not left and points.bit_count() == 1,
        f"samples must be replicates ({replicates}) times a power of two, such as "
        f"{replicates << points.bit_length():,}; Sobol points are even only in such numbers.",
    )
    root = entropy(seed)
    problem = Problem(resistance, variables, role="resistance", probe=probe)
    spread = _spread(problem, {} if widen is None else widen)
    size = problem.size * replicates * min(points, 2 * _BINS)
    require(
        size <= _MOST_KEPT,
        f"A sample of {problem.size:,} problems would take over 1 GB; split the batch.",
    )
    parts, probes = [(spread, _finite_values)], None
    if probe and (widen is None or samples >= _FEWEST_PROBED):
        far = _along_axes(problem)
        chances = np.tile(special.ndtr(-np.abs(_AXIS_POINTS)) / 2, len(spread))
        probes = (np.moveaxis(far.reshape(-1, *problem.shape), 0, -1).copy(), chances)
        if widen is None and 2 * size <= _MOST_KEPT:
            parts.append((_tail_spread(problem, far), _values_within_reach))
    values, weights = _sample(problem, parts, points, replicates, root, threads, progress)
    tail = ResistanceSample(values[1], weights[1], samples, probes) if len(parts) > 1 else None
    return ResistanceSample(values[0], weights[0], samples, probes, tail)


def _finite_values(problem: Problem, u: Array) -> Array:
    values = problem.at(u)
    require(np.isfinite(values).all(), "The resistance must be finite at every sample.")
    return values


def _values_within_reach(problem: Problem, u: Array) -> Array:
    """The resistance at far points. One at which it is not defined is drawn in until it is."""
    values = np.full((u.shape[1], *problem.shape), np.nan)
    for reach in _REACHES:
        with suppress(Exception), np.errstate(all="ignore"):
            new = problem.evaluate(u.clip(-reach, reach).reshape(u.shape + problem.shared))
            values = np.where(np.isfinite(values), values, new)
        if np.isfinite(values).all():
            return values
    return np.where(np.isfinite(values), values, problem.at_medians)


def _along_axes(problem: Problem) -> Array:
    """The resistance with one variable at a time far out: (variables, probes, *batch)."""
    count = len(problem.random)
    u = np.kron(np.eye(count), _AXIS_POINTS)
    return _values_within_reach(problem, u).reshape(count, -1, *problem.shape)


def _tail_spread(problem: Problem, far: Array) -> Array:
    """Spreads that reach β = 5 or so, shared out by how far each variable lowers the resistance."""
    with np.errstate(invalid="ignore"):
        falls = np.fmax(problem.at_medians - far.min(axis=1), 0.0).reshape(len(far), -1) ** 2
    shares = (falls / np.maximum(falls.sum(axis=0), 1e-300)).max(axis=1)
    # The last term serves variables that matter only together, as in a parallel system.
    variance = 1 + (16 * shares / max(shares.sum(), 1.0) + 4 / len(far))
    return np.sqrt(np.minimum(variance, 9.0))[:, None]


def _sample(
    problem: Problem,
    parts: Sequence[tuple[Array, Callable[[Problem, Array], Array]]],
    points: int,
    replicates: int,
    root: int,
    threads: int | None,
    progress: bool | None,
) -> tuple[Array, Array]:
    """Values and weights, (parts, *batch, replicates, kept), for each spread and its evaluator."""
    kept = min(points, 2 * _BINS)
    per_call = max(1, BLOCK // problem.size)
    per_round = min(points, max(8 * _BINS, 1 << min(per_call * 8, 2**14).bit_length() - 1))
    # Small replicates share a call, whose fixed cost would otherwise be most of their time.
    groups = np.array_split(range(replicates), -(-replicates // max(1, per_call // points)))

    def sample_group(group: int) -> list[Array]:
        numbers = groups[group].tolist()
        sobols = [copy(_scrambled(len(problem.random), root, number)).reset() for number in numbers]
        # Bins that differ between replicates bring any error of condensing into their scatter.
        shifts = [stream(root, replicates + number).random() for number in numbers]
        shift = np.tile(shifts, len(parts) * problem.size)[:, None]
        values = weights = np.empty((len(shift), 0))
        for _ in range(points // per_round):
            uniform = np.vstack([sobol.random(per_round) for sobol in sobols])
            z = special.ndtri(uniform.T + 0.5 ** (_BITS + 1))
            new, weight = zip(*(widened(z, *part) for part in parts), strict=True)
            values = np.hstack([values, np.vstack(new)])
            weights = np.hstack([weights, np.vstack(weight)])
            if points > kept:
                values, weights = _condense(values, weights, shift)
        return [x.reshape(len(parts), *problem.shape, -1, kept) for x in (values, weights)]

    def widened(z: Array, spread: Array, evaluate: Any) -> tuple[Array, Array]:
        u = np.ascontiguousarray(z * spread)
        weight = spread.prod() * np.exp((z * z - u * u).sum(axis=0) / 2) / points
        calls = [evaluate(problem, u[:, i : i + per_call]) for i in range(0, len(weight), per_call)]
        values = np.concatenate(calls).reshape(len(weight), -1).T
        return values.reshape(-1, per_round), np.tile(weight, problem.size).reshape(-1, per_round)

    values, weights = np.empty((2, len(parts), *problem.shape, replicates, kept))
    done = in_order(sample_group, len(groups), "Resistance", threads, progress)
    for numbers, sample in zip(groups, done, strict=True):
        values[..., numbers, :], weights[..., numbers, :] = sample
    return values, weights


@lru_cache(maxsize=64)  # Scrambling takes longer than a small sample, and a chapter repeats it.
def _scrambled(count: int, root: int, number: int) -> Any:
    """One replicate's Sobol sequence in `count` variables."""
    from scipy.stats import qmc  # Slow to import, and only needed here.

    return qmc.Sobol(count, bits=_BITS, rng=stream(root, number))


def _spread(problem: Problem, widen: Mapping[str, float]) -> Array:
    require(isinstance(widen, Mapping), "widen must be a dict from variables to factors.")
    for name, factor in widen.items():
        choice(name, "random variable to widen", problem.random)
        require(between(factor, f"widen['{name}']", 0, 4) >= 1, "widen cannot be below 1.")
    return np.array([[float(widen.get(name, 1))] for name in problem.random])


def _bin_counts(below: Array, shift: Array) -> Any:
    """The number of points in each bin, (rows, bins), from the rows' cumulative weights.

    Bins are about even in standard deviations down the lower tail, whatever its shape: they are
    even in the depth √(-ln p) of the cumulative probability p.
    """
    deepest = np.sqrt(-np.log(np.maximum(below[:, :1] / below[:, -1:], 1e-22)))
    depths = np.maximum(deepest, 1.0) * (1 - (np.arange(1, _BINS) - shift) / (_BINS - 1.001))
    edges = below[:, -1:] * np.exp(-depths * abs(depths))
    ends = [row.searchsorted(at) for row, at in zip(below, edges, strict=True)]
    return np.diff(ends, prepend=0, append=below.shape[1])


def _condense(values: Array, weights: Array, shift: Array) -> tuple[Array, Array]:
    """Bin each row, and replace each bin by its two-point Gauss rule, which stays inside it."""
    rows = max(1, BLOCK // values.shape[1])
    if len(values) > rows:  # A few rows at a time stay in the processor's cache.
        blocks = (slice(first, first + rows) for first in range(0, len(values), rows))
        parts = [_condense(values[block], weights[block], shift[block]) for block in blocks]
        return np.vstack([x for x, _ in parts]), np.vstack([w for _, w in parts])
    order = values.argsort(axis=1) + values.shape[1] * np.arange(len(values))[:, None]
    values, weights = values.take(order), weights.take(order)
    counts = _bin_counts(weights.cumsum(axis=1), shift).ravel()
    filled = np.flatnonzero(counts)
    starts = (counts.cumsum() - counts)[filled]

    def total(terms: Array) -> Array:
        sums = np.zeros(len(counts))
        sums[filled] = np.add.reduceat(terms.ravel(), starts)
        return sums

    def ratio(top: Array, bottom: Array) -> Array:
        return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)

    weight = total(weights)
    mean = ratio(total(weights * values), weight)
    offset = values.ravel() - mean.repeat(counts)
    squares = weights.ravel() * offset * offset
    second = total(squares)
    lean = ratio(total(squares * offset), 2 * second)
    half = np.sqrt(ratio(second, weight) + lean * lean)
    tilt = ratio(lean, half)
    nodes = np.stack([mean + lean - half, mean + lean + half], axis=1)
    shares = np.stack([1 + tilt, 1 - tilt], axis=1) * weight[:, None] / 2
    return nodes.reshape(len(values), -1), shares.reshape(len(values), -1)

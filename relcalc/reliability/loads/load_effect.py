"""The distribution of a sum of loads, divided by a model error, by quadrature."""

from collections.abc import Sequence
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relcalc._checks import Array, Shape, common_shape, finite
from relcalc.errors import require
from relcalc.reliability.variables.distributions import Distribution
from relcalc.reliability.variables.frozen import Frozen, as_variable

MOST_CURVES = 10_000
# One variable with more states than this has steps so fine that it counts as continuous.
_MOST_STATES = 4000
_LEAST_CHANCE = 1e-33
_MOST_LEVELS = 20_000

# A variable is held as its fractiles at these standard normal values.
_U = np.linspace(-12.0, 12.0, 1201)
# Lines u1 = t + s, u2 = t - s cross the plane of two variables, every tenth grid step in s.
_SHIFTS = np.arange(-350, 351, 10)
_FIRST = np.clip(np.arange(_U.size) + _SHIFTS[:, None], 0, _U.size - 1)
_SECOND = _FIRST[::-1]
_LINE_WEIGHTS = special.softmax(-((_SHIFTS * (_U[1] - _U[0])) ** 2))
_LOG_EXCEEDANCE = special.log_ndtr(-_U)[::-1].copy()


class LoadEffect:
    """The load effect sum(loads) / model_error, as a curve of its exceedance probability.

    The curve is found by quadrature, without sampling. Its relative error is below 0.1 % down to
    a probability of 1e-15, and it ends at 1e-33. Dividing the loads by the model error is the
    same as multiplying the resistance by it, and saves sampling it. Discrete variables are summed
    over their states, of which they may have 4,000 together.

    Each curve of a batch takes a few milliseconds, and a batch may hold 10,000. Describe loads
    per unit of design load, and leave whatever only scales them to `integrate_loads`.

    Args:
        loads: Independent loads: relcalc distributions, frozen scipy.stats distributions or
            constants. Arrays broadcast to a batch. A load may have zero mean and zero spread.
        model_error: The ratio of true to predicted resistance, a positive variable, if any.

    Attributes:
        shape: The shape of the batch.
    """

    def __init__(self, loads: Sequence[Any], model_error: Any = None) -> None:
        require(
            isinstance(loads, list | tuple) and loads, "loads must be a list of one or more loads."
        )
        parts = {f"load {number}": load for number, load in enumerate(loads, start=1)}
        if model_error is not None:
            parts["model_error"] = model_error
        given = {name: as_variable(part, name) for name, part in parts.items()}
        self.shape = common_shape({name: part.shape for name, part in given.items()})
        require(
            prod(self.shape) <= MOST_CURVES,
            f"A LoadEffect may hold {MOST_CURVES:,} curves, not {prod(self.shape):,}. Give what "
            "only scales the loads to integrate_loads as its scale.",
        )
        self._tables = [_curve(given, index, self.shape) for index in np.ndindex(self.shape)]

    def exceedance(self, x: ArrayLike) -> Array:
        """The probability that the load effect is at least `x`, which broadcasts with the batch."""
        level = finite(x, "x")
        shape = common_shape({"x": level.shape, "the load": self.shape})
        level, curves = np.broadcast_to(level, shape), self._curves(shape)
        result = np.empty(shape)
        for curve, table in enumerate(self._tables):
            result[curves == curve] = table.exceedance(level[curves == curve])
        return result[()]

    def __repr__(self) -> str:
        return f"LoadEffect(shape={self.shape})"

    def _curves(self, shape: Shape) -> Any:
        """The number of the curve that serves each problem of a batch of the given shape."""
        return np.broadcast_to(np.arange(len(self._tables)).reshape(self.shape), shape)


class Curve(NamedTuple):
    """A curve from the top down, so that a constant load counts as reaching its own value."""

    falling: Array  # The levels, negated.
    log_exceedance: Array

    def exceedance(self, x: Array) -> Array:
        return np.exp(np.interp(-x, self.falling, self.log_exceedance, left=-np.inf))


def _curve(given: dict[str, Distribution | Array], index: Shape, shape: Shape) -> Curve:
    """One curve: quadrature over the continuous variables, for each state of the discrete ones."""
    offsets: Any = np.zeros(1)
    chances: Any = np.ones(1)
    smooth = []
    errors: Sequence[Any] = [(None, 1.0)]
    for name, part in given.items():
        one = part._select(index, shape) if isinstance(part, Distribution) else None
        states = one._states(_MOST_STATES) if isinstance(one, Frozen) and one._discrete else None
        if states is None:
            table = _tabulate(part, name, index, shape)
            require(
                len(given) == 1 or not _has_gap(table),
                f"{name} has a gap in its values. Give it as a discrete scipy.stats distribution, "
                "or use importance_sampling.",
            )
            if name == "model_error":
                errors = [(table, 1.0)]
            else:
                smooth.append(table)
        elif name == "model_error":
            require(states[0][states[1] > 0].min() > 0, "model_error must be positive.")
            errors = [(np.full(_U.size, x), p) for x, p in zip(*states, strict=True) if p > 0]
        else:
            offsets, position = np.unique(np.add.outer(offsets, states[0]), return_inverse=True)
            chances = np.bincount(position.ravel(), np.outer(chances, states[1]).ravel())
            offsets, chances = offsets[chances > _LEAST_CHANCE], chances[chances > _LEAST_CHANCE]
        require(
            len(offsets) * len(errors) <= _MOST_STATES,
            f"The discrete variables have over {_MOST_STATES:,} states together; use "
            "importance_sampling.",
        )
    total = smooth[0] if smooth else np.zeros(_U.size)
    for load in smooth[1:]:
        total = _combined(np.add, total, load)
    sums = (total + offset for offset in offsets)
    effects = (x if error is None else _divide(x, error) for x in sums for error, _ in errors)
    tables = [Curve(-fractiles[::-1], _LOG_EXCEEDANCE) for fractiles in effects]
    return _mixed(tables, np.outer(chances, [chance for _, chance in errors]).ravel())


def _mixed(tables: list[Curve], chances: Array) -> Curve:
    """The law of total probability, at levels that resolve every part and each of its steps."""
    if len(tables) == 1:
        return tables[0]
    every = np.unique([table.falling for table in tables])
    ends = np.array([table.falling[[0, -1]] for table in tables]).ravel()
    falling = np.union1d(
        every[:: 1 + len(every) // _MOST_LEVELS], [ends, np.nextafter(ends, -np.inf)]
    )[1:]
    total = sum(p * table.exceedance(-falling) for table, p in zip(tables, chances, strict=True))
    return Curve(falling, np.log(np.clip(total, 1e-300, 1.0)))


def _has_gap(table: Array) -> bool:
    """Whether the fractiles leap, which the quadrature across two variables cannot follow."""
    inner = table[np.abs(_U) <= 6]
    rise = np.diff(inner)
    leaps = rise[1:-1] > 20 * np.maximum(rise[:-2], rise[2:])
    return bool((leaps & (rise[1:-1] > 0.005 * (inner[-1] - inner[0]))).any())


def _tabulate(part: Distribution | Array, name: str, index: Shape, shape: Shape) -> Array:
    if not isinstance(part, Distribution):
        return np.full(_U.size, np.broadcast_to(part, shape)[index], dtype=float)
    table = part._select(index, shape).from_standard(_U)
    # Some scipy.stats distributions give up in the far tails: hold the last good value there.
    good = np.isfinite(table)
    require(good[np.abs(_U) <= 8].all(), f"The tails of {name} cannot be computed.")
    return np.maximum.accumulate(np.interp(_U, _U[good], table[good]))


def _divide(load: Array, error: Array) -> Array:
    require(error[_U.size // 3] > 0, "model_error must be positive, to four standard deviations.")
    error = np.maximum(error, 1e-9 * error[_U.size // 2])
    positive = _combined(np.divide, load, error[::-1])
    if load[_U.size // 4] >= 0:
        return positive
    # A negative quotient rises with the model error, so its lines run the other way.
    negative = _combined(np.divide, load, error)
    return np.maximum.accumulate(np.where(positive > 0, positive, np.minimum(negative, 0.0)))


def _combined(operation: np.ufunc, first: Array, second: Array) -> Array:
    """The fractiles of a sum or quotient. Codes and column types share many, so they are kept."""
    return _remembered(operation, first.tobytes(), second.tobytes()).copy()


@lru_cache(maxsize=256)
def _remembered(operation: np.ufunc, first: bytes, second: bytes) -> Array:
    return _fractiles(operation(np.frombuffer(first)[_FIRST], np.frombuffer(second)[_SECOND]))


def _fractiles(lines: Array) -> Array:
    """The fractiles of a function that rises with both of two variables, from its lines.

    Along a line the function passes a level once, at t, and is above it with probability
    Φ(-√2 t). That is smooth across the lines even if one variable is far narrower than the
    other, so the trapezoidal rule over the lines converges very fast.
    """
    lines = np.maximum.accumulate(lines, axis=1)
    levels = lines[len(lines) // 2]
    if levels[0] == levels[-1]:
        return levels
    crossings = np.sqrt(2) * np.array([np.interp(levels, line, _U) for line in lines])
    side = np.where(_U > 0, -1.0, 1.0)  # Each tail is summed from its own side.
    tail = (_LINE_WEIGHTS[:, None] * special.ndtr(side * crossings)).sum(axis=0)
    standard = side * special.ndtri(np.clip(tail, 1e-300, 1 - 1e-16))
    return np.interp(_U, np.maximum.accumulate(standard), levels)

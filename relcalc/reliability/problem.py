"""A function of named random variables, as every solver sees it."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from functools import lru_cache
from typing import Any, Self

import numpy as np

from relcalc._checks import Array, Shape
from relcalc._elementwise import NotElementwise, try_elementwise
from relcalc.errors import InputError, require
from relcalc.reliability.space import Space, Variables
from relcalc.reliability.variables.nataf import Correlation

Function = Callable[..., Any]

_VALUES_AT_ONCE = 2**17  # Few enough for the processor's cache.


class Problem(Space):
    """A function with its variables, tried at a few points to see that it works on arrays.

    The function sees the constants of the whole batch, so arrays that it closes over broadcast
    too, and it may change its arguments. `mode` is its name, if it is one of a series system.
    """

    def __init__(
        self,
        function: Function,
        variables: Variables,
        role: str = "limit state",
        correlation: Correlation | None = None,
        probe: bool = True,
        mode: str | None = None,
    ) -> None:
        self.role = role if mode is None else f"{role} '{mode}'"
        require(callable(function), f"The {self.role} must be a function of the variables.")
        require(probe in (True, False), f"probe must be True or False, not {probe!r}.")
        super().__init__(variables, correlation)
        require(self.random or mode is not None, "At least one variable must be random.")
        self.function, self.probe, self.mode = function, probe, mode
        try:
            with suppress(ValueError):  # Some compiled functions do not declare their arguments.
                inspect.signature(function).bind(**variables)
        except TypeError as error:
            raise InputError(
                f"The {self.role} must take the variables by name "
                f"({', '.join(variables)}): {error}."
            ) from None
        with self._refusing_errors():
            self._evaluate_medians()
            self.repeatable = not self.random or self._try_elementwise()

    def raw(self, values: Sequence[Array]) -> Array:
        """What the function returns, as floats. It may overwrite `values`."""
        arguments: dict[str, Any] = dict(zip(self.random, values, strict=True))
        for name, constant in self.constants.items():
            arguments[name] = constant.copy() if constant.ndim else constant[()]
        result = self.function(**arguments)
        array = np.asarray(result)
        if array.dtype.kind not in "fiu":
            raise InputError(f"The {self.role} must return real numbers, not {array.dtype}.")
        if hasattr(result, "mask") and np.ma.is_masked(result):
            return np.where(result.mask, np.nan, array)
        return array.astype(float, copy=False)

    def call(self, values: Sequence[Array]) -> Array:
        """The function at the given values of the random variables: (samples, *batch)."""
        return self.spread(self.raw(values), len(values[0]) if values else 1)

    def evaluate(self, u: Array) -> Array:
        """The function at points (variables, samples, *batch), in as few calls as fit."""
        return self._in_blocks(lambda part: self.physical(u[:, part]), u.shape[1])

    def combine(self, values: Sequence[Array], picks: Any) -> Array:
        """The function where each variable takes one of a few values, (levels, *batch).

        `picks` is (variables, samples). Transforming only those few saves most of the work.
        """
        pairs = list(zip(values, picks, strict=True))
        return self._in_blocks(lambda part: [x.take(i[part], 0) for x, i in pairs], picks.shape[1])

    def checked(self, values: list[Array], again: Callable[[], list[Array]]) -> Array:
        result = self.call(values)
        if np.isnan(result.min()):
            where = np.unravel_index(np.isnan(result).argmax(), result.shape)
            point = ", ".join(
                f"{name}={np.broadcast_to(value, result.shape)[where]:.6g}"
                for name, value in zip(self.random, again(), strict=True)
            )
            problem = f" in problem {[int(i) for i in where[1:]]}" if self.shape else ""
            raise InputError(f"The {self.role} is NaN{problem} at {point or 'its constants'}.")
        return result

    def with_constant(self, name: str, value: Array) -> Self:
        other = copy(self)
        other.widen(value.shape)
        if name in self.constants:
            other.constants = {**self.constants, name: value}
            with self._refusing_errors():
                other._evaluate_medians()
        return other

    def select(self, index: Shape) -> Self:
        if not self.shape:
            return self
        # The problem's own constants save computing the whole batch, if they give the same.
        one = self.part(index, 64) if any(x.ndim for x in self.constants.values()) else None
        rows = max(1, 8 * _VALUES_AT_ONCE // self.size)

        def picked(**values: Array) -> Array:
            columns = [x.reshape(x.shape + self.shared) for x in values.values()]
            firsts = range(0, len(columns[0]) if columns else 1, rows)
            parts = (self.call([x[i : i + rows] for x in columns]) for i in firsts)
            return np.concatenate([np.moveaxis(part, 0, -1)[index].copy() for part in parts])

        if one is None:
            one = super().select(index)
            one.function = picked
        one.role = f"{self.role} of problem {list(index)}"
        return one

    def part(self, index: tuple[Any, ...], points: int) -> Self | None:
        """The problems at `index` as a batch of their own; None if the function needs them all.

        That is tried at `points` points, or just fewer where they could pass for an axis.
        """
        with suppress(Exception), np.errstate(all="ignore"):  # Such as an array closed over.
            part = super().select(index)
            for name, value in self.constants.items():
                part.constants[name] = self.spread(value)[*index, ...] if value.ndim else value
            radius = 5.0 if self.probe else 2.0
            count = max(set(range(points + 1)) - set(self.shape))
            expected, found = (x.call(x._trial_values(count, radius)) for x in (self, part))
            if np.allclose(expected[:, *index], found, 1e-6, 0, equal_nan=True):
                return part
        return None

    def _in_blocks(self, values: Callable[[slice], list[Array]], samples: int) -> Array:
        rows = max(1, _VALUES_AT_ONCE // self.size // min(len(self.random), 8))
        parts = [self.call(values(slice(i, i + rows))) for i in range(0, samples, rows)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    @contextmanager
    def _refusing_errors(self) -> Iterator[None]:
        try:
            with np.errstate(all="ignore"):
                yield
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise NotElementwise.of(f"The {self.role}", f"It raised: {error}") from error

    def _evaluate_medians(self) -> None:
        medians = self.marginals(np.zeros((len(self.random), *self.shared)))
        result = self.raw([np.asarray(x) for x in medians])
        self.widen(result.shape)
        self.at_medians = self.spread(result)[()]

    def _try_elementwise(self) -> bool:
        def at(radius: float) -> bool:
            values = self._trial_values(3 if self.shape or not self.probe else 6, radius)
            return try_elementwise(self.raw, values, self.shape, f"The {self.role}")

        try:
            # Far points wake a branch that sleeps at the medians.
            return at(4.5 if self.probe else 2.0)
        except NotElementwise:
            raise
        except Exception:  # The function need not be defined that far out.
            return at(0.4)

    def _trial_values(self, count: int, radius: float) -> list[Array]:
        """Scattered values that keep their median's sign, which the function may rely on."""
        u = radius * _opposite_pairs(len(self.random))[:, : count + 1]
        values = self.physical(u.reshape(u.shape + self.shared))
        return [np.where(x[1:] * x[0] < 0, x[0] / 2, x[1:]) for x in values]


@lru_cache(maxsize=64)
def _opposite_pairs(count: int, pairs: int = 32) -> Array:
    """The origin, then nearly opposite points on about the unit sphere: (variables, points)."""
    rng = np.random.default_rng(0)
    signs = np.repeat(rng.choice([-1.0, 1.0], (count, pairs)), 2, axis=1) * np.tile([1, -1], pairs)
    u = signs * rng.uniform(0.7, 1.0, signs.shape) / np.sqrt(min(count, 8))
    return np.hstack([np.zeros((count, 1)), u])

"""A function of named random variables, as every solver sees it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from math import isnan, prod
from typing import Any

import numpy as np

from relcalc.errors import InputError, require
from relcalc.reliability.blocks import keep_freed_memory
from relcalc.reliability.elementwise import same, try_out
from relcalc.reliability.inputs import Array, Shape, common_shape, finite, require_unmasked
from relcalc.reliability.variables import nataf
from relcalc.reliability.variables.distributions import CLOSED_FORMS, Distribution
from relcalc.reliability.variables.frozen import Frozen

Function = Callable[..., Any]
Variables = Mapping[str, Any]

MOST_PROBLEMS = 10**6
_VALUES_AT_ONCE = 2**20
_LARGE_BATCH = 4000
_MOST_LIGHT = 100


def as_variable(value: Any, name: str) -> Distribution | Array:
    """A distribution of relcalc or scipy.stats as a Distribution, anything else as a constant."""
    if isinstance(value, Distribution):
        return value
    if hasattr(value, "ppf") and hasattr(value, "xk"):  # rv_discrete(values=...) has no parameters.
        value = value.freeze()
    if hasattr(value, "ppf") and hasattr(value, "dist"):
        return Frozen(value, name)
    require_unmasked(value, name)
    try:
        constant = np.asarray(value)
    except ValueError:  # Rows of unequal length.
        constant = np.asarray(None)
    require(
        constant.dtype.kind in "biuf",
        f"{name} must be a relcalc distribution, a frozen scipy.stats distribution of one "
        f"variable such as scipy.stats.norm(0, 1), a number or an array of numbers.",
    )
    finite(constant, name)
    return constant if constant.dtype.kind == "b" else constant.astype(float)


class Problem:
    """A function with its variables. Arrays hold the samples first and the batch last.

    The function sees the constants of the whole batch, so arrays that it closes over broadcast
    too, and it may change its arguments. Points `u` are in the space of independent standard
    normals. Unless `thorough`, the trial of the function is kept to a few calls.
    """

    at_medians: Any
    repeatable = True

    def __init__(
        self,
        function: Function,
        variables: Variables,
        role: str = "limit state",
        correlation: nataf.Correlation | None = None,
        thorough: bool = True,
    ) -> None:
        if not callable(function):
            raise InputError(f"The {role} must be a function of the variables.")
        require(
            isinstance(variables, Mapping) and all(isinstance(k, str) for k in variables),
            "The variables must be a dict from names to distributions.",
        )
        keep_freed_memory()
        self.function, self.role = function, role
        self.random: dict[str, Distribution] = {}
        self.constants: dict[str, Array] = {}
        shapes = {}
        for name, value in variables.items():
            variable = as_variable(value, f"'{name}'")
            shapes[name] = variable.shape
            if isinstance(variable, np.ndarray):
                self.constants[name] = variable
            else:
                self.random[name] = variable
        require(self.random, "At least one variable must be random.")
        pairs = nataf.checked_pairs(correlation, self.random, self.constants)
        for pair, rho in pairs.items():
            shapes[f"the correlation {pair}"] = rho.shape
        self._set_shape(common_shape(shapes))
        self._check_signature(variables)
        self.nataf = nataf.fit(pairs, self.random) if pairs else None
        self._tried_thoroughly = thorough
        try_out(self, thorough)

    def try_thoroughly(self) -> None:
        """Complete the trial of a function that has begun to look irregular."""
        if not self._tried_thoroughly:
            self._tried_thoroughly = True
            try_out(self, thorough=True)

    def widen(self, shape: Shape) -> None:
        """Let the batch take in `shape` as well."""
        if shape != self.shape:
            self._set_shape(np.broadcast_shapes(self.shape, shape))

    def spread(self, values: Array, *leading: int) -> Array:
        """`values` broadcast to (*leading, *batch)."""
        shape = leading + self.shape
        return values if values.shape == shape else np.broadcast_to(values, shape)

    def marginals(self, z: Array) -> list[Array]:
        """The variables' values at their own standard normal values."""
        return [x.from_standard(at) for x, at in zip(self.random.values(), z, strict=False)]

    def physical(self, u: Array) -> list[Array]:
        """The variables' values at points (variables, samples, *batch), variable by variable."""
        return self.marginals(self.nataf.correlate(u) if self.nataf else u)

    def normals(self, u: Array) -> Any:
        """The variables' own standard normal values at one point, (variables, *batch)."""
        z = self.nataf.correlate(u[:, None])[:, 0] if self.nataf else u
        return z.tolist() if self.is_light else z

    def values_at(self, u: Array) -> list[Array]:
        """The variables' values at one point, (variables, *batch)."""
        if self.is_light:
            return self.marginals(self.normals(u))
        return [x[0] for x in self.physical(u[:, None])]

    def draw(self, rng: np.random.Generator, samples: int) -> list[Array]:
        """Random values of the variables. The problems of the batch share the random numbers."""
        size = (samples, *self.shared)
        if self.nataf:
            return self.physical(rng.standard_normal((len(self.random), *size)))
        return [x._draw(rng, size) for x in self.random.values()]

    def raw(self, values: Sequence[Array] | Array) -> Array:
        """What the function returns, as floats. It may overwrite `values`."""
        arguments: dict[str, Any] = dict(zip(self.random, values, strict=False))
        for name, constant in self.constants.items():
            arguments[name] = constant.copy() if constant.ndim else constant[()]
        result = self.function(**arguments)
        if type(result) is np.ndarray and result.dtype == float:
            return result
        array = np.asarray(result)
        if array.dtype.kind not in "fiu":
            raise InputError(f"The {self.role} must return real numbers, not {array.dtype}.")
        if hasattr(result, "mask") and np.ma.is_masked(result):
            return np.where(result.mask, np.nan, array)
        return array.astype(float, copy=False)

    def call(self, values: Sequence[Array] | Array) -> Array:
        """The function at the given values of the random variables: (samples, *batch)."""
        return self.spread(self.raw(values), len(values[0]))

    def evaluate(self, u: Array) -> Array:
        """The function at points (variables, samples, *batch), in as few calls as fit."""
        rows = max(1, _VALUES_AT_ONCE // (len(u) * self.size))
        if u.shape[1] <= rows:
            return self.call(self.physical(u))
        return np.concatenate(
            [self.evaluate(u[:, i : i + rows]) for i in range(0, u.shape[1], rows)]
        )

    def combine(self, values: Sequence[Any], picks: Any) -> Array:
        """The function where each variable takes one of a few values, (levels, *batch).

        `picks` is (variables, samples). Transforming only those few saves most of the work.
        """
        if self.is_large:
            # One sample at a time stays in the processor's cache.
            result = np.empty((picks.shape[1], *self.shape))
            for row, levels in zip(result, picks.T.tolist(), strict=True):
                row[None] = self._on_shared(
                    [x[i][None] for x, i in zip(values, levels, strict=True)]
                )
            return result
        rows = max(1, _VALUES_AT_ONCE // (len(values) * self.size))
        parts = [
            self.call([x.take(picks[i, first : first + rows], 0) for i, x in enumerate(values)])
            for first in range(0, picks.shape[1], rows)
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _on_shared(self, views: list[Array]) -> Array:
        """`raw` on values that are needed again: locked, or copied if the function objects."""
        for view in views:
            view.flags.writeable = False
        try:
            return self.raw(views)
        except (TypeError, ValueError):
            return self.raw([view.copy() for view in views])

    def checked(self, values: list[Array], again: Callable[[], list[Array]]) -> Array:
        """As `call`, but refusing NaN, which would count as safe without a word.

        `again` gives the values afresh for the message, since the function may have changed them.
        """
        result = self.call(values)
        if isnan(result.min()):
            where = np.unravel_index(np.isnan(result).argmax(), result.shape)
            point = ", ".join(
                f"{name}={np.broadcast_to(value, result.shape)[where]:.6g}"
                for name, value in zip(self.random, again(), strict=True)
            )
            problem = f" in problem {[int(i) for i in where[1:]]}" if self.shape else ""
            raise InputError(f"The {self.role} is NaN{problem} at {point}.")
        return result

    def at(self, u: Array) -> Array:
        """The checked function at points (variables, samples) shared by all problems."""
        u = u.reshape(u.shape + self.shared)
        return self.checked(self.physical(u), lambda: self.physical(u))

    def with_constant(self, name: str, value: Array) -> "Problem":
        """The same problem with another value of one constant."""
        other = copy(self)
        other.constants = {**self.constants, name: value}
        other.widen(value.shape)
        try_out(other, thorough=False)
        return other

    def select(self, index: Shape) -> "Problem":
        """The single problem at `index` of the batch."""
        if not self.shape:
            return self
        whole = self._single(index, self)
        if not any(constant.ndim for constant in self.constants.values()):
            return whole
        # The problem's own constants save computing the whole batch, if they give the same.
        narrow = copy(self)
        narrow.constants = {k: np.asarray(self.spread(v)[index]) for k, v in self.constants.items()}
        quick = self._single(index, narrow)
        u = np.random.default_rng(0).standard_normal((len(self.random), 64)) * np.linspace(0, 4, 64)
        try:
            with np.errstate(all="ignore"):
                return quick if same(whole.evaluate(u), quick.evaluate(u), 0.0) else whole
        except Exception:  # Such as indexing a constant.
            return whole

    def _single(self, index: Shape, source: "Problem") -> "Problem":
        """One problem whose function picks its element from what `source` returns."""
        rows = _VALUES_AT_ONCE // (self.size if source is self else 1)

        def part(columns: list[Array]) -> Array:
            result = source.call([x.reshape(x.shape + self.shared) for x in columns])
            return np.ascontiguousarray(np.moveaxis(result, 0, -1)[index])

        def function(**values: Array) -> Array:
            columns = list(values.values())
            firsts = range(0, len(columns[0]), rows)
            return np.concatenate([part([x[i : i + rows] for x in columns]) for i in firsts])

        one = copy(self)
        one.random = {k: v._select(index, self.shape) for k, v in self.random.items()}
        one.nataf = self.nataf and self.nataf.select(index, self.shape)
        one.function, one.constants, one.at_medians = function, {}, self.at_medians[index]
        one.role = f"{self.role} of problem {list(index)}"
        one._set_shape(())
        return one

    def _set_shape(self, shape: Shape) -> None:
        # `shared` has ones in place of the batch's axes, for values that all its problems share.
        self.shape, self.size, self.shared = shape, prod(shape), (1,) * len(shape)
        # One sample of a large batch is work enough for a call of the function. A light problem
        # is a single one whose few variables are transformed sooner as numbers than as arrays.
        self.is_large = self.size >= _LARGE_BATCH
        few = not shape and len(self.random) <= _MOST_LIGHT
        self.is_light = few and CLOSED_FORMS.issuperset(map(type, self.random.values()))
        if self.size > MOST_PROBLEMS:
            raise InputError(
                f"A batch may hold {MOST_PROBLEMS:,} problems; this one has {self.size:,}."
            )

    def _check_signature(self, names: Variables) -> None:
        if inspect.isfunction(self.function):  # The usual case, without the cost of a signature.
            code = self.function.__code__
            plain = not (code.co_posonlyargcount or code.co_kwonlyargcount)
            if plain and set(code.co_varnames[: code.co_argcount]) == set(names):
                return
        try:
            signature = inspect.signature(self.function)
        except ValueError:  # Some compiled functions do not declare their arguments.
            return
        try:
            signature.bind(**names)
        except TypeError as error:
            raise InputError(
                f"The {self.role} must take the variables by name ({', '.join(names)}): {error}."
            ) from None

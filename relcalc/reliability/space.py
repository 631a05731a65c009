"""Named variables, as functions of independent standard normal ones."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from copy import copy
from math import prod
from typing import Any, Self

import numpy as np

from relcalc._checks import Array, Shape, common_shape
from relcalc.errors import require
from relcalc.reliability.variables import nataf
from relcalc.reliability.variables.distributions import Distribution
from relcalc.reliability.variables.frozen import as_variable

Variables = Mapping[str, Any]


class Space(ABC):
    """The variables of a batch of problems. Arrays hold the samples first and the batch last.

    Points `u` are in the space of independent standard normals. `shared` has ones in place of the
    batch's axes, for values that all its problems share.
    """

    at_medians: Any

    def __init__(self, variables: Variables, correlation: nataf.Correlation | None) -> None:
        require(
            isinstance(variables, Mapping) and all(isinstance(k, str) for k in variables),
            "The variables must be a dict from names to distributions.",
        )
        given = {name: as_variable(value, f"'{name}'") for name, value in variables.items()}
        self.random = {k: x for k, x in given.items() if isinstance(x, Distribution)}
        self.constants = {k: x for k, x in given.items() if not isinstance(x, Distribution)}
        self.pairs = nataf.checked_pairs(correlation, self.random, self.constants)
        shapes = {name: x.shape for name, x in given.items()}
        shapes |= {f"the correlation {pair}": rho.shape for pair, rho in self.pairs.items()}
        self._set_shape(common_shape(shapes))
        self.nataf = nataf.fit(self.pairs, self.random)

    @abstractmethod
    def checked(self, values: list[Array], again: Callable[[], list[Array]]) -> Array:
        """The function at the random variables' values, refusing NaN, which would count as safe.

        `again` gives the values afresh for the message, since the function may have changed them.
        """

    def select(self, index: Shape) -> Self:
        """The problem at `index` of the batch."""
        one = copy(self)
        one.random = {k: x._select(index, self.shape) for k, x in self.random.items()}
        one.nataf = self.nataf and self.nataf.select(index, self.shape)
        one.constants, one.at_medians = {}, self.spread(self.at_medians)[index]
        one._set_shape(np.shape(one.at_medians))
        return one

    def widen(self, shape: Shape) -> None:
        """Let the batch take in `shape` as well."""
        self._set_shape(np.broadcast_shapes(self.shape, shape))

    def spread(self, values: Array, *leading: int) -> Array:
        """`values` broadcast to (*leading, *batch)."""
        shape = leading + self.shape
        return values if values.shape == shape else np.broadcast_to(values, shape)

    def normals(self, u: Array) -> Array:
        """The variables' own standard normal values at points (variables, samples, *batch)."""
        return self.nataf.correlate(u) if self.nataf else u

    def marginals(self, z: Array) -> list[Array]:
        """The variables' values at their own standard normal values."""
        return [x.from_standard(at) for x, at in zip(self.random.values(), z, strict=True)]

    def physical(self, u: Array) -> list[Array]:
        """The variables' values at points (variables, samples, *batch), variable by variable."""
        return self.marginals(self.normals(u))

    def draw(self, rng: np.random.Generator, samples: int) -> list[Array]:
        """Random values of the variables. The problems of the batch share the random numbers."""
        size = (samples, *self.shared)
        if self.nataf:
            return self.physical(rng.standard_normal((len(self.random), *size)))
        return [x._draw(rng, size) for x in self.random.values()]

    def at(self, u: Array) -> Array:
        """The checked function at points (variables, samples) shared by all problems."""
        u = u.reshape(u.shape + self.shared)
        return self.checked(self.physical(u), lambda: self.physical(u))

    def _set_shape(self, shape: Shape) -> None:
        self.shape, self.size, self.shared = shape, batch_size(shape), (1,) * len(shape)


def batch_size(shape: Shape) -> int:
    size = prod(shape)
    require(size <= 10**6, f"A batch may hold 1,000,000 problems; this one has {size:,}.")
    return size

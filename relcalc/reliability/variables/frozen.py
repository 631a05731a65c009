"""The distributions of scipy.stats, continuous and discrete, behind relcalc's interface."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relcalc._checks import Array, Shape, finite, require_unmasked
from relcalc.errors import require
from relcalc.reliability.variables.distributions import Distribution

# Below these, scipy's fractiles may have few digits left, or be absurd.
_LEAST_DISCRETE_TAIL, _TRUSTED_TAIL = 1e-10, 1e-6
_MOST_STEPS = 10_000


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
    return constant if constant.dtype.kind == "b" else finite(constant, name)


class Frozen(Distribution):
    """A frozen scipy.stats distribution."""

    def __init__(self, frozen: Any, name: str) -> None:
        for parameter in (*frozen.args, *frozen.kwds.values()):
            require_unmasked(parameter, name)
        self._frozen = frozen
        self._discrete = hasattr(frozen.dist, "pmf")
        self._unit_steps = self._discrete and not hasattr(frozen.dist, "xk")
        median = np.asarray(frozen.ppf(0.5))
        require(np.isfinite(median).all(), f"{name} has parameters that scipy.stats rejects.")
        self.shape, self._median = median.shape, median

    def cdf(self, x: ArrayLike) -> Array:
        return self._frozen.cdf(x)

    def pdf(self, x: ArrayLike) -> Array:
        return self._frozen.pdf(x)

    def from_standard(self, u: Array) -> Array:
        if np.size(u) > 64 and self._steps:  # scipy finds each discrete fractile by a search.
            return np.add(self._steps[0], self._steps[1].searchsorted(u), dtype=float)
        # Each tail is found from its own side, since 1 - p loses all its digits far out.
        tail, upper = np.maximum(special.ndtr(-np.abs(u)), 1e-300), np.greater(u, 0)
        counted = self._unit_steps & upper & (tail < _LEAST_DISCRETE_TAIL)
        x = self._fractile(np.where(counted, _LEAST_DISCRETE_TAIL, tail), upper)
        far = np.broadcast_to(counted if self._discrete else tail < _TRUSTED_TAIL, x.shape)
        if far.any():
            part = ... if self.shape else far
            mend = self._counted if self._discrete else self._confirmed
            x[part] = mend(x[part], np.asarray(tail)[part], np.asarray(upper)[part])
        return x

    @np.errstate(all="ignore")
    def _confirmed(self, x: Array, tail: Array, upper: Any) -> Array:
        """Far fractiles; one that the tail's probability belies is found from that instead."""

        def beyond(x: Array) -> Array:
            return np.where(upper, self._frozen.sf(x), self._frozen.cdf(x))

        out, chance = abs(x - self._median), beyond(x)
        at_end = abs(x - np.where(upper, *self._frozen.support()[::-1])) < 1e-9 * out
        sound = (tail >= _TRUSTED_TAIL) | at_end | (abs(chance / tail - 1) < 0.05)
        if not sound.all():
            # Where sf is 1 - cdf it runs out of digits. The density then shows if x is plausible.
            ratio = self._frozen.pdf(x) * out / tail
            sound |= (chance < 1e-13) & (ratio > 0.1) & (ratio < 1e4)
        if sound.all():
            return x
        start = self._fractile(np.full(np.shape(tail), _TRUSTED_TAIL), upper)
        doublings = np.zeros(x.shape)
        for step in 32 * 0.5 ** np.arange(40):
            tried = self._median + (start - self._median) * 2 ** (doublings + step)
            doublings += step * (beyond(tried) > tail)
        # Where the tail, too, has run out of digits, hold the last value that is trusted.
        found = self._median + (start - self._median) * 2 ** np.where(doublings < 63, doublings, 0)
        return np.where(sound, x, found)

    @cached_property
    def _steps(self) -> tuple[float, Array] | None:
        """A single count's least value, and the normal values at which it steps up, if few."""
        if self.shape or not self._unit_steps:
            return None
        low, high = self.from_standard(np.array([-37.0, 37.0]))
        if high - low > _MOST_STEPS:
            return None
        edges = low + 0.5 + np.arange(round(high - low))
        below, above = self._frozen.cdf(edges), self._frozen.sf(edges)
        return low, np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))

    def _fractile(self, tail: Array, upper: Any) -> Array:
        if self.shape:
            return np.where(upper, self._frozen.isf(tail), self._frozen.ppf(tail))
        x, tail = np.empty(np.shape(tail)), np.asarray(tail)
        x[upper], x[~upper] = self._frozen.isf(tail[upper]), self._frozen.ppf(tail[~upper])
        return x

    def _counted(self, x: Array, tail: Array, upper: Any) -> Array:
        """The far upper fractiles of a count, by a search on its exceedance from `x` upwards."""

        def too_low(value: Array) -> Any:
            return upper & (tail < _LEAST_DISCRETE_TAIL) & (self._frozen.sf(value + 0.5) > tail)

        step = 1
        while step < 2**16 and too_low(x + step).any():
            step *= 2
        while step:
            x, step = x + step * too_low(x + step - 1), step // 2
        return x

    def _states(self, most: int) -> tuple[Array, Array] | None:
        """The values of one discrete variable and their probabilities; None if over `most`."""
        low, high = self.from_standard(np.array([-8.0, 12.0]))
        if not self._unit_steps:
            values = self._frozen.dist.xk
            return values - values[0] + self._frozen.support()[0], self._frozen.dist.pk
        if high - low >= most:
            return None
        edges = low - 0.5 + np.arange(round(high - low) + 2)
        below, above = self._frozen.cdf(edges), self._frozen.sf(edges)
        return edges[:-1] + 0.5, np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))

    def _has_variance(self) -> bool:
        return bool(np.isfinite(self._frozen.var()).all())

    def _draw(self, rng: np.random.Generator, size: Shape) -> Array:
        return self._frozen.ppf(rng.random(size))

    def _select(self, index: Shape, shape: Shape) -> Self:
        if not self.shape:
            return self
        args = [np.broadcast_to(value, shape)[index] for value in self._frozen.args]
        named = {k: np.broadcast_to(v, shape)[index] for k, v in self._frozen.kwds.items()}
        return type(self)(self._frozen.dist(*args, **named), "")

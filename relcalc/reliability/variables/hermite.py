"""The Hermite (Gram-Charlier) distribution, which has a given skewness and kurtosis."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import HermiteE
from numpy.typing import ArrayLike
from scipy import special

from relcalc._checks import Array, common_shape, finite
from relcalc.errors import require
from relcalc.reliability.variables.distributions import FromMoments, normal_density

_REACH, _STEPS = 13.0, 2**13
_GRID = np.linspace(-_REACH, _REACH, _STEPS + 1)


class Moments(NamedTuple):
    """Mean, standard deviation, skewness and kurtosis (3 for a normal distribution)."""

    mean: Any
    std: Any
    skewness: Any
    kurtosis: Any


class Hermite(FromMoments):
    """A normal density times a Hermite polynomial: the Gram-Charlier series of type A.

    With z = (x - mean) / std the density is proportional to
    φ(z) [1 + skewness He3(z) / 6 + (kurtosis - 3) He4(z) / 24]. Where the bracket turns negative
    in a tail, only the positive part around the mean is kept, and renormalised. The moments then
    differ a little from those given: `moments` reports the ones that result.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, std / mean, in place of `std`.
        skewness: The skewness, from -1.1 to 1.1.
        kurtosis: The kurtosis, from 2 to 7; it is 3 for a normal distribution.
    """

    def __init__(
        self,
        *,
        mean: ArrayLike,
        std: ArrayLike | None = None,
        cov: ArrayLike | None = None,
        skewness: ArrayLike,
        kurtosis: ArrayLike,
    ) -> None:
        super().__init__(mean=mean, std=std, cov=cov)
        self.skewness = finite(skewness, "Hermite's skewness")
        self.kurtosis = finite(kurtosis, "Hermite's kurtosis")
        self.shape = common_shape(
            {"mean": self.shape, "skewness": self.skewness.shape, "kurtosis": self.kurtosis.shape}
        )
        require(
            (abs(self.skewness) <= 1.1).all() and (abs(self.kurtosis - 4.5) <= 2.5).all(),
            "Hermite needs a skewness from -1.1 to 1.1 and a kurtosis from 2 to 7 (normal: 3); "
            "further out the series is no usable density.",
        )

    def from_standard(self, u: Array) -> Array:
        return self.mean + self.std * self._apply(_Series.from_standard, u)

    def moments(self) -> Moments:
        """The moments that the distribution has once its negative tails are cut off."""
        mean, std, skewness, kurtosis = (
            self._apply(lambda series, order: series.moments()[order], order) for order in range(4)
        )
        return Moments(self.mean + self.std * mean, self.std * std, skewness, kurtosis)

    def support(self) -> tuple[Any, Any]:
        """The least and the greatest value; infinite where the series stays positive."""
        low, high = (self._apply(lambda series, end: series.ends[end], end) for end in (0, 1))
        return self.mean + self.std * low, self.mean + self.std * high

    def _cdf(self, x: Array) -> Array:
        return self._apply(_Series.cdf, (x - self.mean) / self.std)

    def _pdf(self, x: Array) -> Array:
        return self._apply(_Series.pdf, (x - self.mean) / self.std) / self.std

    def _apply(self, method: Callable[["_Series", Any], Any], values: Any) -> Array:
        """Call a method of the standardised series, once for each pair of shape parameters."""
        if self.skewness.ndim == self.kurtosis.ndim == 0:
            return method(_series(float(self.skewness), float(self.kurtosis)), values)
        pairs = self.skewness + 1j * self.kurtosis
        values, spread = np.broadcast_arrays(values, pairs)
        result = np.empty(values.shape)
        for pair in np.unique(pairs):
            result[spread == pair] = method(_series(pair.real, pair.imag), values[spread == pair])
        return result


class _Series:
    """The series for zero mean and unit spread, between the roots nearest to the mean."""

    def __init__(self, skewness: float, kurtosis: float) -> None:
        self._bracket = HermiteE([1, 0, 0, skewness / 6, (kurtosis - 3) / 24])
        self._integral = HermiteE([0, 0, skewness / 6, (kurtosis - 3) / 24])
        roots = self._bracket.trim(1e-12).roots()
        real = roots[roots.imag == 0].real
        self.ends = np.array(
            [real[real < 0].max(initial=-np.inf), real[real > 0].min(initial=np.inf)]
        )
        self._low, self._high = np.clip(self.ends, -2 * _REACH, 2 * _REACH)
        self._mass = self._below(self._high) - self._below(self._low)
        self._fractiles = self._invert()
        self._slopes = np.diff(self._fractiles, append=self._fractiles[-1])

    def from_standard(self, u: Array) -> Array:
        position = (np.clip(u, -_REACH, _REACH) + _REACH) * (_STEPS / (2 * _REACH))
        cell = position.astype(np.intp)
        return self._fractiles[cell] + (position - cell) * self._slopes[cell]

    def cdf(self, z: Array) -> Array:
        inside = np.clip(z, self._low, self._high)
        return (self._below(inside) - self._below(self._low)) / self._mass

    def pdf(self, z: Array) -> Array:
        inside = (z > self._low) & (z < self._high)
        return np.where(inside, normal_density(z) * self._bracket(z) / self._mass, 0.0)

    def moments(self) -> Array:
        z = np.linspace(self._low, self._high, _STEPS)
        weights = self.pdf(z) * (z[1] - z[0])
        mean = weights @ z
        second, third, fourth = (weights @ (z - mean) ** power for power in (2, 3, 4))
        return np.array([mean, np.sqrt(second), third / second**1.5, fourth / second**2])

    def _below(self, z: Array, side: Any = 1.0) -> Array:
        """The series integrated up to z; with side = -1, less one, exact in the upper tail."""
        return side * special.ndtr(side * z) - normal_density(z) * self._integral(z)

    def _invert(self) -> Array:
        """The fractiles at the grid of standard normal values, by bisection."""
        side = np.where(_GRID > 0, -1.0, 1.0)
        end = np.where(_GRID > 0, self._high, self._low)
        target = self._below(end, side) + side * self._mass * special.ndtr(side * _GRID)
        z, step = np.full_like(_GRID, self._low), self._high - self._low
        for _ in range(40):
            step /= 2
            z += step * (self._below(z + step, side) < target)
        return np.maximum.accumulate(z)


_series = lru_cache(maxsize=256)(_Series)

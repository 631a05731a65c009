"""Random variables, given by their moments and mapped from standard normal space."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relcalc._checks import Array, Shape, common_shape, finite
from relcalc.errors import require
from relcalc.reliability.variables.gumbel_variate import gumbel_variate


class Distribution(ABC):
    """A random variable, or a batch of them when its parameters are arrays.

    Attributes:
        mean: The mean.
        std: The standard deviation. Zero makes the variable a constant.
        shape: The shape of the batch, () for one variable.
    """

    mean: Array
    std: Array
    shape: Shape
    _discrete = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A parent's quicker way to draw would bypass a subclass's own `from_standard`.
        parent: Any = next(base for base in cls.__mro__ if "_draw" in vars(base))
        if cls.from_standard is not parent.from_standard:
            cls._draw = Distribution._draw  # type: ignore[method-assign]

    @abstractmethod
    def from_standard(self, u: Array) -> Array:
        """The value that is as likely to be exceeded as the standard normal value `u`."""

    def cdf(self, x: ArrayLike) -> Array:
        """The probability of a value at or below `x`."""
        return self._at(self._cdf, x)

    def pdf(self, x: ArrayLike) -> Array:
        """The probability density at `x`."""
        return self._at(self._pdf, x)

    def ppf(self, probability: ArrayLike) -> Array:
        """The fractile: the value that is not exceeded with the given probability."""
        p = finite(probability, "The probability")
        require(((p > 0) & (p < 1)).all(), "The probability must lie between 0 and 1.")
        return self.from_standard(special.ndtri(p))

    def __repr__(self) -> str:
        if self.shape:
            return f"{type(self).__name__}(batch of shape {self.shape})"
        return f"{type(self).__name__}(mean={float(self.mean):g}, std={float(self.std):g})"

    def _cdf(self, x: Array) -> Array:
        raise NotImplementedError

    def _pdf(self, x: Array) -> Array:
        raise NotImplementedError

    def _at(self, formula: Callable[[Array], Array], x: ArrayLike) -> Array:
        require(np.all(self.std != 0), "A variable without spread has no density or cdf.")
        with np.errstate(all="ignore"):  # The formulas reach their limits through infinities.
            return np.asarray(formula(np.asarray(x, dtype=float)))[()]

    def _has_variance(self) -> bool:
        return True

    def _draw(self, rng: np.random.Generator, size: Shape) -> Array:
        """Random values; `size` has ones in place of the batch, which shares its draws."""
        return self.from_standard(rng.standard_normal(size))

    def _select(self, index: Shape, shape: Shape) -> Self:
        """The variable at `index` of a batch of the given shape; arrays of indices pick several."""
        if not self.shape:
            return self
        one = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                setattr(one, name, np.broadcast_to(value, shape)[index])
        one.shape = np.shape(index[0])
        return one


class FromMoments(Distribution):
    """A distribution that is fixed by its mean and either `std` or `cov`."""

    _positive = False

    def __init__(
        self, *, mean: ArrayLike, std: ArrayLike | None = None, cov: ArrayLike | None = None
    ) -> None:
        kind = type(self).__name__
        require((std is None) != (cov is None), f"{kind} needs either std or cov, and not both.")
        name, given = ("cov", cov) if std is None else ("std", std)
        self.mean = finite(mean, f"{kind}'s mean")[()]
        spread = finite(given, f"{kind}'s {name}")  # type: ignore[arg-type]
        self.shape = common_shape({"mean": self.mean.shape, name: spread.shape})
        require((spread >= 0).all(), f"{kind}'s {name} cannot be negative.")
        if self._positive:
            require((self.mean > 0).all(), f"{kind}'s mean must be positive.")
        if std is None:
            require((self.mean >= 0).all(), f"{kind} with a negative mean needs std, not cov.")
            spread = spread * self.mean
        self.std = spread[()]
        self._fit()

    def _fit(self) -> None:
        """Derive the distribution's own parameters from the moments."""


class Normal(FromMoments):
    """The normal distribution.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, std / mean, in place of `std`.
    """

    def from_standard(self, u: Array) -> Array:
        return self.mean + self.std * u

    def _cdf(self, x: Array) -> Array:
        return special.ndtr((x - self.mean) / self.std)

    def _pdf(self, x: Array) -> Array:
        return normal_density((x - self.mean) / self.std) / self.std


class Lognormal(FromMoments):
    """The two-parameter lognormal distribution.

    Args:
        mean: The mean of the variable itself, not of its logarithm; positive.
        std: The standard deviation of the variable itself.
        cov: The coefficient of variation, std / mean, in place of `std`.
    """

    _positive = True

    def _fit(self) -> None:
        self._log_std = np.sqrt(np.log1p((self.std / self.mean) ** 2))
        self._median = self.mean * np.exp(-(self._log_std**2) / 2)

    def from_standard(self, u: Array) -> Array:
        return self._median * np.exp(self._log_std * u)

    def _cdf(self, x: Array) -> Array:
        return special.ndtr(np.log(np.maximum(x, 0) / self._median) / self._log_std)

    def _pdf(self, x: Array) -> Array:
        u = np.log(x / self._median) / self._log_std
        return np.where(x <= 0, 0.0, normal_density(u) / (self._log_std * x))


class Gumbel(FromMoments):
    """The Gumbel distribution of maxima (extreme value type I).

    Args:
        mean: The mean, not the mode.
        std: The standard deviation, not the scale.
        cov: The coefficient of variation, std / mean, in place of `std`.
    """

    def _fit(self) -> None:
        self._scale = self.std * (np.sqrt(6) / np.pi)
        self._mode = self.mean - np.euler_gamma * self._scale

    def from_standard(self, u: Array) -> Array:
        return self._mode + self._scale * gumbel_variate(u)

    def _draw(self, rng: np.random.Generator, size: Shape) -> Array:
        return self._mode - self._scale * np.log(rng.standard_exponential(size))

    def _cdf(self, x: Array) -> Array:
        return np.exp(-np.exp((self._mode - x) / self._scale))

    def _pdf(self, x: Array) -> Array:
        below = np.minimum((self._mode - x) / self._scale, 700)
        return np.exp(below - np.exp(below)) / self._scale


class Weibull(FromMoments):
    """The two-parameter Weibull distribution (of minima, bounded by zero).

    Args:
        mean: The mean; positive.
        std: The standard deviation.
        cov: The coefficient of variation, std / mean, in place of `std`.
    """

    _positive = True

    def _fit(self) -> None:
        # Newton's method on 1 + cov² = Γ(1 + 2p) / Γ(1 + p)², where p = 1 / shape.
        target = np.log1p((self.std / self.mean) ** 2)
        small = np.sqrt(6 * target) / np.pi
        p = np.maximum(small, 1e-5)
        for _ in range(20):
            excess = special.gammaln(1 + 2 * p) - 2 * special.gammaln(1 + p) - target
            p = p - excess / (2 * (special.digamma(1 + 2 * p) - special.digamma(1 + p)))
        self._power = np.where(small < 1e-5, small, p)[()]
        self._scale = self.mean / special.gamma(1 + self._power)

    def from_standard(self, u: Array) -> Array:
        return self._scale * np.exp(-self._power * gumbel_variate(-u))  # (-ln Φ(-u))^p

    def _draw(self, rng: np.random.Generator, size: Shape) -> Array:
        return self._scale * rng.standard_exponential(size) ** self._power

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-((np.maximum(x, 0) / self._scale) ** (1 / self._power)))

    def _pdf(self, x: Array) -> Array:
        z, shape = x / self._scale, 1 / self._power
        above = np.exp(-(z**shape))
        return np.where((x < 0) | (above == 0), 0.0, shape * z ** (shape - 1) * above / self._scale)


class Uniform(Distribution):
    """The uniform distribution.

    Args:
        lower: The least value.
        upper: The greatest value, above `lower`.
    """

    def __init__(self, *, lower: ArrayLike, upper: ArrayLike) -> None:
        self._lower, top = finite(lower, "Uniform's lower"), finite(upper, "Uniform's upper")
        self.shape = common_shape({"lower": self._lower.shape, "upper": top.shape})
        self._width = top - self._lower
        require((self._width > 0).all(), "Uniform's upper must be above its lower.")
        self.mean, self.std = self._lower + self._width / 2, self._width / np.sqrt(12)

    def from_standard(self, u: Array) -> Array:
        return self._lower + self._width * special.ndtr(u)

    def _draw(self, rng: np.random.Generator, size: Shape) -> Array:
        return self._lower + self._width * rng.random(size)

    def _cdf(self, x: Array) -> Array:
        return np.clip((x - self._lower) / self._width, 0, 1)

    def _pdf(self, x: Array) -> Array:
        z = (x - self._lower) / self._width
        return np.heaviside(z * (1 - z), 1) / self._width


class Exponential(Weibull):
    """The exponential distribution, bounded by zero.

    Args:
        mean: The mean, which is also the standard deviation; positive.
    """

    def __init__(self, *, mean: ArrayLike) -> None:
        super().__init__(mean=mean, cov=1)

    def _fit(self) -> None:
        self._power, self._scale = np.float64(1), self.mean


def normal_density(z: Array) -> Array:
    """The standard normal density φ(z)."""
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

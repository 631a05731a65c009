"""Fractiles of a lognormal variable, as multiples of its mean."""

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import Array, choice, finite, non_negative, positive
from relcalc.calibration.fractiles import K_CHARACTERISTIC


def log_std(cov: ArrayLike) -> Array:
    """Standard deviation of ln X from the coefficient of variation of X (Kang Eq. 12)."""
    return np.sqrt(np.log1p(non_negative(cov, "A coefficient of variation") ** 2))


def fractile_ratio(k: ArrayLike, sigma: ArrayLike) -> Array:
    """exp(-k σ - σ²/2): the fractile over the mean, with σ = `log_std(cov)` (Bijlaard Eq. 13).

    Dividing a characteristic value by it, with k = 2, gives the mean of Bijlaard's section 5.2.
    """
    spread = non_negative(sigma, "sigma")
    return np.exp(-finite(k, "The fractile factor") * spread - spread**2 / 2)


def nominal_strength(
    mean: ArrayLike, cov: ArrayLike, *, reading: str = "fractile", reference_cov: float = 0.10
) -> Array:
    """The nominal strength that goes with a mean strength, in the same unit (Kang Eq. 18).

    With `reading="fractile"` it is the 5 % fractile at `cov`, so it falls as the scatter grows.
    With `reading="fixed"` it stays at the 5 % fractile for `reference_cov`, whatever `cov` is.
    """
    choice(reading, "reading of the nominal strength", ("fractile", "fixed"))
    sigma = log_std(cov)
    if reading == "fixed":
        sigma = np.full_like(sigma, log_std(reference_cov))
    return positive(mean, "The mean strength") * fractile_ratio(K_CHARACTERISTIC, sigma)

"""The reliability index of a series system, from the planes of its modes."""

from typing import Any

import numpy as np
from scipy import special

from relcalc._checks import Array
from relcalc.reliability.form_sorm.descent import FARTHEST, dot
from relcalc.reliability.form_sorm.design_point import DesignPoint
from relcalc.reliability.series import Series

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@np.errstate(all="ignore")
def system_point(
    series: Series, found: dict[str, DesignPoint], betas: dict[str, Any]
) -> tuple[Array, DesignPoint]:
    """The system's β, and the design point of its likeliest mode in the space of all variables.

    `betas` has each mode's index, which for SORM is not the distance of its point in `found`.
    """
    beta = np.array([np.where(x.left_out, np.inf, betas[k]) for k, x in found.items()])
    alpha = np.stack([series.direction(name, x.alpha) for name, x in found.items()], axis=1)
    order = beta.argsort(axis=0)
    beta, alpha = np.take_along_axis(beta, order, 0), np.take_along_axis(alpha, order[None], 1)
    system = _series_index(beta, np.nan_to_num(alpha))
    distance = np.take_along_axis(np.array([x.beta for x in found.values()]), order, 0)[0]
    # With every mode left out, nothing is known.
    system = np.where(np.isnan(beta[-1]) | np.isnan(distance), np.nan, system)
    distance = np.where(np.isnan(system), np.nan, distance)
    return system, DesignPoint(distance, np.where(np.isfinite(distance), alpha[:, 0], np.nan), 0)


def _series_index(beta: Array, alpha: Array) -> Array:
    """β of the union of half-spaces, (modes, *batch), that come with the likeliest first.

    Ditlevsen's (1979) upper bound is pf ≤ P(F_1) + Σ_i min_{j<i} P(F_i ∩ S_j), for the failures F
    and the survivals S. Here it is the product 1 - pf = P(S_1) ∏_i max_{j<i} P(S_i | S_j), which is
    the same while pf is small, and still a probability when it is not.
    """
    bounded = beta.clip(-FARTHEST, FARTHEST + 1)
    log_survival = special.log_ndtr(bounded[0])
    for i in range(1, len(beta)):
        correlation = dot(alpha[:, i : i + 1], alpha[:, :i]).clip(-1, 1)
        log_survival = log_survival + _log_given(bounded[i], bounded[:i], correlation).max(axis=0)
    system = np.minimum(special.ndtri_exp(log_survival), beta[0])
    return np.where(abs(beta[0]) < FARTHEST, system, beta[0])


def _log_given(a: Array, b: Array, correlation: Array) -> Array:
    """ln P(X < a | Y < b) for standard normals with the correlation ρ.

    By Sheppard's formula, P(X < a, Y < b) exceeds Φ(a) Φ(b) by the integral, from 0 to arcsin ρ,
    of exp(-(a² + b² - 2ab sin θ) / (2 cos² θ)) / 2π.
    """
    log_a, end = special.log_ndtr(a), np.arcsin(correlation)
    log_both, excess = log_a + special.log_ndtr(b), 0.0
    # With θ = end (1 - s²) the nodes crowd at the end, where the integrand may fall steeply.
    for s, weight in zip((_NODES + 1) / 2, _WEIGHTS, strict=True):
        sine = np.sin(end * (1 - s * s))
        exponent = -(b * b + (a - b * sine) ** 2 / (1 - sine * sine)) / 2
        excess = excess + weight * s * np.exp(exponent - log_both)
    return np.minimum(log_a + np.log1p(np.maximum(excess * end / (2 * np.pi), -1)), 0.0)

"""How well a resistance function predicts tests (Bijlaard steps 2-5, sections 5.1 and 7)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import (
    Array,
    choice,
    count,
    mask_of,
    non_negative,
    positive,
    unmasked,
)
from relcalc.calibration.design_value import METHODS
from relcalc.errors import require


@dataclass(frozen=True, eq=False)
class ModelError:
    """The statistics of measured against predicted resistance."""

    n: int
    """Number of tests."""
    rho: Array
    """Correlation (Bijlaard Eq. 6; 0.9 is sufficient). NaN if either side never varies."""
    b: Array
    """Mean value correction."""
    v_delta: Array
    """Coefficient of variation of the error terms."""
    s_log: Array
    """Standard deviation of ln δ (Bijlaard Eq. 11', EN 1990's s_Δ)."""
    delta: Array = field(repr=False)
    """Error term of each test, r_e / (b r_t) (Bijlaard Eq. 9, Kang Eq. 10)."""


def model_error(measured: ArrayLike, predicted: ArrayLike, *, method: str) -> ModelError:
    """Compare resistances, in any one unit. Tests run along the last axis; others are a batch.

    For "en1990" (D.8), b is the least-squares slope and V_δ = √(exp(s_Δ²) - 1). For "bijlaard"
    (Eqs 7-12) and "kang" (Eqs 8 and 10), b is the mean ratio and V_δ the standard deviation of δ.
    A test that is masked on either side is left out.
    """
    choice(method, "method", METHODS)
    r_e, r_t, _ = _paired(measured, predicted)
    ratio = r_e / r_t
    s_log = np.log(ratio).std(axis=-1, ddof=1)
    if method == "en1990":
        b = (r_e * r_t).sum(axis=-1) / (r_t**2).sum(axis=-1)
        v_delta = np.sqrt(np.expm1(s_log**2))
    else:
        b = ratio.mean(axis=-1)  # Kang Eq. 8
        v_delta = ratio.std(axis=-1, ddof=1) / b
    delta = ratio / np.expand_dims(b, -1)  # Kang Eq. 10
    return ModelError(r_e.shape[-1], _correlation(r_e, r_t), b, v_delta, s_log, delta)


def _paired(measured: ArrayLike, predicted: ArrayLike) -> tuple[Array, Array, Any]:
    """The resistances of the tests that are not masked, and which tests those are."""
    r_e = np.atleast_1d(positive(unmasked(measured), "A measured resistance"))
    r_t = np.atleast_1d(positive(unmasked(predicted), "A predicted resistance"))
    n, predictions = r_e.shape[-1], r_t.shape[-1]
    require(n == predictions, f"There are {n} measured resistances but {predictions} predicted.")
    r_e, r_t, masked = np.broadcast_arrays(r_e, r_t, mask_of(measured) | mask_of(predicted))
    kept = ~masked.any(axis=tuple(range(masked.ndim - 1)))
    require((masked == ~kept).all(), "Every series of a batch must have the same tests masked.")
    require(kept.sum() >= 2, f"The scatter of a model needs at least 2 tests, not {kept.sum()}.")
    return r_e[..., kept], r_t[..., kept], kept


def _correlation(x: Array, y: Array) -> Array:
    varies = (np.ptp(x, axis=-1) > 0) & (np.ptp(y, axis=-1) > 0)
    dx, dy = (side - side.mean(axis=-1, keepdims=True) for side in (x, y))
    scale = np.sqrt((dx**2).sum(axis=-1) * (dy**2).sum(axis=-1))
    return np.clip((dx * dy).sum(axis=-1) / np.where(varies, scale, np.nan), -1, 1)


def subset_errors(
    measured: ArrayLike, predicted: ArrayLike, labels: ArrayLike, *, method: str
) -> dict[Any, ModelError]:
    """`model_error` of the tests under each label, in order of appearance (Bijlaard section 7).

    Bijlaard suggests taking the fractile factors of each subset from the total number of tests.
    """
    r_e, r_t, kept = _paired(measured, predicted)
    names = np.asarray(labels, dtype=object)
    require(names.shape == kept.shape, "Subsets need one label for each test.")
    names, labelled = names[kept], ~np.broadcast_to(mask_of(labels), kept.shape)[kept]
    members: dict[Any, list[int]] = {}
    for row in np.flatnonzero(labelled).tolist():
        members.setdefault(names[row], []).append(row)
    for name, rows in members.items():
        require(len(rows) >= 2, f"Subset '{name}' has only one test; its scatter needs two.")
    return {
        name: model_error(r_e[..., rows], r_t[..., rows], method=method)
        for name, rows in members.items()
    }


def unmeasured_cov(s_delta: ArrayLike, n: ArrayLike, covs: ArrayLike) -> Array:
    """V_D, which replaces V_δ when mean properties stood in for measured ones (Bijlaard Eq. 11-a).

    `covs` lists the coefficients of variation of the properties that were not measured.
    """
    tests = count(n, "With unmeasured properties, the number of tests", 3)
    added = (np.atleast_1d(non_negative(covs, "A coefficient of variation")) ** 2).sum(axis=0)
    return np.sqrt(non_negative(s_delta, "s_delta") ** 2 + (1 + 1 / (tests - 2)) * added)

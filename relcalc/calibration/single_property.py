"""Characteristic and design values of one measured property (EN 1990 D.7, Kang Eqs 5 and 6)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import choice, mask_of, positive, unmasked
from relcalc.calibration.fractiles import K_DESIGN, annex_d_factor, annex_d_least_tests
from relcalc.calibration.lognormal import log_std
from relcalc.errors import require

_LEAST_UNKNOWN_COV = 0.10


@dataclass(frozen=True)
class PropertyValues:
    """The working of D.7, in the unit of the tests. Where a value is None, `notes` says why."""

    n: int
    mean: float
    sample_cov: float | None
    """Coefficient of variation of the tests: s/m, or √(exp(s_y²) - 1) if lognormal."""
    cov: float
    """The coefficient of variation that was used."""
    k_n: float
    k_n_source: str
    characteristic: float | None
    k_d: float | None
    k_d_source: str | None
    design: float | None
    notes: tuple[str, ...]


def property_values(
    values: ArrayLike,
    *,
    distribution: str = "lognormal",
    known_cov: float | None = None,
    beta_r: float = K_DESIGN,
) -> PropertyValues:
    """The 5 % fractile and the design value, at `beta_r` = α_R β, of one list of test results.

    They are m (1 - k V) if `distribution` is "normal" and exp(m_y - k s_y) if "lognormal".
    Without `known_cov`, V comes from the tests and is not taken below 0.10. Masked results are
    left out.
    """
    choice(distribution, "distribution", ("normal", "lognormal"))
    positive(beta_r, "beta_r")
    x = np.atleast_1d(positive(unmasked(values), "A test result"))
    require(x.ndim == 1, "The test results must be one flat list.")
    x = x[~np.broadcast_to(mask_of(values), x.shape)]
    known, normal = known_cov is not None, distribution == "normal"
    k_n, k_n_source = annex_d_factor(x.size, known=known)
    notes = []

    sample_cov = None
    if x.size > 1:
        spread = x.std(ddof=1) / x.mean() if normal else np.sqrt(np.expm1(np.log(x).var(ddof=1)))
        sample_cov = float(spread)
    cov = sample_cov or 0.0
    if known_cov is not None:
        cov = float(positive(known_cov, "The known coefficient of variation"))
    elif cov < _LEAST_UNKNOWN_COV:
        notes.append(f"V is unknown, so it is raised from {cov:.3f} to {_LEAST_UNKNOWN_COV:.2f}.")
        cov = _LEAST_UNKNOWN_COV

    def fractile(k: float, name: str) -> float | None:
        if not normal:
            return float(np.exp(np.log(x).mean() - k * log_std(cov)))
        if k * cov < 1:
            return float(x.mean() * (1 - k * cov))
        notes.append(f"A normal distribution gives no positive {name} value; try a lognormal one.")
        return None

    characteristic = fractile(float(k_n), "characteristic")
    k_d = k_d_source = design = None
    if x.size >= (least := annex_d_least_tests("D2", known)):
        factor, k_d_source = annex_d_factor(x.size, beta_r, known=known)
        k_d = float(factor)
        design = fractile(k_d, "design")
    else:
        notes.append(f"With V unknown, a design value needs at least {least} tests (Table D2).")
    return PropertyValues(
        n=x.size,
        mean=float(x.mean()),
        sample_cov=sample_cov,
        cov=cov,
        k_n=float(k_n),
        k_n_source=k_n_source,
        characteristic=characteristic,
        k_d=k_d,
        k_d_source=k_d_source,
        design=design,
        notes=tuple(notes),
    )

"""Characteristic and design resistance, and the partial factors that follow from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relcalc._checks import Array, choice, count, non_negative, positive
from relcalc.calibration.fractiles import (
    K_CHARACTERISTIC,
    K_DESIGN,
    RULES,
    U_CHARACTERISTIC,
    annex_d_factor,
    annex_d_least_tests,
    fractile_factor,
)
from relcalc.calibration.inverse import least_tests
from relcalc.calibration.lognormal import fractile_ratio, log_std
from relcalc.calibration.propagation import combined_cov
from relcalc.errors import require

# Each method with the fractile rule that its source prints.
METHODS = {"en1990": "en1990", "bijlaard": "tolerance", "kang": "student"}
_MANY_TESTS = 100  # from here EN 1990 D.8 takes the factors for infinitely many


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration:
    """A lognormal resistance b g(X) δ, and its fractiles as multiples of g at the mean values.

    Every number may be an array. Results are computed when first read.

    >>> bolts = Calibration(method="bijlaard", b=1, v_delta=0.08, v_rt=0.086, nominal_ratio=0.867)
    >>> print(f"{bolts.gamma_m:.2f} {bolts.gamma_m_star:.2f}")
    1.18 1.25
    """

    method: str
    """One of "bijlaard" (Eqs 13-21 and section 4), "en1990" (D.8) or "kang" (Eqs 7 and 11-17)."""
    b: ArrayLike
    """Mean value correction."""
    v_delta: ArrayLike
    """Coefficient of variation of the model error."""
    v_rt: ArrayLike
    """Scatter from the basic variables whose statistics are known (Kang's V_Rt,inf)."""
    n: ArrayLike = np.inf
    """Number of member tests behind `b` and `v_delta`."""
    v_rt_finite: ArrayLike = 0.0
    """Further scatter, from a variable known only from `material_tests` tests (Kang Eq. 16)."""
    material_tests: ArrayLike = np.inf
    """Number of material tests. The other two methods borrow this term from Kang's Eq. 17."""
    beta_r: ArrayLike = K_DESIGN
    """Reliability index of the resistance alone, α_R β."""
    nominal_ratio: ArrayLike = 1.0
    """g at the nominal values over g at the mean values."""
    rule: str | None = None
    """In place of the method's own fractile rule: "tolerance", "student", "known" or "en1990"."""
    weighted: bool = True
    """If false, the factor for few tests acts on all the scatter (Bijlaard's plain form)."""

    def __post_init__(self) -> None:
        choice(self.method, "method", METHODS)
        choice(self._rule, "fractile rule", [*RULES, "en1990"])
        for name in ("b", "beta_r", "nominal_ratio"):
            positive(getattr(self, name), name)
        for name in ("v_delta", "v_rt", "v_rt_finite"):
            non_negative(getattr(self, name), name)
        under = f"With the fractile rule '{self._rule}', the number of"
        count(self.n, f"{under} member tests", self._least_tests)
        count(self.material_tests, f"{under} material tests", self._least_tests)
        require(np.all(self.v_r > 0), "The resistance has no scatter: V_δ and V_rt are both zero.")

    @cached_property
    def v_r(self) -> Array:
        """Coefficient of variation of the resistance (Bijlaard Eq. 15, Kang Eqs 11 and 16)."""
        return combined_cov([self.v_delta, self.v_rt, self.v_rt_finite])  # Kang Eq. 16

    @cached_property
    def sigma(self) -> Array:
        """Standard deviation of ln r (Kang Eq. 12, EN 1990's Q)."""
        return log_std(self.v_r)

    @cached_property
    def weights(self) -> tuple[Array, ...]:
        """The shares of `v_delta`, `v_rt` and `v_rt_finite` in the fractile factor.

        They are V²/V_r² for Kang (Eq. 17), and α² = (Q_part/Q)² for Bijlaard and EN 1990.
        """
        parts = (self.v_delta, self.v_rt, self.v_rt_finite)
        if self.method == "kang":
            return tuple(np.square(part) / self.v_r**2 for part in parts)
        return tuple((log_std(part) / self.sigma) ** 2 for part in parts)

    @property
    def k_s(self) -> Array:
        """Characteristic fractile factor for the `n` member tests (EN 1990's k_n)."""
        return self._factor(self.n, None)[0]

    @property
    def k_d(self) -> Array:
        """Design fractile factor for the `n` member tests (EN 1990's k_d,n)."""
        return self._factor(self.n, self.beta_r)[0]

    @property
    def k_d_material(self) -> Array:
        """Design fractile factor for the material tests (Kang's k_d,Rt)."""
        return self._factor(self.material_tests, self.beta_r)[0]

    @property
    def k_s_source(self) -> str:
        """The table or formula that gave `k_s`."""
        return self._factor(self.n, None)[1]

    @property
    def k_d_source(self) -> str:
        """The table or formula that gave `k_d`."""
        return self._factor(self.n, self.beta_r)[1]

    @cached_property
    def characteristic(self) -> Array:
        """r_k / g(X_m), the 5 % fractile (Bijlaard Eq. 13)."""
        return self._fractile(None)

    @cached_property
    def design(self) -> Array:
        """r_d / g(X_m) (Bijlaard Eq. 16, Kang Eq. 13)."""
        return self._fractile(self.beta_r)

    @property
    def gamma_m(self) -> Array:
        """γ_M = r_k / r_d (Bijlaard Eq. 18)."""
        return self.characteristic / self.design

    @property
    def delta_k(self) -> Array:
        """ΔK = r_n / r_k (Bijlaard Eq. 19)."""
        return np.divide(self.nominal_ratio, self.characteristic)

    @property
    def gamma_m_star(self) -> Array:
        """γ_M* = r_n / r_d, the factor for the nominal resistance (Bijlaard Eq. 21)."""
        return 1 / self.phi

    @property
    def phi(self) -> Array:
        """φ = r_d / r_n, the capacity factor (Kang Eq. 7)."""
        return np.divide(self.design, self.nominal_ratio)

    def tests_needed(self, phi: ArrayLike) -> Array:
        """The least `material_tests` that support `phi`; inf if no number does (Kang Eq. 19)."""
        target = positive(phi, "phi")
        return least_tests(
            lambda tests: replace(self, material_tests=tests).phi >= target, self._least_tests
        )

    @property
    def _rule(self) -> str:
        return METHODS[self.method] if self.rule is None else self.rule

    @property
    def _least_tests(self) -> int:
        if self._rule == "en1990":
            return annex_d_least_tests("D2", known=False)
        return 1 if self._rule == "known" else 2

    def _factor(self, n: ArrayLike, beta_r: ArrayLike | None) -> tuple[Array, str]:
        """The design factor at `beta_r`, or the characteristic one for None, and its source."""
        if self._rule == "en1990":
            many = np.greater_equal(n, _MANY_TESTS)
            k, source = annex_d_factor(np.where(many, np.inf, n), beta_r)
            return k, f"{source}; n = inf from {_MANY_TESTS} tests" if many.any() else source
        if beta_r is not None:
            return fractile_factor(beta_r, n, self._rule), RULES[self._rule]
        k = fractile_factor(U_CHARACTERISTIC, n, self._rule)
        return np.where(np.isinf(n), K_CHARACTERISTIC, k), RULES[self._rule]

    def _fractile(self, beta_r: ArrayLike | None) -> Array:
        k_model, k_known, k_material = (
            self._factor(n, beta_r)[0] for n in (self.n, np.inf, self.material_tests)
        )
        if self.weighted:
            model, known, material = self.weights
            k = k_model * model + k_known * known + k_material * material  # Kang Eq. 17
        else:
            k = np.maximum(k_model, np.where(np.greater(self.v_rt_finite, 0), k_material, 0))
        return np.multiply(self.b, fractile_ratio(k, self.sigma))  # Kang Eq. 13

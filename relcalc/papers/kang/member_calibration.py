"""Kang et al.'s forward and inverse analyses (Eqs 7-19) of one member type."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc import calibration
from relcalc._checks import choice
from relcalc.members.tubes import Array
from relcalc.papers.kang.members import FILLED, Factors, Member, flange_share
from relcalc.papers.kang.tolerances import tolerance

# A member whose concrete alone is enough, or too much, has its factor held at a bound.
FACTOR_BOUNDS = (1e-3, 10.0)


@dataclass(frozen=True)
class ModelStatistics:
    """The model error of a member type: b, V_δ, the number of tests, and where they come from."""

    b: ArrayLike
    v_delta: ArrayLike
    n: float
    origin: str = "given"


@dataclass(frozen=True, eq=False)
class MemberCalibration:
    """The calibration of one member type. Its numbers may be arrays that broadcast.

    Vary them with `but`. Left to itself it forms V_Rt as a textbook would. The chapter and
    `tests_needed` pass values of `plates` and `perturbation` that suit the paper's results better.
    """

    member: Member
    error: ModelStatistics
    standard: str = "ASNZS"
    v_fy: ArrayLike = 0.10
    v_fc: float = 0.10
    v_stud: float = 0.05
    v_t: ArrayLike | None = None
    """The scatter of a tube's wall thickness, in place of the standard's tolerance."""
    v_other: float = 0.0
    """Scatter of the resistance from variables that the member does not list."""
    beta_r: ArrayLike = 3.04
    phi_concrete: ArrayLike | None = None
    """The fixed factor on concrete: by default 0.6 in a column and 0.8 in a slab."""
    phi_studs: float = 0.8
    rule: str = "student"
    """The fractile factor: "student" (Eq. 15) or "tolerance" (at 75 % confidence)."""
    nominal: str = "fixed"
    """The nominal yield strength: Eq. 18 at `v_fy` ("fractile") or at `reference_cov` ("fixed")."""
    reference_cov: float = 0.10
    strength_ratio: float | None = None
    """The nominal over the mean yield strength where it is known, in place of Eq. 18."""
    together: bool = False
    """Whether all dimensions deviate to the unfavourable side at once, or independently."""
    as_printed: bool = False
    """Whether to keep the Chinese tolerance on a diameter as our copy of Table 2 has it."""
    plates: str = "common"
    """The yield strengths of an I section's flanges and web: "common" or "independent"."""
    perturbation: str = "derivative"
    """A variable's part of V_Rt: by a "derivative", or an unfavourable step of "one_sigma"."""

    def __post_init__(self) -> None:
        choice(self.plates, "plates", ("common", "independent"))
        choice(self.perturbation, "perturbation", ("derivative", "one_sigma"))

    def but(self, **changes: Any) -> "MemberCalibration":
        """A copy with the named fields changed."""
        return replace(self, **changes)

    def factor(self, material_tests: ArrayLike = np.inf) -> Array:
        """The capacity factor on steel (Eq. 7): the members' weighted mean."""
        return self.member_factors(material_tests) @ self.member.weights

    def tests_needed(self, phi: ArrayLike) -> Array:
        """The least number of yield tests that supports `phi` (Eq. 19); inf if none does."""

        def enough(tests: ArrayLike) -> np.ndarray:
            if self.member.weights.size == 1 and "fc" in self.member.means:
                # With no mean to take, no factor need be solved for; 1e-9 is the solver's error.
                ratio = self._design(tests) / self._factored(_per_member(phi))
                return ratio[..., 0] >= 1 - 1e-9  # Eq. 19
            return self.factor(tests) >= np.asarray(phi)  # Eq. 19

        return calibration.least_tests(enough)

    def member_factors(self, material_tests: ArrayLike = np.inf) -> Array:
        """The factor that makes each member's factored resistance its design value."""
        design = self._design(material_tests)
        if "fc" not in self.member.means:
            return design / self._unfactored(**self._nominal_values)  # Eq. 7
        return calibration.solve_factor(self._factored, design, bounds=FACTOR_BOUNDS)

    def calibration(self, material_tests: ArrayLike = np.inf) -> calibration.Calibration:
        """Eqs 11-17, with the members along the last axis."""
        return calibration.Calibration(
            method="kang",
            rule=self.rule,
            b=_per_member(self.error.b),
            v_delta=_per_member(self.error.v_delta),
            n=self.error.n,
            v_rt=self.v_known,
            v_rt_finite=self.terms["fy"],
            material_tests=_per_member(material_tests),
            beta_r=_per_member(self.beta_r),
        )

    @property
    def concrete_factor(self) -> ArrayLike:
        """`phi_concrete`, or the paper's value for this member type."""
        if self.phi_concrete is None:
            return 0.6 if self.member.name in FILLED else 0.8
        return self.phi_concrete

    @property
    def nominal_yield_ratio(self) -> Array:
        """The nominal yield strength over the mean one."""
        if self.strength_ratio is not None:
            return np.asarray(self.strength_ratio)
        return calibration.nominal_strength(
            1.0, self.v_fy, reading=self.nominal, reference_cov=self.reference_cov
        )

    @cached_property
    def stds(self) -> dict[str, Array]:
        """Each variable's standard deviation; a dimension's is its tolerance (section 4.1.1)."""
        means, diameter = self.member.means, self.member.means.get("diameter", 0.0)
        stds = {
            name: tolerance(entry, self.standard, means[name], diameter, as_printed=self.as_printed)
            for name, entry in self.member.dimensions.items()
        }
        covs = {"fy": self.v_fy, "fc": self.v_fc, "stud_fu": self.v_stud, "t": self.v_t}
        for name, cov in covs.items():
            if name in means and cov is not None:
                stds[name] = _per_member(cov) * means[name]
        if self.plates == "independent" and "tf" in means:
            # The section acts with the weighted mean of two strengths, which scatters less.
            share = flange_share(means)
            stds["fy"] = stds["fy"] * np.hypot(share, 1 - share)
        return stds

    @cached_property
    def terms(self) -> dict[str, Array]:
        """The scatter that each variable gives to each member's resistance, one at a time."""
        if self.perturbation == "derivative":
            terms = calibration.cov_terms(self._unfactored, self.member.means, self.stds)
        else:
            terms = self._losses_at_one_sigma()
        return {name: np.abs(term) for name, term in terms.items()}

    @cached_property
    def v_known(self) -> Array:
        """V_Rt,inf of each member: the scatter from all but the yield strength."""
        geometry = [self.terms[name] for name in self.member.dimensions]
        strengths = [self.terms[name] for name in ("fc", "stud_fu") if name in self.terms]
        if self.together:
            geometry = [np.asarray(sum(geometry))]
        return calibration.combined_cov([*geometry, *strengths, self.v_other])

    def simulated_v_rt(self, samples: int, seed: int) -> Array:
        """V_Rt of each member from independent lognormal variables, as a check on `terms`."""
        return calibration.simulated_cov(
            self._unfactored, self.member.means, self.stds, samples=samples, seed=seed
        )

    def _design(self, material_tests: ArrayLike) -> Array:
        """R_d of each member, in N or N mm (Eq. 13)."""
        return self.calibration(material_tests).design * self.member.mean_resistance

    def _factored(self, phi: Array) -> Array:
        """The code's resistance at the nominal values, with `phi` on the steel."""
        factors = Factors(phi, _per_member(self.concrete_factor), self.phi_studs)
        return self.member.resistance(factors, **self._nominal_values)

    def _losses_at_one_sigma(self) -> dict[str, Array]:
        """The share of the resistance lost if a column is longer, or anything else smaller."""
        means = dict(self.member.means)
        losses = {}
        for name, std in self.stds.items():
            moved = means | {name: means[name] + (std if name == "length" else -std)}
            losses[name] = 1 - self._unfactored(**moved) / self.member.mean_resistance
        return losses

    @property
    def _unfactored(self) -> partial[Array]:
        return partial(self.member.resistance, Factors())

    @cached_property
    def _nominal_values(self) -> dict[str, Array]:
        """Strengths by Eq. 18, and dimensions at their means (section 3.1)."""
        values = dict(self.member.means)
        values["fy"] = values["fy"] * _per_member(self.nominal_yield_ratio)  # Eq. 18
        for name, cov in {"fc": self.v_fc, "stud_fu": self.v_stud}.items():
            if name in values:
                values[name] = calibration.nominal_strength(values[name], cov)
        return values


Case = MemberCalibration  # its released name


def _per_member(value: ArrayLike) -> Array:
    return np.asarray(value, dtype=float)[..., np.newaxis]

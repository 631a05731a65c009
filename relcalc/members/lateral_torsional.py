"""Lateral-torsional buckling of a fork-supported I beam under uniform moment (Kala 2015).

Units are N, mm and MPa, so moments are in N mm. Every argument broadcasts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcalc.errors import require
from relcalc.members.i_section import ISection, Values


@dataclass(frozen=True, eq=False)
class ForkBeam:
    """A beam of any span: its section, torsion constant I_t, Young's modulus and Poisson's ratio.

    I_t is given apart from the section because its formulas differ by a third for rolled shapes.
    """

    section: ISection
    torsion_constant: Values
    modulus: Values
    poisson: Values

    def __post_init__(self) -> None:
        require(
            np.all(self.torsion_constant > 0) and np.all(self.modulus > 0),
            "A beam needs a positive torsion constant and a positive Young's modulus.",
        )
        require(np.all(self.poisson > -1), "Poisson's ratio must be above -1.")

    def critical_moment(self, length: Values) -> Values:
        """M_cr, Eq. 9."""
        require(np.all(length > 0), "A critical moment needs a positive span.")
        return np.pi**2 * self._bending / (length**2 * self._twist_per_sway(length))

    def span(self, slenderness: Values, yield_strength: Values) -> Values:
        """The span that has the given slenderness √(W_pl,y f_y / M_cr), Eq. 5 solved for L."""
        require(np.all(slenderness >= 0), "A slenderness cannot be negative.")
        plastic_moment = self.section.plastic_modulus_y * yield_strength
        # Squaring Eq. 9 gives L⁴ = c (G I_t L² + π² E I_w).
        c = self._bending * (np.pi * slenderness**2 / plastic_moment) ** 2
        half = c * self._torsion / 2
        return np.sqrt(half + np.sqrt(half**2 + c * self._warping))

    def first_yield_moment(
        self, length: Values, bow: Values, yield_strength: Values
    ) -> Values:  # N mm
        """M_R, Eqs 8 and 12; `bow` is e_0, the compression flange's initial sway.

        Eq. 8 is divided through by M_cr here, which keeps it finite down to zero span.
        """
        require(np.all(length >= 0), "A span cannot be negative.")
        require(np.all(yield_strength > 0), "A yield strength must be positive.")
        w_y, w_z = self.section.elastic_modulus_y, self.section.elastic_modulus_z
        yield_moment = w_y * yield_strength
        twist = self._twist_per_sway(length)  # P_z / M_cr
        # The yield moment over M_cr; `_bending` is E I_z.
        over_critical = yield_moment / (np.pi**2 * self._bending) * length**2 * twist
        phi = (1 + over_critical + w_y / w_z * np.abs(bow) * twist) / 2
        return yield_moment / (phi + np.sqrt(np.maximum(phi**2 - over_critical, 0)))

    def _twist_per_sway(self, length: Values) -> Values:
        """P_z / M_cr, the buckling mode's twist per unit sway (Eq. 13), 1/mm."""
        return np.sqrt(np.pi**2 * self._bending / (self._torsion * length**2 + self._warping))

    @cached_property
    def _bending(self) -> Values:
        return self.modulus * self.section.inertia_z

    @cached_property
    def _torsion(self) -> Values:
        return self.modulus / (2 * (1 + self.poisson)) * self.torsion_constant

    @cached_property
    def _warping(self) -> Values:
        return np.pi**2 * self.modulus * self.section.warping_constant

"""I beams and concrete-filled tubes to AS 5100.6:2004, without bars, creep or eccentricity."""

import numpy as np
from numpy.typing import ArrayLike

from relcalc.errors import require
from relcalc.members import as4100
from relcalc.members.aisc360 import concrete_modulus
from relcalc.members.en1994 import confinement
from relcalc.members.i_section import ISection
from relcalc.members.tubes import Array, CircularTube, Tube, positive

STEEL_MODULUS = 200_000.0  # MPa


def section_moment_capacity(section: ISection, fy: ArrayLike) -> Array:
    """M_s (N mm) of a hot-rolled I section; `fy` in MPa.

    Where AS 4100 interpolates, a section that is not compact has only its yield moment.
    """
    slenderness, plasticity_limit, _ = as4100.bending_slenderness(section, fy)
    capacity = as4100.section_moment_capacity(section, fy)
    yield_moment = np.multiply(fy, section.elastic_modulus_y)
    return np.where(slenderness <= plasticity_limit, capacity, np.minimum(capacity, yield_moment))


def filled_column_capacity(
    tube: Tube,
    fy: ArrayLike,
    fc: ArrayLike,
    length: ArrayLike,
    phi: ArrayLike = 1.0,
    phi_c: ArrayLike = 1.0,
    *,
    stub: bool = False,
    factored_stiffness: bool = False,
    form_factor: bool = False,
) -> Array:
    """The axial capacity (N) of a filled tube of effective `length` (mm), 10.6; MPa.

    `phi` and `phi_c` are the capacity factors on the steel and the concrete. A `stub` does not
    buckle, though its length still sets the confinement of a circular tube. With
    `factored_stiffness` the two factors also reduce the stiffness that gives the slenderness.

    The whole wall is taken as effective, which holds within `filled_column_in_scope`. With
    `form_factor` the steel's force is multiplied by AS 4100's k_f, in the section capacity and in
    the slenderness. That extension to slender walls is ours; we have no source for it in AS 5100.6.
    """
    fy, fc = positive("yield strength", fy), positive("concrete strength", fc)
    require((np.asarray(length) >= 0).all(), "The effective length cannot be negative.")
    steel, concrete = tube.steel_area * fy, tube.core_area * fc
    if form_factor:
        steel = steel * as4100.form_factor(tube, fy)
    steel_stiffness = STEEL_MODULUS * tube.steel_inertia
    core_stiffness = concrete_modulus(fc) * tube.core_inertia
    if factored_stiffness:
        steel_stiffness = np.multiply(phi, steel_stiffness)
        core_stiffness = np.multiply(phi_c, core_stiffness)
    stiffness = steel_stiffness + core_stiffness
    slenderness = np.divide(length, np.pi) * np.sqrt((steel + concrete) / stiffness)
    if isinstance(tube, CircularTube):
        eta_steel, eta_concrete = confinement(slenderness)
        steel = steel * eta_steel
        concrete = concrete * (1 + eta_concrete * tube.thickness / tube.diameter * fy / fc)
    section_capacity = np.multiply(phi, steel) + np.multiply(phi_c, concrete)
    if stub:
        return section_capacity
    reduction = as4100.slenderness_reduction(90 * slenderness, as4100.COLD_FORMED_ALPHA_B)
    return reduction * section_capacity


def filled_column_in_scope(tube: Tube, fy: ArrayLike, fc: ArrayLike) -> np.ndarray:
    """Whether the strengths (MPa), the steel's share and the wall are within the rules' limits."""
    fy, fc = positive("yield strength", fy), positive("concrete strength", fc)
    steel, concrete = 0.9 * tube.steel_area * fy, 0.6 * tube.core_area * fc
    steel_share = steel / (steel + concrete)
    materials = (fy <= 350) & (fc >= 25) & (fc <= 65)
    stocky = as4100.form_factor(tube, fy) == 1
    return materials & stocky & (steel_share >= 0.2) & (steel_share <= 0.9)

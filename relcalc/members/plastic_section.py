"""The rigid-plastic resistance of a filled section, with concrete that carries no tension."""

import numpy as np

from relcalc.members.tubes import Array, CircularTube, Tube

# The corners (N in N, M in N mm) of an interaction diagram, in order of rising axial force.
Polygon = list[tuple[Array | float, Array | float]]


def circular_segment(radius: Array, height: Array) -> tuple[Array, Array, Array]:
    """Area, first and second moment about the centre, of the part of a disc above `height`."""
    height = np.clip(height, -radius, radius)
    squared = radius**2 - height**2
    half_chord = np.sqrt(squared)
    area = radius**2 * np.arccos(height / radius) - height * half_chord
    cubed = squared * half_chord
    return area, 2 / 3 * cubed, radius**2 / 4 * area + height * cubed / 2


def plastic_moment(tube: Tube, steel_stress: Array, concrete_stress: Array) -> Array:
    """The moment (N mm) at no axial force, with the materials at the given stresses (MPa)."""
    core_width = tube.core_depth if isinstance(tube, CircularTube) else tube.core_width
    # Force per mm that the neutral axis moves; exact for a rectangle, a first guess for a circle.
    rate = core_width * concrete_stress + 4 * tube.thickness * steel_stress
    offset = tube.core_area * concrete_stress / (2 * rate)
    if isinstance(tube, CircularTube):
        return _circular_plastic_moment(tube, steel_stress, concrete_stress, offset)
    return _greatest_moment(tube, steel_stress, concrete_stress) - rate * offset**2 / 2


def polygon(tube: Tube, steel_stress: Array, concrete_stress: Array) -> Polygon:
    """The points B, D, C and A of the simplified interaction diagram (EN 1994-1-1, Fig. 6.19)."""
    moment = plastic_moment(tube, steel_stress, concrete_stress)
    core_force = tube.core_area * concrete_stress
    return [
        (0.0, moment),
        (core_force / 2, _greatest_moment(tube, steel_stress, concrete_stress)),
        (core_force, moment),
        (core_force + tube.steel_area * steel_stress, 0.0),
    ]


def _greatest_moment(tube: Tube, steel_stress: Array, concrete_stress: Array) -> Array:
    steel, core = tube.plastic_moduli()
    return steel * steel_stress + core * concrete_stress / 2


def _circular_plastic_moment(
    tube: CircularTube, steel_stress: Array, concrete_stress: Array, offset: Array
) -> Array:
    """Newton's method on the neutral axis's `offset` from the centre."""
    outer, inner = tube.diameter / 2, tube.core_depth / 2
    # Start from the whole tube in tension, then add these stresses above the neutral axis.
    discs = (outer, 2 * steel_stress), (inner, concrete_stress - 2 * steel_stress)
    for _ in range(3):
        force, moment, rate = -steel_stress * tube.steel_area, 0 * offset, 0 * offset
        for radius, stress in discs:  # `circular_segment`, less the terms that are not needed
            squared = radius**2 - offset**2
            on_half_chord = stress * np.sqrt(squared)
            force = force + stress * radius**2 * np.arccos(offset / radius) - offset * on_half_chord
            moment, rate = moment + 2 / 3 * squared * on_half_chord, rate + 2 * on_half_chord
        # Taken about the neutral axis, the moment is least at the root, so its error is squared.
        moment, offset = moment - force * offset, np.minimum(offset + force / rate, 0.999 * inner)
    return moment

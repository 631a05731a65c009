import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relcalc.errors import InputError
from relcalc.members import as5100
from relcalc.members.i_section import ISection
from relcalc.members.tubes import CircularTube, RectangularTube

SQUARE, CIRCLE = RectangularTube(200, 200, 6), CircularTube(200, 6)


def test_a_section_that_is_not_compact_drops_to_its_yield_moment():
    section = ISection(300, np.array([8.99, 9.01, 32]) * 20 + 10, 10, 10)
    elastic = section.elastic_modulus_y
    expected = [section.plastic_modulus_y[0], elastic[1], elastic[2] / 2]
    assert as5100.section_moment_capacity(section, 250) / 250 == pytest.approx(expected)


def test_a_square_stub_adds_its_factored_parts():
    capacity = as5100.filled_column_capacity(SQUARE, 350, 40, 800, 0.9, 0.6, stub=True)
    assert capacity == pytest.approx(0.9 * 4656 * 350 + 0.6 * 188**2 * 40)


def test_the_form_factor_leaves_a_slender_wall_its_effective_width():
    slender = RectangularTube(300, 300, 4)
    effective = 4 * 4 * (4 + 40 * 4 * np.sqrt(250 / 350))  # corners and effective walls
    capacity = as5100.filled_column_capacity(
        slender, 350, 40, 900, 0.9, 0.6, stub=True, form_factor=True
    )
    assert capacity == pytest.approx(0.9 * effective * 350 + 0.6 * 292**2 * 40)


@pytest.mark.parametrize("tube", [SQUARE, CIRCLE])
def test_the_form_factor_does_nothing_within_the_scope(tube):
    capacity = as5100.filled_column_capacity(tube, 350, 40, 3000, form_factor=True)
    assert capacity == as5100.filled_column_capacity(tube, 350, 40, 3000)


def test_the_form_factor_also_enters_the_slenderness():
    """Or else a very long column would carry less than its Euler load."""
    slender = RectangularTube(300, 300, 3)
    capacity = as5100.filled_column_capacity(slender, 350, 40, 1e6, form_factor=True)
    assert capacity == pytest.approx(as5100.filled_column_capacity(slender, 350, 40, 1e6), rel=1e-3)


def test_a_circular_tube_of_no_length_is_fully_confined():
    steel, concrete = np.pi * 194 * 6 * 350, np.pi * 94**2 * 40
    expected = 0.9 * 0.75 * steel + 0.6 * concrete * (1 + 4.9 * 6 * 350 / (200 * 40))
    assert as5100.filled_column_capacity(CIRCLE, 350, 40, 0, 0.9, 0.6) == pytest.approx(expected)


@pytest.mark.parametrize("tube", [SQUARE, CIRCLE])
def test_a_very_long_column_carries_the_euler_load(tube):
    modulus = 0.043 * 2400**1.5 * 40**0.5
    euler = np.pi**2 * (200e3 * tube.steel_inertia + modulus * tube.core_inertia) / 1e6**2
    assert as5100.filled_column_capacity(tube, 350, 40, 1e6) == pytest.approx(euler, rel=0.005)
    # One factor on both stiffnesses and on both strengths acts twice.
    twice = as5100.filled_column_capacity(tube, 350, 40, 1e6, 0.8, 0.8, factored_stiffness=True)
    assert twice == pytest.approx(0.64 * euler, rel=0.005)


@given(st.floats(0.2, 5), st.floats(0, 9000))
def test_the_capacity_scales_with_the_square_of_the_size(scale, length):
    scaled = as5100.filled_column_capacity(
        CircularTube(200 * scale, 6 * scale), 350, 40, length * scale
    )
    assert scaled == pytest.approx(
        scale**2 * as5100.filled_column_capacity(CIRCLE, 350, 40, length)
    )


def test_each_limit_of_the_scope():
    tube = RectangularTube(200, 200, [6, 6, 6, 6, 3, 50])
    inside = as5100.filled_column_in_scope(
        tube, [350, 351, 350, 350, 350, 350], [40, 40, 24, 66, 40, 40]
    )
    assert inside.tolist() == [True, False, False, False, False, False]


def test_a_negative_strength_is_refused():
    with pytest.raises(InputError, match="concrete strength"):
        as5100.filled_column_capacity(SQUARE, 350, -40, 800)

import numpy as np
import pytest

from relcalc.errors import InputError
from relcalc.members import aisc360
from relcalc.members.filled_column import FilledColumn
from relcalc.members.interaction import crossing, moment_at
from relcalc.members.plastic_section import plastic_moment, polygon
from relcalc.members.tubes import CircularTube, RectangularTube

INCH, KSI, KIP = 25.4, 6.894757, 4448.222
KIP_FOOT = KIP * 12 * INCH


def circle(slenderness, fc=40, length=0, **options):
    tube = CircularTube(np.multiply(slenderness, 5000), 10)
    return FilledColumn(tube, length=length, fy=400, fc=fc, **options)


def box(flange, web=None, length=0, **options):
    width, depth = (np.multiply(wall, 100) + 10 for wall in (flange, web or flange))
    return FilledColumn(RectangularTube(width, depth, 5), length=length, fy=500, fc=40, **options)


@pytest.fixture
def design_example(monkeypatch):
    """AISC Design Examples v14, a filled HSS10x6x3/8 of 14 ft, as quoted in CSI's ETABS
    verification "AISC-360-10 Example 003". Its printed properties allow for round corners."""
    monkeypatch.setattr(aisc360, "concrete_modulus", lambda fc: 3900 * KSI)  # lighter concrete
    tube = RectangularTube(6 * INCH, 10 * INCH, 0.349 * INCH)
    tube.steel_area, tube.core_area = 10.4 * INCH**2, 49.2 * INCH**2
    tube.steel_inertia, tube.core_inertia = 61.8 * INCH**4, 115 * INCH**4
    tube.plastic_moduli = lambda: (33.8 * INCH**3, 115 * INCH**3)
    return lambda **options: FilledColumn(
        tube, length=168 * INCH, fy=46 * KSI, fc=5 * KSI, steel_modulus=29_000 * KSI, **options
    )


def test_published_compression_and_flexure(design_example):
    column = design_example()
    assert aisc360.resistance(column, 0.75) / KIP == pytest.approx(354.78, rel=0.001)
    assert 0.9 * aisc360.flexural_strength(column) / KIP_FOOT == pytest.approx(130.5, rel=0.003)
    point_d = polygon(column.tube, column.fy, 0.85 * column.fc)[1]
    assert point_d[1] / KIP_FOOT == pytest.approx(149.9, abs=0.05)


def test_published_interaction_ratio(design_example):
    column = design_example(eccentricity=120 * KIP_FOOT / (129 * KIP))
    assert 129 * KIP / aisc360.resistance(column, 0.75, 0.9) == pytest.approx(1.18, abs=0.005)


def box_example(wall):
    """AISC Design Examples v16, I.7: a filled 30 x 30 in box of 30 ft, with walls in inches.

    Inputs and results are at second hand, from tests/test_design_examples.py of
    github.com/Beicker29/StructureLab_HFS, commit 2428b16. The results have three digits.
    """
    tube = RectangularTube(30 * INCH, 30 * INCH, wall * INCH)
    return FilledColumn(
        tube, length=360 * INCH, fy=50 * KSI, fc=7 * KSI, steel_modulus=29_000 * KSI
    )


@pytest.mark.parametrize(
    ("wall", "slenderness", "printed", "tolerance"),
    [(1 / 2, (2.26, 3), 2910, 0.002), (1 / 4, (3, 5), 1220, 0.008)],
    ids=["noncompact", "slender"],
)
def test_published_flexure_of_a_thin_box(wall, slenderness, printed, tolerance):
    column = box_example(wall)
    assert slenderness[0] < column.section_slenderness() < slenderness[1]
    moment = 0.9 * aisc360.flexural_strength(column) / KIP_FOOT
    assert moment == pytest.approx(printed, rel=tolerance)


def test_published_compression_of_a_slender_box():
    """The example's concrete weighs 145 lb/ft³, which is 3 % less than ours."""
    assert aisc360.resistance(box_example(1 / 4), 0.75) / KIP == pytest.approx(3300, rel=0.005)


@pytest.mark.parametrize(
    ("column", "steel", "concrete"),
    [
        (circle(0.15), 1, 0.95),
        (circle(0.17), 1, 0.8875),
        (circle(0.19), 1, 0.7),
        (circle(0.31), 0.72 / 0.31**0.2, 0.7),
        (box(2.26), 1, 0.85),
        (box(2.63), 1, 0.8125),
        (box(3.0), 1, 0.7),
        (box(2.0, 5.0), 0.36, 0.7),
    ],
)
def test_shares_of_strength_by_section_class(column, steel, concrete):
    tube = column.tube
    expected = steel * column.fy * tube.steel_area + concrete * column.fc * tube.core_area
    assert aisc360.section_strength(column) == pytest.approx(expected)


def test_the_column_curve_joins_euler():
    curve = aisc360.buckling_reduction(np.array([0, 1, 1.5, 1.5001, 2]))
    assert curve == pytest.approx([1, 0.658, 0.39, 0.39, 0.877 / 4], abs=3e-4)


def elastic_stresses(strips, column, top, bottom=None):
    def stresses(axis):
        height = strips.y - axis
        tension = top / (strips.top - axis) if bottom is None else bottom / (strips.top + axis)
        steel = height * np.where(height > 0, top / (strips.top - axis), tension)
        core = 0.7 * column.fc * np.maximum(height, 0) / (strips.core_top - axis)
        return np.maximum(steel, -column.fy), core

    return stresses


@pytest.mark.parametrize("fc", [10, 40, 160, 400])
def test_a_circular_tube_at_the_noncompact_limit_has_its_yield_moment(fc, fibres):
    column = circle(0.31, fc)
    strips = fibres(column.tube)
    expected = strips.moment(elastic_stresses(strips, column, 400))
    assert aisc360.flexural_strength(column) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize(
    ("column", "top", "bottom"),
    [(box(3.0), 500, None), (box(2.0, 5.7), 500, None), (box(5.0), 180, 500)],
)
def test_rectangular_closed_forms_are_just_above_the_fibres(column, top, bottom, fibres):
    strips = fibres(column.tube)
    ratio = aisc360.flexural_strength(column) / strips.moment(
        elastic_stresses(strips, column, top, bottom)
    )
    # The closed forms take each flange at the stress of its outer face.
    assert 1 < ratio < 1.015


def test_flexure_falls_linearly_from_the_plastic_moment(fibres):
    compact, halfway = circle(0.09), circle(0.2)
    assert aisc360.flexural_strength(compact) == plastic_moment(compact.tube, 400, 38)
    strips = fibres(halfway.tube)
    ends = strips.plastic_moment(400, 38), strips.moment(elastic_stresses(strips, halfway, 400))
    assert aisc360.flexural_strength(halfway) == pytest.approx(np.mean(ends), rel=2e-4)


def test_method_1_satisfies_equation_h1_1():
    eccentricity = np.geomspace(1, 5000, 30)
    column = box(2.0, length=4000, eccentricity=eccentricity)
    load = aisc360.resistance(column, 0.75, 0.9)
    p = load / aisc360.resistance(box(2.0, length=4000), 0.75)
    m = load * eccentricity / (0.9 * aisc360.flexural_strength(column))
    assert p.min() < 0.2 < p.max()
    assert np.where(p >= 0.2, p + 8 / 9 * m, p / 2 + m) == pytest.approx(1)


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize(
    ("column", "cp", "cm"),
    [
        (box(3.0), lambda k: 0.17 * k**-0.4, lambda k: 1.06 * k**-0.11),
        (circle(0.3), lambda k: 0.27 * k**-0.4, lambda k: 0.95 * k**-0.32),
    ],
)
def test_noncompact_sections_pass_through_the_balance_point(column, cp, cm, method):
    k = column.tube.steel_area * column.fy / (column.tube.core_area * column.fc)
    diagram = aisc360.interaction_diagram(column, method=method)
    shares = np.array([0, cp(k) / 3, cp(k), 1])
    moments = moment_at(diagram, shares * aisc360.resistance(column))
    expected = [1, (2 + cm(k)) / 3, cm(k), 0]
    assert moments / aisc360.flexural_strength(column) == pytest.approx(expected, abs=1e-12)


def test_method_2_scales_the_axial_forces_of_the_plastic_polygon(fibres):
    member = circle(0.05, length=6000)
    reduction = aisc360.resistance(member) / aisc360.section_strength(member)
    force = 38 * member.tube.core_area / 2
    moment = fibres(member.tube).plastic_moment(400, 38, force)
    column = circle(0.05, length=6000, eccentricity=moment / (reduction * force))
    assert aisc360.resistance(column, method=2) == pytest.approx(reduction * force, rel=1e-3)


@pytest.mark.parametrize(("fc", "least_share"), [(40, 0.887), (69, 0.786)])
def test_method_2_is_above_the_polygon_without_point_d(fc, least_share):
    """Denavit's library leaves that point out by default."""
    eccentricity = np.geomspace(5, 3000, 400)
    tube = CircularTube(324, 8)
    column = FilledColumn(tube, length=3000, fy=355, fc=fc, eccentricity=eccentricity)
    b, _, c, a = aisc360.interaction_diagram(column, method=2)
    share = crossing([b, c, a], eccentricity) / aisc360.resistance(column, method=2)
    assert (share.min(), share.max()) == pytest.approx((least_share, 1), abs=0.003)


def test_second_order_equals_a_first_order_check_of_the_amplified_moment():
    column = box(2.0, length=7000, eccentricity=50, end_moment_ratio=0.8)
    load = aisc360.resistance(column, second_order=True)
    b1 = 0.92 / (1 - load * aisc360.flexibility(column) / 0.64)
    assert b1 > 1.2
    assert aisc360.resistance(box(2.0, length=7000, eccentricity=50 * b1)) == pytest.approx(load)


def test_an_unknown_method_and_an_absurd_tube_are_refused():
    with pytest.raises(InputError, match="1 or 2"):
        aisc360.resistance(box(2.0, eccentricity=10), method=3)
    with pytest.raises(InputError, match="too far beyond"):
        aisc360.flexural_strength(circle(30.0))

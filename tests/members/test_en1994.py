import numpy as np
import pytest

from relcalc.members import en1994
from relcalc.members.filled_column import FilledColumn
from relcalc.members.tubes import CircularTube, RectangularTube


@pytest.mark.parametrize(
    ("slenderness", "eccentricity_ratio", "expected"),
    [
        (0.0, 0.0, (0.75, 4.9)),
        (0.2, 0.0, (0.85, 1.88)),
        (0.2, 0.05, (0.925, 0.94)),
        (0.2, 0.1, (1, 0)),
        (0.2, 0.3, (1, 0)),
        (0.5, 0.0, (1, 0)),
        (1.0, 0.0, (1, 0)),  # where the parabola for η_c has turned positive again
    ],
)
def test_confinement(slenderness, eccentricity_ratio, expected):
    assert en1994.confinement(slenderness, eccentricity_ratio) == pytest.approx(expected)


def test_a_circular_stub_by_equation_2_of_thai_et_al():
    column = FilledColumn(CircularTube(220, 10), length=0, fy=330, fc=30)
    steel, core = 0.75 * 330 * 2100 * np.pi, 30 * 10_000 * np.pi * (1 + 4.9 * 10 / 220 * 330 / 30)
    assert en1994.resistance(column, 1, 1 / 1.5) == pytest.approx(steel + core / 1.5)


def test_a_column_of_unit_slenderness_written_out():
    steel, core = 355 * (200**2 - 180**2), 32 * 180**2
    stiffness = 210_000 * (200**4 - 180**4) / 12 + 0.6 * 22_000 * 4**0.3 * 180**4 / 12
    length = np.pi * np.sqrt(stiffness / (steel + core))
    column = FilledColumn(
        RectangularTube(200, 200, 10), length=length, fy=355, fc=32, steel_modulus=210_000
    )
    assert en1994.relative_slenderness(column) == pytest.approx(1)
    # χ stays that of the characteristic strengths when they are factored.
    expected = 0.6656 * (steel + core / 1.5)
    assert en1994.resistance(column, 1, 1 / 1.5) == pytest.approx(expected, rel=1e-4)


def test_the_papers_limits_are_on_the_clear_width():
    for fy in (235, 460):
        ratios = np.array([0.999, 1.001])
        side = 52 * np.sqrt(235 / fy) * ratios + 2
        for tube in (CircularTube(90 * 235 / fy * ratios, 1), RectangularTube(side, side, 1)):
            exceeded = en1994.LIMITS.exceeded(FilledColumn(tube, length=0, fy=fy, fc=[50, 51]))
            assert exceeded["section_slenderness"].tolist() == [False, True]
            assert exceeded["fc"].tolist() == [False, True]
            assert not exceeded["fy"]


@pytest.mark.parametrize("steel_modulus", [190_000, 200_000, 210_000])
@pytest.mark.parametrize("fy", [235, 355, 460])
def test_the_standards_limits_are_on_outside_sizes_at_any_modulus(fy, steel_modulus):
    ratios = np.array([0.999, 1, 1.001])
    side = 52 * np.sqrt(235 / fy) * ratios
    tubes = [RectangularTube(side, 20, 1), RectangularTube(20, side, 1)]
    for tube in [CircularTube(90 * 235 / fy * ratios, 1), *tubes]:
        column = FilledColumn(tube, length=0, fy=fy, fc=50, steel_modulus=steel_modulus)
        exceeded = en1994.STANDARD_LIMITS.exceeded(column)
        assert exceeded["section_slenderness"].tolist() == [False, False, True]
        assert not exceeded["fy"] and not exceeded["fc"]


@pytest.mark.parametrize(
    ("limits", "steel_modulus", "greatest"),
    [
        (en1994.LIMITS, 200_000, 44.3),
        (en1994.LIMITS, 210_000, 45.4),
        (en1994.STANDARD_LIMITS, 210_000, 42.3),
    ],
)
def test_the_thinnest_square_tube_of_s355(limits, steel_modulus, greatest):
    side = greatest + np.array([-0.05, 0.05])
    tube = RectangularTube(side, side, 1)
    column = FilledColumn(tube, length=0, fy=355, fc=40, steel_modulus=steel_modulus)
    assert limits.exceeded(column)["section_slenderness"].tolist() == [False, True]


def test_a_confined_and_a_slender_column_against_cfst_design():
    """The values of github.com/ydjiang234/CFST_Design, commit bad12f32."""
    tube = CircularTube(324, 8)
    column = FilledColumn(tube, length=[1000, 4000], fy=355, fc=40, steel_modulus=210_000)
    assert en1994.resistance(column, 1, 1 / 1.5) == pytest.approx([5451.5e3, 4350.3e3], abs=50)


@pytest.mark.parametrize(
    ("gamma_c", "gamma_s", "printed", "tolerance"),
    [(1.5, 1.15, 8298, 0.5), (1, 1, 9956, 0.5), (1.5, 1.15, 8302, 5)],
    ids=["CSI design", "CSI characteristic", "SCIA design"],
)
def test_published_squash_load_of_a_circular_column(gamma_c, gamma_s, printed, tolerance):
    """A column of 4.5 m under 6,000 kN, whose results are at second hand (kN).

    SCIA Engineer's composite column benchmark 5 quotes example C2 of Dujmović, Androić and
    Lukačević (2014), with the strengths and the areas. The tube's size is inferred from those.
    CSI's ETABS verification "EC 4 2004 CCD Ex002" quotes another book; that its column is the same
    is inferred from the length and the load.
    """
    tube, bars = CircularTube(406.4, 10), 2010
    assert tube.steel_area == pytest.approx(124.5e2, abs=5)
    assert tube.steel_inertia == pytest.approx(24_476e4, abs=0.5e4)
    assert tube.core_area - bars == pytest.approx(1153e2, abs=50)
    column = FilledColumn(tube, length=4500, fy=355, fc=40, steel_modulus=210_000)
    plain = en1994.squash_load(column, en1994.relative_slenderness(column), 1, 1 / gamma_c)
    with_bars = plain + bars * (460 / gamma_s - 40 / gamma_c)  # relcalc has no bars
    assert with_bars / 1000 == pytest.approx(printed, abs=tolerance)

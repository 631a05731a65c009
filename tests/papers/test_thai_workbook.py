import numpy as np
import pytest
from openpyxl import Workbook

from relcalc.errors import InputError
from relcalc.papers.thai import columns as thai_columns
from relcalc.papers.thai import workbook as thai_workbook
from relcalc.papers.thai.workbook import FAULTS, SHEETS

# Made-up values in the layout of the authors' file, misspelt headers and all.
COMMON = {
    "Refference": "A test of the reader",
    "Year": 2001,
    "Ref. No": "[1]",
    "t (mm)": 5,
    "L (mm)": 400,
    "fy (MPa)": 300,
    "Ea (Gpa)": 205,
    "fc (MPa)": 50,
    "fc type": "Cyl",
    "N Test (kN)": 1000,
}
CIRCLE, BOX = {"D (mm)": 100}, {"b (mm)": 100, "h (mm)": 150}
ECCENTRIC = {"et (mm)": 20, "eb (mm)": -10}
ROWS = {
    "CC": COMMON | CIRCLE,
    "RC": COMMON | BOX,
    "CB": COMMON | CIRCLE | ECCENTRIC,
    "RB": COMMON | BOX | ECCENTRIC | {"Bending Axis": "y-y"},
}


@pytest.fixture
def read(tmp_path):
    """Reads a workbook whose sheets hold one row each, or the given changes to that row."""

    def write_and_read(without=None, **changes):
        book = Workbook()
        for column_type, row in ROWS.items():
            if SHEETS[column_type] == without:
                continue
            sheet = book.create_sheet(SHEETS[column_type])
            labels = [label for label in row if label != without]
            for _ in range(3 if column_type == "CB" else 4):
                sheet.append(["Section", "=", "A title row"])
            sheet.append(labels)
            for change in changes.get(column_type, [{}]):
                sheet.append([] if change is None else [(row | change)[key] for key in labels])
        book.save(tmp_path / "tests.xlsx")
        return thai_workbook.read(tmp_path / "tests.xlsx")

    return write_and_read


def test_each_sheet_is_found_under_its_title_rows(read, tmp_path):
    tests = read()
    assert tests.column_type.tolist() == ["CC", "RC", "CB", "RB"]
    assert tests.row.tolist() == [6, 6, 5, 6]
    assert tests.depth.tolist() == [100, 150, 100, 150]
    assert tests.e_bottom.tolist() == [0, 0, -10, -10]
    assert (tests.steel_modulus == 205_000).all()
    assert not tests[list(FAULTS)].any(axis=None)
    assert thai_workbook.listed_references(tmp_path / "tests.xlsx") == 0


def test_empty_rows_are_passed_over_and_short_ends_at_four_widths(read):
    tests = read(CC=[{}, None, {"L (mm)": 401, "Year": "1984 & 5"}]).head(2)
    assert tests[["row", "member", "year"]].to_numpy().tolist() == [
        [6, "short", 2001],
        [8, "long", 1984],
    ]


def test_concrete_is_converted_to_the_standard_cylinder(read):
    kinds = ["Cyl", "Cyl 100", "Cube", "Cube 100", " cube 200 ", None]
    tests = read(CC=[{"fc type": kind} for kind in kinds]).head(6)
    assert tests.fc.tolist() == pytest.approx([50, 48, 41.2072, 39.9142, 43.3622, 50])
    assert tests.fc_cube.fillna(0).tolist() == pytest.approx([0, 0, 50, 48.5, 52.5, 0])


@pytest.mark.parametrize(
    ("fault", "change"),
    [
        ("no_load", {"N Test (kN)": "s "}),
        ("no_load", {"N Test (kN)": 0}),
        ("repeated", {"Refference": "The same test again"}),
        ("near_repeat", {"Refference": "The same test in other units", "fy (MPa)": 300.4}),
        ("above_euler", {"L (mm)": 3000}),
        ("aluminium", {"Ea (Gpa)": 70, "t (mm)": 4}),
        ("impossible_modulus", {"Ea (Gpa)": 650, "t (mm)": 4}),
        ("no_specimen_type", {"fc type": None, "t (mm)": 4}),
    ],
)
def test_a_faulty_row_is_kept_and_flagged(read, fault, change):
    flags = read(CC=[{}, change])[list(FAULTS)]
    assert len(flags) == 5
    assert flags.to_numpy().sum() == 1
    assert flags[fault][1]


def test_twins_in_one_listing_and_unlike_tests_are_no_near_repeats(read):
    other = {"Refference": "Others", "Ref. No": "[2]"}
    rows = [{}, {"N Test (kN)": 1004}, other | {"N Test (kN)": 1020}, other | {"L (mm)": 401}]
    tests = read(CC=rows).head(4)
    assert tests.near_repeat.tolist() == [False, False, False, True]
    assert tests.series[3] == tests.series[0] != tests.series[2]


def test_a_series_is_one_cited_entry_or_else_one_name_and_year(read):
    changes = [{}, {"Year": 2002}, {"Ref. No": "[2], [3]"}, {"Ref. No": None, "Year": None}]
    tests = read(CC=[change | {"t (mm)": 2 + i} for i, change in enumerate(changes)]).head(4)
    assert tests.series.str.removeprefix(COMMON["Refference"]).tolist() == [
        " 2001 [1]",
        " 2001 [1]",
        " 2001 [2]",
        "",
    ]


def test_the_euler_load_is_that_of_the_weaker_axis_or_of_the_plane_of_bending(read):
    def euler(width, depth):
        core = (width - 10) * (depth - 10) ** 3 / 12
        stiffness = 205_000 * (width * depth**3 / 12 - core) + 22_000 * 5.8**0.3 * core
        return np.pi**2 * stiffness / 400**2 / 1000

    ratio = read(RB=[{}, {"Bending Axis": "z-z"}]).query("shape == 'rectangular'").euler_ratio
    expected = [euler(150, 100), euler(100, 150), euler(150, 100)]
    assert (1000 / ratio).tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"without": "R_CFST_Me"}, "no sheet 'R_CFST_Me'"),
        ({"without": "N Test (kN)"}, "no header row"),
        ({"without": "fy (MPa)"}, r"one column 'fy \(MPa\)'"),
        ({"RC": []}, "'R_CFST_NM' holds no tests"),
        ({"RC": [{}, {"t (mm)": "thin"}]}, r"'R_CFST_NM', row 7, column 't \(mm\)'.*'thin'"),
        ({"CC": [{"t (mm)": 50}]}, "under half"),
        ({"CC": [{"fc type": "Prism"}]}, "'Prism'"),
        ({"CC": [{"Ea (Gpa)": "steel"}]}, "'steel'"),
        ({"CB": [{"eb (mm)": None}]}, r"row 5, column 'eb \(mm\)'"),
        ({"RB": [{"Bending Axis": "x-x"}]}, "y-y or z-z"),
    ],
)
def test_what_cannot_be_read_is_named(read, options, message):
    with pytest.raises(InputError, match=message):
        read(**options)


def test_a_file_that_is_no_workbook(tmp_path):
    (tmp_path / "tests.xlsx").write_text("D,t\n100,5\n", encoding="utf-8")
    with pytest.raises(InputError, match="cannot be read as an xlsx workbook"):
        thai_workbook.read(tmp_path / "tests.xlsx")


def test_specimens_bend_about_the_recorded_axis_under_the_larger_eccentricity(read):
    turned = {"Bending Axis": "z-z", "et (mm)": 5, "eb (mm)": 20, "Ea (Gpa)": None}
    tests = read(RB=[{}, {"b (mm)": 150, "h (mm)": 100}, turned]).tail(3)
    column = thai_columns.tested_column("RB", tests)
    assert column.tube.depth.tolist() == [150, 150, 100]
    assert column.eccentricity.tolist() == [20, 20, 20]
    assert column.end_moment_ratio.tolist() == [-0.5, -0.5, 0.25]
    assert column.steel_modulus.tolist() == [205_000, 205_000, 200_000]


def test_recorded_axes_take_h_for_y_y_and_for_columns_and_b_for_z_z(read):
    flat = {"b (mm)": 150, "h (mm)": 100}
    tests = read(RC=[{}, flat], RB=[{}, flat, {"Bending Axis": "z-z"}])
    for name, depths in {"RC": [150, 100], "RB": [150, 100, 100]}.items():
        rows = tests[tests.column_type == name]
        tube = thai_columns.tested_column(name, rows, recorded_axes=True).tube
        assert tube.depth.tolist() == depths
        assert tube.core_inertia == pytest.approx(
            tube.core_area * (np.array(depths) - 10) ** 2 / 12
        )


def test_the_authors_file_holds_the_papers_six_groups(workbook_path):
    tests = thai_workbook.read(workbook_path)
    counts = tests.groupby(["shape", "member"]).size()
    assert counts.tolist() == [499, 649, 656, 401, 431, 572]
    assert np.count_nonzero(tests.fc > 50) == 1165
    assert thai_workbook.listed_references(workbook_path) == 184
    too_strong = tests[tests.above_euler & (tests.column_type == "RC")]
    assert len(too_strong) == 16
    assert set(too_strong.reference) == {"Khan et al."}

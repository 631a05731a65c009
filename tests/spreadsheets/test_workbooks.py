"""Hidden rows and merged cells in each kind of workbook, and the limits of size."""

import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

from relcalc.assess import calibrate, characteristic, read_tests
from relcalc.errors import InputError
from relcalc.spreadsheets import layout, workbooks

# Each workbook has a sheet of notes, then this table with row 5 hidden and its blanks merged.
ROWS = [
    ["ref", "Test", None, "Calc"],
    [None, "V", "M", "V"],
    ["A", 61.5, 1, 50],
    [None, 75, 2, 51],
    [None, 99, 3, 52],
    ["B", 68, 4, 53],
    [None, 91, 5, 54],
]


def xlsx(folder, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("T&1")
    for row in ROWS:
        sheet.append(row)
    for cells in ("A1:A2", "B1:C1", "A3:A5", "A6:A7"):
        sheet.merge_cells(cells)
    sheet.row_dimensions[5].hidden = True
    change(sheet)
    book.save(folder / "tests.xlsx")
    return folder / "tests.xlsx"


def ods(folder, error=""):
    def cell(value, span):
        if error and value == 2:
            return f"<table:table-cell {error}</text:p></table:table-cell>"
        if value is None:
            return "<table:covered-table-cell/>"
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        text = f"<text:p>{value}</text:p></table:table-cell>"
        return f"<table:table-cell office:value-type={kind} {span}>{text}"

    spans = {"ref": "rows-spanned='2'", "Test": "columns-spanned='2'"}
    spans |= {"A": "rows-spanned='3'", "B": "rows-spanned='2'"}
    rows = "".join(
        "<table:table-row"
        + ' table:visibility="filter"' * (number == 5)
        + ">"
        + "".join(cell(x, f"table:number-{spans[x]}" if x in spans else "") for x in row)
        + '<table:table-cell table:number-columns-repeated="1020"/></table:table-row>'
        for number, row in enumerate(ROWS, 1)
    )
    empty = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/>'
    with zipfile.ZipFile(folder / "tests.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            "<office:document-content><office:body><office:spreadsheet>"
            f'<table:table table:name="notes"><table:table-row>{cell("notes", "")}'
            f'</table:table-row></table:table><table:table table:name="T">{rows}{empty}'
            "</table:table-row></table:table></office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return folder / "tests.ods"


def xls(folder):
    return Path(__file__).with_name("series.xls")  # written with xlwt


@pytest.mark.parametrize("make", [xlsx, ods, xls])
def test_hidden_rows_merged_cells_and_a_header_of_two_rows(tmp_path, make):
    tests = read_tests(make(tmp_path), ["Test_V", "Calc_V"], ["ref"])
    assert tests.to_dict("list") == {
        "Test_V": [61.5, 75, 68, 91],
        "Calc_V": [50, 51, 53, 54],
        "ref": [*"AABB"],
    }
    assert tests.attrs["left_out"] == {"hidden": [5]}
    assert "merged cell" in tests.attrs["notes"][0]
    assert read_tests(make(tmp_path), ["M"], keep="hidden").M.tolist() == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("make", [xlsx, ods, xls])
def test_a_file_that_was_cut_short_gets_one_message(tmp_path, make):
    data = make(tmp_path).read_bytes()
    (tmp_path / "cut").write_bytes(data[: len(data) // 3])
    with pytest.raises(InputError, match="not a readable"):
        read_tests(tmp_path / "cut", ["M"])


def test_a_row_that_is_struck_through_is_commented_out(tmp_path):
    def strike(sheet):
        for cell in [*sheet[4], sheet["D6"]]:
            cell.font = Font(strike=True)

    tests = read_tests(xlsx(tmp_path, strike), ["M"])
    assert tests.attrs["left_out"]["commented"] == [4]
    assert "Cells that are struck through were read like others in row 6." in tests.attrs["notes"]


def test_a_test_that_is_two_rows_high_counts_once(tmp_path):
    def lengthen(sheet):
        sheet.append(["C", 80, 6, 55])
        sheet["A10"], sheet["C10"] = "D", 9
        for column in "ABCD":
            sheet.merge_cells(f"{column}8:{column}9")

    assert read_tests(xlsx(tmp_path, lengthen), ["M"]).M.tolist() == [1, 2, 4, 5, 6, 9]


@pytest.mark.parametrize(
    "make",
    [
        lambda folder: xlsx(folder, lambda sheet: sheet.cell(4, 3, "#DIV/0!")),
        lambda folder: ods(
            folder,
            'office:value-type="string" office:string-value="" calcext:value-type="error">'
            "<text:p>#DIV/0!",
        ),
        lambda folder: ods(folder, 'office:value-type="float" office:value="0"><text:p>#DIV/0!'),
        lambda folder: ods(folder, 'office:value-type="error"><text:p>#DIV/0!'),
        lambda folder: xls(folder).with_name("error.xls"),
    ],
)
def test_an_error_value_is_not_taken_for_a_blank(tmp_path, make):
    with pytest.raises(InputError, match="row 4, column 'M': '#DIV/0!' is not a number"):
        read_tests(make(tmp_path), ["M"], fill_down="M", signed="M")


def test_a_merged_result_is_one_test(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["cube", "single", "result", "calc"])
    for i, result in enumerate([33, 38, 41, 36]):
        for cube in (1, 2, 3):
            book.active.append([cube, result + cube / 4, result, 30 + i])
        book.active.merge_cells(f"C{3 * i + 2}:C{3 * i + 4}")
        book.active.merge_cells(f"D{3 * i + 2}:D{3 * i + 4}")
    book.save(path := tmp_path / "cubes.xlsx")
    for options in ({}, {"where": "cube > 1"}, {"rows": "3-13"}):
        assert read_tests(path, ["result"], **options).result.tolist() == [33, 38, 41, 36]
    tests = read_tests(path, ["calc", "single", "result"])
    assert characteristic(tests, column="result").n == 4
    assert calibrate(tests, measured="result", predicted="calc", cov_rt=0.1).n == 4
    assert calibrate(tests, measured="single", predicted="calc", cov_rt=0.1).n == 12


def test_a_sheet_over_a_limit_is_refused_before_it_is_loaded(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "Sheet", None)
    stray = xlsx(tmp_path, lambda sheet: sheet.cell(1_000_000, 16_000, "x"))
    with pytest.raises(InputError, match="row 1,000,000 and column 16,000"):
        read_tests(stray, ["M"], sheet=2)
    monkeypatch.setattr(layout, "MAX_ROWS", 3)
    monkeypatch.setattr(layout, "HEAD_ROWS", 2)
    for make in (xlsx, ods):
        with pytest.raises(InputError, match="more than 3 rows"):
            read_tests(make(tmp_path), ["M"], sheet=2)

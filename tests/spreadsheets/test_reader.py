import codecs
import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relcalc.assess import read_tests
from relcalc.errors import InputError
from relcalc.spreadsheets import layout, reader, workbooks

CLEAN = "id,t,N_test\nA,4.5,1701\nB,5.25,987.5\nC,6,12345.5\n"
SEMICOLONS = CLEAN.replace(",", ";")
EXPECTED = {"t": [4.5, 5.25, 6], "N_test": [1701, 987.5, 12345.5], "id": ["A", "B", "C"]}
ROWS = [["id", "t", "N_test"], ["A", 4.5, 1701], ["B", 5.25, 987.5], ["C", 6, 12345.5]]


@pytest.fixture
def read(tmp_path):
    def read(content, numbers=("t", "N_test"), labels=("id",), **options):
        path = tmp_path / "tests.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_tests(path, numbers, labels, **options)

    return read


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "tests.xlsx")
        return (tmp_path / "tests.xlsx").read_bytes()

    return write


def with_header(header):
    return CLEAN.replace("id,t,N_test", header)


FORMS = {
    "clean": CLEAN,
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian, no mark": CLEAN.encode("utf-16-be"),
    "unicode text from Excel": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": ("Prüfung à 20 °C\n" + CLEAN).encode("cp1252"),
    "gbk": ("试验结果\n" + CLEAN).encode("gbk"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "bars": CLEAN.replace(",", "|"),
    "separator line": "sep=;\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": 'id,t,N_test\nA,"4,5",1701\nB,"5,25","987,5"\nC,6,"12345,5"',
    "thousands commas": CLEAN.replace("1701", '"1,701"').replace("12345.5", '"12,345.5"'),
    "thousands points": "id;t;N_test\nA;4,5;1.701\nB;5,25;987,5\nC;6;12.345,5",
    "thousands spaces": "id;t;N_test\nA;4,5;1\u00a0701\nB;5,25;987,5\nC;6;12 345,5",
    "exponents": CLEAN.replace("1701", "1.701E+03"),
    "titles": "Stub columns, series 2\nt\n\nDate,2024\n" + CLEAN,
    "comments": "# exported, 2024\n" + CLEAN.replace("B,", "# retested, twice, at, once\nB,"),
    "empty rows": CLEAN.replace("\n", "\n\n") + ",,\n   \n",
    "stray spaces": CLEAN.replace(",", " , "),
    "letter case": with_header("ID,T,n_TEST"),
    "words": with_header("Id,t,N test"),
    "units in brackets": with_header("id,t (mm),N_test [kN]"),
    "units after a mark": with_header('id,"t, mm",N_test / kN'),
    "units as a suffix": with_header("id,t_mm,N_test in kN"),
    "a row of units": with_header("id,t,N_test\n-,mm,[kN]"),
    "units in cells": "id,t (mm),N_test\nA,4.5 mm,1701 kN\nB,5.25,987.5kN\nC,6,12345.5 kN",
    "a header two rows deep": with_header("id,Geometry,Load\n,t,N_test"),
    "a line break in a header": with_header('id,"t\n(mm)",N_test'),
    "a repeated header": CLEAN.replace("C,", "id,t,N_test\nC,"),
    "footnotes": CLEAN + "\n* failed at the weld\nSource: our laboratory\n",
    "aligned right": "id     t   N_test\n A   4.5     1701\n B  5.25    987.5\n C     6  12345.5",
    "aligned left": "Stubs, 2024\nid  t (mm)  N test\n--  ------  ------\n"
    "A   4.5     1701\nB   5.25    987.5\nC   6       12345.5",
    "aligned, decimal commas": "id   t  N_test\nA  4,5    1701\nB  5,25  987,5\nC  6   12345,5",
    "single spaces": "# " + CLEAN.replace(",", " "),
    "single spaces and units": with_header("id,t (mm),N_test [kN]").replace(",", " "),
    "a header behind a comment's mark": "# " + CLEAN,
    "two brackets": with_header("id,t (nominal)(mm),N_test (kN) [1]"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_a_file_gives_the_clean_values(read, form):
    assert read(FORMS[form]).to_dict("list") == EXPECTED


def test_rows_keep_the_numbers_that_an_editor_shows(read):
    assert read("Title\n\n" + CLEAN.replace("B,", "\nB,")).index.tolist() == [4, 6, 7]


@pytest.mark.parametrize("header", ["fy", "fy, MPa", "fy (MPa)"])
def test_one_column_of_decimal_commas_is_not_split(read, header):
    assert read(f"{header}\n355,5\n361,25\n", ["fy"], []).fy.tolist() == [355.5, 361.25]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ('id,N\nA,"1,234"\nB,"2,500"', [1234, 2500], [1.234, 2.5]),
        ("id;N\nA;1.234\nB;2.500", [1.234, 2.5], [1234, 2500]),
        ("id\tN\nA\t1.234\nB\t987", [1.234, 987], [1234, 987]),
    ],
)
def test_an_ambiguous_number_is_refused_until_the_option_settles_it(read, text, point, comma):
    with pytest.raises(InputError, match=r"Row 2, column 'N': '1.234' is ambiguous.*--decimal"):
        read(text, ["N"])
    assert read(text, ["N"], decimal="point").N.tolist() == point
    assert read(text, ["N"], decimal="comma").N.tolist() == comma


def test_another_column_settles_the_mark_and_a_note_says_so(read):
    tests = read("id;t;N\nA;4,5;1.234\nB;5;2.500", ["N"])
    assert tests.N.tolist() == [1234, 2500]
    assert "read as 1234" in tests.attrs["notes"][0]


def test_three_decimals_in_a_plain_file_are_decimals(read):
    assert read("id,N\nA,1.234\nB,2.500", ["N"]).N.tolist() == [1.234, 2.5]


@given(
    values=st.lists(st.integers(1, 10**9).map(lambda n: n / 100), min_size=1, max_size=4),
    thousands=st.booleans(),
    comma=st.booleans(),
)
def test_numbers_survive_either_convention(tmp_path_factory, values, thousands, comma):
    cells = [format(value, ",.2f" if thousands else ".2f") for value in values]
    text = "\n".join(["id;x", *(f"a;{cell}" for cell in cells)])
    path = tmp_path_factory.getbasetemp() / "convention.csv"
    path.write_text(text.translate(str.maketrans(".,", ",.")) if comma else text, encoding="utf-8")
    assert read_tests(path, "x").x.tolist() == values


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("", "the cell is blank"),
        ("n/a", "'n/a' is not a number"),
        ("inf", "'inf' is not a number"),
        ("1e999", "'1e999' is not a number"),
        ("5_0", "'5_0' is not a number"),
        ("355¹", "'355¹' is not a number"),
        ('"355\n360"', "'355 360' is not a number"),
        ("5 cm", "'5 cm' is not a number"),
        ("0", "'0' is not positive"),
        ("−5", "'−5' is not positive"),
        ('"5,25"', "'5,25' does not have the column's decimal mark"),
    ],
)
def test_a_bad_cell_is_named_and_dropped_only_on_request(read, cell, cause):
    text = CLEAN.replace("5.25", cell)
    with pytest.raises(InputError, match=f"row 3, column 't': {cause}.*--drop-invalid"):
        read(text)
    tests = read(text, drop_invalid=True)
    assert tests.t.tolist() == [4.5, 6]
    assert tests.attrs["dropped"] == [3]
    assert tests.attrs["notes"] == ["Dropped 1 of 3 rows: row 3."]


def test_bad_cells_in_other_columns_do_not_matter(read):
    assert len(read(CLEAN.replace("5.25", "n/a"), ["N_test"])) == 3


def test_a_signed_column_may_hold_zero_and_negatives(read):
    assert read("id,e\nA,0\nB,−5", ["e"], signed=["e"]).e.tolist() == [0, -5]


def test_such_words_may_be_ordinary_labels(read):
    assert len(read("id,x\nSD,1\nSD,2\n" + "A,9\n" * 9, ["x"])) == 11
    assert len(read("id,x\nmin,1.5\nmax,2\nmin,3\nmax,5", ["x"])) == 4


def test_letter_case_separates_columns_that_differ_only_in_it(read):
    tests = read("D (mm),d (mm)\n20,16", ["d", "D"], [])
    assert tests.to_dict("list") == {"d": [16], "D": [20]}
    assert tests.attrs["units"] == {"d": "mm", "D": "mm"}


def test_a_full_header_chooses_between_similar_columns(read):
    assert read("fy (nominal),fy (test)\n355,402", ["fy_test"], []).fy_test.tolist() == [402]


def test_a_short_row_draws_a_note(read):
    tests = read("id,t,N_test,N_ec4\nA,4.5,1701,1600\nB,987,950\n")
    assert "differs from the header's in row 3" in tests.attrs["notes"][0]


def test_a_gap_in_a_single_column_draws_a_note(read):
    assert "Passed over row 3" in read("x\n1\n\n2\n", ["x"], []).attrs["notes"][0]


def test_code_pages(read):
    western = read("id,x\nMüller,1".encode("cp1252"), ["x"])
    assert western.id.tolist() == ["Müller"]
    assert "cp1252" in western.attrs["notes"][0]
    russian = "id,x\nСерия,1".encode("cp1251")
    with pytest.raises(InputError, match="--encoding"):
        read(russian, ["x"])
    assert read(russian, ["x"], encoding="cp1251").id.tolist() == ["Серия"]
    assert read("id,Сила\nСерия,1".encode("cp1251"), ["Сила"]).id.tolist() == ["Серия"]


def test_labels_lose_control_characters_and_near_duplicates_draw_a_note(read):
    tests = read("id,x\n\x1b[31mS355\x1b[0m,1\nＳ355,2\ns355,4", ["x"])
    assert tests.id.tolist() == ["S355", "S355", "s355"]
    assert "separate groups" in tests.attrs["notes"][0]


def test_header_row_overrides_the_search(read):
    text = "x\n1\n2\nx\n7\n8"
    assert read(text, ["x"], [], header_row=4).x.tolist() == [7, 8]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("id,t,N_test\n", {}, "no tests below"),
        ("1,2,3\n4,5,6", {}, "has no header"),
        ("Title\n" + with_header("id,t,N_tset"), {}, "no column 'N_test'. Did you mean 'N_tset'"),
        (with_header("t,t,N_test"), {"labels": []}, "fits more than one column"),
        (CLEAN, {"numbers": ["t", "T"]}, "both fit the column"),
        (CLEAN.replace("1701", "1,701"), {}, "Row 2 has 4 cells but the header has 3"),
        (CLEAN.replace("A,", '"A,'), {}, "quotation mark"),
        (CLEAN, {"sheet": "one"}, "--sheet is for workbooks"),
        (CLEAN, {"encoding": "klingon"}, "not an encoding"),
        (CLEAN, {"header_row": 0}, "counts from 1"),
        (CLEAN, {"header_row": 50}, "empty at row 50"),
        (CLEAN, {"signed": ["e"]}, "not a column in use"),
        (b"id,t\n\xff", {"encoding": "utf-8"}, "not valid utf-8"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), {}, "not a readable"),
        (b"PK\x03\x04broken", {}, "not a readable .xlsx"),
        (b"\x89PNG" + b"\0abc" * 50, {}, "neither text nor"),
        ("<html><table><tr><td>t", {}, "neither text nor"),
        ("id,A,B,C\nt,4.5,5,6\nN_test,1701,987,1234", {}, "transposed"),
        ("Yield tests\nt,355,360,372", {"numbers": ["t"], "labels": []}, "transposed"),
        ("id t N_test\nA 4.5 1701\nB2 987\nC3x 6 12345", {}, "row 3 do not line up"),
        (CLEAN + "id,N_test,t\nD,1500,4", {"drop_invalid": True}, "Row 5 begins another table"),
        (with_header("id,t,N_test\n,mm,kN") + ",in,kips\nD,1,2", {}, "Row 6 begins another"),
        ("x" * 200_000, {}, "line .*too long|quotation mark"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_refusals_name_their_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="Cannot read"):
        read_tests(tmp_path / "none.csv", ["t"])


def test_size_limits(read, workbook, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(workbook(one=ROWS))
    monkeypatch.setattr(layout, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="more than 2 rows"):
        read(CLEAN)
    monkeypatch.setattr(reader, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="over the limit"):
        read(CLEAN)


def test_the_sheet_with_the_columns_is_found_among_others(read, workbook):
    offset = [["Tests"], [], *([None, *row] for row in ROWS)]
    assert read(workbook(notes=[["Read me"]], data=offset)).to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    "definitions",
    [[["N_test", "Peak load"], ["t", "Wall"]], [["id", "t", "N_test"], ["Name", "Wall", "Load"]]],
)
def test_a_sheet_of_definitions_does_not_compete(read, workbook, definitions):
    content = workbook(before=definitions, data=ROWS, after=definitions)
    for names in (["N_test"], ["N_test", "t"]):
        assert read(content, names, []).N_test.tolist() == EXPECTED["N_test"]


def test_sheets_are_chosen_by_name_or_number(read, workbook):
    content = workbook(one=ROWS[:2], two=ROWS)
    with pytest.raises(InputError, match=r"'one', 'two'\. Choose one with --sheet"):
        read(content)
    with pytest.raises(InputError, match="Did you mean 'two'"):
        read(content, sheet="twoo")
    assert [len(read(content, sheet=sheet)) for sheet in ("ONE", "2", 2)] == [1, 3, 3]


@pytest.mark.parametrize("cell", [True, datetime.date(2024, 5, 4), "#DIV/0!", "=1+1"])
def test_a_workbook_cell_that_is_no_number_is_refused(read, workbook, cell):
    with pytest.raises(InputError, match="row 5, column 't'"):
        read(workbook(one=[*ROWS, ["D", cell, 1]]))


def test_numbers_stored_as_text_are_read(read, workbook):
    rows = [[str(cell).replace(".", ",") for cell in row] for row in ROWS]
    assert read(workbook(one=rows)).to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    ("sheet", "count", "dropped"),
    [("C_CFST_NM", 1305, 0), ("C_CFST_Me", 499, 1), ("R_CFST_NM", 1003, 0), ("R_CFST_Me", 401, 0)],
)
def test_thai_workbook_gives_the_counts_in_its_titles(workbook_path, sheet, count, dropped):
    tests = read_tests(workbook_path, ["N_test", "fy", "t"], sheet=sheet, drop_invalid=True)
    assert (len(tests), len(tests.attrs["dropped"])) == (count - dropped, dropped)
    assert tests.attrs["units"] == {"N_test": "kN", "fy": "MPa", "t": "mm"}

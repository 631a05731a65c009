"""Test results from a text file or a workbook, as people really save them."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from relcalc.errors import InputError, require
from relcalc.spreadsheets import delimited, layout, workbooks
from relcalc.spreadsheets.names import list_rows, locate, quoted, tidy
from relcalc.spreadsheets.numerals import MARKS, DecimalMark, is_number, marks_shown
from relcalc.spreadsheets.row_checks import UNIT_HEADER
from relcalc.spreadsheets.row_ranges import RowRanges
from relcalc.spreadsheets.sheet_scan import Scan
from relcalc.spreadsheets.table import LEADING_COLUMNS, Table

MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class DataFile:
    """A file of tests, and how to read it; the options are those of `read_tests`."""

    path: Path
    sheet: str | int | None
    encoding: str | None
    decimal: str | None
    header_row: int | None


def read_table(file: DataFile, numbers: list[str], others: list[str], chosen: RowRanges) -> Table:
    """The cells, still as written, of the table that has these columns."""
    header_row, sheet = file.header_row, "" if file.sheet is None else str(file.sheet)
    require(numbers, "Name at least one column of numbers.")
    require(header_row is None or header_row >= 1, "--header-row counts from 1.")
    require(file.decimal in (None, *MARKS), "The decimal mark must be 'point' or 'comma'.")
    wanted = list(dict.fromkeys([*numbers, *others]))
    data = _contents(file.path.expanduser())
    source, separator, code_page, scan = tidy(file.path.name, "NFC"), "", None, Scan()
    if data.startswith((workbooks.ZIP, workbooks.COMPOUND_FILE)):
        require(not file.encoding, "--encoding is for text files, and this is a workbook.")
        page = workbooks.open_sheet(data, sheet, wanted, header_row)
        lines, scan, place = page.rows(), page.scan, f"Sheet {quoted(page.name)}"
        source += f", sheet {quoted(page.name)}"
    else:
        require(not sheet, "--sheet is for workbooks, and this is a text file.")
        text, code_page = delimited.decode(data, file.encoding, wanted)
        separator, lines = delimited.read_rows(text, wanted, header_row, chosen)
        place = "The file"

    header = layout.find_header(lines, wanted, header_row)
    require(any(header.names), f"{place} is empty{f' at row {header_row}' * bool(header_row)}.")
    layout.refuse_transposed(header, wanted)
    require(
        header.matched or not all(is_number(name) for name in header.names if name),
        f"{place} has no header. Add a first row that names the columns.",
    )
    positions = locate(numbers, header.names)
    used = {locate([name], header.names)[name] for name in wanted}
    top, kept = header.head[header.index][0], _kept(header.names, used)
    require(
        all(first > top for first, _ in chosen.ends),
        "--rows counts as the spreadsheet does, and the tests begin below the header in row "
        f"{top}.",
    )
    frame, units, notes = layout.gather(lines, header, positions, kept, chosen, separator)
    require(len(frame), f"{place} has a header but no tests below it.")

    if merged := [i for i in sorted(used) if scan.merged[i].keys() & frame.index]:
        names = ", ".join(quoted(header.names[i]) for i in merged)
        notes.append(
            f"A merged cell serves every row that it covers, in {names}; a result counts once."
        )
    if struck := sorted(scan.partly_struck.intersection(frame.index)):
        notes.append(f"Cells that are struck through were read like others in {list_rows(struck)}.")
    marks = marks_shown(cell for _, row in header.below for cell in row)
    return Table(
        header.names,
        dict(frame.items()),
        frame.index,
        units=units,
        notes=notes,
        source=f"{source} (SHA-256 {hashlib.sha256(data).hexdigest()[:16]}...)",
        scan=scan,
        decimal_mark=DecimalMark(file.decimal, marks, separator == ";"),
        code_page=code_page,
    )


def _kept(headers: list[str], used: set[int]) -> list[int]:
    """The columns in use, and those that could label a row or give its units."""
    first = max(next(i for i, header in enumerate(headers) if header) - 1, 0)
    return [
        i
        for i, header in enumerate(headers)
        if {i, i - 1} & used
        or first <= i < first + LEADING_COLUMNS
        or UNIT_HEADER.fullmatch(header[:100])
    ]


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    require(len(data) <= MAX_BYTES, f"{path} is over the limit of {MAX_BYTES // 10**6} MB.")
    return data

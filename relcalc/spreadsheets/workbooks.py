"""Rows of an .xlsx, .xls or .ods workbook, from the sheet that was asked for or has the columns."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from relcalc.errors import InputError, require, suggest
from relcalc.spreadsheets import layout, sheet_scan
from relcalc.spreadsheets.names import quoted
from relcalc.spreadsheets.sheet_scan import Scan

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 15_000_000  # calamine holds the whole rectangle, blank cells too


@dataclass
class Sheet:
    """A loaded sheet. Formulas give the values that were saved with them."""

    name: str
    cells: CalamineSheet
    scan: Scan

    def rows(self) -> Iterator[layout.Row]:
        """Each row with its number, and with the value of a merged cell in all that it covers."""
        if self.cells.start is None:
            return
        margin: list[Any] = [""] * self.cells.start[1]
        beginning = defaultdict(list)
        for (top, left), (bottom, right) in self.cells.merged_cell_ranges or self.scan.spans:
            beginning[top + 1].append((bottom + 1, left, right))
        merged: list[tuple[int, int, range, object]] = []
        for number, cells in enumerate(self.cells.iter_rows(), 1):
            row = margin + cells
            for column, error in self.scan.errors.get(number, {}).items():
                row += [""] * (column + 1 - len(row))
                row[column] = error
            for bottom, left, right in beginning.get(number, ()):
                if left < len(row) and row[left] != "":
                    # Text is not spread sideways, where it would double a header.
                    last = left if isinstance(row[left], str) else min(right, len(row) - 1)
                    merged.append((bottom, number, range(left, last + 1), row[left]))
            # A row with no cell of its own is the lower half of a test, not another one.
            if merged and any(cell != "" for cell in row):
                merged = [block for block in merged if block[0] >= number]
                for _, top, columns, value in merged:
                    for column in (column for column in columns if row[column] == ""):
                        row[column] = value
                        self.scan.merged[column][number] = top
            yield number, row


def open_sheet(data: bytes, sheet: str, wanted: Sequence[str], header_row: int | None) -> Sheet:
    """The sheet called `sheet`, or else the one that holds the `wanted` columns."""
    most_rows = layout.MAX_ROWS + layout.HEAD_ROWS
    try:
        archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP) else None
        require(
            not archive or sum(part.file_size for part in archive.infolist()) <= MAX_UNPACKED_BYTES,
            f"The workbook unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, which is the "
            "limit. Save the sheet as CSV.",
        )
        is_ods = archive and "content.xml" in archive.namelist()
        scans = sheet_scan.ods(archive, most_rows) if archive and is_ods else []
        for position, scan in enumerate(scans, 1):
            _check_size(scan, str(position), "")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

        def load(name: str) -> Sheet:
            index = book.sheet_names.index(name)
            if archive and not is_ods:
                scan = sheet_scan.xlsx(archive, index, most_rows)
                others = len(book.sheet_names) > 1 and not sheet
                _check_size(scan, quoted(name), " To read another sheet, give --sheet." * others)
            else:
                scan = scans[index] if is_ods else sheet_scan.xls(data, name)
            return Sheet(name, book.get_sheet_by_index(index), scan)

        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if sheet:
            return load(_named([s.name for s in sheets], sheet))
        visible = [s for s in sheets if s.visible == SheetVisibleEnum.Visible] or sheets
        return _holding((load(s.name) for s in visible), wanted, header_row)
    except InputError:
        raise
    except PasswordError:
        raise InputError("The workbook has a password. Save it without one.") from None
    except BaseException as error:
        # A panic in calamine's Rust code has no class that could be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "The file is not a readable .xlsx, .xls or .ods workbook. Save it again as one of "
            "these, or as CSV."
        ) from None


def _check_size(scan: Scan, name: str, advice: str) -> None:
    require(
        scan.filled_rows <= layout.MAX_ROWS + layout.HEAD_ROWS,
        f"Sheet {name} has more than {layout.MAX_ROWS:,} rows, which is the limit.{advice}",
    )
    require(
        scan.last_row * scan.last_column <= MAX_CELLS,
        f"Sheet {name} reaches to row {scan.last_row:,} and column {scan.last_column:,}, over the "
        f"limit of {MAX_CELLS:,} cells. Delete stray cells, or save it as CSV.{advice}",
    )


def _named(names: list[str], sheet: str) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(f"The workbook has no sheet {quoted(sheet)}. {suggest(sheet, names)}")


def _holding(sheets: Iterator[Sheet], wanted: Sequence[str], header_row: int | None) -> Sheet:
    full = []

    def rank(sheet: Sheet) -> tuple[int, bool, int]:
        header = layout.find_header(sheet.rows(), wanted, header_row)
        has_tests = header.has_numbers(wanted[0])
        full.extend([quoted(sheet.name)] * (header.matched == len(wanted) and has_tests))
        return header.matched, has_tests, len(header.names)

    best = max(sheets, key=rank)
    require(
        len(full) <= 1,
        f"Several sheets hold these columns: {', '.join(full)}. Choose one with --sheet.",
    )
    return best

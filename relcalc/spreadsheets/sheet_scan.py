"""What calamine does not tell of a sheet: hidden rows, errors, and the size before loading."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import StringIO
from itertools import islice
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

import xlrd

Range = tuple[tuple[int, int], tuple[int, int]]  # first and last (row, column), from 0

_BLOCK = 1 << 22
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")
_COLUMN = re.compile(rb"""[^>]*?\sr=["']([A-Z]+)""")
_HIDDEN = re.compile(rb"""\s(?:hidden=["'](?:1|true)|ht=["']0(?:\.0)?["'])""")
_ERROR = re.compile(rb"""r="([A-Z]+)\d+"[^>]*\st="e".*?v>(#[^<]*)<""")
_ODS_CELL = re.compile(
    rb"<table:(?:covered-)?table-cell\b([^>]*)>(.*?)(?=<table:(?:covered-)?table-cell|$)", re.DOTALL
)
# Older programs save an error as the number 0, and show it in the cell's text alone.
_ODS_ERROR = re.compile(rb"value-type=.error|<text:p>(?:#N/A|#[A-Z/0]+[!?]|Err:\d+)<")


@dataclass
class Scan:
    """The facts of one sheet. Rows are counted from 1, except in `spans`."""

    filled_rows: int = 0
    last_row: int = 0
    last_column: int = 0
    hidden: set[int] = field(default_factory=set)
    struck: set[int] = field(default_factory=set)
    partly_struck: set[int] = field(default_factory=set)
    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    spans: list[Range] = field(default_factory=list)
    merged: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    """By column and row, the top row of the merged cell that gave its value, as far as read."""


def xlsx(archive: ZipFile, index: int, most_rows: int) -> Scan:
    """One pass over the sheet's XML, which ends early once it has too many rows."""
    sheet = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[index]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = {part.get("Id"): part.get("Target", "") for part in links}[link]
    path = target[1:] if target.startswith("/") else f"xl/{target}"
    with archive.open(path) as stream:
        prefix = re.search(rb"<(\w+:)?worksheet|$", stream.read(4096))
    tag = b"<" + ((prefix and prefix[1]) or b"")
    cell, value, text = tag + b"c ", b"</" + tag[1:] + b"v>", b"</" + tag[1:] + b"is>"
    struck = _struck_styles(archive)
    scan, number, columns = Scan(), 0, set()
    with archive.open(path) as stream:
        for row in islice(_pieces(stream, tag + b"row"), 1, None):
            opening = row.find(b">")
            number = int(given[1]) if (given := _ROW_NUMBER.search(row, 0, opening)) else number + 1
            if (end := max(row.rfind(value), row.rfind(text))) < 0:
                continue
            scan.filled_rows, scan.last_row = scan.filled_rows + 1, number
            if scan.filled_rows > most_rows:
                break
            if last := _COLUMN.match(row, row.rfind(cell, 0, end)):
                columns.add(last[1])
            if _HIDDEN.search(row, 0, opening):
                scan.hidden.add(number)
            if b't="e"' in row:
                scan.errors[number] = {_position(c): v.decode() for c, v in _ERROR.findall(row)}
            if struck and (count := len(struck.findall(row))):
                most = 2 * count > row.count(value) + row.count(text)
                (scan.struck if most else scan.partly_struck).add(number)
    scan.last_column = max(map(_position, columns), default=0) + 1
    return scan


def ods(archive: ZipFile, most_rows: int) -> list[Scan]:
    """Every sheet at once, since calamine loads them together."""
    scans: list[Scan] = []
    number = 0
    with archive.open("content.xml") as stream:
        for piece in _pieces(stream, b"<table:table-row"):
            if scans and piece[:1] in b" >/\r\n\t":  # not a group of rows
                scan, opening = scans[-1], piece[: piece.find(b">")]
                rows = range(number + 1, number + 1 + _count(opening, b"rows-repeated"))
                number = rows[-1]
                if b"value-type" in piece or b"<text:p" in piece:
                    scan.filled_rows, scan.last_row = scan.filled_rows + len(rows), number
                    if scan.filled_rows > most_rows:
                        break
                    if re.search(rb"visibility=.(?:collapse|filter)", opening):
                        scan.hidden.update(rows)
                    if re.search(rb"-spanned|columns-repeated", piece) or _ODS_ERROR.search(piece):
                        _ods_cells(piece.partition(b"</table:table-row>")[0], rows, scan)
            for _ in re.findall(rb"<table:table\s", piece):
                scans.append(Scan())
                number = 0
    return scans


def xls(data: bytes, name: str) -> Scan:
    """The format keeps a sheet small enough to load."""
    options = {"formatting_info": True, "on_demand": True, "ignore_workbook_corruption": True}
    sheet = xlrd.open_workbook(file_contents=data, logfile=StringIO(), **options)[name]
    scan = Scan(hidden={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden})
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                code = sheet.cell_value(row, column)
                scan.errors[row + 1][column] = xlrd.error_text_from_code.get(code, "#VALUE!")
    return scan


def _pieces(stream: IO[bytes], mark: bytes) -> Iterator[bytes]:
    rest = b""
    while block := stream.read(_BLOCK):
        *whole, rest = (rest + block).split(mark)
        yield from whole
    yield rest


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _struck_styles(archive: ZipFile) -> re.Pattern[bytes] | None:
    """A pattern for the filled cells whose font is struck through."""
    if "xl/styles.xml" not in archive.namelist():
        return None
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    fonts = {
        str(i)
        for i, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(line.get("val", "1") in ("1", "true") for line in font.iterfind("{*}strike"))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    struck = "|".join(str(i) for i, style in formats if style.get("fontId") in fonts)
    return re.compile(rf'c r="\w+"[^>]*\ss="(?:{struck})"[^>/]*>'.encode()) if struck else None


def _count(attributes: bytes, name: bytes) -> int:
    found = re.search(name + rb"=.([1-9]\d*)", attributes) if name in attributes else None
    return int(found[1]) if found else 1


def _ods_cells(piece: bytes, rows: range, scan: Scan) -> None:
    column = 0
    for cell, content in _ODS_CELL.findall(piece):
        down, across = _count(cell, b"rows-spanned"), _count(cell, b"columns-spanned")
        if down * across > 1:
            scan.spans.append(((rows[0] - 1, column), (rows[0] + down - 2, column + across - 1)))
        columns = range(column, column := column + _count(cell, b"columns-repeated"))
        if b"value-type" in cell:
            scan.last_column = max(scan.last_column, column)
        if _ODS_ERROR.search(cell + content):
            text = re.sub(rb"<[^>]*>", b"", content).decode().strip() or "#VALUE!"
            for row in rows:
                scan.errors[row] |= dict.fromkeys(columns[:1024], text)

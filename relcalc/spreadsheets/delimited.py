"""Rows of a text file, in whatever encoding and with whatever separator it was saved."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from relcalc.errors import InputError, require
from relcalc.spreadsheets import aligned
from relcalc.spreadsheets.layout import Row, find_header
from relcalc.spreadsheets.names import UNIT, quoted
from relcalc.spreadsheets.row_ranges import RowRanges

# In order of preference: a comma may be a decimal mark, the others never are.
_SEPARATORS = "\t;|,"
_UNICODE = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1257, 936, 932, 949, 950)]
# Western words have few accented letters in a row, and no symbols inside them.
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|\\x|[^\x00-\x7f\w’–—°±×]")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]')
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)
_HEAD_CHARACTERS = 100_000


def decode(data: bytes, encoding: str | None, wanted: Sequence[str]) -> tuple[str, str | None]:
    """The file's text, and the code page if one had to be guessed."""
    marked = next((name for name in _UNICODE if data.startswith("\ufeff".encode(name))), None)
    known = encoding or marked or _unmarked_utf16(data)
    try:
        return data.decode(known or "utf-8").removeprefix("\ufeff"), None
    except LookupError:
        raise InputError(f"'{known}' is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if known:
            advice = "Name its encoding with --encoding."
            raise InputError(f"The file is not valid {known}. {advice}") from None
    # Digits and plain letters are the same in every code page, so only names can tell them apart.
    foreign = [name.casefold() for name in wanted if not name.isascii()]
    heads = {page: data[:_HEAD_CHARACTERS].decode(page, "replace") for page in _CODE_PAGES}
    page = max(heads, key=lambda page: sum(name in heads[page].casefold() for name in foreign))
    return data.decode(page, "backslashreplace"), page


def judge_code_page(page: str, labels: Iterable[str]) -> list[str]:
    """A note if a guessed code page matters to the labels; a refusal if they came out garbled."""
    foreign = [label for label in labels if not label.isascii()]
    garbled = next(filter(_GARBLED.search, foreign), None) if page == _CODE_PAGES[0] else None
    require(
        garbled is None,
        f"The file is not UTF-8, and as {page} a name reads {quoted(garbled)}. Give its code page "
        "with --encoding, such as cp1250, cp1251, gbk or cp932, or save it as UTF-8.",
    )
    note = f"The file is not UTF-8 and was read as {page}. If names look wrong, use --encoding."
    return [note] if foreign else []


def read_rows(
    text: str, wanted: Sequence[str], header_row: int | None, chosen: RowRanges
) -> tuple[str, Iterator[Row]]:
    """The separator under which the wanted names head a table of one width, and the rows."""
    require(
        text.count("\0", 0, 1000) < 10 and not _MARKUP.match(text),
        "The file is neither text nor a workbook that can be read. Save it as CSV or .xlsx.",
    )
    if hint := _EXCEL_HINT.match(text):
        return hint[1], _split_rows(text, hint[1])

    def fit(separator: str) -> tuple[int, bool, bool, bool]:
        lines = _reader(text[:_HEAD_CHARACTERS], separator)
        header = find_header(enumerate(lines, 1), wanted, header_row)
        widths = [len(cells) for _, cells in header.below if any(cells)]
        even = 2 * widths.count(len(header.names)) >= len(widths)
        # "fy, MPa" above "355,5" is one column, not two.
        splits_unit = any(len(name) > 2 and UNIT.fullmatch(name) for name in header.names)
        return header.matched, not splits_unit, len(header.names) > 1, even

    separator = max(_SEPARATORS, key=fit)
    matched, _, several, even = fit(separator)
    if matched < len(wanted) or not (several and even):
        header = aligned.header_of(_lines(text[:_HEAD_CHARACTERS]), wanted, header_row)
        unfit = not even or not (matched or several)
        if header and (header.matched > matched or (header.matched == matched and unfit)):
            return " ", aligned.split_rows(_lines(text), header, wanted, chosen)
    return separator, _split_rows(text, separator)


def _split_rows(text: str, separator: str) -> Iterator[Row]:
    """Each record with its number, counted as a spreadsheet would show it."""
    number = 0
    try:
        for number, cells in enumerate(_reader(text, separator), 1):
            # An unclosed quote swallows the rows that follow it.
            if any("\n" in cell and cell.count(separator) >= max(len(cells), 3) for cell in cells):
                raise csv.Error
            yield number, cells
    except csv.Error:
        raise InputError(f"A quotation mark in or just after row {number} is not closed.") from None


def _lines(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text.expandtabs())


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:1000]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return name
    return None

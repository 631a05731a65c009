"""Rows of a text file whose columns are set apart by spaces alone."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import median_high

import numpy as np

from relcalc.errors import InputError
from relcalc.spreadsheets.layout import Header, Row, find_header
from relcalc.spreadsheets.names import candidates, is_comment
from relcalc.spreadsheets.numerals import is_number
from relcalc.spreadsheets.row_ranges import RowRanges

# A comment's mark stays with the word after it, and a bracketed unit with the name before it.
_WORD = re.compile(r'(?:^\s*(?:[#%!]+|//)\s+)?(?:"[^"]*"|\S+)(?: [(\[][^()\[\]]*[)\]](?!\S))*')
_TWO_NUMBERS = re.compile(r"[-+\d.,]+(?:\s+[-+\d.,]+)+")


def words(line: str) -> list[str]:
    """The cells of a line if any space ends a cell."""
    return [word.strip().strip('"') for word in _WORD.findall(line)]


def header_of(lines: Sequence[str], wanted: Sequence[str], header_row: int | None) -> Header | None:
    """The best header under either way of splitting a line, if rows of numbers follow it."""
    ways = (enumerate(map(split, lines), 1) for split in (words, _phrases))
    best = max((find_header(rows, wanted, header_row) for rows in ways), key=lambda x: x.matched)
    below = [cells for number, _ in best.below if (cells := words(lines[number - 1]))]
    tests = sum(len(cells) > 1 and any(map(is_number, cells)) for cells in below)
    return best if len(best.names) > 1 and 2 * tests >= len(below) > 0 else None


def split_rows(
    lines: Sequence[str], header: Header, wanted: Sequence[str], chosen: RowRanges
) -> Iterator[Row]:
    """Each line's cells, by the first way of splitting that suits the header and every test."""
    counts = [sum(map(is_number, line.split())) for line in lines]
    below = [i for i in range(header.index + 1, len(lines)) if not chosen.omit(i + 1)]
    usual = median_high([counts[i] for i in below if counts[i]] or [1])
    table = [header.index]
    table += [i for i in below if 2 * counts[i] >= usual and not is_comment(lines[i])]

    def misfit(split: Callable[[str], list[str]]) -> int | None:
        names = split(lines[header.index])
        if len(names) < 2 or any(
            candidates(x, header.names) and not candidates(x, names) for x in wanted
        ):
            return header.index
        for i in table[1:]:
            cells = split(lines[i])
            if len(cells) != len(names) or any(map(_TWO_NUMBERS.fullmatch, cells)):
                return i
        return None

    # Positions come first: only they can tell which cell of a row is blank.
    row = header.index
    for split in (_by_position([lines[i] for i in table]), _phrases, words):
        if (failed := misfit(split)) is None:
            return enumerate((words(x) if is_comment(x) else split(x) for x in lines), 1)
        row = max(row, failed)
    raise InputError(
        f"The columns are set apart by spaces, but those of row {row + 1} do not line up with the "
        "header. Put text that has spaces in quotes and a dash in each blank, or save it as CSV."
    )


def _phrases(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _by_position(table: Sequence[str]) -> Callable[[str], list[str]]:
    """Cut where every line has a space, but only between two names that have cells under them."""
    width = min(max(map(len, table)), 5000)
    names, cells = np.zeros((2, width), bool)
    for i, line in enumerate(table):
        for word in _WORD.finditer(line):
            (cells if i else names)[word.start() : word.end()] = True
    spans = np.flatnonzero(np.diff(np.pad(names | cells, 1))).reshape(-1, 2)
    whole = [i for i, (a, b) in enumerate(spans) if names[a:b].any() and cells[a:b].any()]
    # A stray word joins the column on the side of the narrower gap.
    cuts = [
        spans[max(range(i, j), key=lambda k: (spans[k + 1][0] - spans[k][1], k))][1]
        for i, j in pairwise(whole)
    ]
    ends = list(pairwise([0, *cuts, None]))
    if len(whole) < len(_phrases(table[0])) or len(whole) < 2:
        return words
    return lambda line: [line[a:b].strip().strip('"') for a, b in ends]

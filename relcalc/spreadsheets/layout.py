"""Finding the table in a sheet: its header under any titles, and its tests among other rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import pandas as pd

from relcalc.errors import InputError, require
from relcalc.spreadsheets.names import (
    CERTAIN_UNIT,
    COMMENT_MARK,
    UNIT,
    candidates,
    is_comment,
    list_rows,
    rows_of,
    split_unit,
    stack,
    tidy,
)
from relcalc.spreadsheets.numerals import LOWER_BOUND, WITH_UNIT, is_number
from relcalc.spreadsheets.row_ranges import RowRanges

Row = tuple[int, Sequence[object]]  # the number that an editor shows, and the cells

HEAD_ROWS = 100
MAX_ROWS = 500_000
_RULE = re.compile(r"(?=.*(?:---|===|___))[-=_+:| ]+|```.*")


@dataclass(frozen=True)
class Header:
    """The first rows of a sheet, and the one among them that names the columns."""

    head: list[Row]
    index: int
    names: list[str]
    matched: int
    """How many of the wanted names it holds."""

    @property
    def below(self) -> list[Row]:
        return self.head[self.index + 1 :]

    def has_numbers(self, name: str) -> bool:
        """Whether numbers stand under that name, as they do not in a list of definitions."""
        columns = candidates(name, self.names)
        return any(_is_result(row[i]) for _, row in self.below for i in columns if i < len(row))


def find_header(rows: Iterable[Row], wanted: Sequence[str], at: int | None) -> Header:
    """Of the first `rows`, that which holds most of the `wanted` names, or the one numbered `at`.

    Among equals it is the last before the numbers begin, since a title may repeat a name.
    """
    head = list(islice(rows, (at or 0) + HEAD_ROWS))
    best, best_rank = Header(head, 0, [], 0), (-1, 0)
    columns: list[int] = []
    above: list[str] = []
    in_table = False
    for index, (number, cells) in enumerate(head):
        if at is None and any(i < len(cells) and is_number(cells[i]) for i in columns):
            break
        own = [tidy(cell) for cell in cells]
        # A number can be a header, but not under other numbers, or under a name of its own.
        is_data = at is None and (in_table or len(set(above) - {""}) == sum(map(bool, own)) > 1)
        sought = [name for name in wanted if not (is_data and is_number(name))]
        in_table |= sum(map(is_number, own)) > 1
        if at in (None, number):
            names, hits = own, [candidates(name, own) for name in sought]
            words = sum(bool(name) and not is_number(name) for name in own)
            numbered = any(hit and is_number(own[hit[0]]) for hit in hits)
            if any(above) and (numbered or 2 * words > sum(map(bool, own)) > 1):
                joined = list(_joined(above, own))
                more = [candidates(name, joined) for name in sought]
                if _adds(joined, more, hits, best.matched):
                    names, hits = joined, more
            found = [hit[0] for hit in hits if hit]
            complete = len(found) == len(wanted)
            if (len(found), words) > best_rank or complete:
                best, best_rank = Header(head, index, names, len(found)), (len(found), words)
                columns = found if complete else []
        above = own if any(own) else []
    return best


def _joined(above: Sequence[str], own: Sequence[str]) -> Iterator[str]:
    """Each name under the one above it, which also covers the blank cells to its right."""
    covering = ""
    for upper, lower in zip_longest(above, own, fillvalue=""):
        covering = upper or (covering if lower else "")
        yield stack(covering, lower)
        covering = covering if lower and lower != upper else ""


def _adds(joined: list[str], more: list[list[int]], hits: list[list[int]], before: int) -> bool:
    """Whether the row above is part of the header, not a title or the whole header."""
    found = sum(map(bool, more))
    if found > max(sum(map(bool, hits)), before):
        return True
    # It tells equal names apart, or this row splits one of its names into two columns.
    return found >= before and any(len({joined[i] for i in hit}) > 1 for hit in more)


def refuse_transposed(header: Header, wanted: Sequence[str]) -> None:
    """Refuse a table whose names run down a column, with the numbers beside them."""
    if header.matched == len(wanted) and header.has_numbers(wanted[0]):
        return
    with_numbers = [cells for _, cells in header.head if sum(map(is_number, cells)) > 1]
    for column in range(3):
        names = [tidy(x) for row in with_numbers for x in row[column:][:1]]
        found = sum(bool(candidates(name, names)) for name in wanted)
        require(
            found < len(wanted) and found <= max(header.matched, 1),
            "The table is transposed: the names run down a column, with one test to each further "
            "column. Transpose it to one test to a row (in a spreadsheet: Paste Special, "
            "Transpose).",
        )


def gather(
    rows: Iterable[Row],
    header: Header,
    numbers: dict[str, int],
    kept: Sequence[int],
    chosen: RowRanges,
    separator: str,
) -> tuple[pd.DataFrame, dict[int, str], list[str]]:
    """The cells at `kept`, the units of a row of units, and notes on the rows passed over.

    `numbers` has the positions of the columns of numbers. A workbook has no `separator`.
    """
    body: dict[int, list[object]] = {}
    units: dict[int, str] = {}
    footnotes: list[int] = []
    skipped, ragged = [], []
    width, first = max(kept) + 1, next(iter(numbers.values()))
    numbered = any(map(is_number, header.names))  # such as the ages 7, 28 and 56
    after_gap, other_table = False, 0
    for number, cells in chain(header.below, rows):
        padded = cells if len(cells) >= width else [*cells, *[None] * (width - len(cells))]
        repeated = numbered and list(map(tidy, cells)) == header.names
        if not repeated and (_is_result(padded[first]) or any(map(is_number, cells))):
            footnotes = []
        elif not (filled := [text for cell in cells if (text := tidy(cell))]):
            after_gap = True
            continue
        elif is_number(COMMENT_MARK.sub("", filled[0], 1)) and not repeated:
            footnotes = []
        elif COMMENT_MARK.match(filled[0]) or _RULE.fullmatch(" ".join(filled)):
            skipped.append(number)
            continue
        elif (same := _repeats_header(padded, header, numbers, units, not body)) is not None:
            other_table = 0 if same else other_table or number
            skipped += [number] * bool(body and same)
            continue
        elif footnotes or (after_gap and body and len(filled[0].split()) > 1):
            footnotes.append(number)
        if not chosen.omit(number):
            require(
                not other_table,
                f"Row {other_table} begins another table, with other columns or units. Choose the "
                "tests of one with --rows, and give --header-row too if it is not the first.",
            )
            if separator and len(cells) != len(header.names):
                _refuse_surplus(number, cells, header.names, separator)
                ragged += [number] * any(map(is_number, cells))
        if after_gap and len(header.names) == 1:
            # With one column, an empty row and a missing result look alike.
            skipped.append(number - 1)
        if len(body) == MAX_ROWS:
            beyond = chosen.ends and all(last < number for _, last in chosen.ends)
            require(beyond, f"The table has more than {MAX_ROWS:,} rows, which is the limit.")
            break
        body[number], after_gap = [padded[i] for i in kept], False
    notes = []
    if skipped := sorted(skipped + footnotes):
        notes.append(f"Passed over {list_rows(skipped)}: a gap, a remark or a repeated header.")
    if ragged:
        notes.append(
            f"The number of cells differs from the header's in {list_rows(ragged)}. Cells "
            "were counted from the left; check that none is missing or split."
        )
    frame = pd.DataFrame(body.values(), pd.Index(list(body), name="row"), kept, dtype=object)
    return frame.drop(footnotes, errors="ignore"), units, notes


def _refuse_surplus(number: int, cells: Sequence[object], names: list[str], separator: str) -> None:
    """Cells beyond the header's last may have slipped into the wrong columns."""
    width = max(i for i, name in enumerate(names) if name) + 1
    if len(cells) > len(names) and any(map(tidy, cells[width:])) and not is_comment(str(cells[0])):
        advice = " A number with a comma in it must stand in quotes." * (separator == ",")
        raise InputError(
            f"Row {number} has {len(cells)} cells but the header has {width}.{advice} "
            "If another table begins there, choose the tests with --rows."
        )


def _is_result(cell: object) -> bool:
    return is_number(cell) or any(form.fullmatch(tidy(cell)) for form in (WITH_UNIT, LOWER_BOUND))


def _repeats_header(
    row: Sequence[object], header: Header, numbers: dict[str, int], units: dict[int, str], top: bool
) -> bool | None:
    """Whether a row without numbers agrees with the header; None if it has no names or units.

    At the `top`, above all tests, a row of units is entered in `units`.
    """
    texts, names = list(map(tidy, row)), header.names
    own = {i: texts[i] for i in numbers.values() if texts[i]}
    fresh = {i: text for i, text in own.items() if text not in (names[i], *rows_of(names[i]))}
    if own and not fresh:
        return True
    if not own and top:  # the lower row of a header, if other columns have one
        split = sum(map(bool, texts)) > 1 and "" in (texts[0], *names)
        return split or any(map(CERTAIN_UNIT.fullmatch, texts)) or None
    if fresh and all(map(_is_unit, fresh.values())):
        given = {i: text.strip("()[]- ") for i, text in fresh.items()}
        if top:
            units |= given
        same = all(x in ("", units.get(i), split_unit(names[i])[1]) for i, x in given.items())
        sure = UNIT if same else CERTAIN_UNIT
        return same if top or any(map(sure.fullmatch, given.values())) else None
    hits = {i: candidates(name, texts) for name, i in numbers.items()}
    if not all(hits.values()):
        return None
    return all(
        hit == [i] and split_unit(texts[i])[1] in ("", split_unit(names[i])[1])
        for i, hit in hits.items()
    )


def _is_unit(text: str) -> bool:
    return bool(
        UNIT.fullmatch(text)
        or split_unit(f"x {text}")[0] == "x"
        or text.lower() in ("-", "unit", "units")
    )

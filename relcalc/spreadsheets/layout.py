"""Finding the table in a sheet: its header under any titles, and its tests among other rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from relcalc.errors import require
from relcalc.spreadsheets.names import (
    CERTAIN_UNIT,
    COMMENT_MARK,
    UNIT,
    candidates,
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
    """The row that names the columns, and how many of the wanted names it holds."""

    index: int
    names: list[str]
    matched: int


@dataclass
class Body:
    """The rows under a header, and what was set aside."""

    rows: list[int] = field(default_factory=list)
    cells: list[list[object]] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    ragged: list[int] = field(default_factory=list)
    units: dict[int, str] = field(default_factory=dict)


def find_header(head: Sequence[Row], wanted: Sequence[str], at: int | None = None) -> Header:
    """The row of `head` that holds most of the `wanted` names, or the one numbered `at`.

    Among equals it is the last before the numbers begin, since a title may repeat a name.
    """
    best, best_rank = Header(0, [], 0), (-1, 0)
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
                best, best_rank = Header(index, names, len(found)), (len(found), words)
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


def has_numbers(head: Sequence[Row], header: Header, name: str) -> bool:
    """Whether numbers stand under that name, as they do not in a list of definitions."""
    columns, below = candidates(name, header.names), head[header.index + 1 :]
    return any(_is_result(cells[i]) for _, cells in below for i in columns if i < len(cells))


def refuse_transposed(head: Sequence[Row], wanted: Sequence[str], header: Header) -> None:
    """Refuse a table whose names run down a column, with the numbers beside them."""
    if header.matched == len(wanted) and has_numbers(head, header, wanted[0]):
        return
    with_numbers = [cells for _, cells in head if sum(map(is_number, cells)) > 1]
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
    chosen: RowRanges | None,
) -> Body:
    """Keep the cells at `kept`; pass over empty rows, remarks, units and footnotes.

    `numbers` has the positions of the columns of numbers.
    """
    body = Body()
    width, first = max(kept) + 1, next(iter(numbers.values()))
    numbered = any(map(is_number, header.names))  # such as the ages 7, 28 and 56
    footnotes: int | None = None
    after_gap, other_table = False, 0
    for number, cells in rows:
        padded = cells if len(cells) >= width else [*cells, *[None] * (width - len(cells))]
        repeated = numbered and list(map(tidy, cells)) == header.names
        if not repeated and (_is_result(padded[first]) or any(map(is_number, cells))):
            footnotes = None
        elif not (filled := [text for cell in cells if (text := tidy(cell))]):
            after_gap = True
            continue
        elif is_number(COMMENT_MARK.sub("", filled[0], 1)) and not repeated:
            footnotes = None
        elif COMMENT_MARK.match(filled[0]) or _RULE.fullmatch(" ".join(filled)):
            body.skipped.append(number)
            continue
        elif (same := _repeats_header(list(map(tidy, padded)), header, numbers, body)) is not None:
            other_table = 0 if same else other_table or number
            body.skipped += [number] * bool(body.rows and same)
            continue
        elif after_gap and footnotes is None and body.rows and len(filled[0].split()) > 1:
            footnotes = len(body.rows)
        if not chosen or chosen.holds(number):
            require(
                not other_table,
                f"Row {other_table} begins another table, with other columns or units. Choose the "
                "tests of one with --rows, and give --header-row too if it is not the first.",
            )
            if len(cells) != len(header.names) and any(map(is_number, cells)):
                body.ragged.append(number)
        if after_gap and len(header.names) == 1:
            # With one column, an empty row and a missing result look alike.
            body.skipped.append(number - 1)
        if len(body.rows) == MAX_ROWS:
            beyond = chosen and all(last < number for _, last in chosen.ends)
            require(beyond, f"The table has more than {MAX_ROWS:,} rows, which is the limit.")
            break
        body.rows.append(number)
        body.cells.append([padded[i] for i in kept])
        after_gap = False
    if footnotes is not None:
        body.skipped += body.rows[footnotes:]
        del body.rows[footnotes:], body.cells[footnotes:]
    return body


def _is_result(cell: object) -> bool:
    return is_number(cell) or any(form.fullmatch(tidy(cell)) for form in (WITH_UNIT, LOWER_BOUND))


def _repeats_header(
    texts: list[str], header: Header, numbers: dict[str, int], body: Body
) -> bool | None:
    """Whether a row without numbers agrees with the header; None if it has no names or units."""
    names = {i: header.names[i] for i in numbers.values()}
    own = {i: texts[i] for i in names if texts[i]}
    fresh = {
        i: text
        for i, text in own.items()
        if text not in (names[i], *getattr(names[i], "__dict__", {}).values())
    }
    if own and not fresh:
        return True
    if not own and not body.rows:  # the lower row of a header, if other columns have one
        split = sum(map(bool, texts)) > 1 and "" in (texts[0], *header.names)
        return split or any(map(CERTAIN_UNIT.fullmatch, texts)) or None
    if fresh and all(map(_is_unit, fresh.values())):
        units = {i: text.strip("()[]- ") for i, text in fresh.items()}
        if not body.rows:
            body.units = units
        same = all(x in ("", body.units.get(i), split_unit(names[i])[1]) for i, x in units.items())
        sure = UNIT if same else CERTAIN_UNIT
        return same if not body.rows or any(map(sure.fullmatch, units.values())) else None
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

"""Rows that would get in unnoticed: in another unit, or under another spelling."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from relcalc.errors import InputError
from relcalc.spreadsheets.names import CERTAIN_UNIT, UNIT, candidates, option, quoted, spellings
from relcalc.spreadsheets.rows import Rows
from relcalc.spreadsheets.table import as_text

UNIT_HEADER = re.compile(
    r"(?:(.*?)[\s_.(\[-]*)(?:units?|uom|einheit(?:en)?|unités?|unidad(?:es)?|单位)[)\]]?"
    r"(?:[\s_.-]+(?:of[\s_]+|for[\s_]+)?(.+)|\s*[(\[](.+)[)\]])?",
    re.IGNORECASE,
)
_UNITS = re.compile(
    rf"(?!m\d)(?:(?:{UNIT.pattern}|t|si|us|metric|imperial)(?:[,;]|$))+", re.IGNORECASE
)
_SAME_UNIT = {"n/mm2": "mpa", "kips": "kip", "inch": "in", "inches": "in", "tonnes": "tonne"}


def check_units(rows: Rows, numbers: Iterable[str], compared: Iterable[str]) -> None:
    """Refuse a column of units that differ between the rows, if it goes with one of `numbers`.

    One that a formula has `compared` is the formula's affair. One of unknown owner draws a note.
    """
    headers, in_use = rows.table.headers, {rows.positions[name] for name in numbers}
    for i in sorted(set(rows.columns) - in_use - {rows.positions[name] for name in compared}):
        named = UNIT_HEADER.fullmatch(headers[i][:100])
        if not (named or any(map(UNIT.match, as_text(rows.columns[i].iloc[:3])))):
            continue
        texts = as_text(rows.columns[i])
        units = {_unit(text): text for text in dict.fromkeys(texts[rows.used]) if _unit(text)}
        known = [text for unit, text in units.items() if _UNITS.fullmatch(unit)]
        # It takes two of three signs: the header, units alone, and one that can be nothing else.
        signs = (named, len(known) == len(units), any(map(CERTAIN_UNIT.fullmatch, known)))
        owners = candidates(next(filter(None, named.groups()), ""), headers) if named else []
        if len(units) < 2 or sum(map(bool, signs)) < 2 or (owners and in_use.isdisjoint(owners)):
            continue
        usual = pd.Series(texts[rows.used & (texts != "")]).mode()[0]
        others = rows.used & [_unit(text) not in ("", _unit(usual)) for text in texts]
        message = (
            f"Column {quoted(headers[i])} gives different units: "
            f"{', '.join(map(quoted, list(units.values())[:5]))}; {rows.listed(others)} "
            f"{'is' if others.sum() == 1 else 'are'} not in {quoted(usual)}."
        )
        if owners or i - 1 in in_use:
            name = "".join(spellings([i], headers))
            condition = f'{name} == "{usual}"' if "`" in name else f"{name} == '{usual}'"
            remedy = f", or keep one unit with {option('--where', condition)}" * bool(name)
            raise InputError(f"{message} Convert the values in the file{remedy}.")
        rows.notes.append(f"{message} Check that it concerns no column in use.")


def note_texts(rows: Rows, name: str, texts: np.ndarray, sought: Sequence[str] | None) -> None:
    """What a column of groups, or one that is compared with the texts `sought`, may hide."""
    present = dict.fromkeys(texts[rows.used].tolist())
    first = {text.casefold().rstrip("."): text for text in reversed(present) if text}
    twins = [(first[text.casefold().rstrip(".")], text) for text in present if text]
    for one, other in [pair for pair in twins if pair[0] != pair[1]][:1]:
        apart = "kept as separate groups" if sought is None else "different texts"
        rows.notes.append(
            f"Column {quoted(name)} has both {quoted(one)} and {quoted(other)}; they are {apart}."
        )
    known = ", ".join(map(quoted, list(present)[:8])) + ", ..." * (len(present) > 8)
    for text in (text for text in sought or () if text and text not in present):
        rows.notes.append(f"No row has {quoted(text)} in column {quoted(name)}; it holds {known}.")
    if "" in present and "" not in (sought or ()):
        fate = "in no group, but count in the whole" if sought is None else "unequal to any text"
        rows.notes.append(
            f"Column {quoted(name)} is blank in {rows.listed(rows.used & (texts == ''))}. Such "
            f"rows are {fate}. If a blank means 'as above', add {option('--fill-down', name)}."
        )


def _unit(text: str) -> str:
    plain = re.sub(r"[\s^.()\[\]-]", "", text).replace("²", "2").casefold()
    return _SAME_UNIT.get(plain, plain)

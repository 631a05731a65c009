"""Matching the names that a user types to the headers of their table."""

import keyword
import re
import shlex
import unicodedata
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal

from relcalc.errors import InputError, require

UNIT = re.compile(
    r"[cm]?m\^?[2-4]?|(?:[kM]|da)?N[ .·*-]?m{0,2}|[kMG]?Pa|(?:k?N|kgf?)/[cm]?m\^?2?"
    r"|ksi|psi|kips?|lbf?|kgf?|ton(?:ne)?s?|tf|ft|in(?:ch(?:es)?)?|deg|%",
    re.IGNORECASE,
)
# These cannot be an index, as "in" is in d_in and "cm" in f_cm.
CERTAIN_UNIT = re.compile(r"mm.?\d?|[kK]N.*|MN|[kMG][Pp]a|\w+/[cm]?m.*|[kp]si|kips?|ton(?:ne)?s?|%")
COMMENT_MARK = re.compile(
    r"\s*(?:#(?!N/A|NV$|[A-Z/0]+[!?])|/[/*]|[%!;＃]|--(?= +\w|[A-Za-z]))[#/%!\s]*"
)
_BRACKETS = r"[(\[{]([^()\[\]{}]*)[)\]}]"
_BRACKETED = re.compile(rf"(.+?)\s*{_BRACKETS}")
# Without brackets a unit needs two letters: N_m is more likely a mean than a length.
_SUFFIXED = re.compile(rf"(.+?)(?:\s+in\s+|[\s,/_]+)(?=\S\S)({UNIT.pattern})", re.IGNORECASE)
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\ufeff]")
_LONGEST_HEADER = 200


class Stacked(str):
    """A header two rows deep. It reads Test_V, and also answers to its lower name, V."""

    rows: tuple[str, str]


def stack(upper: str, lower: str) -> str:
    """The one header that a name makes with the name above it."""
    if lower in ("", "-", upper) or not upper:
        return upper or lower
    joined = Stacked(f"{upper}{' ' if lower[0] in '([{' else '_'}{lower}")
    joined.rows = upper, lower
    return joined


def rows_of(header: str) -> tuple[str, str]:
    """The upper and the lower name of a header; a plain one has just the lower."""
    return header.rows if isinstance(header, Stacked) else ("", header)


def tidy(cell: object, form: Literal["NFC", "NFKC"] = "NFKC") -> str:
    """A cell as one line of plain text, without stray spaces or control characters."""
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    text = _CONTROLS.sub(" ", unicodedata.normalize(form, "" if cell is None else str(cell)))
    return " ".join(text.split())


def is_comment(text: str) -> bool:
    """Whether it begins with a comment's mark, and is no name such as #8."""
    return bool(COMMENT_MARK.match(text)) and not re.match(r"\s*#\d", text)


def quoted(cell: object) -> str:
    """A cell as a message shows it, cut short if it is long."""
    text = tidy(cell, "NFC")
    return f"'{text}'" if len(text) <= 40 else f"'{text[:37]}...'"


def list_rows(rows: Sequence[object], at_most: int = 10) -> str:
    """Rows as a message names them: row 4; rows 4, 9; or rows 4, 9 and 120 more."""
    more = f" and {len(rows) - at_most} more" if len(rows) > at_most else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(tidy(row) for row in rows[:at_most])}{more}"


def option(flag: str, value: str) -> str:
    """An option with its value, ready to be pasted into a shell."""
    if value.startswith("-"):
        return f"{flag}={shlex.quote(value)}"
    if re.fullmatch(r"[\w=]+", value):
        return f"{flag} {value}"
    return f"{flag} {shlex.quote(value)}" if re.search(r'["`$!\\]', value) else f'{flag} "{value}"'


@lru_cache(4096)
def split_unit(header: str) -> tuple[str, str]:
    """The name and the unit of a header such as "fy (MPa)", "fy [MPa]" or "fy, MPa"."""
    header = header[:_LONGEST_HEADER]
    found = _BRACKETED.fullmatch(header) or _SUFFIXED.fullmatch(header)
    return (found[1], found[2].strip()) if found else (header, "")


def candidates(name: str, headers: Sequence[str]) -> list[int]:
    """The positions of the headers that fit `name` best; more than one is an ambiguity."""
    name = tidy(name[1:-1] if len(name) > 2 and name[0] == name[-1] == "`" else name)
    found = _closest(name, headers)
    if len(found) == 1 and any(sign in headers[found[0]] and sign not in name for sign in "-'’′"):
        # A sign that the name lacks may be all that tells two columns apart: V- and V+.
        stems = [re.sub(r"[\W_]", "", split_unit(header)[0]).casefold() for header in headers]
        if name != split_unit(rows_of(headers[found[0]])[1])[0]:
            return [i for i, stem in enumerate(stems) if stem == stems[found[0]]]
    return found


def _closest(name: str, headers: Sequence[str]) -> list[int]:
    """Letter case is given up late, because D and d are often different dimensions."""
    lower = [rows_of(header)[1] for header in headers]
    forms: list[Callable[[str], str]] = [str, _squeezed, _folded]
    for form in forms:
        if not (wanted := form(name)):
            return []
        for texts in (headers, lower):
            if found := [i for i, text in enumerate(texts) if form(text) == wanted]:
                return found
        bare = [{form(split_unit(t)[0]) for t in both} for both in zip(headers, lower, strict=True)]
        if found := [i for i, texts in enumerate(bare) if wanted in texts]:
            return _with_rivals(found, headers)
    # At last, a header without any of its brackets, or the upper name of a stacked one.
    found = [
        i
        for i, header in enumerate(headers)
        if _folded(name) in (_folded(re.sub(_BRACKETS, "", x)) for x in (header, *rows_of(header)))
        or ("_" in name and name == _identifier(header))
    ]
    return _with_rivals(found, headers)


def locate(names: Sequence[str], headers: Sequence[str]) -> dict[str, int]:
    """The position of each name's column, or a message that says why there is none."""
    positions: dict[str, int] = {}
    for name in names:
        found = candidates(name, headers)
        if not found:
            raise InputError(f"There is no column {quoted(name)}. {_advice(name, headers)}".strip())
        if len(found) > 1:
            spelt = spellings(found[:5], headers)
            raise InputError(
                f"{quoted(name)} fits more than one column: "
                f"{', '.join(quoted(headers[i]) for i in found[:5])}. "
                + (f"Write {' or '.join(spelt)}." if spelt else "Rename all but one of them.")
            )
        twin = next((other for other, i in positions.items() if i == found[0]), name)
        require(
            twin == name,
            f"{quoted(twin)} and {quoted(name)} both fit the column {quoted(headers[found[0]])}. "
            "Use one spelling, or add the missing column.",
        )
        positions[name] = found[0]
    return positions


def spellings(positions: Sequence[int], headers: Sequence[str]) -> list[str]:
    """For each column that has one, a name that finds it alone, in a formula or an option."""
    spelt = []
    for i in positions:
        plain, whole = _identifier(headers[i]), f"`{headers[i]}`"
        allowed = plain.isidentifier() and not keyword.iskeyword(plain) and plain != "pi"
        names = [plain, whole] if allowed else [whole]
        spelt += [name for name in names if candidates(name, headers) == [i]][:1]
    return spelt


def _advice(name: str, headers: Sequence[str]) -> str:
    # In a formula, the header a/d reads as a divided by d.
    broken = [h for h in headers if name in re.split(r"\W+", h) and re.search(r"\w[-/*+']\w", h)]
    if broken and (whole := spellings([headers.index(broken[0])], headers)):
        return f"For the column {quoted(broken[0])}, write {whole[0]}."
    known = {split_unit(header)[0].casefold(): i for i, header in enumerate(headers) if header}
    close = [known[text] for text in get_close_matches(name.casefold(), known, n=1)]
    indexed = [i for i, h in enumerate(headers) if re.match(rf"{re.escape(name)}[\s_]", h)]
    if nearest := spellings(indexed[:5] or close, headers):
        return "Did you mean '" + "' or '".join(nearest) + "'?"
    choices = spellings([i for i, header in enumerate(headers) if header][:40], headers)
    return f"Choose from: {', '.join(choices)}." if choices else ""


def _with_rivals(found: list[int], headers: Sequence[str]) -> list[int]:
    """What follows the name may be no unit: d_in beside d_out is an inner diameter."""
    if len(found) != 1:
        return found
    stem, unit = split_unit(headers[found[0]])
    if not unit or CERTAIN_UNIT.fullmatch(unit):
        return found
    sibling = re.compile(rf"{re.escape(stem)}(?:[\s_,.-]+(?!units?$)\w+|o|out(?:er)?|ext)", re.I)
    return [
        i
        for i, header in enumerate(headers)
        for bare, own_unit in [split_unit(header)]
        if i in found or (own_unit != unit and sibling.fullmatch(bare))
    ]


def _identifier(header: str) -> str:
    return re.sub(r"[\W_]+", "_", header).strip("_")


@lru_cache(4096)
def _squeezed(text: str) -> str:
    return re.sub(r"^[#%/]+|[\s_'’′()\[\]{}-]|(?<!\d)[,.]|[,.](?!\d)", "", text)


def _folded(text: str) -> str:
    return _squeezed(text).casefold()

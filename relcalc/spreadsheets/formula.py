"""A user's formula or condition on the columns of a table, as people write it."""

import ast
import re
import unicodedata
import warnings
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc.errors import InputError, require
from relcalc.spreadsheets.evaluation import MARK, NUMBER, POSITIVE, TOO_DEEP, Evaluation, Values
from relcalc.spreadsheets.names import quoted

MAX_CHARACTERS = 2000

_SIGNS = {"^": "**", "×": "*", "·": "*", "−": "-", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_QUOTED = re.compile(r"""(`[^`]+`|(?<!\w)(?:'[^']*'|"[^"]*"|‘[^’]*’|“[^”]*”))""")
# Slenderness is often called lambda, which Python's grammar reserves.
_RESERVED = re.compile(r"\b(lambda|as|is|in(?!\s*[(\[])|del|class|yield|from|pass)\b")


class Formula:
    """A formula such as "v = 2.5*fu; v*d*t", or a condition. Python parses it, but never runs it.

    `names` are the columns that it takes as numbers, `texts` has the texts with which it compares
    others, and `columns` lists both kinds.
    """

    def __init__(self, text: str, *, condition: bool = False) -> None:
        self._kind = kind = "condition" if condition else "formula"
        self._quotes, self._statements = _parse(text, kind)
        # A walk over one blank row checks it, and shows which columns it reads.
        blanks: dict[str, float] = defaultdict(lambda: np.nan)
        trial = Evaluation(kind, self._quotes, blanks, defaultdict(str))
        require(trial.result(self._statements).needs, f"The {kind} uses no column.")
        self.names, self.texts = list(blanks), trial.compared
        self.columns = list(dict.fromkeys([*self.names, *self.texts]))

    def __call__(self, /, **values: ArrayLike) -> np.ndarray:
        """The value for columns given by name; NaN or infinite where there is none."""
        return self.evaluate(values, values)

    def evaluate(self, numbers: Values, texts: Values) -> np.ndarray:
        """The same, where a column may be read both as numbers and as text."""
        return +Evaluation(self._kind, self._quotes, numbers, texts).result(self._statements).value

    def unusable(self, numbers: Values, texts: Values, signed: list[str]) -> dict[str, Any]:
        """By column, the rows that need a number there, or a positive one, and lack it."""
        needs = Evaluation(self._kind, self._quotes, numbers, texts).result(self._statements).needs
        return {
            name: (needs[name] >= NUMBER) & np.isnan(numbers[name])
            | (needs[name] == POSITIVE) & np.less_equal(numbers[name], 0) & (name not in signed)
            for name in self.names
            if name in needs
        }


def _parse(text: str, kind: str) -> tuple[list[str], list[ast.stmt]]:
    """The quoted parts, and the statements, in which a numbered mark stands for each of those."""
    require(isinstance(text, str) and text.strip(), f"The {kind} is empty.")
    require(len(text) <= MAX_CHARACTERS, f"The {kind} is over {MAX_CHARACTERS} characters long.")
    require(MARK not in text, f"The {kind} cannot contain {MARK}.")
    parts = _QUOTED.split(text)
    source = "".join(f" {MARK}{i // 2} " if i % 2 else _plain(x) for i, x in enumerate(parts))
    source = " ".join(source.split()).removeprefix("=").strip()
    if stray := re.search(r"""[#"'`\\]""", source):
        raise InputError(
            f"The {kind} cannot contain a lone {stray[0]}. Put text between quotes, and "
            "a header that has such a sign between backticks."
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            if statements := ast.parse(source).body:
                return parts[1::2], statements
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        within = isinstance(error, SyntaxError | ValueError) and "many nested" not in str(error)
        require(within, f"The {kind} {TOO_DEEP}")
    raise InputError(
        f"The {kind} {quoted(text)} cannot be read. Close every bracket, write * for "
        "every product, == to compare, 'and' and 'or' in small letters, and the spaces in a "
        "header as underscores."
    )


def _plain(text: str) -> str:
    """Arithmetic in Python's spelling."""
    text = _SUPERSCRIPTS.sub(lambda found: f"**{found[0]}", text)
    text = unicodedata.normalize("NFKC", text.translate(str.maketrans(_SIGNS)))
    return _RESERVED.sub(rf"\1{MARK}", text)

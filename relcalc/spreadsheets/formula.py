"""A user's formula or condition on the columns of a table, parsed against a whitelist."""

import ast
import operator
import re
import unicodedata
import warnings
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relcalc.errors import InputError, require, suggest
from relcalc.spreadsheets import evaluation
from relcalc.spreadsheets.evaluation import Step, Values
from relcalc.spreadsheets.names import quoted, tidy

MAX_CHARACTERS = 2000
MAX_DEPTH = 100
_TOO_DEEP = f"is more than {MAX_DEPTH} operations deep, which is the limit of nesting."

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_OF_ONE: dict[str, np.ufunc] = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log, "abs": np.abs}
_OF_SEVERAL: dict[str, np.ufunc] = {"min": np.minimum, "max": np.maximum}
_FUNCTIONS = [*_OF_ONE, *_OF_SEVERAL, "where"]
_SIGNS = {"^": "**", "×": "*", "·": "*", "−": "-", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!="}
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_QUOTED = re.compile(r"""(`[^`]+`|(?<!\w)(?:'[^']*'|"[^"]*"|‘[^’]*’|“[^”]*”))""")
# Slenderness is often called lambda, which Python's grammar reserves.
_RESERVED = re.compile(r"\b(lambda|as|is|in(?!\s*[(\[])|del|class|yield|from|pass)\b")
_MARK = "\u02bb"  # a letter to Python: it ends a reserved name, and numbers a quoted one
_ALLOWED = (
    f"It may use column names, numbers, pi, + - * / ^, brackets and {', '.join(_FUNCTIONS)}; "
    "conditions are joined by and, or and not."
)


class Formula:
    """A formula such as "v = 2.5*fu; v*d*t", or a condition. Python parses it, but never runs it.

    `names` are the columns that it takes as numbers, and `texts` has the texts with which it
    compares the others.
    """

    def __init__(self, text: str, *, condition: bool = False) -> None:
        self._kind = kind = "condition" if condition else "formula"
        require(isinstance(text, str) and text.strip(), f"The {kind} is empty.")
        require(
            len(text) <= MAX_CHARACTERS, f"The {kind} is over {MAX_CHARACTERS} characters long."
        )
        self.names: list[str] = []
        self.texts: dict[str, list[str]] = {}
        self._steps: list[Step] = []
        self._constants: dict[int, Any] = {}
        self._defined: dict[str, int] = {}
        self._unused: list[str] = []
        *definitions, last = self._parse(text)
        for statement in definitions:
            self._define(statement)
        if not isinstance(last, ast.Expr):
            example = "To compare, write ==." if condition else "Write v = 2*t; v*fu, say."
            raise InputError(f"The {kind} must end in a value, without a name. {example}")
        result = self._checked(last.value, 1, condition)
        self._steps.append(Step(np.positive, (result,), is_condition=condition))
        require(
            not self._unused, f"The {kind} defines {', '.join(self._unused)} but has no use for it."
        )
        require(self.columns, f"The {kind} uses no column.")

    @property
    def columns(self) -> list[str]:
        """Every column that it reads."""
        return list(dict.fromkeys([*self.names, *self.texts]))

    def __call__(self, /, **values: ArrayLike) -> np.ndarray:
        """The value for columns given by name; NaN or infinite where there is none."""
        return self.evaluate(values, values)

    def evaluate(self, numbers: Values, texts: Values) -> np.ndarray:
        """The same, where a column may be read both as numbers and as text."""
        return evaluation.run(self._steps, numbers, texts)[len(self._steps) - 1]

    def unusable(self, numbers: Values, texts: Values, signed: list[str]) -> dict[str, Any]:
        """By column, the rows that need a number there, or a positive one, and lack it."""
        values = evaluation.run(self._steps, numbers, texts)
        read = evaluation.relied_on(self._steps, values, in_conditions=True)
        counted = evaluation.relied_on(self._steps, values, in_conditions=False)
        return {
            name: (read[name] & np.isnan(numbers[name]))
            | (counted[name] & np.less_equal(numbers[name], 0) & (name not in signed))
            for name in self.names
        }

    def _parse(self, text: str) -> list[ast.stmt]:
        require(_MARK not in text, f"The {self._kind} cannot contain {_MARK}.")
        parts = _QUOTED.split(text)
        self._quotes = parts[1::2]
        parts[1::2] = [f" {_MARK}{i} " for i in range(len(self._quotes))]
        parts[::2] = map(_plain, parts[::2])
        source = " ".join("".join(parts).split()).removeprefix("=").strip()
        if stray := re.search(r"""[#"'`\\]""", source):
            raise InputError(
                f"The {self._kind} cannot contain a lone {stray[0]}. Put text between quotes, and "
                "a header that has such a sign between backticks."
            )
        try:
            with warnings.catch_warnings(action="ignore"):
                if statements := ast.parse(source).body:
                    return statements
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            within = isinstance(error, SyntaxError | ValueError) and "many nested" not in str(error)
            require(within, f"The {self._kind} {_TOO_DEEP}")
        raise InputError(
            f"The {self._kind} {quoted(text)} cannot be read. Close every bracket, write * for "
            "every product, == to compare, 'and' and 'or' in small letters, and the spaces in a "
            "header as underscores."
        )

    def _define(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Assign(targets=[ast.Name() as target]) if self._text(target) is None:
                name = self._name(target)
                require(name != "pi", "pi cannot be given another value.")
                self._defined[name] = self._compile(statement.value, 1)
                self._unused.append(name)
            case _:
                raise InputError(
                    f"Each part of the {self._kind} but the last must be NAME = VALUE."
                )

    def _checked(self, node: ast.expr, depth: int, condition: bool = False) -> int:
        """The step of a node that must be a condition, or must be none."""
        step = self._compile(node, depth)
        if self._steps[step].is_condition == condition:
            return step
        if condition:
            raise InputError(f"{self._source(node)} must be a comparison, such as t < 5.")
        raise self._refusal(node, "A comparison gives no number; write where(t < 5, 1, 0.9), say.")

    def _compile(self, node: ast.expr, depth: int) -> int:
        """Add the steps of a node, refusing all that is not on the whitelist."""
        require(depth <= MAX_DEPTH, f"The {self._kind} {_TOO_DEEP}")

        def apply(function: Callable[..., Any], *parts: ast.expr, logic: bool = False) -> int:
            inputs = tuple(self._checked(part, depth + 1, logic) for part in parts)
            return self._add(Step(function, inputs, is_condition=logic), node)

        match node:
            case ast.Name(id="pi"):
                return apply(lambda: np.float64(np.pi))
            case ast.Name() if self._text(node) is not None:
                raise self._refusal(node, "Text can only be compared, as in type == 'cube'.")
            case ast.Name() if (name := self._name(node)) in self._defined:
                self._unused = [other for other in self._unused if other != name]
                return self._defined[name]
            case ast.Name():
                self.names = list(dict.fromkeys([*self.names, self._name(node)]))
                return self._add(Step(column=self._name(node)), node)
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                require(abs(value) < 1e300, f"A number in the {self._kind} is absurdly large.")
                return apply(lambda: np.float64(value))
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], node.left, node.right)
            case ast.UnaryOp(op=ast.Not()):
                return apply(evaluation.negation, node.operand, logic=True)
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], node.operand)
            case ast.BoolOp(op=op):
                join = evaluation.all_of if isinstance(op, ast.And) else evaluation.any_of
                return apply(join, *node.values, logic=True)
            case ast.Compare():
                pairs = zip(node.ops, pairwise([node.left, *node.comparators]), strict=True)
                links = tuple(self._compare(op, a, b, node, depth + 1) for op, (a, b) in pairs)
                return self._add(Step(evaluation.all_of, links, is_condition=True), node)
            case ast.Call(func=ast.Name(id="where"), args=parts, keywords=[]):
                require(len(parts) == 3, "Write where(condition, value if true, value if false).")
                inputs = tuple(self._checked(x, depth + 1, i == 0) for i, x in enumerate(parts))
                return self._add(Step(evaluation.choice, inputs), node)
            case ast.Call(func=ast.Name() as called, args=parts, keywords=[]):
                return apply(_function(self._name(called), len(parts)), *parts)
        raise self._refusal(node, "Decimals need a point." if type(node) is ast.Tuple else _ALLOWED)

    def _compare(self, op: ast.cmpop, a: ast.expr, b: ast.expr, whole: ast.expr, depth: int) -> int:
        listed = isinstance(op, ast.In | ast.NotIn)
        if not listed and self._text(a) is not None:
            a, b = b, a
        options = b.elts if listed and isinstance(b, ast.Tuple | ast.List) else [b]
        texts = tuple(text for part in options if (text := self._text(part)) is not None)
        if texts:
            plain = isinstance(a, ast.Name) and self._text(a) is None and len(texts) == len(options)
            if not plain or not (listed or isinstance(op, ast.Eq | ast.NotEq)):
                raise self._refusal(whole, "Compare a column with text by ==, !=, in or not in.")
            name = self._name(a)
            require(name not in self._defined, f"{name} is a number, and no column of text.")
            self.texts.setdefault(name, []).extend(texts)
            step = self._add(Step(column=name, texts=texts, is_condition=True), whole)
        elif options and (listed or type(op) in _COMPARISONS):
            left, compare = self._checked(a, depth), _COMPARISONS.get(type(op), operator.eq)
            each = [(left, self._checked(part, depth)) for part in options]
            holds = evaluation.comparison(compare)
            links = tuple(self._add(Step(holds, pair, is_condition=True), whole) for pair in each)
            step = self._add(Step(evaluation.any_of, links, is_condition=True), whole)
        else:
            raise self._refusal(whole, _ALLOWED)
        if isinstance(op, ast.NotIn) or (texts and isinstance(op, ast.NotEq)):
            return self._add(Step(evaluation.negation, (step,), is_condition=True), whole)
        return step

    def _add(self, step: Step, node: ast.expr) -> int:
        if step.function and all(source in self._constants for source in step.inputs):
            with np.errstate(all="ignore"):
                value = step.function(*(self._constants[source] for source in step.inputs))
            if not np.isfinite(value):
                raise InputError(f"In the {self._kind}, {self._source(node)} has no finite value.")
            self._constants[len(self._steps)] = value
        self._steps.append(step)
        return len(self._steps) - 1

    def _quote(self, node: ast.expr) -> str:
        found = isinstance(node, ast.Name) and re.fullmatch(rf"{_MARK}(\d+)", node.id)
        return self._quotes[int(found[1])] if found else ""

    def _text(self, node: ast.expr) -> str | None:
        quote = self._quote(node)
        return tidy(quote[1:-1]) if quote and quote[0] != "`" else None

    def _name(self, node: Any) -> str:
        return self._quote(node)[1:-1] or node.id.removesuffix(_MARK)

    def _source(self, node: ast.expr) -> str:
        try:
            text = re.sub(rf"{_MARK}(\d+)", lambda m: self._quotes[int(m[1])], ast.unparse(node))
        except RecursionError:
            return "a part"
        return quoted(text.replace(_MARK, ""))

    def _refusal(self, node: ast.expr, advice: str) -> InputError:
        return InputError(f"In the {self._kind}, {self._source(node)} is not allowed. {advice}")


def _plain(text: str) -> str:
    """Arithmetic in Python's spelling."""
    text = _SUPERSCRIPTS.sub(lambda found: f"**{found[0]}", text)
    text = unicodedata.normalize("NFKC", text.translate(str.maketrans(_SIGNS)))
    return _RESERVED.sub(rf"\1{_MARK}", text)


def _function(name: str, arguments: int) -> Callable[..., Any]:
    require(
        name in _FUNCTIONS,
        f"{quoted(name)} is no known function. {suggest(name.lower(), _FUNCTIONS)}",
    )
    if name in _OF_ONE:
        require(arguments == 1, f"{name} takes one value; decimals need a point.")
        return _OF_ONE[name]
    require(name in _OF_SEVERAL and arguments >= 2, f"{name} takes two or more values.")
    return lambda *values: reduce(_OF_SEVERAL[name], values)

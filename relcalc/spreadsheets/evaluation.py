"""The value of a parsed formula, by a walk that refuses all that is not on a whitelist."""

import ast
import re
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relcalc.errors import InputError, require, suggest
from relcalc.spreadsheets.names import quoted, tidy

Values = Mapping[str, ArrayLike]

MAX_DEPTH = 100
TOO_DEEP = f"is more than {MAX_DEPTH} operations deep, which is the limit of nesting."
MARK = "\u02bb"  # a letter to Python: it ends a reserved name, and numbers a quoted one
NOTHING, NUMBER, POSITIVE = np.arange(3, dtype=np.int8)

_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_COMPARISONS: dict[type, np.ufunc] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_OF_ONE: dict[str, np.ufunc] = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log, "abs": np.abs}
_OF_SEVERAL: dict[str, np.ufunc] = {"min": np.minimum, "max": np.maximum}
_FUNCTIONS = [*_OF_ONE, *_OF_SEVERAL, "where"]
_ALLOWED = (
    f"It may use column names, numbers, pi, + - * / ^, brackets and {', '.join(_FUNCTIONS)}; "
    "conditions are joined by and, or and not."
)


class Term(NamedTuple):
    """A part of a formula. A condition has the value 1, 0, or NaN where it is unknown.

    `needs` says, by column, whether each row relies on NOTHING there, a NUMBER or a POSITIVE one.
    """

    value: Any
    needs: Mapping[str, Any]
    is_condition: bool = False


class Evaluation:
    """One walk over a "formula" or "condition". `quotes` are what its marks stand for."""

    def __init__(self, kind: str, quotes: list[str], numbers: Values, texts: Values) -> None:
        self._kind, self._quotes, self._numbers, self._texts = kind, quotes, numbers, texts
        self._defined: dict[str, Term] = {}
        self._unused: list[str] = []
        self.compared: dict[str, list[str]] = {}

    @np.errstate(all="ignore")
    def result(self, statements: list[ast.stmt]) -> Term:
        *definitions, last = statements
        kind, is_condition = self._kind, self._kind == "condition"
        for statement in definitions:
            match statement:
                case ast.Assign(targets=[ast.Name() as target]) if self._text(target) is None:
                    require(self._name(target) != "pi", "pi cannot be given another value.")
                    self._defined[self._name(target)] = self._term(statement.value, 1)
                    self._unused.append(self._name(target))
                case _:
                    raise InputError(f"Each part of the {kind} but the last must be NAME = VALUE.")
        if not isinstance(last, ast.Expr):
            example = "To compare, write ==." if is_condition else "Write v = 2*t; v*fu, say."
            raise InputError(f"The {kind} must end in a value, without a name. {example}")
        term, unused = self._checked(last.value, 1, is_condition), ", ".join(self._unused)
        require(not unused, f"The {kind} defines {unused} but has no use for it.")
        return term

    def _checked(self, node: ast.expr, depth: int, condition: bool = False) -> Term:
        """The term of a node that must be a condition, or must be none."""
        term = self._term(node, depth)
        if term.is_condition == condition:
            return term
        if condition:
            raise InputError(f"{self._source(node)} must be a comparison, such as t < 5.")
        raise self._refusal(node, "A comparison gives no number; write where(t < 5, 1, 0.9), say.")

    def _term(self, node: ast.expr, depth: int) -> Term:
        require(depth <= MAX_DEPTH, f"The {self._kind} {TOO_DEEP}")

        def apply(function: Callable[..., Any], *parts: ast.expr, logic: bool = False) -> Term:
            term = _applied(function, [self._checked(x, depth + 1, logic) for x in parts], logic)
            if not (term.needs or np.isfinite(term.value)):
                raise InputError(f"In the {self._kind}, {self._source(node)} has no finite value.")
            return term

        match node:
            case ast.Name(id="pi"):
                return Term(np.float64(np.pi), {})
            case ast.Name() if self._text(node) is not None:
                raise self._refusal(node, "Text can only be compared, as in type == 'cube'.")
            case ast.Name() if (name := self._name(node)) in self._defined:
                self._unused = [other for other in self._unused if other != name]
                return self._defined[name]
            case ast.Name():
                name = self._name(node)
                return Term(np.asarray(self._numbers[name], dtype=float), {name: POSITIVE})
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                require(abs(value) < 1e300, f"A number in the {self._kind} is absurdly large.")
                return Term(np.float64(value), {})
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], node.left, node.right)
            case ast.UnaryOp(op=ast.Not()):
                return apply(lambda truth: 1 - truth, node.operand, logic=True)
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], node.operand)
            case ast.BoolOp(op=op, values=parts):
                return apply(_all_of if isinstance(op, ast.And) else _any_of, *parts, logic=True)
            case ast.Compare():
                pairs = zip(node.ops, pairwise([node.left, *node.comparators]), strict=True)
                links = [self._compare(op, a, b, node, depth + 1) for op, (a, b) in pairs]
                return _applied(_all_of, links, True)
            case ast.Call(func=ast.Name(id="where"), args=parts, keywords=[]):
                require(len(parts) == 3, "Write where(condition, value if true, value if false).")
                terms = [self._checked(x, depth + 1, i == 0) for i, x in enumerate(parts)]
                return _applied(_choice, terms, False)
            case ast.Call(func=ast.Name() as called, args=parts, keywords=[]):
                return apply(_function(self._name(called), len(parts)), *parts)
        raise self._refusal(node, "Decimals need a point." if type(node) is ast.Tuple else _ALLOWED)

    def _compare(self, op: ast.cmpop, a: Any, b: Any, whole: ast.expr, depth: int) -> Term:
        listed = isinstance(op, ast.In | ast.NotIn)
        if not listed and self._text(a) is not None:
            a, b = b, a
        options = b.elts if listed and isinstance(b, ast.Tuple | ast.List) else [b]
        if texts := [text for part in options if (text := self._text(part)) is not None]:
            plain = isinstance(a, ast.Name) and self._text(a) is None and len(texts) == len(options)
            if not plain or not (listed or isinstance(op, ast.Eq | ast.NotEq)):
                raise self._refusal(whole, "Compare a column with text by ==, !=, in or not in.")
            name = self._name(a)
            require(name not in self._defined, f"{name} is a number, and no column of text.")
            self.compared.setdefault(name, []).extend(texts)
            among = np.isin(np.asarray(self._texts[name], object), texts)
            return Term(1.0 * (among != isinstance(op, ast.NotIn | ast.NotEq)), {name: NOTHING})
        if not (options and (listed or type(op) in _COMPARISONS)):
            raise self._refusal(whole, _ALLOWED)
        left, compare = self._checked(a, depth), _COMPARISONS.get(type(op), np.equal)

        def holds(x: Any, y: Any) -> Any:
            return np.where(np.isnan(x) | np.isnan(y), np.nan, compare(x, y))

        links = [_applied(holds, [left, self._checked(part, depth)], True) for part in options]
        term = _applied(_any_of, links, True)
        return term._replace(value=1 - term.value) if isinstance(op, ast.NotIn) else term

    def _quote(self, node: ast.expr) -> str:
        found = isinstance(node, ast.Name) and re.fullmatch(rf"{MARK}(\d+)", node.id)
        return self._quotes[int(found[1])] if found else ""

    def _text(self, node: ast.expr) -> str | None:
        quote = self._quote(node)
        return tidy(quote[1:-1]) if quote and quote[0] != "`" else None

    def _name(self, node: ast.Name) -> str:
        return self._quote(node)[1:-1] or node.id.removesuffix(MARK)

    def _source(self, node: ast.expr) -> str:
        try:
            text = re.sub(rf"{MARK}(\d+)", lambda m: self._quotes[int(m[1])], ast.unparse(node))
        except RecursionError:
            return "a part"
        return quoted(text.replace(MARK, ""))

    def _refusal(self, node: ast.expr, advice: str) -> InputError:
        return InputError(f"In the {self._kind}, {self._source(node)} is not allowed. {advice}")


def _applied(function: Callable[..., Any], terms: list[Term], is_condition: bool) -> Term:
    value = function(*(term.value for term in terms))
    needs: dict[str, Any] = {}
    for place, term in enumerate(terms):
        taken = terms[0].value == 2 - place if function is _choice and place else True
        for name, need in term.needs.items():
            # A condition that is decided, as "false and blank" is, lacks nothing.
            own = np.minimum(need, NUMBER) * np.isnan(value) if is_condition else need * taken
            needs[name] = np.maximum(needs.get(name, NOTHING), own)
    return Term(value, needs, is_condition)


def _all_of(*truths: Any) -> Any:
    return np.where(reduce(np.fmin, truths) == 0, 0.0, reduce(np.minimum, truths))


def _any_of(*truths: Any) -> Any:
    return np.where(reduce(np.fmax, truths) == 1, 1.0, reduce(np.maximum, truths))


def _choice(truth: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(np.isnan(truth), np.nan, np.where(truth == 1, if_true, if_false))


def _function(name: str, arguments: int) -> Callable[..., Any]:
    if name not in _FUNCTIONS:
        advice = suggest(name.lower(), _FUNCTIONS)
        raise InputError(f"{quoted(name)} is no known function. {advice}")
    if name in _OF_ONE:
        require(arguments == 1, f"{name} takes one value; decimals need a point.")
        return _OF_ONE[name]
    require(name in _OF_SEVERAL and arguments >= 2, f"{name} takes two or more values.")
    return lambda *values: reduce(_OF_SEVERAL[name], values)

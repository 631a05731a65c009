import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relcalc.errors import InputError
from relcalc.spreadsheets.formula import Formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2.5*d*t", 30),
        ("=d + t / 2 - -1", 6.5),
        ("2 * d^2", 32),
        ("-t^2", -9),
        ("d² × t − 1", 47),
        ("pi * sqrt(d)", 2 * math.pi),
        ("exp(log(t)) + abs(t - d)", 4),
        ("min(d, t, 10) + max(d, t)", 7),
        ("where(t < d, 1, 2)", 1),
        ("where(1 < d <= t, 1, 2)", 2),
        ("where(t > d or t == 3 and d != 3, 1, 2)", 1),
        ("where(t < d, t, sqrt(t - d))", 3),
        ("d *\n t", 12),
        ("a = d * t; b = a + 1; a * b", 156),
        ("d = 2 * d; d * t;", 24),
        ("thin = t < d; where(thin and not d in (1, 2), 1, 2)", 1),
        ("`d` * `t`^2", 36),
    ],
)
def test_values(text, expected):
    assert Formula(text)(d=4, t=3) == pytest.approx(expected)


def test_names_come_in_order_and_may_be_greek_or_reserved():
    formula = Formula("lambda * χ + self * lambda + e")
    assert formula.names == ["lambda", "χ", "self", "e"]
    assert formula(**{"lambda": [1, 2], "χ": 10, "self": 1, "e": 0}).tolist() == [11, 22]


def test_a_condition_without_a_value_does_not_choose_a_branch():
    assert np.isnan(Formula("where(sqrt(t - 5) < 1, 1, 2)")(t=3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("2 * 3", "uses no column"),
        ("2 d", "cannot be read"),
        ("(d * t", "cannot be read"),
        ("2,5 * d", "Decimals need a point"),
        ("sqrt(2,5)", "takes one value"),
        ("min(d)", "two or more"),
        ("where(d, 1, 2)", "must be a comparison"),
        ("where(d < 1, 2)", "Write where"),
        ("LOG(d)", "Did you mean 'log'"),
        ("print(d)", "no known function"),
        ("d('x')", "no known function"),
        ("f'c * d", "cannot contain a lone '"),
        ("`a/d * d", "cannot contain a lone `"),
        ("d * 'x'", "Text can only be compared"),
        ("where(kind < 'x', 1, d)", "Compare a column with text"),
        ("where(d in (), 1, d)", "not allowed"),
        ("where(d < 1 & t > 2, 1, d)", "joined by and, or and not"),
        ("v = 2 * d", "must end in a value"),
        ("v = 2 * d; V * t", "defines v but has no use"),
        ("import os; d", "NAME = VALUE"),
        ("d.x = 1; d", "NAME = VALUE"),
        ("__import__('os').system('x')", "not allowed"),
        ("d # * t", "cannot contain"),
        ("d.real", "not allowed"),
        ("d[0]", "not allowed"),
        ("d < 2", "not allowed"),
        ("d % 2", "not allowed"),
        ("d if t else 1", "not allowed"),
        ("[x for x in d]", "cannot be read"),
        ("(x := d)", "not allowed"),
        ("min(*d, t)", "not allowed"),
        ("min(d, t, key=d)", "not allowed"),
        ("True * d", "not allowed"),
        ("2j * d", "not allowed"),
        ("d * 9**9**9", "no finite value"),
        ("d + 1/0", "no finite value"),
        pytest.param("d * " + "9" * 400, "absurdly large", id="long number"),
        pytest.param("d + " * 600 + "d", "characters long", id="long formula"),
        pytest.param("-" * 1500 + "d", "limit of nesting", id="deep"),
        pytest.param("(" * 500 + "d" + ")" * 500, "limit of nesting", id="brackets"),
    ],
)
def test_anything_else_is_refused_at_once(text, message):
    with pytest.raises(InputError, match=message):
        Formula(text)


def test_text_is_compared_and_any_header_is_quoted():
    formula = Formula("""where(`fc type` in ('cube; 150', "it's ^2") , 0.8, 1) * `f'c (a/d)`""")
    assert (formula.names, list(formula.texts)) == (["f'c (a/d)"], ["fc type"])
    values = {"fc type": ["cube; 150", "cyl", "it's ^2"], "f'c (a/d)": 10}
    assert formula(**values).tolist() == [8, 10, 8]


def test_a_condition_is_decided_wherever_a_blank_cannot_matter():
    values = {"a": [0, 2, 2, np.nan], "b": [np.nan, np.nan, 2, 0]}
    both = Formula("a > 1 and b > 1", condition=True)
    np.testing.assert_equal(both(**values), [0, np.nan, 1, 0])
    np.testing.assert_equal(
        Formula("a > 1 or b > 1", condition=True)(**values), [np.nan, 1, 1, np.nan]
    )
    assert both.unusable(values, {}, ["a", "b"])["b"].tolist() == [False, True, False, False]
    with pytest.raises(InputError, match="To compare, write =="):
        Formula("a = 1", condition=True)


def test_the_nesting_limit_is_100_operations():
    assert Formula("abs(" * 99 + "d" + ")" * 99)(d=-2) == 2
    with pytest.raises(InputError, match="more than 100 operations deep"):
        Formula("abs(" * 100 + "d" + ")" * 100)


def test_named_values_are_computed_once():
    assert Formula("a = d;" + "a = a + a;" * 150 + "a")(d=1) == 2.0**150


PIECES = [
    *"dt12.+-*/^(),<[]:=;'\"`#@ \0ʻ",
    "min(",
    "where(",
    "log(",
    "==",
    "'x'",
    "`a/d`",
    "v=",
    "v",
]
PIECES += [" and ", " not ", " in ", "lambda", "d<2", "__import__", "await ", "f'{d}'", "1e999"]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(), st.booleans())
def test_any_text_gives_a_number_or_a_message(text, condition):
    try:
        formula = Formula(text, condition=condition)
    except InputError:
        return
    assert formula(**dict.fromkeys(formula.columns, np.ones(2))).shape == (2,)


def combinations(parts):
    """Each expression as text, with its value by plain Python for d = 4, t = 3 and kind = x."""
    two, four = st.tuples(parts, parts), st.tuples(parts, parts, parts, parts)
    return st.one_of(
        two.map(lambda x: (f"({x[0][0]} - {x[1][0]})", x[0][1] - x[1][1])),
        two.map(lambda x: (f"({x[0][0]} × {x[1][0]})", x[0][1] * x[1][1])),
        two.map(lambda x: (f"max({x[0][0]}, {x[1][0]})", max(x[0][1], x[1][1]))),
        four.map(
            lambda x: (
                "where({} < {} or kind != 'x', {}, {})".format(*(text for text, _ in x)),
                x[2][1] if x[0][1] < x[1][1] else x[3][1],
            )
        ),
    )


LEAVES = st.sampled_from([("d", 4), ("`t`", 3), ("v", 7), ("2.5", 2.5)])


@given(st.recursive(LEAVES, combinations, max_leaves=12))
def test_any_sound_formula_has_the_value_of_plain_arithmetic(expression):
    text, value = expression
    assert Formula(f"v = d + t; {text} + v")(d=4, t=3, kind="x") == value + 7


def test_a_column_in_a_definition_that_is_replaced_needs_no_number():
    numbers = {"a": np.array([np.nan]), "b": np.array([np.nan])}
    lacking = Formula("v = a; v = b; v").unusable(numbers, {}, [])
    assert [name for name, rows in lacking.items() if rows.any()] == ["b"]

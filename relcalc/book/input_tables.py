"""A run's inputs as HTML: all of them, and those that differ from the book's."""

import html
from collections.abc import Mapping
from typing import Any

from relcalc.book.markup import code, grid, with_subscripts
from relcalc.book.parameters import Parameter


def all_inputs(
    declared: Mapping[str, Parameter], values: Mapping[str, Any], derived: Mapping[str, str]
) -> str:
    """Each parameter with its meaning, and then what is `derived` from them or held fixed."""
    rows = []
    for name, value in values.items():
        known = declared.get(name)
        meaning = with_subscripts(known.meaning) if known else "Added in this copy."
        unit = known.clauses.get("Unit") if known else None
        unit = f" <small>Unit: {html.escape(unit)}.</small>" if unit else ""
        rows.append([f"{code(name)}<br>{meaning}{unit}", _as_given(value)])
    rows += [[with_subscripts(what), with_subscripts(text)] for what, text in derived.items()]
    return f'<div class="relcalc-inputs">{grid(["Input", "Value"], rows)}</div>'


def changes(declared: Mapping[str, Parameter], changed: Mapping[str, Any]) -> str:
    """Each changed parameter beside its default. A mapping that is replaced whole shows whole."""
    rows = []
    for name, value in changed.items():
        if name not in declared:
            rows.append([code(name), "not in the book", _as_given(value)])
            continue
        pair = declared[name].default, value
        if declared[name].clauses.get("Keys") != "any":
            pair = _differing(*pair)
        rows.append([code(name), *map(_as_given, pair)])
    return grid(["Parameter", "By default", "In this run"], rows) if rows else ""


def _differing(default: Any, value: Any) -> tuple[Any, Any]:
    """Of two mappings only the keys that differ, however deep."""
    if not (isinstance(default, dict) and isinstance(value, dict)):
        return default, value
    pairs = {k: _differing(default.get(k), x) for k, x in value.items() if default.get(k) != x}
    before = {key: pair[0] for key, pair in pairs.items() if key in default}
    return before, {key: pair[1] for key, pair in pairs.items()}


def _as_given(value: Any) -> str:
    """Unrounded, with a line for each key of a mapping."""
    if isinstance(value, dict | list | str) and not value:
        return "not given"
    if isinstance(value, dict):
        return "<br>".join(html.escape(f"{key}: {_typed(x)}") for key, x in value.items())
    return html.escape(_typed(value))


def _typed(value: Any) -> str:
    """As one would type it after `-p`."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_typed(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

"""A notebook that a reader has copied from the book, and perhaps edited."""

import ast
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from relcalc.book import catalogue
from relcalc.book.plain_yaml import parse_yaml
from relcalc.errors import InputError, require, suggest
from relcalc.files import sha256

_CHAPTER = re.compile(r"""(?m)^[^#\n]*\bChapter\(\s*["'](\w+)["']""")


class Copy:
    """`name` is the chapter that it was copied from."""

    def __init__(self, path: Path) -> None:
        import nbformat  # slow to import

        require(path.is_file(), f"There is no file {path}.")
        try:
            self.notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
            code = "\n".join(catalogue.code_cells(self.notebook))
        except (ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError):
            raise InputError(f"{path} is not a notebook.") from None
        found = _CHAPTER.search(code)
        if not found:
            raise InputError(f"{path} is no copy of a chapter: no cell calls Chapter(...).")
        self.name, self.sha256 = found[1], sha256(path)
        self._declared = catalogue.declared_parameters(self.name)
        self._in_cell, self._injected = (
            self._values(x) for x in ("parameters", "injected-parameters")
        )

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The values to run it with. Its own checks, which may be edited too, run in the kernel."""
        require(
            self._in_cell or not given,
            "The copy has no cell tagged 'parameters', so it cannot be given any.",
        )
        own, checked = self._in_cell | self._injected, dict(self._injected)
        for name, value in given.items():
            if parameter := self._declared.get(name):
                if own.get(name) is not None:  # a mapping changes the copy's own, not the book's
                    parameter = replace(parameter, default=parameter.convert(own[name]))
                checked[name] = parameter.convert(value)
            else:
                known = {**self._declared, **own}
                require(name in own, f"There is no parameter '{name}'. {suggest(name, known)}")
                checked[name] = value if isinstance(own[name], str) else _typed(name, value)
        return checked

    def _values(self, tag: str) -> dict[str, Any]:
        """What the cells with this tag set; None where that is not a plain value."""
        try:
            statements = ast.parse(catalogue.tagged_source(self.notebook, tag)).body
        except SyntaxError as error:
            raise InputError(f"Line {error.lineno} of the copy's {tag}: {error.msg}.") from None
        values: dict[str, Any] = {}
        for node in statements:
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                name = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
                values[name] = None
                with suppress(ValueError):
                    values[name] = ast.literal_eval(node.value)
        return values


def _typed(name: str, value: Any) -> Any:
    """For a parameter that the copy has added: numbers, true and false, lists and mappings."""
    if isinstance(value, list):
        return [_typed(name, inner) for inner in value]
    if isinstance(value, dict):
        return {key: _typed(name, inner) for key, inner in value.items()}
    if value.lstrip()[:1] in ("[", "{"):
        return _typed(name, parse_yaml(value, f"Parameter '{name}'"))
    for convert in (int, float, lambda text: json.loads(text.lower())):
        with suppress(ValueError):
            return convert(value)
    return value

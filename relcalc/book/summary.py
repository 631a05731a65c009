"""The top of a chapter: outputs that are reserved first, and filled in at the end."""

import json
import uuid
from collections.abc import Mapping
from typing import Any, NamedTuple

from relcalc.book.history import shell
from relcalc.book.markup import code, grid, with_subscripts

_WAITING = "*The findings appear here when the last cell has run.*"
_PLACES = ["unread", "changes", "findings", "lead", "lead_end"]
_reserved: dict[str, str] = {}


class Output(NamedTuple):
    data: Mapping[str, str]
    role: Mapping[str, Any] | None = None  # tells the page builders what the output is
    metadata: Mapping[str, Any] | None = None


class Headline(NamedTuple):
    label: str
    printed: str
    value: str


def opening() -> None:
    """Reserve this place for what a rerun changed, the findings and the leading figure or table."""
    for place in _PLACES:
        _reserved[place] = uuid.uuid4().hex
        show(_markdown(""), display_id=_reserved[place])


def show(output: Output, **options: Any) -> None:
    if shell():
        from IPython.display import display

        metadata = {**(output.metadata or {}), **({"relcalc": output.role} if output.role else {})}
        display(output.data, raw=True, metadata=metadata, **options)


class Summary:
    """`changes` maps each changed parameter to its default and its value."""

    def __init__(
        self, changes: Mapping[str, tuple[Any, Any]], by_default: Mapping[str, str]
    ) -> None:
        self.findings: list[str] = []
        self.headlines: dict[str, Headline] = {}
        self.lead: tuple[Output, ...] = ()
        self._changes, self._by_default = changes, by_default
        if not _reserved:
            opening()
        self._update(_WAITING)

    def report_unread(self, advice: Mapping[str, str]) -> None:
        lines = [
            f"> **`{name}` is set in the parameters cell, but no cell reads it.** {text}"
            for name, text in advice.items()
        ]
        _put("unread", _markdown("\n\n".join(lines)))

    def fill(self, standing: str) -> str:
        """Show all that was found. Returns its text."""
        findings = "\n".join(f"- {' '.join(finding.split())}" for finding in self.findings)
        text = "\n\n".join(filter(None, [findings, standing]))
        self._update(text)
        return "\n".join([text, *(f"{x.label}: {x.value}" for x in self.headlines.values())])

    def _update(self, findings: str) -> None:
        values = {key: headline.value for key, headline in self.headlines.items()}
        _put(
            "changes", Output({"text/html": self._comparison()}) if self._changes else _markdown("")
        )
        _put("findings", _markdown(findings)._replace(role={"kind": "findings", "values": values}))
        for place, output in zip(_PLACES[-2:], self.lead or [_markdown("")] * 2, strict=True):
            _put(place, output._replace(role={**(output.role or {}), "lead": bool(self.lead)}))

    def _comparison(self) -> str:
        changes = [
            [code(name), *map(_typed, _differing(*pair))] for name, pair in self._changes.items()
        ]
        parts = [
            "<p><strong>What this run changes</strong></p>",
            grid(["Parameter", "By default", "In this run"], changes, [False] * 3),
        ]
        if self.headlines:
            columns = {
                "Result": [x.label for x in self.headlines.values()],
                "As printed": [x.printed for x in self.headlines.values()],
                "By default": [self._by_default.get(key, "") for key in self.headlines],
                "In this run": [x.value for x in self.headlines.values()],
            }
            columns = {name: cells for name, cells in columns.items() if any(cells)}
            rows = zip(*columns.values(), strict=True)
            cells = [[with_subscripts(cell or "–") for cell in row] for row in rows]
            parts.append(grid(list(columns), cells, [name != "Result" for name in columns]))
        return f'<div class="relcalc-changes">{"".join(parts)}</div>'


def _differing(default: Any, value: Any) -> tuple[Any, Any]:
    """Of two mappings only the keys that differ, however deep."""
    if not (isinstance(default, dict) and isinstance(value, dict)):
        return default, value
    both = [key for key in value if key in default]
    inner = {
        key: _differing(default[key], value[key]) for key in both if default[key] != value[key]
    }
    before = {k: x for k, x in default.items() if k not in both} | {
        k: x[0] for k, x in inner.items()
    }
    after = {k: x for k, x in value.items() if k not in both} | {k: x[1] for k, x in inner.items()}
    return before, after


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidy(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_tidy(inner) for inner in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _typed(value: Any) -> str:
    return code(json.dumps(_tidy(value), ensure_ascii=False))


def _markdown(text: str) -> Output:
    return Output({"text/markdown": text})


def _put(place: str, output: Output) -> None:
    show(output, display_id=_reserved[place], update=True)

"""The top of a chapter: outputs that are reserved first, and filled in at the end."""

import uuid
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from relcalc.book.history import shell
from relcalc.book.markup import grid, with_subscripts

_WAITING = "*The results appear here when the last cell has run.*"
_PLACES = ["unread", "changes", "findings", "warnings", "lead", "lead_end"]
_HEADLINE_COLUMNS = ["Result", "As printed", "By default", "In this run"]
_reserved: dict[str, str] = {}


class Output(NamedTuple):
    data: Mapping[str, str]
    role: Mapping[str, Any] | None = None  # tells the page builders what the output is
    metadata: Mapping[str, Any] | None = None


class Headline(NamedTuple):
    label: str
    printed: str
    by_default: str
    value: str


def opening() -> None:
    """Reserve this place for the findings or what a rerun changed, warnings and the lead."""
    for place in _PLACES:
        _reserved[place] = uuid.uuid4().hex
        show(_markdown(""), display_id=_reserved[place])


def show(output: Output, **options: Any) -> None:
    if shell():
        from IPython.display import display

        metadata = {**(output.metadata or {}), **({"relcalc": output.role} if output.role else {})}
        display(output.data, raw=True, metadata=metadata, **options)


class Summary:
    """`changes` is HTML."""

    def __init__(self, changes: str) -> None:
        self.findings: list[str] = []
        self.warnings: list[str] = []
        self.headlines: dict[str, Headline] = {}
        self.lead: tuple[Output, ...] = ()
        self._changes = changes
        if not _reserved:
            opening()
        _put("warnings", _markdown(""))
        self.fill(_WAITING, is_copy=False)

    def report_unread(self, advice: Mapping[str, str]) -> None:
        lines = [
            f"> **`{name}` is set in the parameters cell, but no cell reads it.** {text}"
            for name, text in advice.items()
        ]
        _put("unread", _markdown("\n\n".join(lines)))

    def warn(self, text: str) -> None:
        """Show it at once, since a later cell may fail for the same cause."""
        if text not in self.warnings:
            self.warnings.append(text)
        items = (f"<p><strong>Warning.</strong> {with_subscripts(x)}</p>" for x in self.warnings)
        _put("warnings", _aside(items))

    def fill(self, standing: str, is_copy: bool) -> str:
        """Show all that was found. Returns its text."""
        findings = "\n".join(f"- {' '.join(finding.split())}" for finding in self.findings)
        text = "\n\n".join(filter(None, [findings, standing]))
        values = {key: headline.value for key, headline in self.headlines.items()}
        _put("changes", self._comparison(is_copy) if self._changes or is_copy else _markdown(""))
        _put("findings", _markdown(text)._replace(role={"kind": "findings", "values": values}))
        for place, output in zip(_PLACES[-2:], self.lead or [_markdown("")] * 2, strict=True):
            _put(place, output._replace(role={**(output.role or {}), "lead": bool(self.lead)}))
        headlines = (f"{x.label}: {x.value}" for x in self.headlines.values())
        return "\n".join([text, *headlines, *self.warnings])

    def _comparison(self, is_copy: bool) -> Output:
        parts = ["<p><strong>What this run changes</strong></p>"]
        if is_copy:
            parts.append("<p>It was made with a copy of the notebook, not with the book's own.</p>")
        parts.append(self._changes)
        if self.headlines:
            given = zip(_HEADLINE_COLUMNS, zip(*self.headlines.values(), strict=True), strict=True)
            columns = {name: cells for name, cells in given if any(cells)}
            rows = zip(*columns.values(), strict=True)
            cells = [[with_subscripts(cell or "–") for cell in row] for row in rows]
            parts.append(grid(list(columns), cells))
        return _aside(parts)


def _aside(parts: Iterable[str]) -> Output:
    return Output({"text/html": f'<div class="relcalc-changes">{"".join(parts)}</div>'})


def _markdown(text: str) -> Output:
    return Output({"text/markdown": text})


def _put(place: str, output: Output) -> None:
    show(output, display_id=_reserved[place], update=True)

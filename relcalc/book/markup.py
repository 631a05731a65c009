"""Text and tables as HTML or Markdown, in which no text can become markup."""

import html
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import pandas as pd

_SYMBOL = re.compile(r"(?<![\w.])([A-Za-zΑ-ω]\u0304?)_([A-Za-z0-9Α-ω]+(?:,[A-Za-z]+)?)(?![^\W²³])")
_LONGEST_UNBROKEN = 14  # characters in a cell that is kept on one line


def escape(text: object) -> str:
    """`text` for use in Markdown, where it then shows as typed."""
    return re.sub(r"([\\`*_{}\[\]<>()#+!|$&~:@])", r"\\\1", " ".join(str(text).split()))


def code(text: str) -> str:
    """`text` as HTML, set as code."""
    return f"<code>{html.escape(text)}</code>"


def with_subscripts(text: str) -> str:
    """Plain text as HTML, with symbols such as γ_M set with their subscripts."""
    return _SYMBOL.sub(r"\1<sub>\2</sub>", html.escape(text, quote=False))


def label(name: str) -> str:
    """ "Figure 4" for fig04 and "Table 8" for table8; nothing for the book's own names."""
    match = re.fullmatch(r"(fig|table)0*(\d+[a-z]?)", name)
    return f"{'Figure' if match[1] == 'fig' else 'Table'} {match[2]}" if match else ""


def folded(summary: str, body: str) -> str:
    return f'<details class="relcalc-fold"><summary>{summary}</summary>\n{body}\n</details>'


def grid(
    headers: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool] = ()
) -> str:
    """An HTML table that scrolls by itself, from cells that are HTML already."""
    numeric = numeric or [False] * len(headers)
    styles = [' class="number"' if is_number else "" for is_number in numeric]

    def line(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(styles, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{style}>{cell}</{tag}>" for style, cell in pairs) + "</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return (
        '<div class="relcalc-table" tabindex="0"><table>\n'
        f"<thead>{line('th', headers)}</thead>\n<tbody>\n{body}\n</tbody></table></div>"
    )


def frame_html(
    frame: pd.DataFrame,
    formats: Mapping[str, str] | None = None,
    headers: Mapping[str, str] | None = None,
    hide: Collection[str] = (),
) -> str:
    """`frame` without its index. Floats show four significant digits unless `formats` says."""
    formats, headers = formats or {}, headers or {}
    if unknown := (set(formats) | set(headers)) - set(frame.columns):
        raise KeyError(f"The table has no column {sorted(unknown)}.")
    frame = frame.drop(columns=list(hide))
    columns = [[_cell(value, formats.get(name)) for value in frame[name]] for name in frame]
    return grid(
        [with_subscripts(headers.get(name, str(name))) for name in frame],
        zip(*columns, strict=True),
        [frame[name].dtype.kind in "iuf" or name in formats for name in frame],
    )


def _cell(value: object, spec: str | None) -> str:
    if isinstance(value, str):
        text = with_subscripts(value)
        return f'<span class="short">{text}</span>' if len(value) <= _LONGEST_UNBROKEN else text
    if pd.isna(value):
        return "–"
    if str(value) in ("True", "False"):
        return "yes" if value else "no"
    if spec is None and isinstance(value, float):
        spec = ".0f" if 1e4 <= abs(value) < 1e7 else ".4g"
    # A rounded -0.000 would differ from machine to machine.
    text = re.sub(r"^-(?=[0.]+%?$)", "+" if "+" in (spec or "") else "", format(value, spec or ""))
    return text.replace("%", " %")


def raw_html(text: str) -> str:
    """HTML as a block of a MyST page."""
    return f"````{{raw}} html\n{text}\n````"

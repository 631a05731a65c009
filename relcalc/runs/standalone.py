"""One run as a single HTML page that needs no script and no other host."""

import base64
import html
import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from relcalc.book import catalogue
from relcalc.book.catalogue import Notebook
from relcalc.locations import ROOT
from relcalc.runs.outputs import page_cells

_PAGE_STYLE = """
body { font: 16px/1.6 system-ui, sans-serif; color: #222; max-width: 750px; margin: 2em auto;
       padding: 0 1em; }
pre { background: #f4f5f7; padding: 0.7em; overflow-x: auto; font-size: 0.85em; }
pre:not(:has(code)) { white-space: pre-wrap; }
blockquote { border-left: 4px solid #E69F00; margin: 1em 0; padding: 0.1em 1em; }
.math.block { overflow-x: auto; padding: 0.5em 0; }
td, th { padding: 0.2em 0.6em; text-align: left; }
"""


def page(notebook: Notebook, files: Mapping[str, bytes]) -> str:
    """The page of an executed notebook, with its pictures inside and links to its other files.

    Only the book's own run keeps the commentary.
    """
    record = json.loads(files["provenance.json"])
    if record["changed"] or record["copy"]:
        study = [cell for cell in notebook["cells"] if "commentary" not in catalogue.tags(cell)]
        notebook = {**notebook, "cells": study}

    def address(name: str) -> str | None:
        if name in files and name.endswith(".png"):
            return f"data:image/png;base64,{base64.b64encode(files[name]).decode()}"
        return name if name in files else None

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.use(dollarmath_plugin, renderer=_mathml)
    markdown.add_render_rule("link_open", _outside_links_only)

    def wrap(start: str, text: str, end: str) -> dict[str, str]:
        return {"text/html": start + markdown.render(text) + end}

    body = []
    for cell in page_cells(notebook, address, wrap):
        code = f"<pre><code>{html.escape(cell['source'])}</code></pre>"
        if cell["cell_type"] == "markdown":
            body.append(markdown.render(cell["source"]))
        elif "hide-input" in catalogue.tags(cell):
            body.append(f'<details class="relcalc-fold"><summary>Code</summary>{code}</details>')
        elif "remove-input" not in catalogue.tags(cell):
            body.append(code)
        for output in cell.get("outputs", []):
            data = output.get("data") or {"text/plain": "".join(output["text"])}
            if "text/markdown" in data:
                body.append(markdown.render(data["text/markdown"]))
            else:
                body.append(
                    data.get("text/html") or f"<pre>{html.escape(data['text/plain'])}</pre>"
                )
    body.append(_file_list(files, record))
    style = _PAGE_STYLE + (ROOT / "_static" / "relcalc.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(catalogue.title(notebook))}</title>\n<style>{style}</style></head>\n"
        "<body>\n" + "\n".join(body) + "\n</body></html>\n"
    )


def _file_list(files: Mapping[str, bytes], record: Mapping[str, Any]) -> str:
    groups: dict[str, list[str]] = {"tables": [], "figures": [], "": []}
    for path in sorted(files):
        folder, _, name = path.rpartition("/")
        link = f'<a href="{quote(path)}">{html.escape(name)}</a>'
        groups.setdefault(folder, []).append(link)
    lines = [
        f"<p><b>{html.escape(folder.capitalize()) or 'Records'}:</b> {', '.join(links)}</p>"
        for folder, links in groups.items()
        if links
    ]
    version = html.escape(f"{record['versions']['relcalc']}, commit {record['commit']}")
    footer = f"<p><small>Made with relcalc {version}. Research code, not a design tool.</small></p>"
    return "\n".join(["<h2>Files of this run</h2>", *lines, footer])


def _mathml(tex: str, options: dict[str, Any]) -> str:
    return convert(tex, display="block" if options["display_mode"] else "inline")


def _outside_links_only(renderer: Any, tokens: Any, index: int, options: Any, env: Any) -> str:
    """The book's other pages are not beside a run, so links to them become plain text."""
    if not tokens[index].attrGet("href").startswith("http"):
        return "<a>"
    return renderer.renderToken(tokens, index, options, env)

"""What Sphinx reads in place of each file, and the downloads that the pages link to.

A Markdown page asks for generated content with a line such as `<!-- generated: scoreboard -->`,
for a shipped table with `<!-- table: speed/solvers.csv -->`, for an explorer and the parameters
that it holds fixed with `<!-- explorer: kala section torsion -->`, for a chapter's headline with
`{{ lu.aisc_min }}`, and for a default with `{{ defaults.thai.load_ratio }}`.
"""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from relcalc import provenance
from relcalc.book import catalogue, input_tables
from relcalc.book.catalogue import Notebook
from relcalc.book.ledger import read_claims
from relcalc.book.markup import escape, folded, frame_html, raw_html
from relcalc.files import csv_text
from relcalc.locations import ROOT, data_file
from relcalc.pages import citation, explore, findings, reference, source_archive
from relcalc.runs.outputs import Address, headlines, linked, outputs, page_cells, role
from relcalc.runs.run import notebook_bytes

_ARCHIVE = f"source/{source_archive.NAME}.zip"


class Run(NamedTuple):
    """A chapter with its outputs, and its figures, tables and ledger by relative path."""

    notebook: Notebook
    files: dict[str, bytes]
    missing: str  # why it was not executed, if it was not


class Book:
    def __init__(self, runs: Mapping[str, Run], cited: citation.Citation) -> None:
        self.runs, self._cited = runs, cited
        self._ledgers = ledgers = {
            name: read_claims(run.files["claims.csv"])
            for name, run in runs.items()
            if "claims.csv" in run.files
        }
        executed = {name: not run.missing for name, run in runs.items()}
        self._generators: dict[str, Callable[[], str]] = {
            "scoreboard": lambda: findings.scoreboard(ledgers, "{}.ipynb"),
            "verdicts": findings.legend,
            "tally": lambda: f"**The papers draw {findings.tally(pd.concat(ledgers))}.**",
            "papers": lambda: "\n\n".join(map(self._paper, findings.by_paper(ledgers))),
            "conclusions": lambda: findings.conclusions(ledgers),
            "findings": lambda: findings.by_chapter(ledgers),
            "parameters": reference.parameters,
            "data": reference.data_files,
            "bibtex": lambda: f"```bibtex\n{citation.bibtex(cited)}```",
            "download": self._download,
            "provenance": lambda: reference.provenance_tables(executed),
        }

    def substitutions(self) -> dict[str, Any]:
        defaults = {name: _defaults(name) for name in self.runs}
        values = {name: headlines(run.notebook) for name, run in self.runs.items()}
        return {**values, "defaults": defaults}

    def source(self, name: str, text: str) -> str:
        """A chapter as it was executed, or the Markdown `text` with its gaps filled."""
        if name in self.runs:
            return json.dumps(_chapter(name, self.runs[name]))
        text = re.sub(r"(?m)^<!-- generated: (\w+) -->$", lambda m: self._generators[m[1]](), text)
        text = re.sub(
            r"(?m)^<!-- explorer: (.+) -->$", lambda m: self._explorer(*m[1].split()), text
        )
        text = text.replace("relcalc-VERSION", source_archive.NAME)  # in code blocks too
        return re.sub(r"(?m)^<!-- table: (\S+) -->$", lambda m: _shipped_table(m[1]), text)

    def downloads(self) -> dict[str, bytes]:
        """The files that Sphinx does not know of, by their paths in the site."""
        ledger = pd.concat(self._ledgers, names=["chapter"]).reset_index(level=0)
        files = {
            "claims.csv": csv_text(ledger).encode(),
            "scoreboard.png": findings.picture(self._ledgers),
            "relcalc.bib": citation.bibtex(self._cited).encode(),
            "CITATION.cff": citation.cff(self._cited).encode(),
            "references.bib": (ROOT / "references.bib").read_bytes(),
            **{
                f"data/{name}": data_file(name).read_bytes() for name in provenance.data_checksums()
            },
        }
        for name, run in self.runs.items():
            files |= {f"{name}/{path}": content for path, content in run.files.items()}
            files[f"{name}/{name}.ipynb"] = notebook_bytes(run.notebook)
        site = {f"files/{path}": content for path, content in files.items()}
        if source_archive.is_available():
            site[_ARCHIVE] = source_archive.zipped()
        if "explore" in catalogue.page_names():
            site |= explore.site_files({name: run.files for name, run in self.runs.items()})
        return site

    def _download(self) -> str:
        text = (
            f'**Download <a href="../{_ARCHIVE}" download>{source_archive.NAME}.zip</a>.** '
            "It is the source of this very book: notebooks, package, data and tests."
            if source_archive.is_available()
            else "**This copy of the book has no source to download**, since it was built from an "
            "installed wheel. Whoever built it has the code, and can start at step 3."
        )
        url = self._cited.get("url")
        return f"{text} The project's repository is <{url}>." if url else text

    def _paper(self, name: str) -> str:
        """A paper's question, its answer, how well it held, and the figure that it is known for."""
        notebook = self.runs[name].notebook
        opening = "".join(notebook["cells"][0]["source"]).split("\n\n")[1]
        question = opening[: opening.rfind("?") + 1] or opening
        found = next(x for x in outputs(notebook) if role(x).get("kind") == "findings")
        items = re.findall(r"(?m)^- (.*)", "".join(found["data"]["text/markdown"]))
        answer, held = [*items, "", ""][:2]
        tally = findings.tally(findings.by_paper(self._ledgers)[name])
        lead = [x.get("text/markdown") or raw_html(x["text/html"]) for x in self._lead(name)]
        parts = [
            f"## [{findings.title(name)}]({name}.ipynb)",
            raw_html('<div class="relcalc-paper"><div>'),
            question,
            answer,
            f"{_first_sentence(held.replace('**', ''))} [{tally}.](#conclusions-{name})",
            raw_html("</div><div>"),
            *lead,
            raw_html("</div></div>"),
        ]
        return "\n\n".join(parts)

    def _explorer(self, name: str, *fixed: str) -> str:
        picture = self._lead(name)[0]["text/html"]
        still = f"<p>The controls need JavaScript. This is the chapter's own figure.</p>{picture}"
        root = (
            f'<div class="relcalc-explorer" id="explorer-{name}"><noscript>{still}</noscript></div>'
        )
        values = {key: _defaults(name)[key] for key in fixed}
        table = input_tables.all_inputs(catalogue.declared_parameters(name), values, {})
        return raw_html(root + folded("The inputs that are held fixed", table))

    def _lead(self, name: str) -> list[dict[str, str]]:
        """The chapter's leading figure, with the first sentence of its caption."""

        def brief(start: str, text: str, _: str) -> dict[str, str]:
            return _wrap(start, _first_sentence(text), "</div>")

        run = self.runs[name]
        leading = [output for output in outputs(run.notebook) if role(output).get("lead")]
        return [x["data"] for output in leading for x in linked(output, _address(name, run), brief)]


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.)(?<!et al\.) (?=[A-Z])", text)[0]


def _defaults(name: str) -> dict[str, Any]:
    return {key: x.default for key, x in catalogue.declared_parameters(name).items()}


def _address(name: str, run: Run) -> Address:
    return lambda path: f"../files/{name}/{path}" if path in run.files else None


def _wrap(start: str, text: str, end: str) -> dict[str, str]:
    return {"text/markdown": "\n\n".join([raw_html(start), text, raw_html(end)])}


def _chapter(name: str, run: Run) -> Notebook:
    address = _address(name, run)
    offered = {
        "notebook": f"../files/{name}/{name}.ipynb",
        "ledger": address("claims.csv"),
        "provenance": address("provenance.json"),
    }
    links = " ".join(f'<a href="{to}" download>{text}</a>' for text, to in offered.items() if to)
    added = [raw_html(f'<p class="relcalc-links">Download: {links}</p>')]
    if run.missing:
        note = f"This page shows stored outputs, and was not executed for this build. {run.missing}"
        added.append(f"```{{note}}\n{escape(note)}\n```")
    cells = page_cells(run.notebook, address, _wrap)
    heading, _, body = cells[0]["source"].partition("\n")
    cells[0]["source"] = "\n\n".join([heading, *added, body])
    return {**run.notebook, "cells": cells}


def _shipped_table(name: str) -> str:
    table = pd.read_csv(data_file(name), dtype=str, keep_default_na=False)
    link = f'<p class="relcalc-links"><a href="../files/data/{name}" download>CSV</a></p>'
    return raw_html(frame_html(table) + link)

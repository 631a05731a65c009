"""Reference pages made from the project itself: parameters, data files and provenance."""

import html
import json
from collections.abc import Mapping

import yaml

from relcalc import provenance
from relcalc.book import catalogue
from relcalc.book.markup import code, escape, grid, raw_html, with_subscripts
from relcalc.errors import require
from relcalc.locations import OUTSIDE_DATA, data_file

_LEDGER_SOURCE = {
    "description": "The published values and statements, with tolerances. Model-transcribed.",
    "source": "The chapter's paper; the column source gives the place.",
    "units": "As printed; the column description names them.",
}


def parameters() -> str:
    """A table of each chapter's parameters."""
    sections = []
    for name in catalogue.chapter_names():
        rows = []
        for parameter in catalogue.declared_parameters(name).values():
            clauses = " ".join(f"{key}: {text}." for key, text in parameter.clauses.items())
            rows.append(
                [
                    f"<strong>{parameter.name}</strong><br><small>{parameter.annotation}</small>",
                    code(json.dumps(parameter.default, ensure_ascii=False)),
                    f"{with_subscripts(parameter.meaning)}<br><small>{html.escape(clauses)}</small>",
                ]
            )
        title = catalogue.title(catalogue.read_notebook(name))
        table = raw_html(grid(["Parameter", "Default", "Meaning"], rows))
        sections += [f"## {name}", f"[{escape(title)}]({name}.ipynb)", table]
    return "\n\n".join(sections)


def data_files() -> str:
    """Each shipped file's content, source, units and checksum, from its folder's sources.yml."""
    rows = []
    for name, checksum in provenance.data_checksums().items():
        path, about = data_file(name), _LEDGER_SOURCE
        if path.parent.name != "published":
            about = yaml.safe_load(path.with_name("sources.yml").read_bytes()).get(path.name)
            require(about, f"data/{name} needs an entry in the sources.yml of its folder.")
        parts = [about["description"], f"Source: {about['source']}", f"Units: {about['units']}"]
        lines = [*map(html.escape, parts), f"<small>SHA-256 {code(checksum)}</small>"]
        rows.append([f'<a href="../files/data/{name}" download>{name}</a>', "<br>".join(lines)])
    return raw_html(grid(["File", "About"], rows))


def provenance_tables(executed: Mapping[str, bool]) -> str:
    """This build's code, packages, seeds and data, and which chapters it executed."""
    software = {"commit": provenance.commit(), **provenance.versions()}
    chapters = [
        [
            name,
            "executed" if was_executed else "stored outputs",
            str(seed.default) if (seed := catalogue.declared_parameters(name).get("seed")) else "–",
        ]
        for name, was_executed in executed.items()
    ]
    data = provenance.data_checksums()
    data |= {f"{name} (not shipped)": outside.sha256 for name, outside in OUTSIDE_DATA.items()}
    tables = {
        "Software": grid(["Name", "Version"], [[name, code(x)] for name, x in software.items()]),
        "Chapters and seeds": grid(["Chapter", "In this build", "Seed"], chapters),
        "Data checksums": grid(["File", "SHA-256"], [[name, code(x)] for name, x in data.items()]),
    }
    return "\n\n".join(f"## {title}\n\n{raw_html(table)}" for title, table in tables.items())

"""The book's notebooks: their names, cells and parameters."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from relcalc.book.parameters import Parameter, map_files, parse_cell
from relcalc.errors import InputError, suggest
from relcalc.locations import ROOT, data_file

Notebook = dict[str, Any]


def page_names() -> list[str]:
    """The pages of the book, in the order of _toc.yml."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    return [Path(file).stem for file in _files(contents)]


def chapter_names() -> list[str]:
    """The notebooks among them."""
    return [name for name in page_names() if (ROOT / "chapters" / f"{name}.ipynb").is_file()]


def notebook_path(name: str) -> Path:
    known = chapter_names()
    if name not in known:
        raise InputError(f"There is no chapter '{name}'. {suggest(name, known)}")
    return ROOT / "chapters" / f"{name}.ipynb"


def ledger_path(name: str) -> Path:
    return data_file(f"published/{name}.csv")


def read_notebook(name: str) -> Notebook:
    """The chapter as it is stored, outputs included."""
    try:
        return json.loads(notebook_path(name).read_bytes())
    except json.JSONDecodeError:
        raise InputError(f"chapters/{name}.ipynb is not a notebook.") from None


def tags(cell: Notebook) -> list[str]:
    return cell["metadata"].get("tags", [])


def code_cells(notebook: Notebook) -> list[str]:
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]


def tagged_source(notebook: Notebook, tag: str) -> str:
    """The code of all the cells that carry `tag`."""
    cells = [cell for cell in notebook["cells"] if tag in tags(cell)]
    return "\n".join("".join(cell["source"]) for cell in cells)


def title(notebook: Notebook) -> str:
    return "".join(notebook["cells"][0]["source"]).partition("\n")[0].removeprefix("# ")


def stored_defaults(name: str) -> dict[str, Any]:
    """The parameters cell and the headlines that `make refresh` keeps in the notebook's metadata.

    A reader who edits and saves the cell itself then does not move the point of comparison. A new
    chapter has none yet, or those of the chapter that it was copied from: its own cell serves.
    """
    notebook = read_notebook(name)
    stored = notebook["metadata"].get("relcalc", {})
    if stored and stored.get("chapter", name) == name:
        return stored
    return {"parameters": [tagged_source(notebook, "parameters")]}


def declared_parameters(name: str) -> dict[str, Parameter]:
    """The parameters, with the defaults for which the ledger's verdicts hold."""
    return parse_cell("".join(stored_defaults(name)["parameters"]))


def missing_data(name: str) -> str:
    """Why the chapter cannot run here with its defaults, if it lacks outside data; else ""."""
    declared = declared_parameters(name)
    try:
        map_files(declared, {}, str)
    except InputError as error:
        return str(error)
    return ""


def _files(entry: Any) -> Iterator[str]:
    """Every file that a part of the table of contents names, however deep."""
    if isinstance(entry, dict):
        yield from (entry[key] for key in ("root", "file") if key in entry)
        entry = list(entry.values())
    if isinstance(entry, list):
        for inner in entry:
            yield from _files(inner)

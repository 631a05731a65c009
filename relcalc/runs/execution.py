"""Executing a chapter through papermill, in a kernel of this Python."""

import base64
import logging
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relcalc.book import catalogue
from relcalc.book.catalogue import Notebook
from relcalc.errors import InputError, RunError, report
from relcalc.files import read_tree
from relcalc.locations import COPY_VARIABLE, HELPER_VARIABLE
from relcalc.runs import kernel
from relcalc.runs.outputs import outputs, role

# Python's form of a warning: its file and line, the message, and that line's code.
_WARNING = re.compile(r"(?m)^.*\.py:\d+: (\w*Warning: .*\n)(  .*\n)?")


def execute(
    notebook: Notebook,
    parameters: Mapping[str, Any],
    working_folder: Path,
    alone: bool = False,
    copy_sha256: str = "",
) -> tuple[Notebook, dict[str, bytes]]:
    """The executed notebook, and the files that its Chapter wrote by their relative paths.

    If it runs `alone`, it reports its progress, and a second core helps to render its figures.
    `copy_sha256` is the checksum of the notebook's file, if that is a reader's copy.
    """
    variables = {COPY_VARIABLE: copy_sha256} if copy_sha256 else {}
    variables[HELPER_VARIABLE] = "1" if alone and (os.cpu_count() or 1) > 1 else ""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        with kernel.started(scratch, working_folder, variables) as manager:
            executed = _with_papermill(notebook, parameters, manager, alone)
        files = read_tree(scratch / "output")
    for output in (x for x in outputs(executed) if role(x).get("kind") == "figure"):
        picture = files.get(f"figures/{role(output)['name']}.png", b"")
        output["data"]["image/png"] = base64.b64encode(picture).decode()
    return _without_run_details(executed), files


def _with_papermill(
    notebook: Notebook, parameters: Mapping[str, Any], manager: Any, alone: bool
) -> Notebook:
    # These take about as long to import as the kernel takes to start.
    import nbformat
    import papermill

    name, source = catalogue.title(notebook), nbformat.v4.to_notebook(notebook)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    for cell in source.cells:  # papermill would copy and check the stored pictures, several times
        cell.get("outputs", []).clear()

    def announce(cell: Notebook, cell_index: int) -> None:
        heading = re.search(r"^## (.+)", cell["source"], re.MULTILINE)
        if alone and heading and cell["cell_type"] == "markdown":
            report(f"{cell_index / len(source.cells):4.0%}  {heading[1]}")

    options = {"progress_bar": False, "request_save_on_cell_execute": False}
    try:
        return papermill.execute_notebook(
            source, None, dict(parameters), km=manager, on_cell_start=announce, **options
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        where = f"cell {error.exec_count} of '{name}'"
        raise RunError(f"{error.ename} in {where}: {error.evalue}") from error
    except RuntimeError as error:  # an early death has no class of its own
        fate = "died, perhaps for lack of memory" if "died" in str(error) else f"failed: {error}"
        raise RunError(f"The kernel of '{name}' {fate}.") from None


def _without_run_details(notebook: Notebook) -> Notebook:
    """Drop times, paths and versions, so that equal runs give equal notebooks."""
    notebook["metadata"] = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
        "relcalc": notebook["metadata"].get("relcalc", {}),
    }
    for number, cell in enumerate(notebook["cells"]):
        tags = catalogue.tags(cell)
        cell["metadata"] = {"tags": tags} if tags else {}
        if "hide-input" in tags:
            cell["metadata"]["jupyter"] = {"source_hidden": True}  # JupyterLab's own fold
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                output["text"] = _WARNING.sub(r"\1", output["text"])
        cell["id"] = f"cell-{number}"
    return notebook

"""Executing a chapter through papermill, in a kernel of this Python."""

import logging
import os
import re
import tempfile
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from relcalc.book import catalogue
from relcalc.book.catalogue import Notebook
from relcalc.errors import InputError, RunError, report
from relcalc.files import read_tree
from relcalc.locations import COPY_VARIABLE
from relcalc.runs import drawing, processes

# Nobody can attach a debugger to this kernel, so it is spared the import.
_START_KERNEL = (
    "import sys; sys.modules['debugpy'] = None; "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)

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
    name = catalogue.title(notebook)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    source = nbformat.v4.to_notebook(notebook)
    for cell in source.cells:  # papermill would copy and check the stored pictures, several times
        cell.get("outputs", []).clear()

    def announce(cell: Notebook, cell_index: int) -> None:
        heading = re.search(r"^## (.+)", cell["source"], re.MULTILINE)
        if alone and heading and cell["cell_type"] == "markdown":
            report(f"{cell_index / len(source.cells):4.0%}  {heading[1]}")

    with tempfile.TemporaryDirectory() as scratch:
        is_helped = alone and (os.cpu_count() or 1) > 1
        try:
            with drawing.beside_kernel(Path(scratch)) if is_helped else nullcontext():
                executed = papermill.execute_notebook(
                    source,
                    None,
                    dict(parameters),
                    progress_bar=False,
                    shutdown_kernel="immediate",
                    request_save_on_cell_execute=False,
                    kernel_manager_class=_kernel_manager(Path(scratch), copy_sha256),
                    resources={"metadata": {"path": str(working_folder)}},
                    on_cell_start=announce,
                )
        except papermill.PapermillExecutionError as error:
            if error.ename == InputError.__name__:
                raise InputError(error.evalue) from None
            where = f"cell {error.exec_count} of '{name}'"
            raise RunError(f"{error.ename} in {where}: {error.evalue}") from error
        except DeadKernelError:
            raise RunError(f"The kernel of '{name}' died, perhaps for lack of memory.") from None
        files = read_tree(Path(scratch, "output"))
    drawing.insert_pictures(executed, files)
    return _without_run_details(executed), files


def _kernel_manager(scratch: Path, copy_sha256: str) -> type[AsyncKernelManager]:
    """One that ignores installed kernel specifications, which may name any Python."""
    start, variables = _START_KERNEL, processes.environment(scratch)
    if copy_sha256:  # it may import a reader's own modules, from the working folder
        start = f"import sys; sys.path.append(''); {start}"
        variables[COPY_VARIABLE] = copy_sha256
    argv = [*processes.python(start, scratch), "-f", "{connection_file}"]
    no_history_file = "--HistoryManager.enabled=False"

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=[*argv, no_history_file], language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.connection_file = str(scratch / "kernel.json")
            await super().start_kernel(**options, env=variables)
            processes.register(self.provisioner.process)  # type: ignore[union-attr]

    return Manager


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

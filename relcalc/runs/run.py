"""One run of one chapter: check the parameters, execute, and collect every file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relcalc.book import catalogue
from relcalc.book.catalogue import Notebook
from relcalc.book.parameters import map_files, resolve
from relcalc.errors import RunError, require
from relcalc.runs.readers_copy import Copy
from relcalc.runs.tables_only import execute as execute_tables


class Checker:
    """A chapter of the book, which refuses bad parameters without starting a kernel."""

    def __init__(self, name: str) -> None:
        self.name, self.notebook, self.sha256 = name, catalogue.read_notebook(name), ""
        self.declared = catalogue.declared_parameters(name)
        source = catalogue.tagged_source(self.notebook, "checks")
        self._checks = compile(source, f"the checks of {name}", "exec")

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given values, converted to their types."""
        values = resolve(self.declared, given)
        # This is the notebook's own cell; a user's values enter it as data only.
        try:
            exec(self._checks, dict(values))
        except NameError as error:
            raise RunError(f"The cell tagged 'checks' must import what it uses: {error}.") from None
        map_files(self.declared, values, str)  # refuses outside data that is not there
        return {name: values[name] for name in given}


def notebook_bytes(notebook: Notebook) -> bytes:
    import nbformat  # slow to import, and of no use to a run that is refused

    return (nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode()


def run_files(
    chapter: Checker | Copy,
    parameters: Mapping[str, Any],
    working_folder: Path,
    *,
    tables_only: bool = False,
    alone: bool = False,
) -> dict[str, bytes]:
    """All the files of a run with checked `parameters`, by their paths in the output folder."""
    name = chapter.name
    if tables_only:
        return execute_tables(name, parameters, working_folder)
    from relcalc.runs import standalone
    from relcalc.runs.execution import execute

    notebook, files = execute(chapter.notebook, parameters, working_folder, alone, chapter.sha256)
    require("provenance.json" in files, "The notebook did not call chapter.finish().")
    files[f"{name}.ipynb"] = notebook_bytes(notebook)
    return {**files, f"{name}.html": standalone.page(notebook, files).encode()}

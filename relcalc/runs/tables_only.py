"""A chapter's own tables from its core cells alone, in plain Python, which starts sooner."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relcalc.book import catalogue
from relcalc.errors import InputError, RunError
from relcalc.files import read_tree, write_whole
from relcalc.runs import processes


def execute(name: str, parameters: Mapping[str, Any], working_folder: Path) -> dict[str, bytes]:
    """The tables and the provenance, by their relative paths."""
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "output")
        process = subprocess.Popen(
            processes.python(f"import {__name__} as cells; cells.main()", Path(scratch)),
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            cwd=working_folder,
            env=processes.environment(Path(scratch)),
        )
        processes.register(process)
        process.communicate(json.dumps([name, parameters, str(output)]).encode())
        files = read_tree(output)
    if "error" in files:
        kind, message = json.loads(files["error"])
        if kind == InputError.__name__:
            raise InputError(message)
        raise RunError(f"{kind} in '{name}': {message}")
    if process.returncode:
        raise RunError(f"The process of '{name}' died, perhaps for lack of memory.")
    return files


def main() -> None:
    name, parameters, output = json.load(sys.stdin)
    namespace = dict(parameters)  # the Chapter adds the defaults
    try:
        for cell in catalogue.read_notebook(name)["cells"]:
            if {"checks", "core"}.intersection(catalogue.tags(cell)):
                exec("".join(cell["source"]), namespace)
        namespace["chapter"]._write_provenance(tables_only=True)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        write_whole(Path(output, "error"), json.dumps([type(error).__name__, str(error)]))

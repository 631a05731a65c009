"""A chapter's own tables from its core cells alone, in plain Python, which starts sooner."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from relcalc.book import catalogue
from relcalc.errors import InputError, RunError
from relcalc.files import read_tree, write_whole
from relcalc.locations import OUTPUT_VARIABLE
from relcalc.runs import processes


def execute(name: str, parameters: Mapping[str, Any], working_folder: Path) -> dict[str, bytes]:
    """The tables and the provenance, by their relative paths."""
    with tempfile.TemporaryDirectory() as scratch:
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "cwd": working_folder}
        with processes.start(Path(scratch), __name__, "main", name, **options) as process:
            process.communicate(json.dumps(parameters))
        files = read_tree(Path(scratch, "output"))
    if "error" in files:
        raise pickle.loads(files["error"])
    if process.returncode:
        raise RunError(f"The process of '{name}' died, perhaps for lack of memory.")
    return files


def main(name: str) -> None:
    namespace = json.load(sys.stdin)  # the Chapter adds the defaults
    try:
        for cell in catalogue.read_notebook(name)["cells"]:
            if {"checks", "core"}.intersection(catalogue.tags(cell)):
                exec("".join(cell["source"]), namespace)
        namespace["chapter"]._write_provenance(tables_only=True)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        other = RunError(f"{type(error).__name__} in '{name}': {error}")
        cause = InputError(str(error)) if isinstance(error, InputError) else other
        write_whole(Path(os.environ[OUTPUT_VARIABLE], "error"), pickle.dumps(cause))

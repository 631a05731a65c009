"""`jupyter-book build` in a temporary folder, so that a failure leaves an earlier book whole."""

import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from relcalc.errors import RunError
from relcalc.files import read_tree
from relcalc.locations import ROOT
from relcalc.runs.output_folder import FILE_LIST
from relcalc.runs.processes import python

_SCRIPT = "from jupyter_book.cli.main import main; main()"
_CAUSE = r"^(?:A chapter failed|Configuration error):\n((?s:.*?))\nTraceback"
_FAULT = re.compile(rf"{_CAUSE}|^.*(?:WARNING|ERROR).*", re.M)


def book_files(progress: Callable[[str], None]) -> dict[str, bytes]:
    """The finished site, by relative path."""
    environment = {**os.environ, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "NO_COLOR": "1"}
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+", encoding="utf-8") as errors,
    ):
        environment["TMPDIR"] = folder  # so that what an interrupted build leaves goes with it
        command = [*python(_SCRIPT, Path(folder)), "build", str(ROOT), "--path-output", folder]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8", env=environment
        ) as process:
            try:
                for line in process.stdout or []:
                    if line.startswith("relcalc: "):
                        progress(line.removeprefix("relcalc: ").rstrip())
            except BaseException:
                process.terminate()
                raise
        if process.returncode:
            errors.seek(0)
            log = re.sub(r"\x1b\[[\d;]*m", "", errors.read()).replace(f"{ROOT}{os.sep}", "")
            faults = [fault[1] or fault[0] for fault in _FAULT.finditer(log)]
            raise RunError("\n".join(["The book was not built:", *(faults or [log])]))
        site = read_tree(Path(folder, "_build", "html"))
    return {name: content for name, content in site.items() if name != FILE_LIST}

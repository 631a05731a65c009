"""`jupyter-book build` in a temporary folder, so that a failure leaves an earlier book whole."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from relcalc.errors import RunError, report
from relcalc.files import read_tree
from relcalc.locations import ROOT
from relcalc.runs import processes
from relcalc.runs.output_folder import FILE_LIST

_CAUSE = r"^(?:A chapter failed|Configuration error):\n((?s:.*?))\nTraceback"
_FAULT = re.compile(rf"{_CAUSE}|^.*(?:WARNING|ERROR).*", re.M)


def book_files() -> dict[str, bytes]:
    """The finished site, by relative path."""
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+", encoding="utf-8") as errors,
    ):
        job = "jupyter_book.cli.main", "main", ["build", str(ROOT), "--path-output", folder]
        with processes.start(Path(folder), *job, stdout=subprocess.PIPE, stderr=errors) as process:
            for line in process.stdout or []:
                if line.startswith("relcalc: "):
                    report(line.removeprefix("relcalc: ").rstrip())
            process.wait()
        if process.returncode:
            errors.seek(0)
            log = re.sub(r"\x1b\[[\d;]*m", "", errors.read()).replace(f"{ROOT}{os.sep}", "")
            faults = [fault[1] or fault[0] for fault in _FAULT.finditer(log)]
            raise RunError("\n".join(["The book was not built:", *(faults or [log])]))
        site = read_tree(Path(folder, "_build", "html"))
    return {name: content for name, content in site.items() if name != FILE_LIST}

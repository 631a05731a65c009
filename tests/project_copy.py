"""A throw-away copy of the project, with one small chapter, for tests that break things."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat

from relcalc.locations import ROOT

OPENING = "from relcalc.book import opening\n\nopening()"
PARAMETERS = """\
# Unit: kN. Range: (0, 100].
resistance: float = 7  # Mean resistance.
# Mean loads. Unit: kN. Range: [0, 100].
loads: list[float] = [4]
# What goes wrong. Choices: nothing, crash, wait, warn.
fault: str = "nothing"
# A text to show. Type: file.
remark: str = ""\
"""
CALCULATION = """\
if fault == "crash":
    raise ZeroDivisionError("the chapter crashed")
if fault == "warn":
    warnings.warn("too few samples", rc.ReliabilityWarning)
while fault == "wait" and not Path(os.environ["GO"]).exists():
    Path(os.environ["WAITING"]).write_text(str(os.getpid()))
    time.sleep(0.05)
variables = {"R": rc.Normal(mean=resistance, std=0.6), "S": rc.Normal(mean=loads, std=0.8)}
beta = rc.form(lambda R, S: R - S, variables).beta
text = Path(remark).read_text() if remark else "none"
table = pd.DataFrame({"resistance": resistance, "beta": beta, "text": text})
chapter.table(table, "table1", f"β. Remark: {escape(text)}", lead=True)
chapter.headline("beta", "Index", f"{beta[0]:.2f}")
if beta.min() < 1:
    chapter.warn("The margin is <thin>.")\
"""
COMMENTARY = """\
with chapter.side_study("The spare load"):
    chapter.claim("beta", beta[0])
    spare = pd.DataFrame({"share": [resistance / loads[0]]})
    chapter.table(spare, "spare", "What is left.")
if chapter.is_original:
    chapter.found(f"β is {beta[0]:.2f}.")\
"""
IMPORTS = """\
import os
import time
import warnings
from pathlib import Path

import pandas as pd

import relcalc as rc
from relcalc.book import Chapter, escape

chapter = Chapter("tiny", globals())\
"""
LEDGER = """\
id,source,description,published,tolerance,close,reason,expected,evidence,explanation
beta,Table 1,The index,3.00,0.005,0.05,Printed rounding.,reproduced,table1,
"""


class Project:
    """Commands run here import the copy's own relcalc, and so see its chapters and data."""

    def __init__(self, root):
        self.root = Path(root)
        self.environment = {
            **os.environ,
            "PYTHONPATH": str(root),
            "PYTHONIOENCODING": "utf-8",  # as `start` reads it, whatever the code page
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "GO": str(self.root / "go"),
            "WAITING": str(self.root / "waiting"),
        }

    @classmethod
    def whole(cls, root):
        for name in ["relcalc", "chapters", "data", "_static", "benchmarks"]:
            shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("external"))
        for path in ROOT.iterdir():
            if path.is_file():
                shutil.copy(path, root)
        return cls(root)

    @classmethod
    def tiny(cls, root):
        project = cls.whole(root)
        for path in [*root.glob("chapters/*.ipynb"), *root.glob("chapters/*.md")]:
            path.unlink()
        code, prose = nbformat.v4.new_code_cell, nbformat.v4.new_markdown_cell
        checks = (
            "from relcalc.errors import require\n\n"
            'require(max(loads) < resistance, "Loads must be below the resistance.")'
        )
        cells = [
            prose("# Tiny: a margin\n\nIs β $\\sqrt{9}$?\n\n## Result"),
            code(OPENING, metadata={"tags": ["opening", "hide-input", "nbval-ignore-output"]}),
            code(PARAMETERS, metadata={"tags": ["parameters"]}),
            code(IMPORTS, metadata={"tags": ["core"]}),
            code(checks, metadata={"tags": ["checks"]}),
            code(CALCULATION, metadata={"tags": ["core"]}),
            prose("## Commentary", metadata={"tags": ["commentary"]}),
            code(COMMENTARY, metadata={"tags": ["commentary"]}),
            code("chapter.finish()", metadata={"tags": ["commentary"]}),
        ]
        kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(notebook, root / "chapters/tiny.ipynb")
        (root / "data/published/tiny.csv").write_text(LEDGER, encoding="utf-8")
        (root / "chapters/index.md").write_text(
            "# Home\n\n<!-- generated: scoreboard -->\n\nβ: {{ tiny.beta }}\n", encoding="utf-8"
        )
        part = {"caption": "All", "chapters": [{"file": "chapters/tiny"}]}
        contents = {"format": "jb-book", "root": "chapters/index", "parts": [part]}
        (root / "_toc.yml").write_text(json.dumps(contents), encoding="utf-8")
        project.python("-m", "relcalc.pages.refresh").check_returncode()
        return project

    def start(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        options = {"cwd": self.root, "env": self.environment, "encoding": "utf-8", **options}
        return subprocess.Popen([str(argument) for argument in arguments], **options)

    def call(self, *arguments):
        with self.start(*arguments) as process:
            output, errors = process.communicate()
        return subprocess.CompletedProcess(arguments, process.returncode, output, errors)

    def python(self, *arguments):
        return self.call(sys.executable, *arguments)

    def relcalc(self, *arguments):
        return self.python("-m", "relcalc", *arguments)

    def nbval(self, chapter):
        notebook = f"chapters/{chapter}.ipynb"
        return self.python("-m", "pytest", "--nbval", "--nbval-current-env", "-x", notebook)

    def edit(self, name, old, new):
        path = self.root / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    @contextmanager
    def serving(self, *arguments, **options):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with self.start(*arguments, **quiet, **options) as process:
            try:
                yield process
            finally:
                process.terminate()

    @contextmanager
    def cluster(self):
        """The address of a real Dask scheduler with two worker processes, all on loopback."""
        import distributed

        port, elsewhere = free_port(), self.root / "another_disk"
        elsewhere.mkdir()
        address = f"tcp://127.0.0.1:{port}"
        dask = [sys.executable, "-m", "dask"]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        worker = [*dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"]
        with (
            self.serving(*dask, "scheduler", *local, "--port", port, cwd=elsewhere),
            self.serving(*worker, cwd=elsewhere),
            self.serving(*worker, cwd=elsewhere),
        ):
            with distributed.Client(address, timeout=120, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
            yield address


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.05)

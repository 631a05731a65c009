"""The released commit, taken from git history, and commands run in it or in this checkout."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from relcalc.files import read_tree
from relcalc.locations import ROOT, external_folder

COMMIT = "76432d3"
AGAINST = f"commit {COMMIT}"


def unpack(folder: Path) -> Path:
    """With `folder` on PYTHONPATH, `relcalc` is the released one."""
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@contextmanager
def beside_this() -> Iterator[Path]:
    """The release in a temporary folder. Neither it nor this checkout has modules to compile."""
    with tempfile.TemporaryDirectory() as folder:
        released = unpack(Path(folder))
        for root in (ROOT, released):
            call(root, sys.executable, "-m", "compileall", "-q", "relcalc")
        yield released


def relcalc(root: Path, *arguments: str) -> dict[str, bytes]:
    """The files that the relcalc in `root` writes."""
    with tempfile.TemporaryDirectory() as folder:
        call(root, sys.executable, "-m", "relcalc", *arguments, "--out", folder)
        return read_tree(Path(folder))


def call(root: Path, *command: str, **variables: str) -> None:
    variables |= {"PYTHONPATH": str(root), "RELCALC_DATA": str(external_folder())}
    done = subprocess.run(
        command, cwd=root, env=os.environ | variables, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stdout[-2000:]}{done.stderr}")

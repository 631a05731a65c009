"""Which code, packages and data gave a result."""

import hashlib
import json
import platform
from importlib import metadata
from typing import Any

from relcalc._version import __version__, commit_of
from relcalc.files import sha256
from relcalc.locations import PACKAGE, ROOT

_PACKAGES = ["numpy", "scipy", "pandas", "matplotlib", "openpyxl", "papermill", "jupyter-book"]


def commit() -> str:
    """The git commit, marked if files have changed since; archives and wheels record it."""
    return commit_of(ROOT)


def versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in _PACKAGES}
    return {"relcalc": __version__, "python": platform.python_version(), **found}


def data_checksums() -> dict[str, str]:
    """SHA-256 of each shipped data file, by its path under data/."""
    paths = [path for path in (ROOT / "data").glob("*/*.csv") if path.parent.name != "external"]
    return {f"{path.parent.name}/{path.name}": sha256(path) for path in sorted(paths)}


def fingerprint(notebook: dict[str, Any]) -> str:
    """One checksum of all that decides a chapter's results, its parameters and inputs apart."""
    code = {path.relative_to(PACKAGE).as_posix(): sha256(path) for path in PACKAGE.rglob("*.py")}
    code = {name: checksum for name, checksum in code.items() if not name.startswith("_bundle/")}
    cells = ["".join(cell["source"]) for cell in notebook["cells"]]
    packages = {name: version for name, version in versions().items() if name != "python"}
    everything = [code, cells, notebook["metadata"].get("relcalc"), packages, data_checksums()]
    return hashlib.sha256(json.dumps(everything, sort_keys=True).encode()).hexdigest()

"""What nbval leaves unchecked: it would pass a notebook that has no stored outputs."""

from functools import cache
from pathlib import Path

import pytest

from relcalc.book import catalogue


def _is_stray(path: Path) -> bool:
    return path.suffix == ".ipynb" and path.stem not in catalogue.chapter_names()


def pytest_ignore_collect(collection_path: Path) -> bool | None:
    return _is_stray(collection_path) or None


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.path.suffix != ".ipynb" or _is_stray(item.path):
        return
    if reason := _missing_data(item.path.stem):
        pytest.skip(reason)
    if item is not next(other for other in item.session.items if other.path == item.path):
        return
    notebook = catalogue.read_notebook(item.path.stem)
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    faults = {
        "was not stored by one run from top to bottom": [cell["execution_count"] for cell in cells]
        != list(range(1, len(cells) + 1)),
        "has no stored outputs": not any(cell["outputs"] for cell in cells),
        "does not end with chapter.finish()": "chapter.finish()" not in cells[-1]["source"][-1],
        "has new defaults": catalogue.tagged_source(notebook, "parameters")
        != "".join(catalogue.stored_defaults(item.path.stem)["parameters"]),
    }
    for fault, found in faults.items():
        if found:
            pytest.fail(f"{item.path.name} {fault}; see `make refresh`.", pytrace=False)


_missing_data = cache(catalogue.missing_data)

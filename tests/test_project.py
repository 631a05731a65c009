"""The project's own files agree with each other and with its rules."""

import re
import subprocess
import sys
import tomllib

import papermill
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from relcalc.book import catalogue
from relcalc.locations import ROOT
from relcalc.pages.refresh import with_scoreboard
from relcalc.runs.outputs import headlines, outputs, role

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_importing_relcalc_loads_neither_matplotlib_nor_jupyter():
    script = "from relcalc import form, calibration, members; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "relcalc.reliability" in loaded
    assert not [name for name in loaded if re.match("matplotlib|IPython|jupyter|nbformat", name)]


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = {pin.name: next(iter(pin.specifier)).version for pin in map(Requirement, lines)}
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    for needed in (Requirement(line) for group in groups for line in group):
        assert pins[canonicalize_name(needed.name)] in needed.specifier


def test_readme_scoreboard_is_that_of_the_ledgers():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "| **All** |" in readme
    assert with_scoreboard(readme) == readme, "Run `make refresh`."


@pytest.mark.parametrize("name", catalogue.chapter_names())
def test_stored_notebook_is_clean(name):
    notebook = catalogue.read_notebook(name)
    for output in outputs(notebook):
        assert output["output_type"] != "error"
        assert output.get("name") != "stderr"
        if "image/png" in output.get("data", {}):
            assert role(output)["kind"] == "figure", (
                "A figure needs a caption and alternative text."
            )
            del output["data"]["image/png"]
    assert not re.search(r"/(tmp|home|root|Users)/|site-packages", str(notebook))


@pytest.mark.parametrize("name", catalogue.chapter_names())
def test_notebook_has_the_shape_of_a_chapter(name):
    notebook = catalogue.read_notebook(name)
    cells = notebook["cells"]
    assert set(catalogue.tags(cells[1])) == {"opening", "hide-input", "nbval-ignore-output"}
    assert [len(cell["source"]) for cell in cells if is_too_long(cell)] == []
    prose = "".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert not re.search(r"\{\w+(:\w+)?\}`|```\{", prose), "JupyterLab would show this marker."
    assert headlines(notebook) == notebook["metadata"]["relcalc"]["headlines"] != {}


def is_too_long(cell):
    is_code = cell["cell_type"] == "code" and "parameters" not in catalogue.tags(cell)
    return is_code and len(cell["source"]) > 40


@pytest.mark.parametrize("name", catalogue.chapter_names())
def test_papermill_finds_each_parameter_and_its_meaning(name):
    found = papermill.inspect_notebook(catalogue.notebook_path(name))
    declared = catalogue.declared_parameters(name)
    assert list(found) == list(declared)
    for key, parameter in declared.items():
        assert found[key]["help"]
        assert parameter.meaning.startswith(found[key]["help"])


def test_every_data_file_is_described_and_one_that_is_not_is_named(project):
    listing = ["-c", "from relcalc.pages.reference import data_files; data_files()"]
    assert project.python(*listing).stderr == ""
    (project.root / "data/speed/new.csv").write_text("a\n1\n", encoding="utf-8")
    assert "data/speed/new.csv needs an entry" in project.python(*listing).stderr

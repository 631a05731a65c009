"""The version, the commit and the environment that a reader cites or rebuilds."""

import re
import shutil
import subprocess
import tomllib

import pytest
import yaml
from packaging.specifiers import SpecifierSet
from packaging.version import Version

from relcalc import __version__
from relcalc._version import commit_of, git
from relcalc.locations import ROOT
from tests.release.conftest import RELEASES


@pytest.mark.parametrize("release", RELEASES)
def test_the_version_is_later_than_each_released_one(release):
    source = git(ROOT, "show", f"{release}:relcalc/_version.py")
    if not source:
        pytest.skip(f"This needs git history back to {release}.")
    assert Version(__version__) > Version(re.search(r'__version__ = "(.+)"', source)[1])


def test_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert citation["version"] == citation["preferred-citation"]["version"] == __version__


def test_conda_and_binder_install_this_project_with_the_pins():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert re.fullmatch(r"python=(3\.\d+)", python)[1] in SpecifierSet(project["requires-python"])
    assert pip["pip"] == ["--constraint constraints.txt", "--editable .[test]"]
    assert "test" in project["optional-dependencies"]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a checkout")
def test_a_git_archive_knows_its_commit(tmp_path):
    command = ["git", "archive", "--output", tmp_path / "a.zip", "HEAD", "COMMIT"]
    subprocess.run(command, cwd=ROOT, check=True)
    shutil.unpack_archive(tmp_path / "a.zip", tmp_path)
    assert commit_of(tmp_path) == git(ROOT, "rev-parse", "HEAD")


def test_a_plain_copy_does_not_claim_a_commit(tmp_path):
    assert commit_of(tmp_path) == "unknown"
    (tmp_path / "COMMIT").write_text("$Format:%H$\n", encoding="utf-8")
    assert commit_of(tmp_path) == "unknown"

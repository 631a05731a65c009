"""The wheel, installed in a new environment and used away from the checkout."""

import os
import re
import subprocess
import sys
import tarfile
import urllib.request
import venv
import zipfile

import pandas as pd
import pytest

from relcalc import provenance
from relcalc._version import commit_of
from relcalc.files import read_tree
from relcalc.locations import ROOT, WORKBOOK_DOI
from tests.project_copy import free_port, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("elsewhere")


@pytest.fixture(scope="module")
def wheel(home):
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", home, ROOT]
    subprocess.run(command, check=True)
    return next(home.glob("relcalc-*.whl"))


@pytest.fixture(scope="module")
def scripts(home):
    venv.create(home / "venv", with_pip=True)
    return home / "venv" / ("Scripts" if os.name == "nt" else "bin")


def install(scripts, package):
    command = [scripts / "pip", "install", "--quiet", "-c", ROOT / "constraints.txt", package]
    subprocess.run(command, check=True)


@pytest.fixture(scope="module")
def relcalc(home, wheel, scripts):
    install(scripts, wheel)
    environment = {k: v for k, v in os.environ.items() if k not in ("RELCALC_DATA", "PYTHONPATH")}
    return lambda *arguments: subprocess.run(
        [scripts / "relcalc", *arguments], cwd=home, env=environment, check=True
    )


@pytest.fixture(scope="module")
def second_book(book, relcalc, home):
    """A build from the wheel, without the workbook."""
    relcalc("build")
    return home / "_build/html"


def test_wheel_carries_the_book_and_no_workbook(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert "relcalc/_bundle/chapters/lu.ipynb" in names
    assert not [name for name in names if name.endswith(".xlsx")]


def test_an_sdist_and_a_wheel_made_from_it_know_their_commit(scripts, tmp_path):
    subprocess.run([scripts / "pip", "install", "--quiet", "hatchling"], check=True)
    build = [scripts / "hatchling", "build", "--directory", tmp_path, "--target"]
    subprocess.run([*build, "sdist"], cwd=ROOT, check=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as sdist:
        sdist.extractall(tmp_path / "unpacked", filter="data")
    (unpacked,) = (tmp_path / "unpacked").iterdir()
    subprocess.run([*build, "wheel"], cwd=unpacked, check=True)
    stamp = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).read("relcalc/_bundle/COMMIT")
    assert stamp.decode().strip() == commit_of(unpacked) == provenance.commit()


def test_run_works_and_knows_its_commit(relcalc, home):
    relcalc("run", "lu", "-p", "load_ratios", "[1, 2]", "--out", "out")
    assert list(pd.read_csv(home / "out/tables/table8.csv").code) == ["AISC", "EC4"]
    assert provenance.commit() in (home / "out/provenance.json").read_text(encoding="utf-8")


def test_two_builds_give_identical_tables_and_ledgers(book, second_book):
    first, second = (
        {name: content for name, content in read_tree(site / "files").items() if ".csv" in name}
        for site in (book, second_book)
    )
    assert set(first) == set(second)
    # That chapter's tables were stored, perhaps on another machine, and not built again.
    different = [name for name in first if first[name] != second[name]]
    assert [name for name in different if not name.startswith("thai_database/tables")] == []
    for name in different:
        tables = [pd.read_csv(site / "files" / name) for site in (book, second_book)]
        pd.testing.assert_frame_equal(*tables, rtol=1e-6)


def test_without_the_workbook_its_chapter_shows_stored_outputs_under_a_note(second_book):
    page = (second_book / "chapters/thai_database.html").read_text(encoding="utf-8")
    assert "This page shows stored outputs" in page
    assert WORKBOOK_DOI in page
    assert "../files/thai_database/figures/fig07.png" in page
    assert (second_book / "files/thai_database/figures/fig07.png").is_file()


def test_a_book_built_from_the_wheel_says_that_it_has_no_source(second_book):
    page = (second_book / "chapters/get_code.html").read_text(encoding="utf-8")
    assert "no source to download" in page
    assert list(second_book.rglob("*.zip")) == []


def test_the_guides_jupyterlab_command_serves_the_notebook(wheel, scripts, project):
    install(scripts, f"{wheel}[lab]")
    guide = (ROOT / "chapters/guide_rerun.md").read_text(encoding="utf-8")
    program, *arguments = re.search(r"(?m)^jupyter lab .*", guide)[0].split()
    port = free_port()
    project.environment["JUPYTER_CONFIG_DIR"] = str(project.root / "jupyter")
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    options += ["--IdentityProvider.token=test", "--LabApp.extension_manager=readonly"]
    options += [f"--ServerApp.root_dir={project.root}"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def is_served():
        try:
            address = f"http://127.0.0.1:{port}/api/contents/{arguments[-1]}?token=test"
            return b"load_ratios" in opener.open(address, timeout=30).read()
        except OSError:
            return False

    with project.serving(scripts / program, *arguments, *options) as server:
        wait_until(lambda: server.poll() is not None or is_served())
        assert is_served()

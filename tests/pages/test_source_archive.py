"""The source that the site offers: all of the project, and nothing else."""

import io
import os
import zipfile

import pytest

from relcalc._version import commit_of, git
from relcalc.locations import ROOT
from relcalc.pages import source_archive
from relcalc.pages.source_archive import NAME
from tests.project_copy import Project

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a checkout")

STRAY = [
    ".env",
    ".venv/lib/site.py",
    "_build/html/index.html",
    "chapters/lu-Copy1.ipynb",
    "chapters/notes.md",
    "data/external/thai_cfst_database.xlsx",
    "data/external/tests.csv",
    "data/mine.csv",
    "mine.py",
    "out/lu/tables/table8.csv",
    "relcalc/notes.txt",
]


def plant(root, names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("private", encoding="utf-8")


def zipped_in(root):
    script = "from relcalc.pages.source_archive import zipped; open('a.zip', 'wb').write(zipped())"
    Project(root).python("-c", script).check_returncode()
    return (root / "a.zip").read_bytes()


def names_in(content):
    return {x.removeprefix(f"{NAME}/") for x in zipfile.ZipFile(io.BytesIO(content)).namelist()}


@pytest.fixture(scope="module")
def original():
    return source_archive.zipped()


@pytest.fixture
def unpacked(original, tmp_path):
    zipfile.ZipFile(io.BytesIO(original)).extractall(tmp_path)
    return tmp_path / NAME


def test_it_holds_every_tracked_file(original):
    assert {*git(ROOT, "ls-files").splitlines(), "SHA256SUMS"} <= names_in(original)


def test_unpacked_it_gives_the_same_bytes_whatever_lies_around(original, unpacked):
    plant(unpacked, [*STRAY, "tests/test_mine.py", "relcalc/scratch.py"])
    os.utime(unpacked / "README.md", (1e9, 1e9))
    assert zipped_in(unpacked) == original


def test_without_a_list_as_in_a_git_archive_it_finds_the_same_files(original, unpacked):
    (unpacked / "SHA256SUMS").unlink()
    plant(unpacked, STRAY)
    assert names_in(zipped_in(unpacked)) == names_in(original), "See the sdist in pyproject.toml."


def test_a_checkout_leaves_out_what_git_does_not_track_but_takes_a_new_page(original, unpacked):
    plant(unpacked, ["data/external/tracked.xlsx"])
    git_in = Project(unpacked).call
    git_in("git", "init").check_returncode()
    git_in("git", "add", "--force", ".").check_returncode()
    plant(unpacked, [*STRAY, "tests/test_mine.py", "chapters/new.md"])
    Project(unpacked).edit(
        "_toc.yml", "chapters/api\n", "chapters/api\n      - file: chapters/new\n"
    )
    assert names_in(zipped_in(unpacked)) == names_in(original) | {"chapters/new.md"}


def test_unpacked_it_knows_its_commit_and_whether_it_was_edited(unpacked):
    assert commit_of(unpacked) == commit_of(ROOT) != "unknown"
    (unpacked / "COMMIT").write_text("abc\n", encoding="utf-8")
    plant(unpacked, STRAY)
    assert commit_of(unpacked) == "abc"
    Project(unpacked).edit("data/lu/table2.csv", "1", "2")
    assert commit_of(unpacked) == "abc+changes"

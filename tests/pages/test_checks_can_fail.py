"""Each kind of damage to a chapter must fail the checks that the whole chapter passes."""

import json

import pytest

from relcalc.files import read_tree

NOTEBOOK, LEDGER = "chapters/tiny.ipynb", "data/published/tiny.csv"


def test_the_undamaged_chapter_passes(tiny):
    assert tiny.nbval("tiny").returncode == 0
    assert tiny.relcalc("build").returncode == 0
    page = (tiny.root / "_build/html/chapters/tiny.html").read_text(encoding="utf-8")
    assert "β is 3.00" in page
    assert "β: 3.00" in (tiny.root / "_build/html/chapters/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (LEDGER, "3.00", "3.30", "differs, but reproduced was expected"),
        (NOTEBOOK, "R - S", "R - 1.1 * S", "differs, but reproduced was expected"),
        (LEDGER, "table1,\n", "table1,\npf,Text,P,0.1,0.1,,Why,reproduced,table1,\n", "no cell"),
        (NOTEBOOK, 'if fault == \\"crash\\"', "if True", "the chapter crashed"),
    ],
    ids=["published value", "formula", "claim not computed", "crashing cell"],
)
def test_damage_fails_nbval_and_the_build(tiny, file, old, new, message):
    tiny.edit(file, old, new)
    checked, built = tiny.nbval("tiny"), tiny.relcalc("build")
    assert (checked.returncode, built.returncode) == (1, 1)
    assert "1 failed" in checked.stdout
    assert message in built.stderr
    assert not (tiny.root / "_build").exists()


def test_a_change_too_small_for_the_verdict_still_fails_nbval(tiny):
    tiny.edit(NOTEBOOK, "R - S", "R - S - 0.002")
    assert "1 failed" in tiny.nbval("tiny").stdout


def test_a_changed_formula_in_the_package_fails_a_real_chapter(project):
    project.edit("relcalc/papers/lu/specimens.py", '"AISC": 0.85', '"AISC": 0.86')
    assert "1 failed" in project.nbval("lu").stdout


@pytest.mark.parametrize("cleared", [{"outputs": []}, {"outputs": [], "execution_count": None}])
def test_a_notebook_without_stored_outputs_fails(tiny, cleared):
    notebook = json.loads((tiny.root / NOTEBOOK).read_bytes())
    for cell in notebook["cells"][1:]:
        cell.update(cleared)
    (tiny.root / NOTEBOOK).write_text(json.dumps(notebook), encoding="utf-8")
    checked = tiny.nbval("tiny")
    assert checked.returncode == 1
    assert "make refresh" in checked.stdout


def test_a_broken_link_fails_the_build(tiny):
    tiny.edit("chapters/index.md", "# Home", "# Home\n\n[gone](gone.md)")
    built = tiny.relcalc("build")
    assert built.returncode == 1
    assert "gone" in built.stderr


def test_without_the_workbook_its_chapter_is_skipped_and_says_where_to_get_it(project):
    project.environment.pop("RELCALC_DATA", None)
    checked = project.nbval("thai_database")
    ran = project.relcalc("run", "thai_database", "--out", "out")
    assert (checked.returncode, ran.returncode) == (0, 2)
    assert "passed" not in checked.stdout
    assert "10.17632/3xknb3sdb5.2" in checked.stdout
    assert "10.17632/3xknb3sdb5.2" in ran.stderr


def test_plain_jupyter_book_gives_the_same_site_and_ignores_a_stray_notebook(tiny):
    (tiny.root / "chapters/Untitled.ipynb").touch()
    tiny.call("jupyter-book", "build", ".").check_returncode()
    plain = read_tree(tiny.root / "_build/html")
    assert "β is 3.00".encode() in plain["chapters/tiny.html"]
    assert "files/tiny/tables/table1.csv" in plain
    built = tiny.relcalc("build")  # into the same folder
    assert (built.returncode, "edited" in built.stderr) == (0, False)
    assert read_tree(tiny.root / "_build/html") == plain
    assert tiny.relcalc("params").stdout.split() == ["tiny", "Tiny:", "a", "margin"]
    assert "7 passed" in tiny.call("pytest", "--nbval").stdout

    tiny.edit("chapters/index.md", "# Home", "# Home\n\n[gone](gone.md)")
    assert tiny.call("jupyter-book", "build", ".").returncode == 1


def test_a_copy_that_is_not_the_installed_one_is_not_silently_ignored(tiny):
    del tiny.environment["PYTHONPATH"]
    built = tiny.call("jupyter-book", "build", ".")
    assert built.returncode == 1
    assert "pip install -e ." in built.stderr

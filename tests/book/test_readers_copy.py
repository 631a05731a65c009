"""A notebook that a reader has copied and edited, run with plain papermill."""

import json
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest

from relcalc.book.history import History

PARAMETERS, CALCULATION, COMMENTARY = 2, 5, 7


@pytest.fixture
def run(tiny, tmp_path):
    def run(edits, *options, last_cell="pass"):
        notebook = nbformat.read(tiny.root / "chapters/tiny.ipynb", 4)
        for index, (old, new) in edits.items():
            assert old in notebook.cells[index].source
            notebook.cells[index].source = notebook.cells[index].source.replace(old, new)
        notebook.cells.append(nbformat.v4.new_code_cell(last_cell))
        nbformat.write(notebook, tmp_path / "mine.ipynb")
        tiny.environment["RELCALC_OUTPUT"] = str(tmp_path / "out")
        files = [tmp_path / "mine.ipynb", tmp_path / "done.ipynb", "--cwd", tmp_path]
        ran = tiny.python("-m", "papermill", *files, *options)
        assert ran.returncode == 0, ran.stderr
        cells = json.loads(files[1].read_bytes())["cells"]
        commentary = [cell for cell in cells if "commentary" in cell["metadata"]["tags"]]
        return SimpleNamespace(
            top="".join("".join(x) for out in cells[1]["outputs"] for x in out["data"].values()),
            commentary=[output for cell in commentary for output in cell.get("outputs", [])],
            verdicts=list(pd.read_csv(tmp_path / "out/claims.csv").verdict),
            record=json.loads((tmp_path / "out/provenance.json").read_bytes()),
            tables={path.stem for path in (tmp_path / "out/tables").iterdir()},
        )

    return run


def test_the_unedited_notebook_is_the_books_own_run(run):
    ran = run({}, "--inject-paths")
    assert "β is 3.00" in ran.top
    assert "In this run" not in ran.top
    assert ran.commentary
    assert not ran.record["copy"]


def test_an_added_parameter_and_cell_work_with_papermills_options(run):
    edits = {PARAMETERS: ("loads:", "mine = 1\nloads:"), CALCULATION: ("text = ", "mine\ntext = ")}
    ran = run(edits, "-p", "mine", "2", "--inject-paths", last_cell="assert mine == 2")
    assert "<code>mine</code></td><td>not in the book</td><td>2</td>" in ran.top
    assert "no cell reads it" not in ran.top
    assert ran.record["parameters"]["mine"] == 2


def test_a_misspelt_name_is_reported_and_the_missing_one_takes_its_default(run):
    top = run({PARAMETERS: ("resistance: float = 7", "resistence = 9")}).top
    assert "`resistence` is set in the parameters cell, but no cell reads it" in top
    assert "Did you mean 'resistance'?" in top
    assert "<td>Index</td><td>3.00</td><td>3.00</td>" in top


def test_edited_code_gives_its_headline_and_files_but_no_commentary(run):
    ran = run({CALCULATION: ("R - S", "R - S - 1")})
    assert "<td>Index</td><td>3.00</td><td>2.00</td>" in ran.top
    assert "β is" not in ran.top
    assert (ran.commentary, ran.verdicts, ran.record["copy"]) == ([], ["differs"], True)
    assert ran.tables == {"table1", "spare"}


def test_a_notebook_without_a_commentary_names_the_verdicts_that_an_edit_changes(run):
    as_released = 'with chapter.side_study("The spare load"):', "if True:"
    ran = run({CALCULATION: ("R - S", "R - S - 1"), COMMENTARY: as_released})
    assert "This copy departs from the book** in the verdict of `beta`" in ran.top


def test_a_rerun_opens_with_its_changes_and_the_headline_beside_the_defaults(run):
    ran = run({}, "-p", "resistance", "9")
    assert "<code>resistance</code></td><td>7</td><td>9</td>" in ran.top
    assert "<td>Index</td><td>3.00</td><td>5.00</td>" in ran.top
    assert ran.top.index("In this run") < ran.top.index("Table 1")
    assert (ran.commentary, ran.verdicts, ran.record["copy"]) == ([], ["not applicable"], False)


def test_a_side_study_that_cannot_be_done_is_a_warning(run):
    ran = run({}, "-p", "loads", "[0]")
    (warning,) = ran.record["warnings"]
    assert "The spare load" in warning
    assert warning in ran.top
    assert (ran.commentary, ran.tables) == ([], {"table1"})


@pytest.mark.parametrize(
    ("ran", "follows"),
    [("abc", True), ("abbcab", True), ("bc", True), ("ac", False), ("acb", False), ("abx", False)],
)
def test_cells_may_be_run_again_but_not_skipped_moved_or_added(ran, follows):
    assert History({"In": ["", *ran]}, []).follows(list("abcd")) == follows


def test_a_misspelling_is_found_on_a_second_run_in_the_same_kernel():
    first = ["a: int = 1\nb: int = 2", "chapter = Chapter('x', globals())", "print(a, b)"]
    second = ["# Parameters\na: int = 1\nbb: int = 3", first[1]]
    history, reports = History({"In": ["", *first, *second]}, ["a", "b"]), []
    history.watch(reports.append)
    assert (history.undeclared, reports) == ([], [{"bb": "Did you mean 'b'?"}])

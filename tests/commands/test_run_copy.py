"""`relcalc run my_copy.ipynb`."""

import json

import nbformat
import pandas as pd
import pytest

from relcalc.cli import main
from relcalc.files import read_tree, sha256
from relcalc.locations import ROOT
from relcalc.runs.readers_copy import Copy


def copied(source, target, *edits):
    notebook = nbformat.read(source, 4)
    for old, new in edits:
        (cell,) = [x for x in notebook.cells if x.cell_type == "code" and old in x.source]
        cell.source = cell.source.replace(old, new)
    notebook.cells.append(nbformat.v4.new_code_cell("print('my own', 6 * 7)"))
    nbformat.write(notebook, target)
    return target


def test_an_edited_copy_gives_a_reruns_page_and_files_and_says_what_it_is(tiny):
    (tiny.root / "my_rule.py").write_text("SPARE = 0.25\n", encoding="utf-8")
    edits = [
        ("loads: list", "extra = 0\nloads: list"),
        ("import warnings\n", "import warnings\nfrom my_rule import SPARE\n"),
        ("R - S", "R - S - extra - SPARE"),
    ]
    mine = copied(tiny.root / "chapters/tiny.ipynb", tiny.root / "my copy.ipynb", *edits)
    ran = tiny.relcalc("run", mine.name, "-p", "extra", "2.25", "--out", "mine")
    assert "Warning: The margin is <thin>." in ran.stderr
    tiny.relcalc("run", "tiny", "-p", "resistance", "8", "--out", "rerun").check_returncode()
    files = read_tree(tiny.root / "mine")
    assert set(files) == set(read_tree(tiny.root / "rerun"))
    assert pd.read_csv(tiny.root / "mine/tables/table1.csv").beta[0] == pytest.approx(0.5)
    record = json.loads(files["provenance.json"])
    assert (record["copy"], record["copy_sha256"]) == (True, sha256(mine))
    page = files["tiny.html"].decode()
    assert "<td>Index</td><td>3.00</td><td>0.50</td>" in page
    assert "my own 42" in page
    assert "The margin is &lt;thin&gt;." in page
    assert "Commentary" not in page
    assert 'href="tables/spare.csv"' in page

    # The notebook of a run is a copy too, and keeps the parameters that it was given.
    tiny.relcalc("run", "mine/tiny.ipynb", "-p", "loads", "3", "--out", "again").check_returncode()
    assert pd.read_csv(tiny.root / "again/tables/table1.csv").beta[0] == pytest.approx(1.5)


def test_given_values_change_the_copys_own_and_are_typed(tmp_path):
    edits = [('"fc": 0.15', '"fc": 0.2'), ("phi_c: float", "a = 1\nb = []\nc = ''\nphi_c: float")]
    copy = Copy(copied(ROOT / "chapters/lu.ipynb", tmp_path / "mine.ipynb", *edits))
    values = copy.check({"covs": "{fy: 0.07}", "a": "1e-3", "b": "[2, true, x]", "c": "010"})
    assert values.pop("covs").items() >= {"fy": 0.07, "fc": 0.2}.items()
    assert values == {"a": 0.001, "b": [2, True, "x"], "c": "010"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (None, [], "There is no file"),
        (b"", [], "is not a notebook"),
        (b"[1]", [], "is not a notebook"),
        (b"\xff\xfe", [], "is not a notebook"),
        (nbformat.writes(nbformat.v4.new_notebook()).encode(), [], "no cell calls Chapter"),
        ("lu", ["-p", "gama_a", "1"], "Did you mean 'gamma_a'?"),
        ("lu", ["-p", "gamma_a", "-1"], "outside the range"),
        ("lu", ["--tables-only"], "Leave out --tables-only"),
    ],
)
def test_a_bad_copy_is_one_message(content, options, message, tmp_path, capsys):
    path = tmp_path / "mine.ipynb"
    if content is not None:
        path.write_bytes((ROOT / "chapters/lu.ipynb").read_bytes() if content == "lu" else content)
    assert main(["run", str(path), *options, "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()

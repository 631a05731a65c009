"""Figures that a helper process renders, beside the kernel."""

import base64
from concurrent.futures import wait

import nbformat

from relcalc.book import figure_files, plots
from relcalc.files import read_tree

FIGURES = """\
import ticks
from relcalc.book import plots
for number in range(1, 13):
    figure, ax = plots.subplots(height=1.5)
    ax.plot([0, number])
    if number == 7:
        ax.xaxis.set_major_formatter(ticks.label)
    if number == 5:
        ax.xaxis.set_major_formatter(lambda x, _: "mine")
    chapter.figure(figure, number, "A line.", "A line.")
"""


def copy_with(tiny, code, position):
    (tiny.root / "ticks.py").write_text("def label(x, _): return 'own'", encoding="utf-8")
    notebook = nbformat.read(tiny.root / "chapters/tiny.ipynb", 4)
    notebook.cells.insert(position, nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, tiny.root / "mine.ipynb")


def test_the_helper_itself_draws_what_this_process_would(monkeypatch):
    helper = figure_files.Helper()
    with plots.style():
        figure, ax = plots.subplots(height=1.5)
        ax.plot([0, 1])
        assert helper.takes("line", figure)
        expected = figure_files.rendered(figure, "line")
    wait([future for _, future in helper._jobs])
    monkeypatch.delattr(figure_files, "render")
    assert list(helper.finish()) == [expected]


def test_the_files_are_those_that_plain_papermill_writes(tiny):
    copy_with(tiny, FIGURES, -1)
    tiny.relcalc("run", "mine.ipynb", "--out", "out").check_returncode()
    tiny.environment["RELCALC_OUTPUT"] = str(tiny.root / "plain")
    tiny.python("-m", "papermill", "mine.ipynb", "done.ipynb").check_returncode()
    files = read_tree(tiny.root / "out/figures")
    assert len(files) == 24
    assert files == read_tree(tiny.root / "plain/figures")


def test_a_figure_after_the_chapters_end_is_on_the_page(tiny):
    copy_with(tiny, FIGURES, 99)
    tiny.relcalc("run", "mine.ipynb", "--out", "out").check_returncode()
    files = read_tree(tiny.root / "out")
    assert base64.b64encode(files["figures/fig12.png"]) in files["tiny.html"]


def test_a_figure_that_cannot_be_drawn_is_one_message(tiny):
    copy_with(tiny, FIGURES.replace("ax.plot([0, number])", r"ax.set_title(r'$\nothing$')"), -1)
    ran = tiny.relcalc("run", "mine.ipynb", "--out", "out")
    assert ran.returncode == 1
    assert "Unknown symbol" in ran.stderr
    assert "Traceback" not in ran.stderr
    assert not (tiny.root / "out").exists()

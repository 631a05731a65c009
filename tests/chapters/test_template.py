"""A new paper, started as the guide says."""

import shutil

import pandas as pd
import pytest

from relcalc.locations import ROOT


@pytest.fixture
def added(tiny):
    shutil.copy(ROOT / "chapters/template/mypaper.ipynb", tiny.root / "chapters")
    shutil.copy(ROOT / "chapters/template/mypaper.csv", tiny.root / "data/published")
    tiny.edit("_toc.yml", '"chapters/tiny"}', '"chapters/tiny"}, {"file": "chapters/mypaper"}')
    return tiny


def test_the_template_runs_before_any_refresh_and_then_passes_nbval(added):
    assert "2 reproduced" in added.relcalc("run", "mypaper", "--out", "out").stdout
    rerun = added.relcalc("run", "mypaper", "-p", "partial_factors", "2", "--out", "out")
    assert "Warning" not in rerun.stderr
    beta = pd.read_csv(added.root / "out/tables/table1.csv").beta[0]
    assert beta == pytest.approx(100 / 200**0.5)
    added.python("-m", "relcalc.pages.refresh", "mypaper").check_returncode()
    assert added.nbval("mypaper").returncode == 0


def test_a_chapter_copied_from_another_has_its_own_parameters_at_once(added):
    shutil.copy(added.root / "chapters/tiny.ipynb", added.root / "chapters/mypaper.ipynb")
    added.edit(
        "chapters/mypaper.ipynb",
        '"source": [\n    "# Unit: kN.',
        '"source": [\n    "mine: str = \'\'  # Mine.\\n", "# Unit: kN.',
    )
    assert "mine = " in added.relcalc("params", "mypaper").stdout


def test_a_checks_cell_that_lacks_an_import_fails_on_its_own_as_in_the_kernel(added):
    added.edit("chapters/mypaper.ipynb", "from relcalc.errors import require", "")
    ran = added.relcalc("run", "mypaper", "--out", "out")
    assert ran.returncode == 1
    (line,) = ran.stderr.splitlines()
    assert "must import what it uses" in line

import sys

import pandas as pd
import psutil
import pytest

from relcalc.cli import main
from relcalc.files import read_tree
from tests.project_copy import free_port, wait_until

SWEEP = ["sweep", "tiny", "grid.yml", "--out", "out"]


def test_local_and_cluster_sweeps_agree_and_outlive_a_failing_case(tiny):
    (tiny.root / "r.txt").write_text("sent along", encoding="utf-8")
    grid = "resistance: [7, 9]\nloads: [[4, 5]]\nfault: [nothing, crash]\nremark: [r.txt]\n"
    (tiny.root / "grid.yml").write_text(grid, encoding="utf-8")
    local = tiny.relcalc(*SWEEP)
    with tiny.cluster() as address:
        remote = tiny.relcalc(*SWEEP[:-1], "remote", "--scheduler", address)
    assert (local.returncode, remote.returncode) == (1, 1)
    assert "2 of 4 cases failed" in remote.stderr
    assert read_tree(tiny.root / "remote") == read_tree(tiny.root / "out")

    table = pd.read_csv(tiny.root / "out/tables/table1.csv")
    assert list(table.beta) == pytest.approx([3, 2, 5, 4])
    assert list(table.parameter_resistance) == [7, 7, 9, 9]
    assert set(table.loads) == {"[4.0, 5.0]"}
    assert set(table.text) == {"sent along"}
    cases = pd.read_csv(tiny.root / "out/cases.csv")
    assert list(cases.status) == ["done", "failed"] * 2
    assert "the chapter crashed" in cases.cause[1]


def test_after_a_kill_only_unfinished_cases_are_redone(tiny):
    (tiny.root / "grid.yml").write_text("fault: [nothing, wait]\n", encoding="utf-8")
    with tiny.serving(sys.executable, "-m", "relcalc", *SWEEP, "--workers", "1") as process:
        wait_until((tiny.root / "waiting").exists)
        wait_until(lambda: any(tiny.root.glob("out/cases/*/tiny.html")))
        wait_until(lambda: not any(tiny.root.glob("out/cases/*/.relcalc-partial-*")))
        for victim in [process, *psutil.Process(process.pid).children()]:
            victim.kill()
    (tiny.root / "go").touch()
    assert "1 reused, 1 to run" in tiny.relcalc(*SWEEP).stderr
    assert len(pd.read_csv(tiny.root / "out/tables/table1.csv")) == 2


def test_a_case_is_not_reused_after_a_change(tiny):
    (tiny.root / "r.txt").write_text("first", encoding="utf-8")
    (tiny.root / "grid.yml").write_text("remark: [r.txt]\nresistance: [7]", encoding="utf-8")
    tiny.relcalc(*SWEEP).check_returncode()
    assert "1 reused" in tiny.relcalc(*SWEEP).stderr
    for change in [
        ("r.txt", "first", "second"),
        ("grid.yml", "7", "8"),
        ("relcalc/errors.py", "Did you mean", "Do you mean"),
        ("chapters/tiny.ipynb", "R - S", "R - S - 1"),
        ("data/lu/table3.csv", "12,15", "12,16"),
    ]:
        tiny.edit(*change)
        assert "0 reused" in tiny.relcalc(*SWEEP).stderr, change
    table = pd.read_csv(tiny.root / "out/tables/table1.csv")
    assert (list(table.text), list(table.beta)) == (["second"], pytest.approx([3]))


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ("gamma_a: 1.1", [], "a list of values"),
        ("gama_a: [1]", [], "Did you mean 'gamma_a'?"),
        ("thicknesses: [10, 60]\nwidths: [400, 100]", [], "thicknesses = 60, widths = 100"),
        ("gamma_a: [1, 1.0]", [], "twice"),
        (f"seed: {list(range(101))}\nwidths: {list(range(100, 200))}", [], "limit is 10,000"),
        ("", [], "no parameter"),
        ("seed: [1]", ["--workers", "0"], "--workers"),
    ],
)
def test_a_bad_grid_is_refused_before_any_case_runs(grid, options, message, tmp_path, capsys):
    (tmp_path / "grid.yml").write_text(grid, encoding="utf-8")
    arguments = ["sweep", "lu", str(tmp_path / "grid.yml"), "--out", str(tmp_path / "out")]
    assert main([*arguments, *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_scheduler_that_does_not_answer(tiny):
    (tiny.root / "grid.yml").write_text("resistance: [7]", encoding="utf-8")
    ran = tiny.relcalc(*SWEEP, "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert ran.returncode == 2
    assert ran.stderr.startswith("relcalc: No Dask scheduler answers")


def test_a_tables_only_case_is_never_reused_as_a_full_one(tiny):
    (tiny.root / "grid.yml").write_text("resistance: [8]", encoding="utf-8")
    tiny.relcalc(*SWEEP, "--tables-only").check_returncode()
    quick = (tiny.root / "out/tables/table1.csv").read_bytes()
    assert not list(tiny.root.glob("out/cases/*/tiny.html"))
    assert "1 reused" in tiny.relcalc(*SWEEP, "--tables-only").stderr
    assert "0 reused" in tiny.relcalc(*SWEEP).stderr
    assert list(tiny.root.glob("out/cases/*/tiny.html"))
    assert (tiny.root / "out/tables/table1.csv").read_bytes() == quick

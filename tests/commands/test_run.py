import json
import signal
import sys

import pandas as pd
import pytest

from relcalc.cli import main
from relcalc.files import read_tree
from tests.project_copy import wait_until


def test_lu_with_new_load_ratios_writes_a_new_table_8(tmp_path, capsys):
    assert main(["run", "lu", "-p", "load_ratios", "[2, 1]", "--out", str(tmp_path)]) == 0
    assert "%  " in capsys.readouterr().err  # the progress
    table = pd.read_csv(tmp_path / "tables/table8.csv", index_col="code")
    betas = pd.read_csv(tmp_path / "tables/betas.csv")
    assert set(betas.load_ratio) == {1, 2}
    assert table.beta_min.to_dict() == betas.groupby("code").beta.min().to_dict()
    assert set(pd.read_csv(tmp_path / "claims.csv").verdict) == {"not applicable"}
    assert json.loads((tmp_path / "provenance.json").read_text(encoding="utf-8"))["changed"] == [
        "load_ratios"
    ]
    assert {"lu.ipynb", "figures/fig04.png", "figures/fig04.svg"} <= set(read_tree(tmp_path))
    page = (tmp_path / "lu.html").read_text(encoding="utf-8")
    assert f"{table.beta_min['AISC']:.2f}" in page
    assert "<math" in page
    assert "glue:text" not in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["luu"], "Did you mean 'lu'?"),
        (["lu", "-p", "load_ratio", "1"], "Did you mean 'load_ratios'?"),
        (["lu", "-p", "gamma_a", "high"], "not a finite number"),
        (["lu", "-p", "load_ratios", "[-1]"], "outside the range"),
        (["lu", "-p", "thicknesses", "200"], "below half"),
        (["lu", "-p", "widths", str(list(range(100, 400)))], "2,000 columns"),
        (["lu", "-p", "seed", "1", "-p", "seed", "2"], "twice"),
        (["lu", "-f", "nowhere.yml"], "no file"),
        (["lu", "-p", "seed"], "expected 2 arguments"),
    ],
)
def test_bad_input_is_one_message_and_nothing_is_written(arguments, message, tmp_path, capsys):
    assert main(["run", *arguments, "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_params_gives_defaults_units_and_meaning(capsys):
    assert main(["params", "lu"]) == 0
    assert (
        "widths = [400, 600]\n    Outside widths of the tube. Unit: mm." in capsys.readouterr().out
    )


def test_defaults_given_by_name_still_count_as_defaults(tiny):
    (tiny.root / "p.yml").write_text("resistance: 9\nloads: [4.0]\n", encoding="utf-8")
    ran = tiny.relcalc("run", "tiny", "-f", "p.yml", "-p", "resistance", "7e0", "--out", "out")
    assert "1 reproduced" in ran.stdout


def test_a_users_text_stays_text(tiny):
    (tiny.root / "it's {a}.txt").write_text("=<script>[a](http://b)", encoding="utf-8")
    tiny.relcalc("run", "tiny", "-p", "remark", "it's {a}.txt", "--out", "out").check_returncode()
    page = (tiny.root / "out/tiny.html").read_text(encoding="utf-8")
    assert "Remark: =&lt;script&gt;[a](http://b)" in page
    assert "<script>" not in page
    assert ",'=<script>" in (tiny.root / "out/tables/table1.csv").read_text(encoding="utf-8")


def test_a_failed_or_interrupted_run_leaves_earlier_output_whole(tiny):
    command = ["run", "tiny", "--out", "out"]
    tiny.relcalc(*command).check_returncode()
    earlier = read_tree(tiny.root / "out")
    crashed = tiny.relcalc(*command, "-p", "fault", "crash")
    assert crashed.returncode == 1
    assert "the chapter crashed" in crashed.stderr
    with tiny.start(sys.executable, "-m", "relcalc", *command, "-p", "fault", "wait") as process:
        wait_until((tiny.root / "waiting").exists)
        assert "Another relcalc is writing" in tiny.relcalc(*command).stderr
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate()
    assert process.returncode == 130
    assert "Traceback" not in errors + crashed.stderr
    assert read_tree(tiny.root / "out") == earlier


@pytest.mark.parametrize(
    ("file", "old"),
    [("relcalc/runs/kernel.py", "launch_new_instance()"), ("chapters/tiny.ipynb", "import time")],
    ids=["before its first reply", "in a cell"],
)
def test_a_kernel_that_dies_is_one_message(tiny, file, old):
    tiny.edit(file, old, "import os; os._exit(1)")
    ran = tiny.relcalc("run", "tiny", "--out", "out")
    assert ran.returncode == 1
    assert [line for line in ran.stderr.splitlines() if not line.endswith("%  Result")] == [
        "relcalc: The kernel of 'Tiny: a margin' died, perhaps for lack of memory."
    ]
    assert not (tiny.root / "out").exists()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("resistence", "8", "Did you mean 'resistance'?"),
        ("resistance", "-1", "outside the range"),
        ("loads", "[8]", "below the resistance"),
    ],
)
def test_plain_papermill_is_refused_too(tiny, name, value, message):
    ran = tiny.python("-m", "papermill", "chapters/tiny.ipynb", "o.ipynb", "-p", name, value)
    assert ran.returncode == 1
    assert message in ran.stderr


def test_a_default_edited_and_saved_in_jupyter_counts_as_a_change(tiny):
    path = tiny.root / "chapters/tiny.ipynb"
    notebook = json.loads(path.read_bytes())
    notebook["cells"][2]["source"].append("\nresistance = 4 + 4")
    path.write_text(json.dumps(notebook), encoding="utf-8")
    tiny.python("-m", "papermill", path, "o.ipynb").check_returncode()
    assert "What this run changes" in (tiny.root / "o.ipynb").read_text(encoding="utf-8")


def test_tables_only_writes_the_same_tables_and_reports_a_crash(tiny):
    command = ["run", "tiny", "-p", "resistance", "8", "--out", "out"]
    tiny.relcalc(*command).check_returncode()
    full = read_tree(tiny.root / "out")
    tiny.relcalc(*command, "--tables-only").check_returncode()
    quick = read_tree(tiny.root / "out")
    assert set(quick) == {".relcalc-files.json", "provenance.json", "tables/table1.csv"}
    assert quick["tables/table1.csv"] == full["tables/table1.csv"]
    was, now = (json.loads(files["provenance.json"]) for files in (full, quick))
    assert now == was | {"tables_only": True}
    crashed = tiny.relcalc(*command, "--tables-only", "-p", "fault", "crash")
    assert crashed.returncode == 1
    assert crashed.stderr == "relcalc: ZeroDivisionError in 'tiny': the chapter crashed\n"


def test_a_warning_shows_without_the_kernels_path(tiny):
    tiny.relcalc("run", "tiny", "-p", "fault", "warn", "--out", "out").check_returncode()
    page = (tiny.root / "out/tiny.html").read_text(encoding="utf-8")
    assert "<pre>ReliabilityWarning: too few samples\n</pre>" in page

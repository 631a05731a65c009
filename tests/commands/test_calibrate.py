import json
import subprocess
import sys

import pandas as pd
import pytest

from relcalc.assess import calibrate
from relcalc.cli import main
from relcalc.locations import data_file

FILE = data_file("examples/square_columns.csv")
FORMULA = "(4*t*(B-t)*fy + (B-2*t)^2*fc) / 1000"
MODEL = ["calibrate", str(FILE), "--measured", "N_test", "--model", FORMULA, "--cov", "fy=7%"]
PREDICTED = ["--measured", "N_test", "--predicted", "N_ec4", "--cov-rt", "0.09"]


def printed_json(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_every_option_reaches_the_function(capsys):
    options = "--cov fc=0.15 --nominal fy=5% --nominal fc=2 --material-tests fy=9 --method kang"
    options += " --beta 4.2 --alpha-r 0.7 --v-rt-from mean --by series --signed t"
    expected = calibrate(
        pd.read_csv(FILE).rename(index=lambda row: row + 2),
        measured="N_test",
        model=FORMULA,
        cov={"fy": 0.07, "fc": 0.15},
        nominal={"fy": 1.64, "fc": 2},
        material_tests={"fy": 9},
        method="kang",
        beta=4.2,
        alpha_r=0.7,
        v_rt_from="mean",
        by="series",
    )
    assert printed_json(capsys, *MODEL, *options.split()) == expected.to_dict()


def test_the_formula_gives_the_shipped_predictions(capsys):
    by_formula = printed_json(capsys, *MODEL)
    by_column = printed_json(capsys, "calibrate", str(FILE), *PREDICTED, "--nominal-ratio", "0.9")
    for key in ("n", "rho", "b", "v_delta"):
        assert by_formula[key] == pytest.approx(by_column[key], rel=1e-4)
    assert by_column["phi"] == pytest.approx(by_column["design_ratio"] / 0.9)
    assert by_column["gamma_m"] * by_column["design_ratio"] == by_column["characteristic_ratio"]
    assert (by_column["v_rt"], by_column["method"]) == (0.09, "en1990")


def test_the_working_shows_each_step_and_the_warnings(capsys):
    assert main(MODEL) == 0
    out = capsys.readouterr().out
    for text in ("rho", "V_delta", "V_rt,fy", "Table D2", "gamma_M*", "Outliers in row 95"):
        assert text in out


def test_dropped_rows_are_counted_in_every_output(capsys, tmp_path):
    path, report = tmp_path / "tests.csv", tmp_path / "new" / "report.html"
    path.write_text(FILE.read_text(encoding="utf-8").replace(",1701,", ",broke,"), encoding="utf-8")
    assert main(["calibrate", str(path), *PREDICTED]) == 2
    assert "row 2, column 'N_test': 'broke'" in capsys.readouterr().err
    options = ["--drop-invalid", "--json", "--report", str(report), "--resamples", "100"]
    assert main(["calibrate", str(path), *PREDICTED, *options]) == 0
    out, err = capsys.readouterr()
    assert (json.loads(out)["n"], json.loads(out)["dropped"]) == (99, 1)
    assert "Dropped 1 of 100 rows" in err
    assert "Dropped 1 of 100 rows" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cov t", "Write --cov as in"),
        ("--cov t=0,05", "Write --cov as in"),
        ("--cov fy=0.1", "names fy twice"),
        ("--nominal fy=0.05", "fy=5% or fy=1.64"),
        ("--nominal fy=100%", "fy=5% or fy=1.64"),
        ("--material-tests fy=2.5", "as in fy=5"),
        ("--seed 2", "go with --report"),
        ("--report tests.csv", "ends in .html"),
        ("--report r.html --resamples 1000000000", "100 to 100,000"),
        ("--by seris", "Did you mean 'series'"),
    ],
)
def test_bad_options_exit_2_with_one_line(capsys, monkeypatch, tmp_path, options, message):
    monkeypatch.chdir(tmp_path)
    assert main([*MODEL, *options.split()]) == 2
    out, err = capsys.readouterr()
    assert message in err
    assert (out, err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])


def test_a_plain_run_loads_no_slow_library():
    slow = "{'matplotlib', 'scipy.stats', 'openpyxl', 'IPython'} & set(sys.modules)"
    script = f"import sys; from relcalc.cli import main; main({MODEL}); print({slow})"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split()[-1] == b"set()"

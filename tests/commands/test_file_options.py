"""The choice of rows, and the account of it, in all three commands and their functions."""

import json

import pandas as pd
import pytest

from relcalc.assess import calibrate, characteristic, read_tests, tests_needed
from relcalc.cli import main
from relcalc.errors import InputError

TEXT = """name,mill,t (mm),Yield [MPa],calc
=1+1,North,8,371,350
B,,10,402,362
# C,,12,200,355
D,,12,388,371
E,South,16,365,349
F,,20,n/a,352
G,,40,341,330
H,,12,394,366
"""
USED = [371, 402, 388, 365, 394]
ROWS = ["--where", "t < 30", "--where", "mill in ('North', 'South')", "--fill-down", "mill"]
KANG = {"b": 1.2, "v_delta": 0.06, "v_rt": 0.05}
COMMANDS = {
    "calibrate": "--measured yield --predicted calc --cov-rt 0.05",
    "characteristic": "--column yield",
    "tests-needed": "--column yield --b 1.2 --v-delta 0.06 --v-rt 0.05",
}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "tests.csv").write_text(TEXT, encoding="utf-8")
    return tmp_path / "tests.csv"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_row_is_accounted_for(capsys, path, command):
    table = path.with_name("rows.csv")
    arguments = [command, str(path), *COMMANDS[command].split(), *ROWS, "--drop-invalid"]
    assert main([*arguments, "--table", str(table)]) == 0
    out, err = capsys.readouterr()
    assert "yield = 'Yield [MPa]'" in out
    assert "Rows: 8 read, 3 left out, 5 used." in out
    assert (out + err).count("--keep commented") == 1
    rows = pd.read_csv(table, index_col="row")
    assert rows.left_out.dropna().to_dict() == {4: "commented", 7: "invalid", 8: "where"}
    assert rows[rows.used].iloc[:, 1].tolist() == USED
    assert rows.specimen[2] == "'=1+1"
    if command == "calibrate":
        assert (rows.prediction[8], rows.ratio[8]) == pytest.approx((330, 341 / 330))

    assert main([*arguments, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    left_out = {"commented": 1, "where": 1, "invalid": 1}
    assert answer["rows"] == {"read": 8, "left_out": left_out, "used": 5}
    assert answer["columns"]["t"] == "t (mm)"


@pytest.mark.parametrize("command", COMMANDS)
def test_the_table_cannot_replace_the_tests(capsys, path, command):
    assert main([command, str(path), *COMMANDS[command].split(), "--table", str(path)]) == 2
    assert "would overwrite the tests" in capsys.readouterr().err
    assert path.read_text(encoding="utf-8") == TEXT


@pytest.mark.parametrize("command", COMMANDS)
def test_rows_chooses_the_tests(capsys, path, command):
    table = path.with_name("rows.csv")
    arguments = [command, str(path), *COMMANDS[command].split(), "--table", str(table)]
    assert main([*arguments, "--rows", "2-6", "--rows", "9"]) == 0
    assert pd.read_csv(table).query("used").iloc[:, 2].tolist() == USED
    assert "2 not among the rows chosen (rows 7, 8)" in " ".join(capsys.readouterr().out.split())


def test_rows_of_a_frame_count_by_its_index(path):
    frame = pd.read_csv(path)
    assert characteristic(frame, column="yield", rows="0-4,7").mean == pytest.approx(sum(USED) / 5)
    with pytest.raises(InputError, match="whole numbers"):
        characteristic(frame.set_index("name"), column="yield", rows="2-6")


def test_the_functions_take_the_same_options_on_a_frame(path):
    frame = pd.read_csv(path)
    rows = {"where": "t < 30 and mill != 'West'", "fill_down": ["mill"], "drop_invalid": True}
    mean = sum(USED) / 5
    assert characteristic(frame, column="yield", **rows).mean == pytest.approx(mean)
    assert tests_needed(frame, column="yield", **KANG, **rows).mean_strength == pytest.approx(mean)
    result = calibrate(frame, measured="yield", predicted="calc", cov_rt=0.05, **rows)
    assert result.specimens.r_e.tolist() == USED
    assert "Note: No row has 'West'" in str(result)


def test_the_account_survives_the_step_from_read_tests(path):
    tests = read_tests(path, ["yield", "t"], drop_invalid=True)
    result = characteristic(tests[1:], column="yield", where="t < 30")
    assert result.reading.headers["yield"] == "Yield [MPa]"
    left_out = {"commented": 1, "where": 1, "invalid": 1, "before": 1}
    assert result.reading.counts() == {"read": 8, "left_out": left_out, "used": 4}
    assert result.reading.table().row.tolist() == [3, 4, 5, 6, 7, 8, 9]


def test_by_never_changes_the_whole(capsys, path):
    arguments = ["characteristic", str(path), "--column", "yield", "--drop-invalid", "--json"]
    answers = []
    for more in ([], ["--by", "mill"], ["--by", "t", "--where", "T > 0"], ["--by", "yield"]):
        assert main([*arguments, *more]) == 0
        answers.append(json.loads(capsys.readouterr().out))
    assert len({(answer["n"], answer["design"]) for answer in answers}) == 1
    assert "--fill-down mill" in answers[1]["notes"][-1]


def test_stub_columns_of_thais_workbook(capsys, workbook_path):
    options = ["--sheet", "C_CFST_NM", "--measured", "N_test", "--cov", "fy=0.07", "--json"]
    model = "(pi*(D-t)*t*fy + pi/4*(D-2*t)^2*fc)/1000"
    assert (
        main(["calibrate", str(workbook_path), *options, "--model", model, "--where", "L/D <= 4"])
        == 0
    )
    answer = json.loads(capsys.readouterr().out)
    assert [answer[key] for key in ("n", "b", "v_delta")] == pytest.approx(
        [656, 1.17301, 0.15284], abs=1e-5
    )

import pytest
from openpyxl import load_workbook

from relcalc.papers.thai.workbook import SHEETS
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("workbook_path")]

# Halving the moment resistance makes the other codes more conservative than AISC's method 2.
REVERSED = {
    "aisc_method": 2,
    "beam_column_methods": {"EC4": "bow", "ASNZS": "bow"},
    "moment_factors": {"EC4": 0.5, "ASNZS": 0.9},
    "left_out": ["above_euler"],
}


@pytest.fixture(scope="module")
def rerun(workbook_path):
    return Rerun("thai_database", **REVERSED)


def test_a_rerun_names_the_code_that_is_then_the_most_conservative(rerun):
    assert "Eurocode 4 is the most conservative of the three codes" in rerun.text
    assert "AISC 360-16 is the most conservative" not in rerun.text
    assert "below the predicted load: circular beam-columns by AISC 360-16 (0.985)." in rerun.text
    assert "Mean error of circular beam-columns, AISC 360-16 1.245 1.210 0.985" in rerun.text


def test_it_says_nothing_that_belongs_to_the_default_run(rerun):
    assert "The workbook has 39 that do, which are left out." in rerun.text
    for remark in ("failed above the Euler", "comes back", "unexplained", "not on the codes"):
        assert remark not in rerun.text
    assert not rerun.table("effect_on_beta").above_euler.any()


def test_the_papers_tables_alone(rerun):
    tables = ["rows", "table2", "table3", "table5", "model_errors"]
    assert_tables_only_agrees("thai_database", rerun, tables, **REVERSED)


def test_the_readings_that_explain_a_difference_are_parameters():
    run = Rerun(
        "thai_database",
        tables_only=True,
        beam_column_methods={"EC4": "bow", "ASNZS": "line"},
        recorded_axes=True,
        cube_conversion="stepped",
    )
    errors = run.table("model_errors").set_index(["column_type", "code"])
    assert errors.a["RB", "EC4"] == pytest.approx(1.061, abs=0.015)
    assert errors["cov"]["RB", "EC4"] == pytest.approx(0.194, abs=0.006)
    assert errors.b["RC", "AISC"] == pytest.approx(0.0009, abs=0.015)
    concrete = run.table("table3").query('criterion == "beyond on f\'c"')
    for code in ("AISC", "EC4", "ASNZS"):
        assert concrete[code].tolist() == concrete[f"{code}_printed"].tolist()


def test_every_parameter_matters(workbook_path, tmp_path):
    book = load_workbook(workbook_path, data_only=True)
    book[SHEETS["CC"]].delete_rows(100, 2000)
    book.save(tmp_path / "fewer.xlsx")
    changes = {
        "workbook": str(tmp_path / "fewer.xlsx"),
        "left_out": ["near_repeat"],
        "measured_modulus": False,
        "aisc_method": 2,
        "beam_column_methods": {"EC4": "line", "ASNZS": "amplified"},
        "moment_factors": {"EC4": 0.9, "ASNZS": 1.0},
        "recorded_axes": True,
        "cube_conversion": "stepped",
        "ec4_wall_limits": "standard",
    }
    assert_every_parameter_matters("thai_database", {}, changes)

import pytest
from openpyxl import load_workbook

from relcalc.papers.thai.workbook import SHEETS, read
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees
from tests.chapters.test_thai import METHOD_2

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


def test_a_rerun_can_make_another_code_the_most_conservative(rerun):
    assert float(rerun.headlines["mean_EC4"]) > float(rerun.headlines["mean_AISC"])
    assert rerun.headlines["beam_column_AISC"] == "0.985"
    assert rerun.table("rows").left_out.sum() == 39
    assert not rerun.table("effect_on_beta").above_euler.any()
    assert rerun.warnings == []


def test_its_model_errors_carry_their_rule_to_the_reliability_analysis(rerun, tmp_path):
    (tmp_path / "errors.csv").write_bytes(rerun.files["tables/model_errors.csv"])
    given = METHOD_2 | {"model_errors_file": str(tmp_path / "errors.csv")}
    run = Rerun("thai", tables_only=True, **given)
    assert run.table("betas").beta[0] == pytest.approx(2.44, abs=0.01)
    assert run.warnings == []
    (warning,) = Rerun("thai", tables_only=True, **given | {"aisc_method": 1}).warnings
    assert "belongs to method 2" in warning


def test_a_workbook_without_its_long_columns_gives_every_file(rerun, workbook_path, tmp_path):
    book, tests = load_workbook(workbook_path, data_only=True), read(workbook_path)
    for test in tests[tests.member == "long"].itertuples():
        for cell in book[test.sheet][test.row]:
            cell.value = None
    book.save(tmp_path / "short.xlsx")
    run = Rerun("thai_database", workbook=str(tmp_path / "short.xlsx"))
    assert run.table("rows").tests.tolist() == [656, 572, 499, 401]  # the paper's Table 3
    assert set(run.files) == set(rerun.files)
    assert ["member slenderness" in warning for warning in run.warnings] == [True, True]


def test_the_papers_tables_alone(rerun):
    tables = ["rows", "table2", "table3", "table5", "model_errors"]
    assert_tables_only_agrees("thai_database", rerun, tables, **REVERSED)


def test_the_changes_that_close_a_gap_are_parameters():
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

"""Lu's chapter, off its defaults."""

import io
import json

import pandas as pd
import pytest

from relcalc.book import catalogue
from relcalc.runs.readers_copy import Copy
from relcalc.runs.run import run_files
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

# One case, within the limits of both codes.
QUICK = {
    "load_ratios": [1],
    "yield_strengths": [300],
    "concrete_strengths": [50],
    "thicknesses": [10],
    "widths": [400],
}
# AISC without its resistance factor, and a Eurocode 4 that is cautious but uneven.
REVERSED = {"phi_c": 1.0, "gamma_a": 1.6, "gamma_c": 3, "load_ratios": [0, 5], "widths": [400]}


@pytest.fixture(scope="module")
def reversed_run():
    return Rerun("lu", **REVERSED)


def core_warnings(**changes):
    return Rerun("lu", tables_only=True, **QUICK | changes).warnings


def test_reversed_conclusions_show_in_the_headlines(reversed_run):
    table8, headlines = reversed_run.table("table8").set_index("code"), reversed_run.headlines
    assert table8.beta_min["AISC"] < 2.6 < 3.8 < table8.beta_min["EC4"]
    assert table8.beta_range["EC4"] > table8.beta_range["AISC"]
    missed = (reversed_run.table("betas").query("code == 'AISC'").beta < 2.6).sum()
    assert headlines["aisc_min"] == f"{table8.beta_min['AISC']:.2f}"
    assert (headlines["aisc_below"], headlines["ec4_below"]) == (f"{missed} of 48", "0 of 48")


def test_printed_ratios_are_written_but_not_shown(reversed_run):
    assert reversed_run.table("table2").ratio_aisc[16] == 1.215
    assert "497 1.210 1.098 Tomii" in reversed_run.text


def test_tables_only_writes_the_papers_tables(reversed_run):
    tables = [f"table{number}" for number in range(1, 9)] + ["ratio_statistics", "beta_bounds"]
    assert_tables_only_agrees("lu", reversed_run, tables, **REVERSED)


def test_a_target_that_form_meets_and_simulation_misses():
    column = {"yield_strengths": [355], "concrete_strengths": [25], "widths": [350]}
    run = Rerun("lu", **QUICK | column | {"load_ratios": [0.25, 0.5]}, gamma_a=1.055, gamma_c=1.55)
    keys = ["ec4_min", "ec4_below", "ec4_min_simulated", "ec4_below_simulated"]
    assert [run.headlines[key] for key in keys] == ["3.81", "0 of 2", "3.77", "1 of 2"]


def test_one_case_with_a_target_and_an_input_of_its_own():
    run = Rerun("lu", **QUICK, target_betas={"AISC": 4.5}, covs={"fy": 0.045})
    standing = run.table("against_targets")
    assert list(standing.target) == [4.5, 4.5, 3.8, 3.8]
    assert list(standing.below) == list(standing.beta_min < standing.target)
    assert run.headlines["aisc_below"] == "1 of 1"
    assert "yield strength lognormal 1.08 0.045" in run.text
    assert run.warnings == []
    assert {"tables/readings.csv", "tables/misfits.csv", "claims.csv"} < set(run.files)


def test_the_readings_are_reached_through_parameters():
    table6 = {"AISC": [1.094, 0.082], "EC4": [1.028, 0.077]}
    walls = Rerun("lu", tables_only=True, thicknesses=[15, 30], model_errors=table6).table("table8")
    assert [*walls.beta_min, *walls.beta_max] == pytest.approx(
        [3.247, 2.642, 6.013, 4.343], abs=0.005
    )
    corners = Rerun("lu", tables_only=True, tomii_corner_radius=1.6, **QUICK).table("table6")
    assert corners[["mean", "std"]].round(3).to_numpy().tolist() == list(table6.values())


def test_a_negative_strength_at_the_design_point_is_warned_of():
    stocky = {"yield_strengths": [400], "thicknesses": [20], "load_ratios": [0]}
    (warning,) = core_warnings(covs={"fc": 0.35}, **stocky)
    assert "AISC" in warning
    assert "negative in 1 of 1" in warning
    assert core_warnings(**stocky) == []


@pytest.mark.parametrize(
    ("changes", "limits"),
    [
        ({"thicknesses": [8.7]}, 0),  # Eurocode 4 allows B/t = 46.02 at 300 MPa, and AISC 58.35
        ({"thicknesses": [8.6]}, 1),
        ({"thicknesses": [6.8]}, 2),
        ({"concrete_strengths": [60]}, 1),
        ({"thicknesses": [4], "yield_strengths": [690]}, 4),
    ],
)
def test_each_limit_that_a_column_breaks_is_warned_of(changes, limits):
    assert " ".join(core_warnings(**changes)).count("1 of 1") == limits


def test_misprinted_tests_are_warned_of_only_where_they_enter_beta():
    (warning,) = core_warnings(data="printed", model_errors={"AISC": [1.1, 0.1]})
    assert "Eurocode 4" in warning
    assert "AISC" not in warning
    assert core_warnings(data="printed", model_errors={"AISC": [1, 0.1], "EC4": [1, 0.1]}) == []


def test_a_simulation_that_misses_the_tail_is_not_held_against_form():
    far = {"load_ratios": [0], "yield_strengths": [2000], "model_errors": {"EC4": [1.5, 0.01]}}
    run = Rerun("lu", **QUICK | far)
    assert any("simulation" in warning for warning in run.warnings)
    assert run.headlines["form_error"] == ""


def test_every_parameter_matters():
    changes = {
        "load_ratios": [2],
        "yield_strengths": [400],
        "concrete_strengths": [30],
        "thicknesses": [15],
        "widths": [500],
        "phi_c": 0.8,
        "gamma_a": 1.0,
        "gamma_c": 1.4,
        "load_combinations": {"AISC": [[1.2, 1.6]], "EC4": [[1.25, 1.5]]},
        "target_betas": {"EC4": 3.0},
        "biases": {"fy": 1.2, "fc": 1.08, "dead": 1.05, "live": 1.0},
        "covs": {"fy": 0.1, "fc": 0.15, "dead": 0.1, "live": 0.25},
        "model_errors": {"EC4": [1.0, 0.1]},
        "data": "printed",
        "tomii_corner_radius": 2,
        "seed": 2,
    }
    assert_every_parameter_matters("lu", QUICK, changes)


@pytest.mark.parametrize(
    ("edit", "is_followed"),
    [("0.9 * M * resistance(", True), ("-0.2 * live + M * resistance(", False)],
)
def test_the_simulation_follows_an_edited_limit_state_or_says_not(edit, is_followed, tmp_path):
    code = catalogue.notebook_path("lu").read_text(encoding="utf-8")
    assert code.count("return M * resistance(") == 1
    path = tmp_path / "mine.ipynb"
    path.write_text(code.replace("return M * resistance(", f"return {edit}"), encoding="utf-8")
    files = run_files(Copy(path), QUICK, tmp_path)
    betas = pd.read_csv(io.BytesIO(files["tables/betas.csv"]))
    assert ((betas.beta - betas.beta_simulated).abs().max() < 0.1) == is_followed
    assert len(json.loads(files["provenance.json"])["warnings"]) == (0 if is_followed else 1)

"""The Thai chapter off its default path."""

from dataclasses import replace

import pandas as pd
import pytest

from relcalc.errors import InputError
from relcalc.papers.thai import model as thai_model
from relcalc.papers.thai.table9 import with_groups
from relcalc.runs.run import Checker
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

QUICK = {
    "codes": ["EC4"],
    "column_types": ["RB"],
    "yield_strengths": [300],
    "concrete_strengths": [40],
    "circular_slenderness": [0.1],
    "rectangular_slenderness": [1.75],
    "member_slenderness": [1],
    "crude_samples": 200_000,
}
# High-strength steel is made unreliable, and the beam-columns' rule very conservative.
REVERSED = QUICK | {
    "column_types": ["RC", "RB"],
    "yield_strengths": [300, 700],
    "member_slenderness": [0.3, 0.5],
    "statistics": {"fy_from_460": [0.8, 0.1]},
    "model_errors": {"EC4": {"RB": [2, 0, 0, 0.15]}},
    "beam_column_methods": {"EC4": "bow"},
    "target_betas": {"EC4": 1},
    "simulated_extremes": "all",
}
AISC, CIRCULAR = {"codes": ["AISC"]}, {"column_types": ["CC"]}
CHANGES = {
    "codes": ["ASNZS"],
    "column_types": ["CB"],
    "yield_strengths": [400],
    "concrete_strengths": [60],
    "circular_slenderness": (CIRCULAR, [0.05]),
    "rectangular_slenderness": [3],
    "member_slenderness": [0.5],
    "load_ratio": 2,
    "eccentricity_ratio": 0.5,
    "load_factors": {"EC4": [1.2, 1.6]},
    "resistance_factors": {"EC4": [0.9, 0.6]},
    "model_errors": {"EC4": {"RB": [1.2, 0, 0, 0.2]}},
    "statistics": {"fc": [1.2, 0.1]},
    "aisc_method": (AISC, 2),
    "aisc_column_class": (
        AISC | {"column_types": ["RC"], "rectangular_slenderness": [3]},
        "nominal",
    ),
    "beam_column_methods": {"EC4": "bow"},
    "moment_factors": {"EC4": 0.8},
    "factored_stiffness": ({"beam_column_methods": {"EC4": "bow"}}, True),
    "ec4_wall_limits": "standard",
    "wall_limit_strength": "mean",
    "target_betas": {"EC4": 3},
    "standard_error": 0.05,
    "crude_samples": 300_000,
    "simulated_extremes": "all",
    "seed": 2,
}
# One of AISC's compact circular beam-columns, by the code's second interaction method.
METHOD_2 = QUICK | {
    "codes": ["AISC"],
    "column_types": ["CB"],
    "yield_strengths": [350],
    "circular_slenderness": [0.05],
    "member_slenderness": [0.5],
    "aisc_method": 2,
}


def errors_file(folder, rule=None, aisc_cb=(0.985, 0, 0, 0.259)):
    """Table 5, but with the tests' model error for method 2. The releases wrote no `rule`."""
    rows = {
        (name, code): aisc_cb if (name, code) == ("CB", "AISC") else line
        for code, lines in thai_model.MODEL_ERRORS.items()
        for name, line in lines.items()
    }
    table = pd.DataFrame(rows, ["a", "b", "c", "cov"]).T.rename_axis(["column_type", "code"])
    (table.assign(rule=rule) if rule else table).to_csv(folder / "model_errors.csv")
    return str(folder / "model_errors.csv")


def warned(**parameters):
    return Rerun("thai", tables_only=True, **QUICK | parameters).warnings


def with_factors(parameters, row):
    """The β of a row's group, designed again with the resistance factors in that row."""
    given = {"codes": [row.code], "column_types": [row.column_type]}
    inputs = thai_model.Inputs.among(Checker("thai").check(parameters | given))
    inputs = replace(inputs, resistance_factors={row.code: [row.phi_steel, row.phi_concrete]})
    return with_groups(inputs, thai_model.whole_grid(inputs)).query("group == @row.group").beta


@pytest.fixture(scope="module")
def reversed_run():
    return Rerun("thai", **REVERSED)


def test_a_rerun_can_reverse_the_conclusions(reversed_run):
    mean = reversed_run.table("table9")["mean"].to_numpy()  # RC, then RB; within, then beyond
    assert (mean[::2] - mean[1::2]).min() > 0.1
    assert mean[2:].min() > mean[:2].max()
    assert reversed_run.headlines["mean_drop"] == f"{(mean[::2] - mean[1::2]).max():.2f}"
    assert reversed_run.headlines["share_missed"] == "0 %"
    assert reversed_run.table("misses").empty
    (warning,) = reversed_run.warnings
    assert "4 of 8" in warning


def test_tables_only_writes_the_same_tables(reversed_run):
    tables = [f"table{number}" for number in (1, 4, 5, 6, 7, 8, 9)] + ["betas", "sweeps", "overall"]
    assert_tables_only_agrees("thai", reversed_run, tables, **REVERSED)


def test_subset_simulation_confirms_the_extremes(reversed_run):
    extremes = reversed_run.table("extremes")
    assert ((extremes.subset - extremes.beta).abs() < 4 * extremes.subset_error).all()


def test_the_proposed_factors_hold_where_the_moment_is_amplified():
    slender = {"yield_strengths": [355], "concrete_strengths": [30], "member_slenderness": [2]}
    parameters = QUICK | slender | {"rectangular_slenderness": [1.5]}
    parameters["beam_column_methods"] = {"EC4": "bow"}
    run = Rerun("thai", **parameters)
    assert run.table("misses").k[0] == pytest.approx(0.68, abs=0.002)
    (row,) = run.table("restoring_factors").itertuples()
    assert (row.k_all, row.phi_steel, row.phi_concrete) == (0.67, 0.67, 0.44)  # rounded down
    assert with_factors(parameters, row)[0] == pytest.approx(row.beta)
    assert 3.8 <= row.beta < 3.9
    assert "mean_drop" not in run.headlines  # nothing lies beyond the limits
    (warning,) = run.warnings
    assert "model_errors_file" in warning


def test_the_proposed_factors_hold_for_every_configuration_of_their_group():
    parameters = QUICK | {
        "codes": ["EC4", "ASNZS"],
        "yield_strengths": [200, 460],
        "concrete_strengths": [20, 160],
        "rectangular_slenderness": [1, 6],
        "member_slenderness": [0.3, 1, 3],
        "beam_column_methods": {"EC4": "bow", "ASNZS": "amplified"},
        "target_betas": {"EC4": 4.3, "ASNZS": 4.3},
    }
    factors = Rerun("thai", **parameters).table("restoring_factors")
    assert len(factors) == 4
    for row in factors.itertuples():
        assert 4.3 <= with_factors(parameters, row).min() < 4.45


def test_a_group_that_just_misses_gets_lower_factors():
    parameters = QUICK | AISC
    beta = thai_model.whole_grid(thai_model.Inputs.among(parameters)).beta[0]
    run = Rerun("thai", **parameters, target_betas={"AISC": beta + 0.002})
    (row,) = run.table("restoring_factors").itertuples()
    assert (row.k_all, row.phi_steel, row.phi_concrete) == (0.99, 0.74, 0.74)
    assert run.warnings == []


def test_the_papers_model_error_with_another_method_is_warned_of():
    run = Rerun("thai", tables_only=True, **METHOD_2)
    assert run.table("betas").beta[0] == pytest.approx(3.28, abs=0.01)
    (warning,) = run.warnings
    assert "method 2" in warning


@pytest.mark.parametrize(("rule", "warnings"), [(None, 0), ("method 2", 0), ("method 1", 1)])
def test_model_errors_come_from_a_file(tmp_path, rule, warnings):
    file = errors_file(tmp_path, rule)
    run = Rerun("thai", tables_only=True, **METHOD_2, model_errors_file=file)
    assert run.table("betas").beta[0] == pytest.approx(2.44, abs=0.01)
    assert run.table("table5")[["a", "cov"]].to_numpy().tolist() == [[0.985, 0.259]]
    assert len(run.warnings) == warnings


def test_a_file_is_checked_as_the_parameter_is_and_never_overrides_it_silently(tmp_path):
    with pytest.raises(InputError, match="In model_errors_file, CB AISC"):
        Checker("thai").check({"model_errors_file": errors_file(tmp_path, None, (1, 0, 0, 25.9))})
    both = {"model_errors_file": errors_file(tmp_path), "model_errors": REVERSED["model_errors"]}
    with pytest.raises(InputError, match="not both"):
        Checker("thai").check(both)


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({"load_ratio": 0}, "load_ratio"),
        (AISC | {"load_ratio": 0.1}, "1.36 D"),
        ({"moment_factors": {"EC4": 0.9}}, "0.9 on the moment"),
        ({"eccentricity_ratio": 0}, "eccentricity_ratio"),
        (AISC | CIRCULAR | {"aisc_column_class": "nominal"}, "aisc_column_class"),
        ({"concrete_strengths": [40, 60]}, "1 of 2"),
    ],
)
def test_a_doubtful_input_gets_one_warning(parameters, named):
    (warning,) = warned(**parameters)
    assert named in warning


def test_a_rule_that_the_run_does_not_use_gets_no_warning():
    assert warned(**CIRCULAR, aisc_method=2, beam_column_methods={"EC4": "bow"}) == []


def test_every_parameter_matters(tmp_path):
    changes = CHANGES | {"model_errors_file": (METHOD_2, errors_file(tmp_path))}
    assert_every_parameter_matters("thai", QUICK, changes)

import numpy as np
import pytest

from relcalc.assess import tests_needed
from relcalc.errors import InputError
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

pytestmark = pytest.mark.slow

# Hollow and rectangular columns become safe, and I beams and circular stubs unsafe.
REVERSED = {
    "members": ["compact", "hollow", "rectangular_long", "circular_stub", "composite_beam"],
    "standards": ["ASNZS"],
    "inverse_covs": [0.07],
    "model_errors": {
        "compact": [1.0, 0.1, 30],
        "hollow": [1.6, 0.05, 50],
        "circular_stub": [0.8, 0.2, 50],
    },
    "filled_tests": "in_scope",
    "thickness_covs": [0.02],
    "factors": {"concrete": 0.5},
}
QUICK = {"members": ["compact"], "standards": ["EN"], "yield_covs": [0.1], "inverse_covs": [0.07]}


@pytest.fixture(scope="module")
def reversed_run():
    return Rerun("kang", **REVERSED)


def test_a_rerun_gives_the_opposite_when_the_opposite_is_true(reversed_run):
    summary = reversed_run.table("summary").set_index("member")
    assert (summary.phi_10 > 0.9).tolist() == [False, True, True, False, False]
    assert reversed_run.headlines["compact_tests"] == "∞"
    assert reversed_run.headlines["composite_beam"].endswith("(back-figured)")
    (warning,) = reversed_run.warnings
    assert "circular filled stub" in warning
    assert "form_factor" in warning


def test_the_hollow_columns_headline_is_a_point_of_their_figure(reversed_run):
    points = reversed_run.table("capacity_factors").query("figure == 8")
    (phi,) = points.phi[np.isclose(points.beta_r, 3.04)]
    assert float(reversed_run.headlines["hollow"]) == pytest.approx(phi, abs=0.005)


def test_the_released_results_can_be_selected():
    released = {"form_factor": False, "filled_tests": "all", "member_readings": {}}
    run = Rerun("kang", tables_only=True, standards=["ASNZS"], **released)
    phi = [0.9414, 0.9250, 0.9200, 0.6600, 0.7965, 0.7791, 1.4219, 0.9333, 0.9692]
    assert run.table("summary").phi_10.tolist() == pytest.approx(phi, abs=1e-4)
    assert run.warnings == []


def test_the_factor_without_the_form_factor_is_that_of_a_run_without_it():
    used, not_used = (
        Rerun("kang", tables_only=True, standards=["EN"], form_factor=x).table("summary")
        for x in (True, False)
    )
    filled = used.member.str.contains("filled")
    assert used.phi_10_plain[filled].tolist() == pytest.approx(not_used.phi_10[filled].tolist())
    assert (used.phi_10 > not_used.phi_10).tolist() == filled.tolist()


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, []),
        ({"reference_cov": 0.03}, ["fitted again"]),
        ({"reference_cov": 0.03, "model_errors": {"compact": [1.2, 0.06, 32]}}, []),
        ({"nominal_reading": "fractile"}, ["fitted again", "fails"]),
        ({"member_readings": {"compact": {"plates": "common"}}}, ["fitted again"]),
        (
            {
                "members": ["composite_beam"],
                "member_readings": {"composite_beam": {"nominal_reading": "fixed"}},
            },
            ["fitted again", "fails"],
        ),
    ],
)
def test_a_fit_that_cancels_a_change_or_fails_is_warned_of(changes, named):
    warnings = Rerun("kang", tables_only=True, **QUICK | changes).warnings
    assert len(warnings) == len(named)
    assert all(words in warning for words, warning in zip(named, warnings, strict=True))


@pytest.mark.parametrize(
    "readings", [{"beam": {}}, {"compact": {"rule": "student"}}, {"compact": {"plates": "fixed"}}]
)
def test_an_unknown_reading_is_refused(readings):
    with pytest.raises(InputError, match="member_readings"):
        Rerun("kang", member_readings=readings)


def test_own_tests_give_the_model_error(tmp_path):
    beams = tmp_path / "beams.csv"
    beams.write_text("measured,predicted\n120,100\n220,200\n390,300\n", encoding="utf-8")
    run = Rerun("kang", **QUICK, test_files={"compact": str(beams)})
    error = run.table("model_errors").iloc[0]
    assert (error.n, error.b, error.v_delta) == pytest.approx((3, 1.2, 0.1 / 1.2))


def test_tables_only_gives_the_same_tables(reversed_run):
    tables = ["table1", "table2", "capacity_factors", "tests_needed", "summary"]
    assert_tables_only_agrees("kang", reversed_run, tables, **REVERSED)


def test_the_equations_written_out_are_those_of_the_package(reversed_run):
    steps = reversed_run.table("worked_example")
    assert steps.phi.to_numpy() == pytest.approx(steps.package, rel=1e-9)


def test_the_explorer_gives_the_counts_of_the_command():
    """A factor midway between two of the table's columns needs exactly the second's count."""
    table = Rerun("kang", standards=["EN"], inverse_covs=[0.07]).table("explorer")
    counts = table.columns[3:].astype(float)
    rng = np.random.default_rng(1)
    for name, rows in table.groupby("member"):
        # The table resolves a step of twice its rounding, or between rows of its interpolation.
        for v_fy, step in [(0.07, 2e-5), *((v, 1e-3) for v in rng.uniform(0.02, 0.20, 2))]:
            reached = np.array([np.interp(v_fy, rows.v_fy, rows[x]) for x in table.columns[3:]])
            midway = (reached[:-1] + reached[1:]) / 2
            resolved = np.flatnonzero((np.diff(reached) > step) & (midway > 0.4))
            for i in {*resolved[:2], *resolved[-2:]}:
                needed = tests_needed(member=name, v_fy=v_fy, phi=midway[i]).tests_needed
                assert needed == counts[i + 1] if np.isfinite(counts[i + 1]) else needed > counts[i]
            assert resolved.size
            answer = tests_needed(member=name, v_fy=v_fy, phi=reached[-1] + step)
            assert answer.tests_needed is None
        assert set(rows.back_figured) == {answer.origin == "back-figured"}


def test_every_parameter_matters(tmp_path):
    beams = tmp_path / "beams.csv"
    beams.write_text("measured,predicted\n120,100\n230,200\n390,300\n", encoding="utf-8")
    hollow, filled = {"members": ["hollow"]}, {"members": ["circular_long"]}
    changes = {
        "members": ["hollow"],
        "standards": ["ASTM"],
        "model_errors": {"compact": [1.2, 0.06, 32]},
        "test_files": {"compact": str(beams)},
        "filled_tests": (filled, "all"),
        "form_factor": (filled, False),
        "member_readings": {"compact": {"plates": "common"}},
        "target_beta": 4.3,
        "alpha_r": 0.7,
        "beta_range": [2, 4],
        "yield_covs": [0.05],
        "inverse_covs": [0.1],
        "hollow_yield_covs": (hollow, [0.1, 0.05]),
        "thickness_covs": (hollow, [0.02]),
        "covs": (filled, {"concrete": 0.2}),
        "factors": {"steel": 0.8},
        "concrete_factors": (filled, [0.5]),
        "composite_factors": ({"members": ["composite_beam"]}, [0.8]),
        "fractile_rule": "tolerance",
        "nominal_reading": "fractile",
        "reference_cov": 0.07,
        "plates": "common",
        "perturbation": "derivative",
        "tolerances_together": True,
        "factored_stiffness": (filled, True),
        "seed": 2,
    }
    assert_every_parameter_matters("kang", QUICK, changes)

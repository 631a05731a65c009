"""The benchmark's judgement and its models. Nothing here depends on how long anything takes."""

import sys

import numpy as np
import pytest

import relcalc as rc
from relcalc.locations import ROOT
from relcalc.runs.run import Checker

sys.path.insert(0, str(ROOT))  # The benchmarks are not part of the installed package.
from benchmarks import chapters, column, report
from benchmarks.comparison import Comparison, alternately


@pytest.mark.parametrize(
    ("theirs", "accurate", "ratio", "spread", "verdict"),
    [
        ([7200], True, "3,600", "one round", "met"),
        ([5, 4, 90], True, "2.5", "2 to 45", "FALLS SHORT"),
        ([5, 8, 9], True, "4", "2.5 to 4.5", "met, but not in every round"),
        ([7200], False, "3,600", "one round", "FALLS SHORT in accuracy"),
    ],
)
def test_a_row_is_marked_by_median_ratio_and_accuracy(theirs, accurate, ratio, spread, verdict):
    rounds = [(2, seconds) for seconds in theirs]
    row = report.comparison_row(Comparison("work", "peer", rounds, 3, accurate, ""))
    assert (row["ratio"], row["range"], row["verdict"]) == (ratio, spread, verdict)


def test_a_row_without_a_target_is_only_held_to_its_accuracy():
    rows = [Comparison("work", "peer", [(2, 1)], None, accurate, "") for accurate in (True, False)]
    assert [row.verdict for row in rows] == ["no target", "FALLS SHORT in accuracy"]
    assert report.comparison_row(rows[0])["target"] == "none"


def test_the_sides_are_timed_turn_by_turn():
    calls = []
    assert len(alternately(lambda: calls.append("a"), lambda: calls.append("b"), 2, 3)) == 2
    assert "".join(calls) == "ab" * 6


def test_chapters_are_marked_by_memory_and_failure():
    assert chapters.verdict(500) == "met"
    for megabytes in [1100, np.nan]:
        assert chapters.verdict(megabytes).startswith("FALLS SHORT")


def test_a_run_that_fails_has_no_figures(capsys):
    assert np.isnan(chapters.measure("methods", {"samples": -1})).all()
    assert "samples" in capsys.readouterr().err


@pytest.mark.parametrize("name", chapters.TENFOLD)
def test_the_larger_grids_are_within_the_chapters_limits(name):
    growth = chapters.TENFOLD[name]
    given = (growth.base or {}) | growth.parameters
    assert Checker(name).check(given) == given


def test_both_forms_of_the_peer_are_the_same_problem():
    pytest.importorskip("openturns")
    from benchmarks import peer

    for kind, margin in column.MARGINS.items():
        ours = rc.form(margin, column.variables(0.3)).beta
        for space in peer.SPACES:
            theirs = peer.form(peer.Way(space, solver="AbdoRackwitz"), 0.3, kind)()
            assert theirs == pytest.approx(ours, abs=1e-4)
        assert peer.converged_beta(0.3, kind) == pytest.approx(ours, abs=1e-6)

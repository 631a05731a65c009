import numpy as np

from relcalc.book.plots import render
from relcalc.papers.kang.drawings import Key, Printed, count_panels, factor_panels


def test_each_panel_prints_its_own_values_at_the_target():
    curves = {"one": np.array([[1.0, 0.94, 0.8]]), "two": np.array([[0.9, 0.81, 0.7]])}
    figure = factor_panels(curves, np.array([2.5, 3.04, 4.2]), 3.04, 0.9, Key("", ["a"], "origin"))
    first, second, key = figure.axes
    assert [ax.texts[0].get_text() for ax in (first, second)] == ["0.94", "0.81"]
    assert first.get_ylim() == second.get_ylim()
    assert "origin" in key.texts[0].get_text()


def test_a_large_count_and_no_count_stand_at_their_own_ticks():
    rows = np.array([[5, 4000, np.inf], [2, 2, 2]])
    figure = count_panels({"one": rows}, np.array([0.02, 0.07, 0.12]), Key("", ["a", "b"], ""))
    ax = figure.axes[0]
    nearest = [np.abs(ax.get_yticks() - height).argmin() for height in ax.lines[0].get_ydata()]
    assert [ax.get_yticklabels()[i].get_text() for i in nearest] == ["5", ">100", "∞"]


def test_a_factor_just_below_the_codes_is_not_rounded_up_to_it():
    curves = {"one": np.array([[1.0, 0.898], [1.0, 0.902]])}
    figure = factor_panels(curves, np.array([2.5, 3.04]), 3.04, 0.9, Key("", ["a", "b"], ""))
    assert [text.get_text() for text in figure.axes[0].texts] == ["0.898", "0.90"]


def test_a_printed_count_stands_on_the_curve_that_agrees_with_it():
    rows = np.array([[5, 40, np.inf], [2, 2, 2]])
    key = Key("", ["a", "b"], "", [Printed("value", "Paper", [2, 7, 12], rows[0])])
    curve, _, marks = count_panels({"one": rows}, np.array([0.02, 0.07, 0.12]), key).axes[0].lines
    np.testing.assert_allclose(marks.get_xydata(), curve.get_xydata())


def test_a_reused_figure_keeps_nothing_of_its_last_drawing():
    counts = {"one": np.array([[5, 4000, np.inf], [2, 2, 2]])}
    covs, key = np.array([0.02, 0.07, 0.12]), Key("", ["a", "b"], "")
    factors = ({"two": np.array([[1.0, 0.8]])}, np.array([2.5, 3.04]), 3.04, 0.9, Key("", "c", ""))
    used = count_panels(counts, covs, key)
    render(used, "png")
    assert factor_panels(*factors, reuse=used) is used
    assert render(used, "png") == render(factor_panels(*factors), "png")
    assert len(count_panels(counts | {"two": counts["one"]}, covs, key, reuse=used).axes) == 3

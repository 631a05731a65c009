import numpy as np
import pytest
from matplotlib.colors import to_hex

from relcalc.book import plots
from relcalc.papers.kala import drawings as plots_kala

CLASSES = {"RC3": 8.5e-6, "RC2": 7.2e-5, "RC1": 4.8e-4}


def colour_at(figure, ax, point):
    x, y = ax.transData.transform(point)
    pixels = np.asarray(figure.canvas.buffer_rgba())
    return to_hex(pixels[len(pixels) - int(y), int(x)] / 255)


def test_a_map_is_shaded_as_its_key_says_even_where_pf_is_zero():
    pf = np.tile(np.repeat([0, 2e-5, 1e-4, 0.5], 2), (2, 1))
    delta = np.array([0, 0.22, 0.28, 0.47, 0.53, 0.72, 0.78, 1])
    figure = plots_kala.probability_map(delta, np.array([0, 4.0]), pf, CLASSES)
    figure.canvas.draw()
    (ax,), (key,) = figure.axes, figure.legends
    inside = [colour_at(figure, ax, (x, 0.3)) for x in (0.9, 0.62, 0.37, 0.1)]
    assert inside == [to_hex(patch.get_facecolor()) for patch in key.legend_handles]
    assert len(set(inside)) == 4
    assert [text.get_text() for text in key.texts] == [
        "higher: below RC1",
        "up to 4.8e-4: RC1",
        "up to 7.2e-5: RC2",
        "up to 8.5e-6: RC3",
    ]


def test_each_line_holds_the_factors_with_the_required_weighted_mean():
    _, ax = plots.subplots()
    delta, required = np.array([0, 0.3, 1]), np.array([1.2, 1.1, 1.7])
    plots_kala.factor_lines(ax, delta, required)
    for line, share, total in zip(ax.lines, delta, required, strict=True):
        for gamma_g, gamma_q in (line.get_xy1(), line.get_xy2()):
            assert (1 - share) * gamma_g + share * gamma_q == pytest.approx(total)


def test_the_charts_of_a_series_share_their_axes():
    delta, required = np.array([0, 0.5, 1]), np.array([[1.2, 1.3, 1.7], [1.5, 1.6, 2.0]])
    charts = plots_kala.calibration_charts(delta, required, [[1.35, 1.5, 1], [1, 1, 1.5]], 2.0)
    first, second = ([ax.axis() for ax in chart.axes] for chart in charts)
    assert first == second


def test_a_chart_shows_the_resistance_factor_that_each_pair_needs():
    delta, required = np.array([0, 1]), np.array([1.2, 1.8])
    figure = plots_kala.calibration_chart(delta, required, [[1.2, 1.5, 1], [1.2, 1.5, 1.1]], 2.0)
    (curve,) = figure.axes[1].lines
    assert curve.get_ydata() == pytest.approx([1, 1.2])


def test_each_set_of_factors_has_a_marker_of_its_own_in_the_legend():
    sets = [[1.35, 1.5, 1], [1.35, 1.5, 1.1], [1, 1, 1.5]]
    figure = plots_kala.calibration_chart(np.array([0, 1]), np.array([1.2, 1.8]), sets, 2.0)
    (legend,) = figure.legends
    assert [x.get_text() for x in legend.texts] == ["1.35, 1.5, 1", "1.35, 1.5, 1.1", "1, 1, 1.5"]
    assert len({handle.get_marker() for handle in legend.legend_handles}) == 3
    assert figure.axes[0].lines[1].get_xydata()[0] == pytest.approx([1.485, 1.65])

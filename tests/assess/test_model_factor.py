import json
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from relcalc.assess import calibrate, plots
from relcalc.errors import InputError

BOLTS = {"measured": "r", "model": "2.5*d*t*fu", "cov": {"d": 0.005, "t": 0.05, "fu": 0.07}}
COLUMN = {"measured": "r", "predicted": "p", "cov_rt": 0.09}
V_RT = np.sqrt(0.005**2 + 0.05**2 + 0.07**2)


def simulated(n=30, seed=1, scatter=0.08):
    rng = np.random.default_rng(seed)
    tests = pd.DataFrame(rng.uniform([12, 6, 360], [30, 20, 550], (n, 3)), columns=["d", "t", "fu"])
    tests["p"] = 2.5 * tests.d * tests.t * tests.fu
    return tests.assign(r=tests.p * rng.lognormal(0, scatter, n))


def q(cov):
    return np.sqrt(np.log(1 + cov**2))


def codes(result):
    return [concern.code for concern in result.warnings]


def test_en1990_against_the_clause_written_out():
    tests = simulated(30)
    b = (tests.r * tests.p).sum() / (tests.p**2).sum()
    v_delta = np.sqrt(np.exp(np.log(tests.r / (b * tests.p)).var()) - 1)
    total = q(np.hypot(v_delta, V_RT))

    def fractile(k_inf, k_n):
        return b * np.exp(-(k_inf * q(V_RT) ** 2 + k_n * q(v_delta) ** 2) / total - total**2 / 2)

    result = calibrate(tests, **BOLTS)
    assert (result.n, result.b, result.v_delta) == pytest.approx((30, b, v_delta))
    assert (result.rho, result.v_rt) == pytest.approx((tests.r.corr(tests.p), V_RT))
    assert result.gamma_m == pytest.approx(fractile(1.64, 1.73) / fractile(3.04, 3.44))
    assert result.phi == pytest.approx(fractile(3.04, 3.44))
    assert result.gamma_m_star == pytest.approx(1 / result.phi)
    assert codes(result) == []


def test_bijlaards_bolts_come_back_from_many_tests_with_his_statistics():
    tests = simulated(20_000)
    ratio = tests.r / tests.p
    tests["r"] = tests.p * (1 + 0.08 * (ratio - ratio.mean()) / ratio.std())
    result = calibrate(tests, **BOLTS, nominal={"fu": 2}, method="bijlaard")
    assert (result.gamma_m, result.gamma_m_star) == pytest.approx((1.18, 1.25), abs=0.005)


def test_kang_with_few_material_tests_against_eqs_13_to_17():
    tests = simulated(12)
    ratio = tests.r / tests.p
    parts = np.array([ratio.std() / ratio.mean(), np.hypot(0.005, 0.05), 0.07]) ** 2
    beta = 0.7 * 4.2
    k_12, k_6 = (stats.t.isf(stats.norm.sf(beta), n - 1) * np.sqrt(1 + 1 / n) for n in (12, 6))
    k, sigma = parts @ [k_12, beta, k_6] / parts.sum(), q(np.sqrt(parts.sum()))
    nominal = np.exp(-1.64 * q(0.07) - q(0.07) ** 2 / 2)
    options = {"nominal": {"fu": 1.64}, "material_tests": {"FU": 6}, "beta": 4.2, "alpha_r": 0.7}
    result = calibrate(tests, **BOLTS, **options, method="kang")
    assert result.phi == pytest.approx(ratio.mean() * np.exp(-k * sigma - sigma**2 / 2) / nominal)
    assert result.v_rt == pytest.approx(V_RT)


@pytest.mark.parametrize("material_tests", [None, 8])
def test_a_formula_and_its_predictions_agree(material_tests):
    tests, shared = simulated(), {"material_tests": material_tests}
    by_formula = calibrate(tests, **BOLTS, nominal={"fu": 2}, **shared)
    ratio = np.exp(-2 * q(0.07) - q(0.07) ** 2 / 2)
    by_column = calibrate(tests, **COLUMN | {"cov_rt": V_RT}, nominal_ratio=ratio, **shared)
    pd.testing.assert_frame_equal(by_formula.summary(), by_column.summary())


def test_v_rt_of_a_sum_is_the_largest_or_the_root_mean_square():
    tests = simulated().assign(r=lambda x: (x.d + x.t) * x.r / x.p)
    each = np.hypot(0.05 * tests.d, 0.2 * tests.t) / (tests.d + tests.t)
    options = {"measured": "r", "model": "d + t", "cov": {"d": 0.05, "t": 0.2}}
    assert calibrate(tests, **options).v_rt == pytest.approx(each.max())
    mean = calibrate(tests, **options, v_rt_from="mean")
    assert mean.v_rt == pytest.approx(np.sqrt((each**2).mean()))


def test_a_specimen_that_needs_more_than_the_largest_v_rt_gives_is_named():
    tests = simulated().assign(r=lambda x: (x.d + x.t) * x.r / x.p)
    options = {"measured": "r", "model": "d + t", "cov": {"d": 0.05, "t": 0.2}}
    assert "proportions" not in codes(calibrate(tests, **options))
    row = (tests.d / tests.t).idxmax()
    assert f"proportions in row {row} need" in str(calibrate(tests, **options, nominal={"t": 4}))


def test_a_specimen_on_a_switch_does_not_inflate_v_rt():
    tests = simulated()
    tests.loc[0, "t"] = 10
    result = calibrate(tests, **BOLTS | {"model": "where(t <= 10, 2.5, 2.4)*d*t*fu"})
    assert result.v_rt == pytest.approx(V_RT)


def test_groups_equal_separate_runs_and_a_small_one_is_named():
    tests = simulated(22).assign(lab=["b"] * 10 + ["a"] * 10 + ["tiny"] * 2)
    result = calibrate(tests, **BOLTS, by="lab")
    assert list(result.groups) == ["b", "a"]
    assert result.groups["a"].phi == calibrate(tests[10:20], **BOLTS).phi
    assert result.phi == calibrate(tests, **BOLTS).phi
    assert "Group 'tiny' has no result of its own. Too few tests" in str(result)


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("correlation", lambda x: x.assign(p=100 + x.d / 10, r=100 * x.r / x.p)),
        ("trend", lambda x: x.assign(r=x.r * x.p**0.2 / 10)),
        ("outliers", lambda x: x.assign(r=x.r.mask(x.index == 7, x.r * 0.5))),
        ("fit", lambda x: x.assign(r=x.r * np.where(x.index % 2, 0.75, 1.25))),
        ("units", lambda x: x.assign(r=x.r / 1000)),
        ("weighting", lambda x: x.assign(r=x.r * np.where(x.p > x.p.median(), 1.3, 1))),
        ("few", lambda x: x[:5]),
    ],
)
def test_each_fault_draws_its_warning(code, change):
    tests = simulated(80)
    assert codes(calibrate(tests, **COLUMN)) == []
    assert code in codes(calibrate(change(tests), **COLUMN))


def test_identical_specimens_have_no_correlation_and_valid_json():
    result = calibrate(simulated().assign(r=lambda x: x.r / x.p, p=1.0), **COLUMN)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["rho"] is None


def test_a_frame_is_checked_like_a_file_and_left_as_it_was():
    tests = simulated().rename(columns={"fu": " Fu (MPa)"})
    tests.loc[4, "t"] = np.nan
    before = tests.copy()
    with pytest.raises(InputError, match="row 4, column 't': the cell is blank"):
        calibrate(tests, **BOLTS)
    result = calibrate(tests, **BOLTS, drop_invalid=True)
    assert (result.n, result.dropped) == (29, (4,))
    pd.testing.assert_frame_equal(tests, before)
    assert tests.attrs == {}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured": "r"}, "either --model or --predicted"),
        (BOLTS | COLUMN, "either --model or --predicted"),
        (BOLTS | {"cov": {}}, "needs --cov"),
        (BOLTS | {"cov": {"t": 5}}, "seven per cent as 0.07"),
        (BOLTS | {"cov": {"t": np.nan}}, "at least 0"),
        (BOLTS | {"cov": {"fuu": 0.1}}, "Did you mean 'fu'"),
        (BOLTS | {"cov": {"t": 0.1}, "nominal": {"fu": 2}}, "give --cov fu=V"),
        (BOLTS | {"nominal": {"fu": 360}}, "takes the fractile factor"),
        (BOLTS | {"material_tests": {"fu": 3}}, "material tests must be .* at least 4"),
        (BOLTS | {"model": "d*fu*(t - 10)"}, "no positive resistance in rows"),
        (BOLTS | {"model": "d*fu*t*r"}, "cannot use the measured column"),
        (BOLTS | {"cov_rt": 0.1}, "goes with --predicted"),
        (BOLTS | {"nominal_ratio": 0.9}, "goes with --predicted"),
        (BOLTS | {"method": "en1900"}, "Did you mean 'en1990'"),
        (BOLTS | {"beta": -1}, "beta must be"),
        (BOLTS | {"signed": ["r"]}, "cannot be --signed"),
        (COLUMN | {"cov_rt": None}, "needs --cov-rt"),
        (COLUMN | {"cov": {"t": 0.1}}, "goes with --model"),
        (COLUMN | {"v_rt_from": "mean"}, "goes with --model"),
        (COLUMN | {"material_tests": {"fu": 5}}, "plain number"),
        (BOLTS | {"measured": "p"}, "zero scatter"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        calibrate(simulated(), **options)


@pytest.mark.parametrize(("method", "fewest"), [("en1990", 4), ("bijlaard", 3), ("kang", 3)])
def test_too_few_tests(method, fewest):
    assert calibrate(simulated(fewest), **COLUMN, method=method).phi > 0
    with pytest.raises(InputError, match=f"Too few tests: {method} needs at least {fewest}"):
        calibrate(simulated(fewest - 1), **COLUMN, method=method)


def test_the_bootstrap_scatters_like_fresh_sets_of_tests():
    results = [calibrate(simulated(150, seed), **COLUMN) for seed in range(60)]
    resampled = np.mean([result.bootstrap(200).phi.std() for result in results[:10]])
    assert resampled == pytest.approx(np.std([result.phi for result in results]), rel=0.25)
    assert results[0].bootstrap(seed=3).equals(results[0].bootstrap(seed=3))
    assert not results[0].bootstrap(seed=3).equals(results[0].bootstrap(seed=4))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_keeps_names_as_text(tmp_path):
    name, column = "<script>alert(1)</script>", "<i>r</i> ($^$)"
    tests = simulated(12).assign(lab=[name] * 6 + ["A&B"] * 6).rename(columns={"r": column})
    result = calibrate(tests, **COLUMN | {"measured": column}, by="lab")
    result.write_report(tmp_path / "report.html", resamples=500, seed=2)
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert not page.tags & {"script", "i", "link"}
    assert all(text in page.text for text in (name, column, "A&B"))
    assert [address[:15] for address in page.addresses] == ["data:image/png;"] * 2
    assert page.text.index(f"{result.v_delta:#.4g}") < page.text.index("Warnings")
    low, high = result.bootstrap(500, 2).phi.quantile([0.025, 0.975])
    assert f"{result.phi:.4f}{low:.4f} to {high:.4f}" in page.text


def test_a_blank_in_the_other_branch_changes_nothing():
    tests = simulated().assign(kind=["plain", "packed"] * 15, pack=2.0)
    options = BOLTS | {"model": "2.5*d*fu * where(kind == 'packed', t + pack, t)"}
    options["cov"] = BOLTS["cov"] | {"pack": 0.2}
    blank = calibrate(tests.assign(pack=[None, 2.0] * 15), **options)
    assert blank.summary().equals(calibrate(tests, **options).summary())
    thickness = tests.t + [0, 2] * 15
    np.testing.assert_allclose(blank.specimens.r_t, 2.5 * tests.d * tests.fu * thickness)


def test_dropping_many_rows_is_a_warning():
    tests = simulated().assign(p=lambda x: x.p.mask(x.index < 8))
    assert codes(calibrate(tests, **COLUMN, drop_invalid=True)) == ["dropped"]


def test_warnings_that_groups_share_are_folded():
    tests = simulated(24).assign(lab=[*"aaaaabbbbbcccccdeeff", *"gggh"])
    messages = calibrate(tests, **COLUMN, by="lab").messages()
    assert sum("too few to check" in message for message in messages) == 1
    assert any(message.endswith("in groups 'a', 'b', 'c'.") for message in messages)
    (refused,) = (message for message in messages if "no result" in message)
    assert refused.endswith("Likewise groups 'e', 'f', 'g', 'h'.")


def test_the_plots_mark_groups_and_draw_each_trend():
    tests = simulated(80).assign(lab=["$^$", "_b"] * 40)
    tests["r"] *= (tests.fu / 450) ** 1.5 * np.where(tests.lab == "_b", (tests.d / 20) ** 0.5, 1)
    result = calibrate(tests, **BOLTS, by="lab")
    figure = plots.trends(result)
    assert {"fu", "d"} <= {axes.get_xlabel() for axes in figure.axes}
    marks = {line.get_label().strip(): line for line in plots.diagram(result).axes[0].lines}
    assert marks["_b"].get_ydata().tolist() == tests.r[1::2].tolist()
    assert marks["_b"].get_marker() != marks[r"\$^\$"].get_marker()
    assert plots.trends(calibrate(simulated(), **BOLTS)) is None


def test_a_report_leaves_the_callers_plot_settings_alone(tmp_path):
    tests = pd.DataFrame({"r_e": [11.0, 19, 33, 41, 48], "r_t": [10.0, 20, 30, 40, 50]})
    result = calibrate(tests, measured="r_e", predicted="r_t", cov_rt=0.05)
    with matplotlib.rc_context({"font.size": 31, "axes.grid": False}):
        before = matplotlib.rcParams.copy()
        result.write_report(tmp_path / "report.html", resamples=100)
        assert {
            k for k in before if k != "backend" and before[k] != matplotlib.rcParams[k]
        } == set()

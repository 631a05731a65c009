import re
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import papermill
import pytest
import yaml
from scipy import optimize, stats

from relcalc.assess import calibrate
from relcalc.book import Chapter, catalogue
from relcalc.errors import InputError
from relcalc.locations import OUTPUT_VARIABLE, ROOT, data_file
from relcalc.runs import sweep
from relcalc.runs.run import Checker
from tests.chapters import harness
from tests.chapters.harness import Rerun, assert_every_parameter_matters, assert_tables_only_agrees

slow = pytest.mark.slow

JOINTS = data_file("examples/simulated_joints.csv")
# Under dead load alone everything is lognormal, so β and the factor have closed forms.
TIE = {
    "resistance": "A*fy/1000",
    "design_resistance": "factor*A*fy/1000",
    "factor": 0.8,
    "nominal_values": {"A": [600], "fy": [275]},
    "biases": {"fy": 1.15, "dead": 1.03},
    "covs": {"fy": 0.08, "dead": 0.12, "live": 0.3},
    "distributions": {"fy": "lognormal", "dead": "lognormal", "live": "lognormal"},
    "model_error": [1.04, 0.07],
    "load_combinations": [[1.2, 1.6], [1.4, 0]],
    "load_ratios": [0],
    "target_beta": 3.3,
}
VARIANCES = np.log1p(np.square([0.08, 0.12, 0.07]))  # of the logarithms of fy, dead and M
SPREAD = np.sqrt(VARIANCES.sum())
MARGIN = np.log(1.4 * 1.15 * 1.04 / 1.03) + VARIANCES @ [-0.5, 0.5, -0.5]
PHI = np.exp(MARGIN - 3.3 * SPREAD)
BEARING = TIE | {
    "file": str(JOINTS),
    "measured": "F",
    "model_error": [],
    "resistance": "2*d*t*fu/1000",
    "design_resistance": "2*d*t*fu/1000/factor",
    "nominal_values": {"d": [20], "t": [8], "fu": [450]},
    "biases": {},
    "covs": {"fu": 0.06, "dead": 0.1, "live": 0.2},
    "distributions": {"fu": "lognormal", "dead": "normal", "live": "gumbel"},
}


def run(base=TIE, /, **changes):
    """The tables and warnings of the core cells, run in this process to save starting another."""
    namespace, tables, said = base | changes, {}, []

    def keep(chapter, frame, name, *_, **__):
        tables[name] = frame

    with mock.patch.multiple(Chapter, table=keep, save=keep, warn=lambda _, x: said.append(x)):
        for cell in catalogue.read_notebook("own_rule")["cells"]:
            if {"checks", "core"} & set(catalogue.tags(cell)):
                exec("".join(cell["source"]), namespace)
    return SimpleNamespace(table=tables.get, warnings=said)


def warned(rerun, *words):
    return any(all(word in text for word in words) for text in rerun.warnings)


@slow
def test_the_defaults_give_the_bounds_of_the_lu_chapter():
    ours = run({}).table("betas").groupby("load_ratio").beta.agg(["min", "max"])
    lu = Rerun("lu", tables_only=True).table("beta_bounds").query("code == 'EC4'")
    assert ours.to_numpy() == pytest.approx(lu[["beta_min", "beta_max"]].to_numpy(), abs=1e-3)


@slow
@pytest.mark.parametrize(
    ("rule", "present", "exact", "safe_side"),
    [
        ("factor*A*fy/1000", 0.8, PHI, -1),
        ("A*fy/1000/factor", 1.25, 1 / PHI, 1),
        ("(0.3 + 0.7/factor)*A*fy/1000", 1.4, 0.7 / (PHI - 0.3), 1),
        ("A*(fy - factor)/1000", 55, 275 * (1 - PHI), 1),
    ],
)
def test_beta_shares_and_factor_are_those_of_the_closed_form(rule, present, exact, safe_side):
    rerun = run(design_resistance=rule, factor=present)
    (case,) = rerun.table("betas").itertuples()
    assert case.beta == pytest.approx((MARGIN - np.log(0.8)) / SPREAD, abs=1e-4)
    assert case.beta_simulated == pytest.approx(case.beta, abs=0.01)
    shares = rerun.table("shares")[["fy", "dead", "model_error"]].iloc[0]
    assert shares.tolist() == pytest.approx(VARIANCES / SPREAD**2, abs=1e-3)
    fy, dead, error = rerun.table("design_point").set_index("variable").design_point.drop("live")
    assert error * fy == pytest.approx(0.8 * 275 / 1.4 * dead, rel=1e-4)
    (found,) = rerun.table("required_factor").itertuples()
    assert -1e-5 * present <= safe_side * (found.factor - exact) <= 1e-4 + 1e-5 * present
    assert 3.3 - 1e-4 <= found.beta <= 3.302
    assert rerun.warnings == []


def with_moments(family, mean, cov):
    if family == "weibull":
        shape = optimize.brentq(lambda c: (x := stats.weibull_min(c)).std() / x.mean() - cov, 1, 99)
        return stats.weibull_min(shape, scale=mean / stats.weibull_min(shape).mean())
    if family == "lognormal":
        return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.hypot(1, cov))
    standard = stats.norm if family == "normal" else stats.gumbel_r
    scale = cov * mean / standard.std()
    return standard(mean - scale * standard.mean(), scale)


@slow
@pytest.mark.parametrize("family", ["normal", "lognormal", "gumbel", "weibull"])
def test_each_distribution_against_a_fixed_resistance(family):
    """One random variable makes FORM exact. The larger combination, 1.2 D + 1.6 L, governs."""
    covs, distributions = {"dead": 0, "live": 0.3}, {"live": family}
    rerun = run(covs=covs, distributions=distributions, model_error=[1, 0], load_ratios=[2])
    live = with_moments(family, 2, 0.3)
    expected = stats.norm.isf(live.sf(1.15 * 4.4 / 0.8 - 1.03))
    assert rerun.table("betas").beta.item() == pytest.approx(expected, abs=1e-3)
    expected = 1.15 * 4.4 / (1.03 + live.isf(stats.norm.sf(3.3)))
    assert rerun.table("required_factor").factor.item() == pytest.approx(expected, abs=2e-4)


@slow
def test_a_factor_on_one_material_is_confirmed_by_a_second_run():
    rule = {"design_resistance": "(4*t*(B-t)*fy/1.1 + (B-2*t)^2*fc/factor)/1000", "factor": 1.5}
    rule |= {"load_ratios": [2], "target_beta": 3.1}
    found = run(rule).table("required_factor").factor.item()
    assert run(rule, factor=found).table("betas").beta.min() == pytest.approx(3.1005, abs=6e-4)


@slow
@pytest.mark.parametrize("fixed_part", [0.7, 0.5])
def test_the_member_that_is_weakest_at_first_need_not_set_the_factor(fixed_part):
    """The factor acts wholly on the second member, and on the first little or not at all."""
    rule = f"where(A < 650, {fixed_part} + (0.7 - {fixed_part})*factor, factor)*A*fy/1000"
    values = {"A": [600, 700], "fy": [275]}
    rerun = run(design_resistance=rule, factor=0.5, nominal_values=values)
    assert rerun.table("least_betas").A.item() == 600
    assert rerun.table("required_factor").factor.item() == pytest.approx(PHI, abs=1.2e-4)


@slow
def test_awkward_names_and_one_that_only_the_rule_uses():
    names = {"lambda": [2], "ϕ": [3], "M": [100], "if": [1], "β": [275], "γ": [1, 2]}
    rerun = run(
        resistance="lambda*ϕ*M*`if`*β",
        design_resistance="factor*lambda*ϕ*M*`if`*β/γ",
        nominal_values=names,
        biases={"β": 1.15, "dead": 1.03, "γ": 1.5},
        covs={"β": 0.08, "dead": 0.12, "live": 0},
        distributions={"β": "lognormal", "dead": "lognormal"},
    )
    betas = rerun.table("betas")
    assert list(betas)[:6] == ["lambda", "φ", "M", "if", "β", "γ"]
    assert betas.beta.tolist() == pytest.approx((MARGIN - np.log([0.8, 0.4])) / SPREAD, abs=1e-3)
    assert len(rerun.warnings) == 1 and warned(rerun, "γ", "no effect")


@slow
def test_two_ways_to_fail_part_form_from_the_simulation():
    """Two equal and independent strengths in series fail twice as often as one."""
    rerun = run(
        resistance="min(a, b)",
        design_resistance="factor*min(a, b)",
        nominal_values={"a": [10], "b": [10]},
        biases={},
        covs={"a": 0.2, "b": 0.2, "dead": 0.01, "live": 0},
        distributions=dict.fromkeys(["a", "b", "dead"], "lognormal"),
        model_error=[1, 0.02],
    )
    (case,) = rerun.table("betas").itertuples()
    assert case.beta_simulated == pytest.approx(stats.norm.isf(2 * stats.norm.sf(case.beta)), 0.01)
    assert warned(rerun, "present factor", "FORM and the simulation differ")


@slow
def test_an_impossible_design_point_and_loads_left_fixed_are_warned_of():
    rerun = run({}, covs={"fc": 0.3}, load_ratios=[0], target_beta=2.5)
    assert warned(rerun, "design point", "fc at or below zero")
    assert warned(rerun, "dead has no entry in covs")


@slow
def test_a_new_formula_with_the_books_statistics_is_warned_of():
    rerun = run({}, resistance="(4*t*(B-t)*fy + 0.85*(B-2*t)^2*fc)/1000", load_ratios=[1])
    assert warned(rerun, "still the book's", "covs", "the tests")


@slow
def test_a_file_gives_the_model_error_and_the_factor_of_annex_d():
    rerun = run(BEARING, rows="2-13", nominal_values={"d": [20], "t": [8, 30], "fu": [450]})
    tests = pd.read_csv(JOINTS, nrows=12).rename(columns=lambda header: header.split()[0])
    errors = tests.F / (2 * tests.d * tests.t * tests.fu / 1000)
    used = rerun.table("variables").iloc[-1]
    assert [used.bias, used["cov"]] == pytest.approx(
        [errors.mean(), stats.variation(errors, ddof=1)]
    )
    annex_d = calibrate(tests, measured="F", model="2*d*t*fu/1000", cov={"fu": 0.06}, beta=3.3)
    assert 0 <= rerun.table("annex_d").factor.iloc[-1] - annex_d.gamma_m_star <= 1e-4
    assert warned(rerun, "only 12 tests")
    assert warned(rerun, "only t from 6 to 12.", "1 of 2")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"resistance": "A*fu"}, "resistance uses fu, for which nominal_values has no value"),
        ({"covs": {"fyy": 0.1}}, "covs names fyy.*Did you mean 'fy'"),
        ({"covs": {"A": 0.1}}, "A has a CoV, so distributions"),
        ({"design_resistance": "0.9*A*fy"}, "must use factor"),
        ({"resistance": "factor*A*fy"}, "design_resistance alone"),
        ({"resistance": "A*fy*beta"}, "beta, a reserved name"),
        ({"resistance": "A*fy*live"}, "live, a reserved name"),
        ({"resistance": "where(kind == 'a', A, fy)"}, "compares with text"),
        ({"design_resistance": "factor*(A*fy"}, "Parameter 'design_resistance'"),
        ({"distributions": {"fy": "uniform"}}, "not one of normal"),
        ({"nominal_values": {"A": [1], "fy": [0]}}, "fy is lognormal"),
        ({"nominal_values": {"A": range(1, 202), "fy": range(1, 101)}}, "20,100 cases"),
        ({"load_combinations": [[0, 1.5]]}, "load_combinations"),
        ({"model_error": []}, "Give model_error"),
        ({"where": "A > 1"}, "give file"),
    ],
)
def test_bad_input_is_refused_before_a_run(changes, cause):
    with pytest.raises(InputError, match=cause):
        Checker("own_rule").check(TIE | changes)


@pytest.mark.parametrize("name", ["nominal_values", "biases", "covs", "distributions"])
def test_a_default_that_was_left_over_is_named(name):
    with pytest.raises(InputError, match=f"{name} is still the book's"):
        Checker("own_rule").check({key: value for key, value in TIE.items() if key != name})


@slow
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"resistance": "A - 3*fy"}, "no positive number for A = 600, fy = 275"),
        ({"design_resistance": "factor*A*fy"}, "same unit"),
        ({"design_resistance": "A*fy/1000 + factor/1e6"}, "out of reach.*stays below 3.3"),
        (
            {
                "covs": {"fy": 0.35, "dead": 0.1},
                "distributions": {"fy": "normal", "dead": "normal"},
            },
            "out of reach: no load gives",
        ),
        ({"covs": {"live": 0.2}, "model_error": [1, 0]}, "Nothing scatters"),
        (BEARING | {"rows": "2-4"}, "At least 4 tests"),
        (BEARING | {"resistance": "d*t*fu", "design_resistance": "d*t*fu/factor"}, "unit of F"),
    ],
)
def test_bad_input_is_refused_during_a_run(changes, cause):
    with pytest.raises(InputError, match=cause):
        run(**changes)


@slow
def test_every_way_of_running_gives_the_same_tables(tmp_path, monkeypatch):
    full = Rerun("own_rule", **TIE)
    assert float(full.headlines["factor"]) == pytest.approx(PHI, abs=1e-4)
    tables = ["variables", "betas", "least_betas", "design_point", "shares", "required_factor"]
    assert_tables_only_agrees("own_rule", full, tables, **TIE)

    (case,) = sweep.plan("own_rule", {name: [value] for name, value in TIE.items()}, True)
    assert sweep.run_case(case)["tables/betas.csv"] == full.files["tables/betas.csv"]

    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    notebook = catalogue.notebook_path("own_rule")
    papermill.execute_notebook(notebook, None, TIE, cwd=tmp_path, progress_bar=False)
    assert (tmp_path / "tables/betas.csv").read_bytes() == full.files["tables/betas.csv"]


@slow
def test_members_in_different_blocks_of_the_simulation_keep_their_own_results():
    ratios = np.linspace(1, 1.5, 450)
    values = TIE["nominal_values"] | {"k": ratios}
    betas = run(design_resistance="factor*A*fy/1000/k", nominal_values=values).table("betas")
    exact = (MARGIN - np.log(0.8 / ratios)) / SPREAD
    assert betas.beta.to_numpy() == pytest.approx(exact, abs=1e-3)
    assert betas.beta_simulated.to_numpy() == pytest.approx(exact, abs=0.03)


@slow
def test_every_parameter_matters(tmp_path, monkeypatch):
    text = JOINTS.read_text(encoding="utf-8")
    table = pd.read_csv(JOINTS)
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        table.to_excel(book, sheet_name="all", index=False)
        table.head(9).to_excel(book, sheet_name="some", index=False)

    def file(name, content, encoding="utf-8"):
        (tmp_path / name).write_text(content, encoding=encoding)
        return BEARING | {"file": str(tmp_path / name)}

    def with_cell(column, value):
        changed = table.astype({column: object})
        changed.loc[5, column] = value
        return file(f"{column[0]}{value}.csv", changed.to_csv(index=False)) | {"drop_invalid": True}

    marks = table.astype({"e1 (mm)": str})
    marks["e1 (mm)"] = np.where(table.index % 2, "1.100", "900")  # 1.1, or 1,100
    marks = file("marks.csv", marks.round().to_csv(index=False, sep=";", float_format="%.0f"))
    plus = {"resistance": "2*d*(t+1)*fu/1000"}
    changes = {
        "resistance": "0.9*A*fy/1000",
        "design_resistance": "A*fy/1000/factor",
        "factor": 0.9,
        "nominal_values": {"A": [700], "fy": [275]},
        "biases": {},
        "covs": TIE["covs"] | {"fy": 0.1},
        "distributions": TIE["distributions"] | {"fy": "weibull"},
        "model_error": [1, 0.1],
        "load_combinations": [[1.35, 1.5]],
        "load_ratios": [1],
        "target_beta": 3,
        "seed": 2,
        "file": (BEARING, file("some.csv", table.head(9).to_csv(index=False))["file"]),
        "measured": (BEARING, "e1"),
        "where": (BEARING, "t < 12"),
        "rows": (BEARING, "2-20"),
        "sheet": (BEARING | {"file": str(tmp_path / "two.xlsx"), "sheet": "all"}, "some"),
        "encoding": (
            file("page.csv", text.replace("simulated-0", "ø"), "cp1252")
            | {"encoding": "cp1252", "where": "joint != 'ø1'"},
            "cp1250",
        ),
        "decimal": (marks | {"decimal": "point", "where": "e1 < 1000"}, "comma"),
        "fill_down": (with_cell("d (mm)", ""), ["d"]),
        "keep": (
            file("comment.csv", text.replace("simulated-07", "# simulated-07")),
            ["commented"],
        ),
        "signed": (with_cell("t (mm)", 0) | plus, ["t"]),
    }
    # Without drop_invalid a bad row is refused, so there are no results to compare.
    broken = with_cell("F (kN)", "broke")
    assert len(run(broken).table("tests")) == 39
    with pytest.raises(InputError, match="broke"):
        run(broken, drop_invalid=False)
    declared = set(catalogue.declared_parameters("own_rule")) - {"drop_invalid"}
    view = mock.Mock(wraps=catalogue, declared_parameters=lambda name: declared)
    monkeypatch.setattr(harness, "catalogue", view)
    assert_every_parameter_matters("own_rule", TIE, changes)


@slow
def test_the_guide_quotes_its_own_run():
    guide = (ROOT / "chapters/guide_own_rule.md").read_text(encoding="utf-8")
    inputs = yaml.safe_load(re.search(r"(?s)<<END\n(.*?)END", guide)[1])
    rerun = run(inputs, file=str(JOINTS))
    least, factors = rerun.table("least_betas"), rerun.table("required_factor").factor
    for ratio, beta, factor in zip(least.load_ratio, least.beta, factors, strict=True):
        assert f"| {ratio:g} | {beta:.2f} | {np.ceil(100 * factor) / 100:.2f} |" in guide
    annex_d = rerun.table("annex_d").factor.iloc[-1]
    assert f"EN 1990 gives {np.ceil(100 * annex_d) / 100:.2f}" in guide
    assert rerun.warnings == []


def test_the_simulated_joints_come_from_the_generator_that_is_stated():
    rng = np.random.default_rng(1)
    d, t = rng.choice([16, 20, 24], 40), rng.choice([6, 8, 10, 12], 40)
    e1, fu = (d * rng.uniform(1.5, 4, 40)).round(), rng.uniform(400, 600, 40).round()
    force = 2.5 * rng.lognormal(0.15, 0.09, 40) * np.minimum(e1 / (3 * (d + 2)), 1) * d * t * fu
    stored = pd.read_csv(JOINTS, index_col=0).to_numpy()
    assert stored == pytest.approx(np.column_stack([d, t, e1, fu, force / 1000]), abs=0.05)

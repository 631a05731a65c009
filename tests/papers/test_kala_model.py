import numpy as np
import pytest

import relcalc as rc
from relcalc.book import catalogue
from relcalc.book.parameters import resolve
from relcalc.papers.kala.model import RECOMMENDED, Model, quick_beta, steps

PAPER = Model()


def integrated(model, slenderness, delta, factors=RECOMMENDED):
    sample = model.sampled(slenderness, samples=2**14)
    total = model.total_load(slenderness, delta, factors)
    return rc.integrate_loads(sample, model.unit_load(delta), scale=total)


def test_the_defaults_are_the_chapters():
    parameters = resolve(catalogue.declared_parameters("kala"), {})
    assert set(vars(PAPER)) <= set(parameters)
    assert Model.among(parameters) == PAPER
    assert tuple(parameters["factor_sets"][0]) == RECOMMENDED


def test_the_papers_example():
    assert PAPER.span(1.0) == pytest.approx(3020, abs=5)
    assert PAPER.characteristic_resistance(1.0) == pytest.approx(34.506e6, abs=8e3)


def test_the_design_load_equals_the_design_resistance():
    variables = PAPER.variables(1.0, 0.3, [1.2, 1.6, 1.1])
    g_k, q_k = variables["G"].mean, variables["Q"].mean / 0.6
    assert q_k / (g_k + q_k) == pytest.approx(0.3)
    assert 1.2 * g_k + 1.6 * q_k == pytest.approx(PAPER.characteristic_resistance(1.0) / 1.1)


def test_a_beam_of_no_span_carries_its_plastic_moment():
    moment = PAPER.resistance(length=0.0, alpha=1.0, bow=0.001, fy=235, **PAPER.nominal)
    assert moment == pytest.approx(235 * 220_639, rel=1e-5)


def test_the_readings_of_equation_11_agree_at_0_and_1_only():
    slenderness = np.array([0, 0.5, 1])
    assert PAPER.beam_variables(slenderness)["alpha"] == pytest.approx([1, 16 / 81, 1 / 16])
    other = Model(alpha_power=4).beam_variables(slenderness)["alpha"]
    assert other == pytest.approx([1, (16 / 17) ** 4, 1 / 16])


@pytest.mark.parametrize("one_sided", [False, True])
def test_crude_simulation_agrees_with_the_integrated_loads(one_sided):
    variables = PAPER.variables(1.0, 0.2, [1, 1, 1], one_sided=one_sided)
    crude = rc.monte_carlo(PAPER.limit_state, variables, samples=100_000, seed=1)
    assert crude.pf == pytest.approx(integrated(PAPER, 1.0, 0.2, [1, 1, 1]).pf, rel=4 * crude.cov)


def test_form_counts_both_signs_of_a_one_sided_bow():
    slenderness = np.array([0.5, 1.0, 1.5, 3.0])
    form = rc.form(PAPER.limit_state, PAPER.variables(slenderness, 0.5, one_sided=True))
    assert form.beta == pytest.approx(integrated(PAPER, slenderness, 0.5).beta, abs=0.04)


@pytest.mark.parametrize("spread", [0.1, 0.02])
def test_quick_beta_is_that_of_the_integrated_loads(spread):
    model = Model(permanent_load={"mean": 1.0, "std": spread})
    slenderness, delta = np.array([0, 0.7, 3]), np.array([0, 0.15, 1])
    sample, load = model.sampled(slenderness, samples=2**14), model.unit_load(delta)
    r_k = model.characteristic_resistance(slenderness)
    overall = np.array([[0.9, 1.0, 1.1], [1.0, 1.2, 1.9]])
    exact = rc.integrate_loads(sample[:, None], load, scale=r_k[:, None] / overall[:, None])
    assert quick_beta(sample, load, r_k, overall) == pytest.approx(exact.beta, abs=2e-4)


def test_an_axis_ends_where_it_is_asked_to():
    assert steps(1, 0.4).tolist() == [0, 0.4, 0.8, 1]
    assert steps(0.3, 0.1).tolist() == [0, 0.1, 0.2, 0.3]
    assert steps(4, 10).tolist() == [0, 4]


def test_table_2_follows_the_nominal_values():
    fy = Model(yield_strength=470).imperfection("fy")
    assert (fy.mean, fy.std, fy.skewness) == pytest.approx((594.6, 33.6, 0.3246))
    assert isinstance(Model(hermite=False).imperfection("fy"), rc.Normal)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Model(torsion="Catalog"), "torsion"),
        (lambda: Model(buckling_curve="e"), "buckling_curve"),
        (lambda: PAPER.variables(1.0, 1.2), "delta"),
        (lambda: PAPER.variables(-1.0, 0.5), "slenderness"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(rc.InputError, match=cause):
        call()

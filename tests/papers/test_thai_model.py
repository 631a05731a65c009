from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

import relcalc as rc
from relcalc.book import catalogue
from relcalc.members import asnzs2327
from relcalc.papers.thai import model as thai_model
from relcalc.papers.thai.model import Inputs

NAMES = ["fy", "fc", "section_slenderness", "member_slenderness"]


@pytest.mark.parametrize(
    ("column_type", "code", "case"),
    [
        ("CC", "AISC", (200, 160, 0.15, 0.5)),  # the sampled steel changes the section's class
        ("RB", "EC4", (200, 160, 6, 1)),  # strong concrete is a second way to fail
    ],
)
def test_integration_agrees_with_counting_failures(column_type, code, case):
    cases = pd.DataFrame([case], columns=NAMES)
    integrated = thai_model.reliability(Inputs(), column_type, code, cases).iloc[0]
    problem = thai_model.limit_state(Inputs(), column_type, code, cases.iloc[0])
    counted = rc.monte_carlo(*problem, samples=2 * 10**6, seed=2)
    assert integrated.beta_error <= 0.005
    assert counted.beta_error < 0.015
    assert integrated.beta == pytest.approx(counted.beta, abs=3 * counted.beta_error)


@pytest.mark.parametrize("ratio", [None, 0.25, 3])
def test_the_factored_nominal_loads_use_up_the_design_resistance(ratio):
    dead, live = thai_model.loads(Inputs(load_ratio=2), "EC4", ratio)
    assert 1.35 * dead.mean + 1.5 * live.mean / 0.6 == pytest.approx(1)
    assert live.mean / 0.6 / dead.mean == pytest.approx(ratio or 2)


def test_the_steels_reserve_follows_its_nominal_grade():
    fy = np.array([354, 355, 420, 460])
    case = dict(zip(NAMES, [fy, 40, 1.5, 0.2], strict=True))
    _, variables, _ = thai_model.resistance_model(Inputs(), "RC", "EC4", case)
    assert variables["fy"].mean / fy == pytest.approx([1.25, 1.2, 1.15, 1.1])


def test_the_whole_grid_follows_the_inputs_found_among_other_names():
    few = {"yield_strengths": [400, 300], "concrete_strengths": [40], "member_slenderness": [1]}
    inputs = Inputs.among(few | {"codes": ["EC4"], "column_types": ["RC"], "unrelated": None})
    betas = thai_model.whole_grid(inputs)
    assert betas.fy.tolist() == [300] * 7 + [400] * 7
    assert betas.beta.between(3.47, 5.35).all()  # the range of the printed Table 9


def test_a_configuration_has_the_same_beta_in_any_grid():
    inputs = Inputs(codes=["ASNZS"], column_types=["RB"], yield_strengths=[200, 500])
    part = replace(
        inputs, yield_strengths=[200], concrete_strengths=[160], member_slenderness=[1.0]
    )
    both = thai_model.whole_grid(part).merge(thai_model.whole_grid(inputs), on=NAMES)
    assert both.samples_x.nunique() == 3  # some are sampled again, once or twice
    assert both.beta_x.to_numpy() == pytest.approx(both.beta_y.to_numpy(), abs=1e-9)


def test_a_held_class_keeps_a_compact_tube_compact_when_its_steel_is_strong():
    case = thai_model.typical("CC", section_slenderness=0.15, member_slenderness=1e-6)
    shares = []
    for column_class in ("nominal", "sampled"):
        inputs = Inputs(aisc_column_class=column_class)
        resistance, variables, _ = thai_model.resistance_model(inputs, "CC", "AISC", case)
        values = {"fy": 380, "fc": 40, "t": 10, "steel_modulus": 200_000, "depth": 1000}
        steel, core = np.pi * 990 * 10 * 380, np.pi / 4 * 980**2 * 40
        shares.append((resistance(**variables | values) - steel) / core)
    assert shares == pytest.approx([0.95, 0.70])


@pytest.mark.parametrize("section_constant", [-1, 0])
def test_the_inferred_column_curve_hardly_moves_beta(monkeypatch, section_constant):
    few = {"yield_strengths": [200, 800], "concrete_strengths": [20, 160]}
    inputs = Inputs(codes=["ASNZS"], column_types=["CC"], **few)
    before = thai_model.whole_grid(inputs).beta
    monkeypatch.setattr(asnzs2327, "SECTION_CONSTANT", section_constant)
    after = thai_model.whole_grid(inputs).beta
    assert 0 < (after - before).abs().max() < 0.05
    assert after.agg(["min", "max", "mean"]).tolist() == pytest.approx(
        before.agg(["min", "max", "mean"]).tolist(), abs=0.02
    )


def test_the_defaults_are_the_chapters():
    declared = catalogue.declared_parameters("thai")
    for name, value in asdict(Inputs()).items():
        assert declared[name].is_default(declared[name].convert(value))


@pytest.mark.filterwarnings("error")
def test_a_case_whose_tail_is_not_reached_is_sampled_again_whatever_its_error():
    # With hardly any scatter elsewhere, the thin tube's collapse in strong concrete governs.
    inputs = Inputs(standard_error=0.1, model_errors={"EC4": {"RB": [1.061, 0, 0, 0.1]}})
    cases = pd.DataFrame([(800, 20, 1, 0.15), (200, 160, 6, 1)], columns=NAMES)
    found = thai_model.reliability(inputs, "RB", "EC4", cases, error=np.inf)
    assert found.samples[0] == 128 < found.samples[1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", [(800, 20, 1, 2.5), (200, 90, 6, 1), (200, 120, 5, 1)])
def test_the_restoring_factor_brings_a_column_to_its_target(case):
    cases = thai_model.reliability(Inputs(), "RB", "EC4", pd.DataFrame([case], columns=NAMES))
    (k,) = thai_model.restoring_factor(Inputs(), "RB", "EC4", cases, 5.5)
    restored = Inputs(resistance_factors={"EC4": [k, 0.67 * k]}, standard_error=0.004)
    assert thai_model.reliability(restored, "RB", "EC4", cases).beta[0] == pytest.approx(
        5.5, abs=0.03
    )

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from relcalc.papers.thai import model as thai_model
from relcalc.papers.thai import table9 as thai_table9
from relcalc.papers.thai.model import Inputs, typical
from relcalc.papers.thai.table9 import is_beyond

AT_MEAN, STANDARD = Inputs(wall_limit_strength="mean"), Inputs(ec4_wall_limits="standard")


@pytest.mark.parametrize(
    ("inputs", "column_type", "code", "limit"),
    [
        (Inputs(), "CC", "EC4", 90 * 235 / 200_000),
        (Inputs(), "RB", "EC4", 52 * np.sqrt(235 / 200_000)),
        (AT_MEAN, "CC", "EC4", 90 * 235 / 200_000 / 1.25),
        (AT_MEAN, "RC", "AISC", 5 / np.sqrt(1.25)),
        (STANDARD, "CB", "EC4", 90 * 235 / 200_000),
        (STANDARD, "RC", "EC4", (52 * np.sqrt(235 / 300) - 2) * np.sqrt(300 / 200_000)),
        (STANDARD, "RC", "ASNZS", 5),
    ],
)
def test_the_limit_on_section_slenderness(inputs, column_type, code, limit):
    case = typical(column_type, section_slenderness=limit * np.array([0.999, 1, 1.001]))
    assert is_beyond(inputs, column_type, code, case).tolist() == [False, False, True]


def test_the_limits_on_strength_stay_nominal_when_the_wall_is_judged_at_the_mean():
    case = typical("CC", fy=np.array([460, 461, 460]), fc=np.array([50, 50, 51]))
    assert is_beyond(AT_MEAN, "CC", "EC4", case).tolist() == [False, True, True]


@pytest.mark.parametrize("column_type", ["CC", "RC"])
def test_the_standards_own_limits_regroup_none_of_the_papers_configurations(column_type):
    cases = thai_model.grid(Inputs(), column_type)
    papers, own = (is_beyond(x, column_type, "EC4", cases) for x in (Inputs(), STANDARD))
    assert papers.tolist() == own.tolist()
    assert (~papers).sum() == 3 * 3 * {"CC": 3, "RC": 2}[column_type] * 7


def test_the_summary_has_the_papers_order_and_the_sample_cov():
    groups = ["beyond", "within", "within", "within"]
    betas = pd.DataFrame(
        {"column_type": "CC", "code": "EC4", "group": groups, "beta": [9, 3, 4, 5]}
    )
    within, beyond = thai_table9.summary(betas).to_numpy()
    assert within.tolist() == [3, 5, 4, 0.25]
    assert beyond == pytest.approx([9, 9, 9, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        (("CC", "AISC"), {"aisc_column_class": "nominal"}),
        (("RC", "EC4"), {"statistics": thai_model.STATISTICS | {"fy_from_460": [1.15, 0.045]}}),
        (("CB", "ASNZS"), {"beam_column_methods": {"EC4": "line", "ASNZS": "amplified"}}),
    ],
)
def test_a_reading_agrees_with_a_full_run_of_it(key, changes):
    few = {"yield_strengths": [200, 400, 800], "concrete_strengths": [20, 60, 160]}
    inputs = Inputs(column_types=key[:1], codes=key[1:], **few)
    quick = thai_table9.Readings(inputs, thai_model.whole_grid(inputs)).betas([key], **changes)
    full = thai_table9.with_groups(inputs, thai_model.whole_grid(replace(inputs, **changes)))
    gaps = (thai_table9.summary(quick) - thai_table9.summary(full)).abs()
    assert (gaps <= [0.001, 0.001, 0.01, 0.002]).all(axis=None)

import numpy as np
import pytest

from relcalc.papers.thai.columns import RULES, TYPE_NAMES, sized_column


@pytest.mark.parametrize("code", RULES)
@pytest.mark.parametrize("column_type", TYPE_NAMES)
def test_a_sized_column_has_the_slenderness_asked_for(column_type, code):
    section = np.array([0.03, 0.35] if column_type[0] == "C" else [1, 6])
    case = {"fy": [200, 800], "fc": 90, "section_slenderness": section, "member_slenderness": 1.5}
    column = sized_column(column_type, code, case, 10, 0.05)
    assert column.section_slenderness() == pytest.approx(section)
    assert RULES[code].relative_slenderness(column) == pytest.approx(1.5)
    assert column.eccentricity / column.tube.depth == pytest.approx(0.05 * (column_type[1] == "B"))


def test_a_tube_sized_on_a_limit_is_within_it_at_every_strength():
    fy = np.arange(100, 1300, 7)
    case = {"fy": fy, "fc": 40, "section_slenderness": 5, "member_slenderness": 1}
    column = sized_column("RC", "AISC", case, 10, 0)
    assert not RULES["AISC"].LIMITS.exceeded(column)["section_slenderness"].any()

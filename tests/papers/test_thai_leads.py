"""What the chapter on Thai's tests says of a rule that it does not compute itself."""

import numpy as np
import pytest

from relcalc.members import asnzs2327, en1994
from relcalc.members.beam_column import member_resistance
from relcalc.members.plastic_section import polygon
from relcalc.papers.thai import columns, workbook
from relcalc.papers.thai.model import MODEL_ERRORS


@pytest.mark.parametrize("name", columns.BEAM_COLUMNS)
def test_asnzs_with_the_eurocode_amplifier_comes_near_table_5(workbook_path, name):
    rows = workbook.read(workbook_path).query("column_type == @name and not no_load")
    column = columns.tested_column(name, rows, recorded_axes=True)
    slenderness, ec = asnzs2327.relative_slenderness(column), asnzs2327.concrete_modulus(column.fc)
    squash = en1994.squash_load(column, slenderness, asnzs2327.form_factor(column), 1)
    load = member_resistance(
        column,
        [*polygon(column.tube, column.fy, column.fc)[:-1], (squash, 0.0)],
        asnzs2327.buckling_reduction(slenderness) * squash,
        method="amplified",
        moment_factor=0.9,
        onset_share=0.0,
        gradient_factor=np.maximum(0.44, 0.66 + 0.44 * column.end_moment_ratio),
        flexibility=column.bending_flexibility(0.5 * ec) / 0.9,
        concrete_modulus=ec,
    )
    errors = 1000 * rows.n_test / load
    mean, _, _, cov = MODEL_ERRORS["ASNZS"][name]
    assert errors.mean() == pytest.approx(mean, abs=0.01)
    assert np.sqrt(np.expm1(np.log(errors).var())) == pytest.approx(cov, abs=0.01)

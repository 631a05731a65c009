"""The columns of Thai et al. (2021): sized from their slenderness, or taken from the tests."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from relcalc.members import aisc360, asnzs2327, en1994
from relcalc.members.filled_column import FilledColumn
from relcalc.members.tubes import CircularTube, RectangularTube, Tube

RULES: dict[str, Any] = {"AISC": aisc360, "EC4": en1994, "ASNZS": asnzs2327}
CODE_NAMES = {"AISC": "AISC 360-16", "EC4": "Eurocode 4", "ASNZS": "AS/NZS 2327"}
TYPE_NAMES = {
    "CC": "Circular column",
    "RC": "Rectangular column",
    "CB": "Circular beam-column",
    "RB": "Rectangular beam-column",
}
SHAPES = {"CC": "circular", "RC": "rectangular", "CB": "circular", "RB": "rectangular"}
BEAM_COLUMNS = ("CB", "RB")
STEEL_MODULUS = 200_000.0  # MPa: the value with which the paper's Table 2 converts EC4's limits

# Readings of the beam-column rules that have a reason, as options of a code's `resistance`.
READINGS: dict[str, dict[str, Any]] = {
    "As the paper describes": {},
    "0.9 on the moment": {"moment_factor": 0.9},
    "Moment amplified": {"method": "amplified"},
    "Amplified, and 0.9": {"method": "amplified", "moment_factor": 0.9},
    "EN 1994:2004 bow, and 0.9": {"method": "bow", "moment_factor": 0.9},
    "Form factor in bending too": {"effective_in_bending": True},
}


def tube(
    column_type: str,
    width: ArrayLike,
    depth: ArrayLike,
    thickness: ArrayLike,
    *,
    braced: bool = False,
) -> Tube:
    """The tube of a column type; a circular one has the diameter `depth`."""
    if SHAPES[column_type] == "circular":
        return CircularTube(depth, thickness)
    return RectangularTube(width, depth, thickness, braced=braced)


def sized_column(
    column_type: str,
    code: str,
    case: Mapping[str, ArrayLike],
    thickness: float,
    eccentricity_ratio: float,
    end_moment_ratio: float = 1.0,
) -> FilledColumn:
    """The circular or square column that has the strengths and the slenderness of `case`.

    `case` gives fy and fc (MPa), section_slenderness and member_slenderness. The latter is the
    code's own, so the length differs from code to code. Only beam-columns are eccentric.
    """
    fy, section = np.asarray(case["fy"], dtype=float), np.asarray(case["section_slenderness"])
    if SHAPES[column_type] == "circular":
        size = thickness * section * STEEL_MODULUS / fy
    else:
        size = thickness * (section * np.sqrt(STEEL_MODULUS / fy) + 2)

    def of_length(length: ArrayLike) -> FilledColumn:
        return FilledColumn(
            tube(column_type, size, size, thickness),
            length=length,
            fy=fy,
            fc=case["fc"],
            steel_modulus=STEEL_MODULUS,
            eccentricity=eccentricity_ratio * size if column_type in BEAM_COLUMNS else 0.0,
            end_moment_ratio=end_moment_ratio,
        )

    per_mm = RULES[code].relative_slenderness(of_length(1.0))
    return of_length(np.asarray(case["member_slenderness"]) / per_mm)


def tested_column(
    column_type: str, tests: pd.DataFrame, *, recorded_axes: bool = False
) -> FilledColumn:
    """The specimens of one column type, from rows that `thai_workbook.read` gave.

    The steel's modulus is the measured one where there is one. A rectangular tube is bent about
    its stronger axis if the workbook says y-y, and buckles about its weaker one. With
    `recorded_axes` it bends and buckles over the side h, or b for z-z, be it the longer or not.
    """
    sides, upright = tests[["width", "depth"]].to_numpy(), tests.major_axis.to_numpy()
    if recorded_axes:
        upright = upright | (column_type not in BEAM_COLUMNS)
    else:
        sides = np.sort(sides, axis=1)
    width, depth = np.where(upright, sides.T, sides.T[::-1])
    top, bottom = tests.e_top.to_numpy(), tests.e_bottom.to_numpy()
    larger = np.maximum(np.abs(top), np.abs(bottom))
    return FilledColumn(
        tube(column_type, width, depth, tests.t, braced=recorded_axes),
        length=tests.length,
        fy=tests.fy,
        fc=tests.fc,
        steel_modulus=tests.steel_modulus.fillna(STEEL_MODULUS),
        eccentricity=larger,
        end_moment_ratio=np.divide(
            top * bottom, larger**2, out=np.ones(len(top)), where=larger > 0
        ),
    )

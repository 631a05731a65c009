"""The 100 stub-column tests of Lu et al. 2015, Table 2, with the two codes' predictions."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from relcalc.locations import data_file

CONCRETE_COEFFICIENT = {"AISC": 0.85, "EC4": 1.0}  # Eqs 3 and 7


def squash_load(
    b: ArrayLike,
    t: ArrayLike,
    steel_stress: ArrayLike,
    concrete_stress: ArrayLike,
    *,
    corner_radius: ArrayLike = 0.0,
) -> NDArray[np.float64]:
    """Lu's Eqs 3 and 7, in kN from mm and MPa. `corner_radius` is the outer one."""
    outer = np.minimum(corner_radius, np.divide(b, 2))  # at most a circle
    inner = np.maximum(outer - t, 0)
    whole = np.square(b) - (4 - np.pi) * outer**2
    core = np.square(np.subtract(b, np.multiply(2.0, t))) - (4 - np.pi) * inner**2
    return ((whole - core) * steel_stress + core * concrete_stress) / 1000


def load(corrected: bool = True, *, tomii_corner_radius: float = 0.0) -> pd.DataFrame:
    """Table 2, with or without data/lu/corrections.csv.

    Adds `fc`, the strength of a 150 mm cylinder in MPa (Eq. 8 and Table 3), and the unfactored
    predictions `n_aisc` and `n_ec4` in kN. `ratio_aisc` and `ratio_ec4` are the printed ratios.
    Corners are sharp, but for those of Tomii and Sakino's tubes, whose outer radius is
    `tomii_corner_radius` times the wall thickness.
    """
    tests = pd.read_csv(data_file("lu/table2.csv"), index_col="row")
    if corrected:
        tests.update(pd.read_csv(data_file("lu/corrections.csv"), index_col="row"))
    conversion = pd.read_csv(data_file("lu/table3.csv"))
    tests["fc"] = np.select(
        [tests.fc_kind == "cylinder100", tests.fc_kind == "cube150"],
        [
            0.96 * tests.fc_test,  # Eq. 8
            np.interp(tests.fc_test, conversion.cube150, conversion.cylinder150),
        ],
        default=tests.fc_test,
    )
    b, t, fy, fc = tests[["b", "t", "fy", "fc"]].to_numpy().T
    radius = np.where(tests.series == "Tomii and Sakino 1979", tomii_corner_radius * t, 0)
    for code, coefficient in CONCRETE_COEFFICIENT.items():
        tests[f"n_{code.lower()}"] = squash_load(b, t, fy, coefficient * fc, corner_radius=radius)
    return tests.reset_index()

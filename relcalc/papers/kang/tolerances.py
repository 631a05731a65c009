"""The manufacturing tolerances of Kang et al. 2018, Tables 1 and 2."""

from functools import cache

import numpy as np
import pandas as pd

from relcalc._checks import choice
from relcalc.errors import require
from relcalc.locations import data_file

# Each family's standard for I sections, and for tubes.
STANDARDS = {
    "EN": ("EN 10034, KS D 3502", "EN 10219"),
    "JIS": ("JIS G 3192, A 5526", "JIS G 3444, 3466; KS"),
    "ASTM": ("ASTM A6", "ASTM A500"),
    "ASNZS": ("AS/NZS 3679", "AS/NZS 1163"),
    "GB": ("GB/T 11263", "GB/T 6728"),
}


def tolerance(
    dimension: str,
    standard: str,
    size: np.ndarray,
    diameter: np.ndarray | float = 0.0,
    *,
    as_printed: bool = False,
) -> np.ndarray:
    """The tolerance (mm) on a `dimension` of the given `size` (mm): the first row that covers it.

    `diameter` matters to the wall of a circular tube. `as_printed` keeps our copy's 0.098 d_o.
    """
    choice(standard, "standard", STANDARDS)
    rows = _rows()[dimension, standard]
    covered = [
        (size <= row["up_to"]) & (size < row["below"]) & (diameter <= row["diameter_up_to"])
        for row in rows
    ]
    require(
        np.any(covered, axis=0).all(), f"{standard} has no tolerance for so large a {dimension}."
    )
    share = "share" if as_printed else "corrected_share"
    values = [np.minimum(row["millimetres"] + row[share] * size, row["at_most"]) for row in rows]
    return np.select(covered, values)


@cache
def _rows() -> dict[tuple[str, str], list[dict[str, float]]]:
    table = pd.concat([pd.read_csv(data_file(f"kang/table{number}.csv")) for number in (1, 2)])
    no_limit = dict.fromkeys(["up_to", "below", "diameter_up_to", "at_most"], np.inf)
    table = table.reset_index(drop=True).fillna({**no_limit, "share": 0.0})
    table["corrected_share"] = table.corrected_share.fillna(table.share)
    return {key: rows.to_dict("records") for key, rows in table.groupby(["dimension", "standard"])}

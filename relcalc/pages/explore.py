"""The explorers' data, rearranged from the chapters' tables, and the scripts that show it."""

import io
import json
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from relcalc.book import catalogue
from relcalc.papers.kang.members import TITLES
from relcalc.papers.thai.columns import CODE_NAMES, SHAPES, TYPE_NAMES

Files = Mapping[str, bytes]


def site_files(runs: Mapping[str, Files]) -> dict[str, bytes]:
    """Scripts rather than JSON, since a page at a file:// address may not fetch."""
    data = {"kala": _kala(runs["kala"]), "thai": _thai(runs["thai"]), "kang": _kang(runs["kang"])}
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return {
        "explore/data.js": f"const EXPLORER_DATA = {text};\n".encode(),
        "explore/explore.js": files(__package__).joinpath("explore.js").read_bytes(),
        "explore/plotly.min.js": files("plotly")
        .joinpath("package_data/plotly.min.js")
        .read_bytes(),
    }


def _kala(run: Files) -> dict[str, Any]:
    table, classes = _table(run, "explorer"), _table(run, "table3")
    defaults = catalogue.declared_parameters("kala")
    deltas = table.drop_duplicates("delta")
    levels = table.filter(regex=r"^beta_\d+$").to_numpy()
    indices = np.arange(-20, 121) / 10
    return {
        "slenderness": table.slenderness.unique().tolist(),
        "delta": deltas.delta.tolist(),
        "low": deltas.gamma_low.tolist(),
        "high": deltas.gamma_high.tolist(),
        "beta": levels.reshape(-1, len(deltas), levels.shape[1]).tolist(),
        "factors": defaults["factor_sets"].default[0],
        "target": -special.ndtri(defaults["target_pf"].default),
        "classes": dict(zip(classes.iloc[:, 0], -special.ndtri(classes.pf), strict=True)),
        "indices": indices.tolist(),
        "logPf": np.log10(special.ndtr(-indices)).round(5).tolist(),
    }


def _thai(run: Files) -> dict[str, Any]:
    axes = ["fy", "fc", "section_slenderness", "member_slenderness"]
    blocks = {
        f"{column_type} {code}": {
            "axes": [sorted(block[axis].unique().tolist()) for axis in axes],
            # Rounded down, so that a β just below its target still misses it.
            "beta": (np.floor(1e4 * block.sort_values(axes).beta) / 1e4).tolist(),
            "target": block.target.iloc[0].item(),
        }
        for (column_type, code), block in _table(run, "betas").groupby(["column_type", "code"])
    }
    return {"codes": CODE_NAMES, "types": TYPE_NAMES, "shapes": SHAPES, "blocks": blocks}


def _kang(run: Files) -> dict[str, Any]:
    table, plain = _table(run, "explorer"), _table(run, "explorer_plain")
    counts = [name for name in table if name.isdigit()]
    members = {
        name: {
            "title": TITLES[name],
            "backFigured": bool(rows.back_figured.iloc[0]),
            "phi": rows[[*counts, "inf"]].to_numpy().tolist(),
            "withoutFormFactor": plain[plain.member == name][[*counts, "inf"]].to_numpy().tolist(),
        }
        for name, rows in table.groupby("member", sort=False)
    }
    return {"tests": [*map(int, counts)], "cov": table.v_fy.unique().tolist(), "members": members}


def _table(run: Files, name: str) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(run[f"tables/{name}.csv"]))

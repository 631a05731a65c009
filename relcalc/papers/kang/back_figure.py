"""b and V_δ worked backwards from Kang et al.'s printed results, where no tests are at hand.

They absorb whatever else the paper did differently, so they describe no real set of tests.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from relcalc.calibration import solve_factor
from relcalc.locations import data_file
from relcalc.members.tubes import Array
from relcalc.papers.kang.member_calibration import MemberCalibration, ModelStatistics
from relcalc.papers.kang.members import TESTED, member

BACK_FIGURED = "back-figured"
V_DELTA_BOUNDS = (0.01, 0.30)
_B_BOUNDS = (0.5, 4.0)


@dataclass(frozen=True)
class Anchor:
    """A printed value: the capacity factor or, if `phi` is given, the tests that it needs."""

    claim: str
    v_fy: float
    v_t: float | None = None
    phi: float | None = None


# The ends of the first series of factors that the text prints, or else its largest count of tests.
ANCHORS = {
    "compact": (Anchor("beam_phi_05", 0.05), Anchor("beam_phi_20", 0.20)),
    "not_compact": (Anchor("not_compact_tests_10", 0.10, phi=0.90),),
    "non_compact": (Anchor("not_compact_tests_10", 0.10, phi=0.90),),
    "hollow": (Anchor("fig8_tight", 0.10, v_t=0.01), Anchor("fig8_wide", 0.10, v_t=0.10)),
    "composite_beam": (Anchor("composite_tests_12", 0.12, phi=0.84),),
}
# The composite beams suit another reading than the I beams, so cannot borrow their V_δ.
COMPOSITE_READING = {"rule": "tolerance", "nominal": "fractile", "plates": "common"}
_COMPOSITE_COUNTS = (*ANCHORS["composite_beam"], Anchor("composite_tests_10", 0.10, phi=0.86))


def published(claim: str) -> float:
    """A number from the chapter's ledger."""
    ledger = pd.read_csv(data_file("published/kang.csv"), index_col="id", dtype=str)
    return float(ledger.published[claim])


def back_figure(
    name: str,
    printed: Callable[[str], float] = published,
    v_delta: ArrayLike | None = None,
    **reading: Any,
) -> ModelStatistics:
    """The model error with which a member type returns its `ANCHORS`, under a `reading`.

    A reading is given as fields of `MemberCalibration`. Unless `v_delta` is given, it comes from
    the ratio of two printed factors. One count of tests says nothing about it, so a type that has
    only a count takes that of the compact beams.
    """
    anchors = ANCHORS[name]
    values = [printed(anchor.claim) for anchor in anchors]
    if v_delta is None and len(values) == 1:
        v_delta = back_figure("compact", printed, **reading).v_delta
    first, v_fy = anchors[0], [anchor.v_fy for anchor in anchors]
    v_t = first.v_t and np.array([anchor.v_t for anchor in anchors])
    unfitted = MemberCalibration(member(name), ModelStatistics(1, 0, 2), **reading)

    def factors(b: ArrayLike, scatter: ArrayLike) -> Array:
        """One for each anchor, along the last axis."""
        error = ModelStatistics(np.expand_dims(b, -1), np.expand_dims(scatter, -1), TESTED[name])
        case = unfitted.but(error=error, v_fy=v_fy, v_t=v_t)
        if first.phi is None:
            return case.factor()
        # The printed count is enough and one fewer is not, so the target lies between them.
        return (case.factor(values[0] - 1) + case.factor(values[0])) / 2

    if v_delta is None:
        v_delta, reach = np.mean(V_DELTA_BOUNDS), np.ptp(V_DELTA_BOUNDS) / 2
        for _ in range(2):  # a coarse grid, then a fine one round its answer
            tried = np.linspace(v_delta - reach, v_delta + reach, 200).clip(*V_DELTA_BOUNDS)
            high, low = factors(1.0, tried).T
            v_delta, reach = np.interp(values[1] / values[0], low / high, tried), reach / 100
    target = first.phi or sum(values)
    if "fc" in unfitted.member.means:
        b = solve_factor(lambda b: factors(b, v_delta).sum(axis=-1), target, bounds=_B_BOUNDS)
    else:  # with steel alone, φ is proportional to b
        b = np.clip(target / factors(1.0, v_delta).sum(axis=-1), *_B_BOUNDS)
    return ModelStatistics(b, v_delta, TESTED[name], BACK_FIGURED)


def fit_composite_counts(
    printed: Callable[[str], float] = published, **reading: Any
) -> ModelStatistics:
    """The composite beams' b and V_δ, to two decimals, that come nearest to two printed counts.

    Of several pairs that give both counts, the one with the least V_δ is taken.
    """
    b, v_delta = (x.ravel() / 100 for x in np.meshgrid(np.arange(80, 201), np.arange(1, 31)))
    error = ModelStatistics(b, v_delta, TESTED["composite_beam"])
    miss = np.zeros(b.size)
    for anchor in _COMPOSITE_COUNTS:
        beams = MemberCalibration(member("composite_beam"), error, v_fy=anchor.v_fy, **reading)
        count, phi = printed(anchor.claim), np.asarray(anchor.phi)
        # The printed count must be enough, and one fewer must not.
        miss += np.abs(phi - np.clip(phi, beams.factor(count - 1), beams.factor(count)))
    best = miss.argmin()
    return ModelStatistics(b[best], v_delta[best], error.n, BACK_FIGURED)

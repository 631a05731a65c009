"""Signs that a model or a sample breaks the assumptions of Annex D.

The statistical checks act at the 1 % level, so that sound data seldom draws a warning. They are
written on `scipy.special`, because importing `scipy.stats` would double a command's start-up.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from relcalc.spreadsheets.names import list_rows

LEVEL = 0.01
SUFFICIENT_CORRELATION = 0.9  # Bijlaard step 3
_WEAKEST_TREND = 0.2  # thousands of tests make any slope significant
_MOST_OUTLIERS = 50
_FEWEST_TO_JUDGE = 8
_FEWEST_RUN_OUTS = 3
_CLEAR_EXCESS = 1.2  # thousands of tests make any excess significant
_ANDERSON_DARLING_LIMIT = 1.035  # Stephens's 1 % point with mean and variance estimated


@dataclass(frozen=True)
class Concern:
    """A warning about the data: a `code` for programs and a `message` for people."""

    code: str
    message: str


def size_concerns(n: int) -> list[Concern]:
    """Say when the checks of trend and fit were left out, so that silence is not a pass."""
    message = f"{n} tests are too few to check for a trend or for the lognormal fit."
    return [Concern("few", message)] if n < _FEWEST_TO_JUDGE else []


def correlation_concerns(rho: float) -> list[Concern]:
    """Bijlaard's step 3."""
    if np.isnan(rho):
        message = "The correlation is undefined: all measured or all predicted values are equal."
    elif rho < SUFFICIENT_CORRELATION:
        message = (
            f"The correlation is poor: rho = {rho:.3f}, below the {SUFFICIENT_CORRELATION} that "
            "Bijlaard asks for. The model misses something, or the tests span a narrow range."
        )
    else:
        return []
    return [Concern("correlation", message)]


def trends(errors: pd.Series, against: Mapping[str, pd.Series]) -> dict[str, float]:
    """The rank correlations that pass Spearman's test, the level shared among the variables."""
    found = {}
    for name, values in against.items():
        known = values.notna().to_numpy()  # a variable of one branch is blank in the other
        ranks, n = values[known].rank(), known.sum()
        if n < _FEWEST_TO_JUDGE or ranks.min() == ranks.max() or np.ptp(errors[known]) == 0:
            continue
        r = float(np.corrcoef(errors[known].rank(), ranks)[0, 1])
        p = special.betainc((n - 2) / 2, 0.5, max(1 - r**2, 0))
        if p < LEVEL / len(against) and abs(r) >= _WEAKEST_TREND:
            found[name] = r
    return found


def trend_concerns(found: Mapping[str, float]) -> list[Concern]:
    """One warning for all that `trends` found."""
    ways = (
        f"{'rises' if r > 0 else 'falls'} with {name} (rank correlation {r:.2f})"
        for name, r in found.items()
    )
    message = (
        f"The error has a trend: measured/predicted {' and '.join(ways)}. One factor is then "
        "too low at one end of the range; improve the model or split the tests."
    )
    return [Concern("trend", message)] if found else []


def outliers(values: pd.Series) -> np.ndarray:
    """Positions of outliers in a normal sample, by Rosner's generalised ESD test."""
    rest, positions = values.to_numpy(), np.arange(len(values))
    candidates, confirmed = [], 0
    for _ in range(min(_MOST_OUTLIERS, max(1, len(values) // 10))):
        n = rest.size
        if n < 4 or np.ptp(rest) == 0:
            break
        distance = np.abs(rest - rest.mean()) / rest.std(ddof=1)
        farthest = distance.argmax()
        candidates.append(positions[farthest])
        t = special.stdtrit(n - 2, 1 - LEVEL / (2 * n))
        if distance[farthest] > (n - 1) * t / np.sqrt(n * (n - 2 + t**2)):
            confirmed = len(candidates)
        rest, positions = np.delete(rest, farthest), np.delete(positions, farthest)
    return np.sort(np.array(candidates[:confirmed], dtype=int))


def outlier_concerns(shown: pd.Series, positions: np.ndarray, what: str) -> list[Concern]:
    """Name the outliers at `positions` by row, with the range of their `shown` values."""
    if not positions.size:
        return []
    found = shown.iloc[positions]
    values = ", ".join(f"{value:.4g}" for value in found.iloc[:10]) + ", ..." * (len(found) > 10)
    message = (
        f"Outliers in {list_rows(found.index.tolist())} ({what} {values}, against a median of "
        f"{shown.median():.4g}). They are kept; check them for slips or another failure mode."
    )
    return [Concern("outliers", message)]


def slip(values: pd.Series, factor: float) -> str:
    """A sentence on the few rows, if any, that are `factor` times above or below the median."""
    far = values.index[np.abs(np.log(values / values.median())) > np.log(factor)].tolist()
    few = 0 < len(far) <= max(1, len(values) // 10)
    return f"Check {list_rows(far)} for a slip: the others lie close together." * few


def anderson_darling(values: pd.Series) -> float:
    """A² against the normal distribution that has the sample's mean and standard deviation."""
    z = np.sort((values - values.mean()) / values.std())
    weights = 2 * np.arange(z.size) + 1
    return float(-z.size - np.mean(weights * (special.log_ndtr(z) + special.log_ndtr(-z[::-1]))))


def fit_concerns(values: pd.Series, distribution: str) -> list[Concern]:
    """Whether `values`, which are logarithms if `distribution` is lognormal, look normal."""
    n = len(values)
    if n < _FEWEST_TO_JUDGE or values.min() == values.max():
        return []
    statistic = anderson_darling(values) * (1 + 0.75 / n + 2.25 / n**2)
    if statistic <= _ANDERSON_DARLING_LIMIT:
        return []
    message = (
        f"A {distribution} distribution fits poorly (Anderson-Darling {statistic:.2f}, limit "
        f"{_ANDERSON_DARLING_LIMIT}). The design value lies far in its tail, so treat it with care."
    )
    return [Concern("fit", message)]


def tail_concerns(
    results: pd.Series, characteristic: ArrayLike | None, design: ArrayLike | None, beta_r: float
) -> list[Concern]:
    """Whether clearly more tests lie below either value than should, by the binomial test."""
    concerns, n = [], len(results)
    shares = {"characteristic": (characteristic, 0.05), "design": (design, special.ndtr(-beta_r))}
    for name, (value, share) in shares.items():
        below = 0 if value is None else int((results < value).sum())
        if below > _CLEAR_EXCESS * n * share and special.bdtrc(below - 1, n, share) < LEVEL:
            expected = f"{n * share:.0f}" if n * share >= 10 else f"{n * share:.2g}"
            message = (
                f"{below} of the {n} tests {'lies' if below == 1 else 'lie'} below the {name} "
                f"value, where {expected} would be expected. That value is unsafe for these tests."
            )
            concerns.append(Concern("tail", message))
    return concerns


def run_out_concerns(results: pd.Series) -> list[Concern]:
    """Whether more tests share the largest value than rounding or repetition would explain."""
    values, counts = np.unique(results, return_counts=True)
    n, ties = len(results), counts[-1]
    # Two tests agree by chance as often as the last digit allows, or as others do.
    digit = 10 ** (np.floor(np.log10(values[-1])) - 8)
    rounding = min(np.gcd.reduce(np.rint(values / digit).astype(int)) * digit, values[-1] / 10)
    by_rounding = rounding / max(2.5 * results.std(), rounding) if values.size > 1 else 0
    by_chance = max(by_rounding, (counts[:-1].max(initial=1) - 1) / max(n - ties, 1))
    if ties < _FEWEST_RUN_OUTS or special.bdtrc(ties - 2, n - 1, by_chance) >= LEVEL:
        return []
    message = (
        f"{ties} of the {n} tests have the same largest value, {values[-1]:.10g}. If they are "
        "run-outs, stopped before failure, they are only lower bounds, which the method does not "
        "handle: it takes them as failures, and so misjudges both the mean and the scatter."
    )
    return [Concern("run_outs", message)]


def known_cov_concerns(sample_cov: float | None, known_cov: float, n: int) -> list[Concern]:
    """Whether the tests scatter more than a known V allows, by the chi-square test of variance."""
    if not sample_cov or special.chdtrc(n - 1, (n - 1) * (sample_cov / known_cov) ** 2) >= LEVEL:
        return []
    message = (
        f"The tests scatter more (V = {sample_cov:.3f}) than the known V = {known_cov:g} allows. "
        "The values are too high unless that V really holds for this material."
    )
    return [Concern("scatter", message)]

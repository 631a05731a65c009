"""Signs that a model or a sample breaks the assumptions of Annex D.

The statistical checks act at the 1 % level, so that sound data seldom draws a warning. They are
written on `scipy.special`, because importing `scipy.stats` would double a command's start-up.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from relcalc.spreadsheets.names import list_rows

LEVEL = 0.01
_WEAKEST_TREND = 0.2  # thousands of tests make any slope significant
_MOST_OUTLIERS = 50
FEWEST_TO_JUDGE = 8
_FEWEST_RUN_OUTS = 3
_CLEAR_EXCESS = 1.2  # thousands of tests make any excess significant
_ANDERSON_DARLING_LIMIT = 1.035  # Stephens's 1 % point with mean and variance estimated


@dataclass(frozen=True)
class Concern:
    """A warning about the data: a `code` for programs and a `message` for people."""

    code: str
    message: str


def trends(errors: pd.Series, against: Mapping[str, pd.Series]) -> dict[str, float]:
    """The rank correlations that pass Spearman's test, the level shared among the variables."""
    found = {}
    for name, values in against.items():
        known = values.notna().to_numpy()  # a variable of one branch is blank in the other
        ranks, n = values[known].rank(), known.sum()
        if n < FEWEST_TO_JUDGE or ranks.min() == ranks.max() or np.ptp(errors[known]) == 0:
            continue
        r = float(np.corrcoef(errors[known].rank(), ranks)[0, 1])
        p = special.betainc((n - 2) / 2, 0.5, max(1 - r**2, 0))
        if p < LEVEL / len(against) and abs(r) >= _WEAKEST_TREND:
            found[name] = r
    return found


def outliers(values: pd.Series) -> np.ndarray:
    """Whether each value of a normal sample is an outlier, by Rosner's generalised ESD test."""
    candidates, confirmed = np.zeros((2, len(values)), bool)
    for _ in range(min(_MOST_OUTLIERS, max(1, len(values) // 10))):
        rest = values.to_numpy()[~candidates]
        n = rest.size
        if n < 4 or np.ptp(rest) == 0:
            break
        distance = np.abs(rest - rest.mean()) / rest.std(ddof=1)
        candidates[np.flatnonzero(~candidates)[distance.argmax()]] = True
        t = special.stdtrit(n - 2, 1 - LEVEL / (2 * n))
        if distance.max() > (n - 1) * t / np.sqrt(n * (n - 2 + t**2)):
            confirmed = candidates.copy()
    return confirmed


def outlier_concerns(shown: pd.Series, is_outlier: np.ndarray, what: str) -> Iterator[Concern]:
    """Name the outliers by row, with their `shown` values."""
    found = shown[is_outlier]
    values = ", ".join(f"{value:.4g}" for value in found.iloc[:10]) + ", ..." * (len(found) > 10)
    if values:
        yield Concern(
            "outliers",
            f"Outliers in {list_rows(found.index.tolist())} ({what} {values}, against a median of "
            f"{shown.median():.4g}). They are kept; check them for slips or another failure mode.",
        )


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


def fit_concerns(values: pd.Series, distribution: str) -> Iterator[Concern]:
    """Whether `values`, which are logarithms if `distribution` is lognormal, look normal."""
    n = len(values)
    if n < FEWEST_TO_JUDGE or values.min() == values.max():
        return
    statistic = anderson_darling(values) * (1 + 0.75 / n + 2.25 / n**2)
    if statistic > _ANDERSON_DARLING_LIMIT:
        yield Concern(
            "fit",
            f"A {distribution} distribution fits poorly (Anderson-Darling {statistic:.2f}, "
            f"limit {_ANDERSON_DARLING_LIMIT}). The design value lies far in its tail, so treat "
            "it with care.",
        )


def tail_concerns(
    results: pd.Series, characteristic: ArrayLike | None, design: ArrayLike | None, beta_r: float
) -> Iterator[Concern]:
    """Whether clearly more tests lie below either value than should, by the binomial test."""
    n = len(results)
    shares = {"characteristic": (characteristic, 0.05), "design": (design, special.ndtr(-beta_r))}
    for name, (value, share) in shares.items():
        below = 0 if value is None else int((results < value).sum())
        if below > _CLEAR_EXCESS * n * share and special.bdtrc(below - 1, n, share) < LEVEL:
            expected = f"{n * share:.0f}" if n * share >= 10 else f"{n * share:.2g}"
            yield Concern(
                "tail",
                f"{below} of the {n} tests {'lies' if below == 1 else 'lie'} below the {name} "
                f"value, where {expected} would be expected. That value is unsafe for these tests.",
            )


def run_out_concerns(results: pd.Series) -> Iterator[Concern]:
    """Whether more tests share the largest value than rounding or repetition would explain."""
    values, counts = np.unique(results, return_counts=True)
    n, ties = len(results), counts[-1]
    # Two tests agree by chance as often as the last digit allows, or as others do.
    digit = 10 ** (np.floor(np.log10(values[-1])) - 8)
    rounding = min(np.gcd.reduce(np.rint(values / digit).astype(int)) * digit, values[-1] / 10)
    by_rounding = rounding / max(2.5 * results.std(), rounding) if values.size > 1 else 0
    by_chance = max(by_rounding, (counts[:-1].max(initial=1) - 1) / max(n - ties, 1))
    if ties >= _FEWEST_RUN_OUTS and special.bdtrc(ties - 2, n - 1, by_chance) < LEVEL:
        yield Concern(
            "run_outs",
            f"{ties} of the {n} tests have the same largest value, {values[-1]:.10g}. If they are "
            "run-outs, stopped before failure, they are only lower bounds, which the method does "
            "not handle: it takes them as failures, and so misjudges both the mean and the "
            "scatter.",
        )


def known_cov_concerns(sample_cov: float | None, known_cov: float, n: int) -> Iterator[Concern]:
    """Whether the tests scatter more than a known V allows, by the chi-square test of variance."""
    if sample_cov and special.chdtrc(n - 1, (n - 1) * (sample_cov / known_cov) ** 2) < LEVEL:
        yield Concern(
            "scatter",
            f"The tests scatter more (V = {sample_cov:.3f}) than the known V = {known_cov:g} "
            "allows. The values are too high unless that V really holds for this material.",
        )

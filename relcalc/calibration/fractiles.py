"""Fractile factors: how many standard deviations below the mean of n tests a value lies."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from relcalc._checks import Array, choice, count, positive

# The 5 % fractile and α_R β = 0.8 × 3.8, rounded as all three sources round them.
K_CHARACTERISTIC = 1.64
K_DESIGN = 3.04
U_CHARACTERISTIC = float(special.ndtri(0.95))

RULES = {
    "tolerance": "formula: non-central t at 75 % confidence (Bijlaard Tables 1 and 2)",
    "student": "formula: Student's t × √(1 + 1/n) (Kang Eqs 4 and 15)",
    "known": "formula: normal fractile × √(1 + 1/n) (Kang Eq. 3)",
}
_CONFIDENCE = 0.75
# Beyond this the non-central t is slow, and its normal limit is within 1e-4.
_NORMAL_LIMIT = 100_000

# EN 1990:2002 Tables D1 and D2, by whether the coefficient of variation is known.
_TABLE_N = np.array([1, 2, 3, 4, 5, 6, 8, 10, 20, 30, np.inf])
_TABLES = {
    ("D1", True): [2.31, 2.01, 1.89, 1.83, 1.80, 1.77, 1.74, 1.72, 1.68, 1.67, 1.64],
    ("D1", False): [3.37, 2.63, 2.33, 2.18, 2.00, 1.92, 1.76, 1.73, 1.64],
    ("D2", True): [4.36, 3.77, 3.56, 3.44, 3.37, 3.33, 3.27, 3.23, 3.16, 3.13, 3.04],
    ("D2", False): [11.40, 7.85, 6.36, 5.07, 4.51, 3.64, 3.44, 3.04],
}
# The finite columns of D2 follow p = 0.001, not Φ(-3.04).
_TABLE_U = {"D1": U_CHARACTERISTIC, "D2": float(special.ndtri(0.999))}


def fractile_factor(u: ArrayLike, n: ArrayLike, rule: str) -> Array:
    """The factor that replaces the standard normal fractile `u` when there are only `n` tests.

    `rule` is "tolerance" (one-sided limit at 75 % confidence, Bijlaard Tables 1 and 2), "student"
    (prediction limit, Kang Eqs 4 and 15) or "known" (known standard deviation, Kang Eq. 3).
    Each gives `u` at `n = inf`.
    """
    choice(rule, "fractile rule", RULES)
    index = positive(u, "The reliability index")
    tests = count(n, "The number of tests", 1 if rule == "known" else 2)
    if rule == "tolerance":
        return _tolerance_factor(index, tests)
    if rule == "student":
        index = np.where(np.isinf(tests), index, -special.stdtrit(tests - 1, special.ndtr(-index)))
    return index * np.sqrt(1 + 1 / tests)  # Kang Eq. 15, or Eq. 3 if the scatter is known


def _tolerance_factor(u: Array, n: Array) -> Array:
    # A grid repeats few pairs (u, n); packing each as a complex number lets np.unique find them.
    packed = u + 1j * np.minimum(n, _NORMAL_LIMIT)
    pairs, position = np.unique(packed, return_inverse=True)
    exact = np.array([_non_central_factor(pair.real, pair.imag) for pair in pairs.tolist()])
    limit = u + special.ndtri(_CONFIDENCE) * np.sqrt((1 + u**2 / 2) / n)
    return np.where(n > _NORMAL_LIMIT, limit, exact[position].reshape(np.shape(packed)))


@lru_cache(maxsize=4096)  # A search for the tests needed asks for the same few again and again.
def _non_central_factor(u: float, n: float) -> float:
    return special.nctdtrit(n - 1, u * np.sqrt(n), _CONFIDENCE) / np.sqrt(n)


def annex_d_least_tests(table: str, known: bool) -> int:
    """The first n for which Table D1 or D2 prints a factor."""
    return int(_TABLE_N[-len(_TABLES[table, known])])


def annex_d_factor(
    n: ArrayLike, beta_r: ArrayLike | None = None, *, known: bool = False
) -> tuple[Array, str]:
    """EN 1990's k_n (Table D1) or, given `beta_r` = α_R β, its k_d,n (Table D2), and its source.

    The table holds at its printed n, and its curve is followed between them. Table D2 is for
    `beta_r` = 3.04 only; elsewhere the formula is used. That is up to 5.4 % lower at 3.04, so the
    table's factor holds until the formula passes it, near 3.09: k never falls as `beta_r` rises.
    `known` says that the coefficient of variation is known beforehand.
    """
    table = "D1" if beta_r is None else "D2"
    rule = "known" if known else "student"
    least = annex_d_least_tests(table, known)
    tests = count(n, f"For EN 1990 Table {table}, the number of tests", least)

    printed = np.array(_TABLES[table, known])
    printed_n = _TABLE_N[-printed.size :]
    correction = printed / fractile_factor(_TABLE_U[table], printed_n, rule)
    curve = fractile_factor(_TABLE_U[table], tests, rule)
    k = curve * np.interp(-1 / tests, -1 / printed_n, correction)
    source = f"EN 1990 Table {table}, V {'known' if known else 'unknown'}"
    if not np.isin(tests, printed_n).all():
        source += ", along its curve between the printed n"
    if beta_r is None:
        return k, source

    formula = fractile_factor(beta_r, tests, rule)
    at_table = np.isclose(beta_r, K_DESIGN, rtol=1e-9)
    held = ~at_table & np.greater(beta_r, K_DESIGN) & (formula < k)
    tabulated = at_table | held
    if not tabulated.any():
        return np.asarray(
            formula
        ), f"{RULES[rule]}, since Table D2 holds for α_R β = {K_DESIGN} only"
    if held.any() or not tabulated.all():
        source += f" at α_R β = {K_DESIGN}"
    if held.any():
        source += ", kept above it while the formula gives less"
    if not tabulated.all():
        source += f"; elsewhere the {RULES[rule]}"
    return np.where(tabulated, k, formula), source

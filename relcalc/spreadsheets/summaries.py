"""Rows of means, totals and the like.

A row is left out on two signs: a label that names a statistic, and values that are that statistic
of the tests beside it. On one sign it is kept, and named.
"""

import re
import warnings
from bisect import bisect
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from relcalc.spreadsheets.names import quoted
from relcalc.spreadsheets.table import distinct

_WORDS = {
    "cov": r"c\.?o\.?v|c\.?v|coeff?\w*\.? of var\w*|variationskoeffizient",
    "sd": r"s\.?d|st(?:andar)?d?\.? ?dev\w*|std|standardabweichung|écart.type|标准差",
    "mean": r"means?|averages?|avg|ave|mittel(?:wert)?|moyenne|m[eé]dia|promedio|平均值?|^ø$",
    "sum": r"(?:sub)?totals?|sum|summe",
    "median": "median",
    "min": "min(?:imum)?",
    "max": "max(?:imum)?",
    "count": "count|^n$",
    "other": r"characteristic|fractile|percentile|qua[nr]tile|variance|^(?:range|25%|50%|75%)$"
    r"|^(?:nominal|spec\w*ed|spec|required|requirement)(?: value)?\.?$",
}
_WORD = re.compile(
    r"(?<![^\W_])(?:" + "|".join(f"(?P<{k}>{v})" for k, v in _WORDS.items()) + r")(?![^\W\d_])",
    re.IGNORECASE,
)
_A_NAME = re.compile(r"(?:min|max|sum|std|sd|cv|ave)[-_ (]*(?:\d|et al|and |&)", re.IGNORECASE)
_CALCULATED = ("mean", "sum", "sd", "cov")
_MOST_AT_FOOT = 6  # rows under the last summary; more are a further series


def find_summaries(
    values: np.ndarray, used: np.ndarray, columns: Sequence[pd.Series]
) -> tuple[list[int], dict[int, str]]:
    """The positions of the summaries, and of the doubtful rows with their one sign.

    `values` has NaN where a cell is no number, and `columns` are those that may hold a label.
    """
    if len(values) < 2:
        return [], {}
    labels, unusual, lone = _labels(columns, len(values))
    tests = np.delete(np.arange(len(values)), list(labels))
    if not tests.size:
        return [], {}
    series = np.split(tests, np.flatnonzero(np.diff(tests) > 1) + 1)
    starts = [rows[0] for rows in series]

    def equals(i: int, statistic: str, blocks: list[np.ndarray]) -> bool:
        # A mean may or may not take in the rows that are hidden or commented out.
        both = (rows for block in blocks for rows in (block[used[block]], block))
        return any(_equals(values[i], statistic, values[rows], i in labels) for rows in both)

    found: list[int] = []
    doubtful = {}
    for i, label in sorted(labels.items()):
        after = bisect(starts, i)
        blocks = series[max(after - 1, 0) : after + 1]
        if after in (0, len(series)):
            blocks += [tests, np.delete(np.arange(i), found)]
        # At the foot, a place under a summary stands in for values that cannot be checked.
        under_summary = after == len(series) and found[-1:] == [i - 1]
        of_others = np.isnan(values[i]).all() and label.lastgroup in _CALCULATED
        if under_summary or of_others or equals(i, str(label.lastgroup), blocks):
            found.append(i)
            if lone[i] and not of_others and np.isfinite(values[i + 1 :]).any():
                doubtful[i] = f"is labelled {quoted(label.string)}"
        elif not label[0].endswith("%") and label[0].lower() != "n":  # as often a mix or a side
            doubtful[i] = f"is labelled {quoted(label.string)}"
    last = -1
    for i in sorted({*unusual, int(tests[-1])} - set(labels)):
        above = np.arange(max(starts[bisect(starts, i) - 1], last + 1), i)
        blocks = [above] + [tests[tests != i]] * (i in (tests[0], tests[-1]))
        if equals(i, "mean", blocks) or (i == tests[-1] and equals(i, "sum", blocks)):
            doubtful[last := i] = "equals the mean or the sum of other rows"
    foot = tests[tests > max([last, *found])]
    sure = last < max(found, default=-1) or set(foot) <= set(unusual)
    if sure and len(foot) <= _MOST_AT_FOOT and 2 * len(foot) < len(tests):
        doubtful |= dict.fromkeys(foot.tolist(), "stands below a summary at the foot of the table")
    return [i for i in found if i not in doubtful], doubtful


def _equals(row: np.ndarray, statistic: str, block: np.ndarray, labelled: bool) -> bool:
    """Whether `row` is that statistic of `block`, to its last digit, where the tests differ."""
    if len(block) < (1 if labelled and statistic == "mean" else 2) or statistic == "other":
        return False
    with warnings.catch_warnings(action="ignore"):
        if statistic in ("sd", "cov"):
            scales = [1] if statistic == "sd" else [k / np.nanmean(block, 0) for k in (1, 100)]
            targets = [np.nanstd(block, 0, ddof=ddof) * k for ddof in (0, 1) for k in scales]
        elif statistic == "count":
            targets = [np.isfinite(block).sum(0)]
        else:
            targets = [getattr(np, f"nan{statistic}")(block, 0)]
        varied = np.isfinite(row) & (np.nanmax(block, 0) > np.nanmin(block, 0))
    # Without a label, 3 among 2.75 and 3.18 stands for 3.00.
    shown = np.vstack([row, block[: 0 if labelled else 20]])
    decimals = np.vectorize(lambda x: len(f"{x:.9f}".rstrip("0").partition(".")[2]))
    digit = 10.0 ** -decimals(shown).max(0)
    # A mean may have been cut off, formed before the tests were rounded, or given for some columns.
    loose = labelled and statistic in _CALCULATED
    slack = np.fmax(0.99 * digit, 1e-3 * np.abs(row)) if loose else 0.501 * digit
    equal = (np.abs(row - np.array(targets)) <= slack).any(0)
    checked = varied if varied.any() or not loose else np.isfinite(row)
    return bool(checked.any() and equal[checked].mean() >= (0.5 if loose else 1))


def _labels(columns: Sequence[pd.Series], n: int) -> tuple[dict[int, re.Match], list[int], Any]:
    """The rows that are named after a statistic, and others whose values are worth a look.

    A label is `lone` if it stands by itself between tests that have no numbered names, where it
    may be a remark or a grade. Summaries come in blocks, or end or begin the table.
    """
    labels: dict[int, re.Match] = {}
    named, in_sequence, unusual, lone = np.zeros((4, n), bool)
    for place, column in enumerate(columns):
        codes, cells = distinct(column)
        texts = [cell.strip() if isinstance(cell, str) else "0" for cell in cells]
        numeral = np.array([text[:1].isdigit() and text[-1:].isdigit() for text in texts])
        words = [
            None if plain or len(text) > 50 or _A_NAME.match(text) else _WORD.search(text)
            for text, plain in zip(texts, numeral, strict=True)
        ]
        # 0 for a blank, 1 for a word, 2 for a name with a digit or a number
        form = np.array([bool(text) + any(map(str.isdigit, text)) for text in texts])[codes]
        above, below = np.roll(codes, 1), np.roll(codes, -1)
        alone = (codes != above) & (codes != below)
        kinds = np.array([(word and word.lastgroup) or "" for word in words])[codes]
        numbered = 2 * (form == 2).sum() > (kinds == "").sum()
        worded = (kinds != "") & (alone | numbered & (kinds == "mean"))
        unusual |= worded | (form < np.median(form)) & (place < 2)
        # Among remarks, or beside a test's own name, "average" or "STD" is a remark on that test.
        remark = named | (above == below) & (np.roll(form, 1) == 1) & (np.arange(n) % (n - 1) > 0)
        is_label = worded & (~remark | numbered)
        in_block = np.roll(is_label, 1) | np.roll(is_label, -1)
        lone |= is_label & ~(numbered | in_block | np.isin(kinds, kinds[[0, -1]]))
        labels = {i: words[codes[i]] for i in np.flatnonzero(is_label).tolist()} | labels
        named |= (form > 0) & ((codes != above) | numeral[codes])
        initial = np.array([text[:1] * text[:1].isalpha() for text in texts])[codes]
        like_above = (initial != "") & (initial == np.roll(initial, 1)) & alone
        in_sequence |= like_above & (form == 2) & ~worded  # T4 under T3
    labels = {i: label for i, label in labels.items() if not in_sequence[i]}
    return labels, np.flatnonzero(unusual).tolist(), lone

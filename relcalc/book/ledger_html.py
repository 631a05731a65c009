"""A ledger as a reader sees it, in its chapter and on the page of findings.

`page` is the address of the claims' chapter, or empty on the chapter's own page.
"""

import html
from typing import Any
from urllib.parse import quote

import pandas as pd

from relcalc.book.markup import folded, label, with_subscripts
from relcalc.book.verdicts import summary

_LONGEST_OPEN_GROUP = 6
_SHOWN_OF_A_LONG_GROUP = 2
_ORDER = ["erratum", "differs", "close", "fitted", "unchecked"]
_STATEMENT_WORDS = {"true": "it holds", "false": "it does not hold"}


def badge(verdict: str) -> str:
    return f'<span class="verdict verdict-{verdict}">{verdict}</span>'


def section(claims: pd.DataFrame) -> str:
    """A chapter's whole ledger: the main conclusions, then each claim once with its anchor."""
    main, others = conclusions(claims), claims[~claims.verdict.isin(_ORDER)]
    parts = [
        main and f"<p><strong>The paper's main conclusions</strong></p>{main}",
        f"<p><strong>{summary(claims.verdict)}.</strong> A claim's id, at the end of its entry,"
        " is a link to that claim.</p>",
        disagreements(claims),
        folded(f"The other {len(others)} claims", _list(others, "")) if len(others) else "",
    ]
    return "\n".join(parts)


def conclusions(claims: pd.DataFrame, page: str = "") -> str:
    """The paper's own main conclusions, each with its verdict and what was computed."""
    main = claims[claims.main == "yes"]
    return _list(main, page, is_repeat=True) if len(main) else ""


def disagreements(claims: pd.DataFrame, page: str = "") -> str:
    """Every claim that was not simply reproduced, above the explanation that it shares."""
    parts = []
    for verdict in _ORDER:
        chosen = claims[claims.verdict == verdict]
        for explanation, group in chosen.groupby("explanation", sort=False):
            shown = len(group) if len(group) <= _LONGEST_OPEN_GROUP else _SHOWN_OF_A_LONG_GROUP
            entries, rest = _list(group[:shown], page), group[shown:]
            if len(rest):
                entries += folded(f"{len(rest)} more with the same explanation", _list(rest, page))
            why = f'<p class="relcalc-why">{with_subscripts(explanation)}</p>'
            parts.append(f'<div class="relcalc-finding">{entries}\n{why}</div>')
    return "\n".join(parts)


def _list(claims: pd.DataFrame, page: str, is_repeat: bool = False) -> str:
    entries = "\n".join(_entry(claim, page, is_repeat) for claim in claims.itertuples())
    return f'<ul class="relcalc-claims">\n{entries}\n</ul>'


def _entry(claim: Any, page: str, is_repeat: bool) -> str:
    """Only a claim's one full entry, in its chapter, has the anchor and the tolerance."""
    is_full = not (page or is_repeat)
    explained = _STATEMENT_WORDS.get(claim.explained_value, claim.explained_value)
    stands_alone = claim.verdict == "reproduced" or (is_repeat and claim.verdict == "unchecked")
    details = [
        claim.source,
        claim.note,
        claim.explanation if stands_alone else "",
        claim.explained_by and f"Under the reading “{claim.explained_by}”: {explained}",
        _criterion(claim) if is_full else "",
    ]
    small = [with_subscripts(_sentence(text)) for text in details if text]
    if name := claim.evidence:
        text = label(name) or name.replace("_", " ")
        small.append(f'Evidence: <a href="{page}#item-{name}">{text}</a>.')
    address, name = f"{page}#claim-{quote(claim.id)}", html.escape(claim.id)
    small.append(f'<a class="relcalc-id" href="{address}">#{name}</a>')
    anchor = f' id="claim-{name}"' if is_full else ""
    text = f"{with_subscripts(_sentence(claim.description))} {_values(claim)}"
    small_print = f"<small>{' '.join(small)}</small>"
    return f"<li{anchor}>{badge(claim.verdict)} <span>{text}<br>{small_print}</span></li>"


def _values(claim: Any) -> str:
    if claim.published == "true":
        return "<b>Not so in our calculation.</b>" if claim.computed == "false" else ""
    computed = f"computed&nbsp;<b>{claim.computed}</b>" if claim.computed else "not computed"
    return f"Printed&nbsp;<b>{html.escape(claim.published)}</b>, {computed}."


def _criterion(claim: Any) -> str:
    if limits := ", close within ±".join(filter(None, [claim.tolerance, claim.close])):
        return f"Tolerance ±{limits}. {claim.reason}"
    return claim.reason and f"Criterion: {claim.reason}"


def _sentence(text: str) -> str:
    """With a full stop, and with a capital unless it starts with a symbol such as β or f_y."""
    start = text[0].upper() if text[:2].isalpha() and text[0].isascii() else text[0]
    return f"{start}{text[1:].removesuffix('.')}."

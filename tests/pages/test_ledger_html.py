"""A ledger's entries, on the real ledgers' texts."""

import html
import re

import pandas as pd
import pytest

from relcalc.book import catalogue, ledger_html
from relcalc.book.ledger import Ledger

NAMES = [name for name in catalogue.chapter_names() if catalogue.ledger_path(name).is_file()]


def claims_of(name):
    """The rows of claims.csv, as if each claim had its expected verdict."""
    ledger = Ledger(catalogue.ledger_path(name))
    expected = pd.DataFrame(map(vars, ledger.claims.values()))
    claims = ledger.to_frame(applies=True)
    return claims.assign(verdict=expected.expected, explanation=expected.explanation)


@pytest.mark.parametrize("name", NAMES)
def test_each_claim_has_one_anchor_in_its_chapter_and_none_elsewhere(name):
    claims = claims_of(name)
    section = ledger_html.section(claims)
    anchors = sorted(f"claim-{key}" for key in claims.id)
    assert sorted(re.findall(r' id="([^"]*)"', section)) == anchors
    assert sorted(set(re.findall(r'href="#(claim-[^"]*)"', section))) == anchors
    elsewhere = ledger_html.conclusions(claims, "x.html")
    elsewhere += ledger_html.disagreements(claims, "x.html")
    assert ' id="' not in elsewhere
    listed = claims[(claims.verdict != "reproduced") | (claims.main == "yes")]
    assert set(re.findall(r'href="x.html#claim-([^"]*)"', elsewhere)) == set(listed.id)


def test_claims_come_before_their_explanation_and_text_stays_text():
    claims = claims_of("lu")[:9].assign(verdict="differs", explanation="Because <i>.")
    claims["description"] = [f"Claim <{number}>" for number in range(9)]
    page = ledger_html.disagreements(claims)
    assert "<i>" not in page
    texts = [*claims.description, "Because <i>."]
    places = [page.index(html.escape(text)) for text in texts]
    assert places == sorted(places)

"""Every page in a real browser, at desktop and phone width."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from relcalc import __version__
from relcalc.book import catalogue
from relcalc.book.ledger import read_claims

pytestmark = pytest.mark.slow

PAGES = catalogue.page_names()

FAULTS = r"""() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, .sig, .math, noscript").forEach((x) => x.remove());
    return {
        sidewaysScroll: Math.max(0, document.documentElement.scrollWidth - window.innerWidth),
        brokenImages: all("img").filter((i) => !i.naturalWidth).map((i) => i.src),
        withoutAlt: all("article img").filter((i) => !i.alt).map((i) => i.src),
        rawMaths: all(".math").filter((m) => !m.querySelector("mjx-container")).length,
        wrongMaths: all("mjx-merror, mjx-mtext[style*='red']").map((m) => m.outerHTML),
        leftMarkup: article.textContent.match(/.{0,30}(\$|\{glue|\*\*|\\[a-z]{3}).{0,30}/g) ?? [],
    };
}"""


@pytest.mark.parametrize("name", PAGES)
def test_page(name, page, site, book):
    page.goto(f"{site}/chapters/{name}.html")
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate("document.querySelectorAll('article details').forEach((d) => d.open = true)")
    assert {fault: found for fault, found in page.evaluate(FAULTS).items() if found} == {}
    expect(page.locator(".bd-footer-content")).to_contain_text(f"relcalc {__version__}")
    expect(page.locator(".bd-footer-content")).to_contain_text("not a design tool")
    for tag in ("title", "author", "publication_date"):
        assert page.locator(f"meta[name=citation_{tag}]").get_attribute("content")

    ids = cache(lambda path: set(re.findall(r'id="([^"]*)"', path.read_text(encoding="utf-8"))))
    for link in set(page.evaluate("[...document.links].map((a) => a.href)")):
        if link.startswith(site):
            address = urlsplit(link)
            target = book / unquote(address.path).lstrip("/")
            assert target.is_file(), link
            assert target.stat().st_size, link
            if address.fragment:
                assert unquote(address.fragment) in ids(target), link


def test_menu(page, site):
    page.goto(f"{site}/index.html")
    page.wait_for_url("**/chapters/index.html")
    if page.viewport_size["width"] < 500:
        page.locator("button.primary-toggle:visible").click()
    page.locator("nav.bd-links").get_by_role("link", name="Lu 2015").click()
    expect(page.locator("article h1")).to_contain_text("Lu 2015")


def test_search(page, site):
    page.goto(f"{site}/chapters/index.html")
    page.locator("button.search-button__button:visible").click()
    page.locator("input[type=search]:visible").fill("torsion")
    page.keyboard.press("Enter")
    expect(page.locator("ul.search a[href*='kala.html']").first).to_be_visible(timeout=30_000)


def test_search_quotes_prose_and_no_code(page, site):
    page.goto(f"{site}/search.html?q=legend")  # a word of the drawing code
    expect(page.locator("p.search-summary")).to_contain_text("Search finished", timeout=30_000)
    page.wait_for_load_state("networkidle")
    quotes = page.locator("ul.search p.context").all_inner_texts()
    assert quotes
    assert [quote for quote in quotes if re.search(r"\.legend\(|Show the code", quote)] == []


def ledger(book):
    return read_claims((book / "files/claims.csv").read_bytes())


def test_the_front_page_is_short_and_shows_each_paper(page, site, book):
    page.goto(f"{site}/chapters/index.html")
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    assert len(page.locator("article").inner_text().split()) <= 900
    papers = ledger(book).chapter.str.partition("_")[0].unique()
    expect(page.locator(".relcalc-paper img")).to_have_count(len(papers))


def test_every_claim_has_one_anchor_in_its_chapter(book):
    for name, claims in ledger(book).groupby("chapter"):
        text = (book / f"chapters/{name}.html").read_text(encoding="utf-8")
        assert sorted(re.findall(r' id="claim-([^"]*)"', text)) == sorted(claims.id)


def test_a_link_to_a_claim_opens_its_fold_and_can_be_copied(page, site, book):
    claim = ledger(book).query("chapter == 'lu' and verdict == 'reproduced'").id.iloc[100]
    address = f"{site}/chapters/lu.html#claim-{claim}"
    page.goto(address)
    entry = page.locator(f"[id='claim-{claim}']")
    expect(entry).to_be_in_viewport()
    assert entry.locator("> span").last.bounding_box()["width"] > 280
    entry.locator(".relcalc-id").click()
    assert page.evaluate("navigator.clipboard.readText()") == address


def test_findings_are_filtered_by_paper_verdict_and_text(page, site, book):
    claims = ledger(book).query("verdict != 'reproduced'")
    page.goto(f"{site}/chapters/findings.html")

    def shown():
        return sorted(page.locator("[data-paper] .relcalc-id:visible").all_inner_texts())

    page.select_option("#filter-paper", "Thai 2021")
    thai = claims[claims.chapter.str.startswith("thai")]
    assert shown() == sorted("#" + thai.id)
    page.select_option("#filter-verdict", "close")
    close = thai[thai.verdict == "close"]
    assert shown() == sorted("#" + close.id)
    page.fill("#filter-text", "TABLE 9")
    assert set("#" + close.id[close.source == "Table 9"]) <= set(shown()) < set("#" + close.id)
    page.fill("#filter-text", "no such <words>")
    assert shown() == []
    expect(page.locator(".relcalc-filter output")).to_have_text(f"0 of {len(claims)} claims")


@pytest.mark.parametrize("name", ["findings", "lu"])
def test_without_scripts_a_printed_page_has_every_claim_and_the_version(name, browser, site, book):
    claims = ledger(book)
    count = (claims.chapter == name if name == "lu" else claims.verdict != "reproduced").sum()
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(f"{site}/chapters/{name}.html")
        page.emulate_media(media="print")
        entries = "[id^='claim-']" if name == "lu" else "[data-paper] li"
        expect(page.locator(f"{entries}:visible")).to_have_count(int(count))
        expect(page.locator(".relcalc-print-only")).to_contain_text(__version__)
        expect(page.locator(".relcalc-print-only")).to_be_visible()

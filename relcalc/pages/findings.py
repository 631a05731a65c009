"""The ledgers of all the chapters together: the scoreboard and the page of findings."""

import html
from collections.abc import Mapping

import pandas as pd

from relcalc.book import catalogue, ledger_html
from relcalc.book.markup import grid, raw_html
from relcalc.book.verdicts import VERDICTS, summary
from relcalc.pages import scoreboard_picture

Ledgers = Mapping[str, pd.DataFrame]


def scoreboard(ledgers: Ledgers, address: str) -> str:
    """A Markdown table of verdict counts; `address` is a chapter's, with {} for its name."""
    parts = {f"[{short_title(name)}]({address.format(name)})": x for name, x in ledgers.items()}
    parts["**All**"] = pd.concat(ledgers)
    headers = ["claims", *(f"{x} (explained)" if x == "differs" else x for x in VERDICTS)]
    rows = [["Paper", *headers], [":--", *["--:"] * len(headers)]]
    for label, claims in parts.items():
        counts = {verdict: str(sum(claims.verdict == verdict)) for verdict in VERDICTS}
        counts["differs"] += f" ({sum(claims.explained_by != '')})"
        rows.append([label, str(len(claims)), *counts.values()])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def legend() -> str:
    rows = [[ledger_html.badge(verdict), meaning] for verdict, meaning in VERDICTS.items()]
    return raw_html(grid(["Verdict", "Meaning"], rows))


def by_paper(ledgers: Ledgers) -> dict[str, pd.DataFrame]:
    """The ledger of a chapter such as thai_database joins its paper's; `page` tells them apart."""
    claims = pd.concat(claims.assign(page=f"{name}.html") for name, claims in ledgers.items())
    papers = claims.page.map({f"{name}.html": _paper_of(name) for name in ledgers})
    return dict(list(claims.groupby(papers.to_numpy(), sort=False)))


def tally(claims: pd.DataFrame) -> str:
    """How the main conclusions of the papers, or of one, fared."""
    verdicts = claims.verdict[claims.main == "yes"]
    return f"{len(verdicts)} main conclusions: {summary(verdicts).partition(': ')[2]}"


def conclusions(ledgers: Ledgers) -> str:
    """Each paper's own main conclusions with their verdicts."""
    parts = []
    for name, claims in by_paper(ledgers).items():
        lists = [ledger_html.conclusions(x, page) for page, x in claims.groupby("page")]
        parts += [f"(conclusions-{name})=\n### {short_title(name)}", raw_html("".join(lists))]
    return "\n\n".join(parts)


def picture(ledgers: Ledgers) -> bytes:
    return scoreboard_picture.png({short_title(k): x for k, x in by_paper(ledgers).items()})


def by_chapter(ledgers: Ledgers) -> str:
    """A section for each chapter, with every claim that was not simply reproduced."""
    sections = []
    for name, claims in ledgers.items():
        csv = f'<a href="../files/{name}/claims.csv" download>CSV</a>'
        paper = html.escape(short_title(_paper_of(name)))
        entries = ledger_html.disagreements(claims, f"{name}.html")
        sections += [
            f"### {title(name)}",
            f"{summary(claims.verdict)}. See the [chapter]({name}.ipynb), or the ledger as {csv}.",
            raw_html(f'<div data-paper="{paper}">{entries}</div>'),
        ]
    return "\n\n".join(sections)


def title(name: str) -> str:
    return catalogue.title(catalogue.read_notebook(name))


def short_title(name: str) -> str:
    """Author and year, and for a paper's second chapter its part: "Thai 2021, database"."""
    return title(name).partition(":")[0] + name.removeprefix(_paper_of(name)).replace("_", ", ")


def _paper_of(name: str) -> str:
    first = name.partition("_")[0]
    return first if first in catalogue.chapter_names() else name

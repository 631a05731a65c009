"""`make archive`: the built book as one zip, with its source, a PDF and their checksums."""

import argparse
import hashlib
import io
import shutil
import sys
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from relcalc.book import catalogue
from relcalc.files import read_tree, write_whole
from relcalc.locations import ROOT
from relcalc.pages.source_archive import NAME
from relcalc.runs.output_folder import published_names

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
FOOTER = f"""<div style="font: 8px sans-serif; width: 100%; text-align: center">
{NAME.replace("-", " ", 1)} · Research code, not a design tool · <span class="pageNumber"></span>
</div>"""
README = f"""\
{NAME}.pdf   The book, to read or print. It leaves out the code that the site folds away.
site/   The same book for a browser, with every figure and table as a file: open site/index.html.
{NAME}.zip   Its source. The book's page "Get the code" says how to run it.
CITATION.cff   How to cite this version.
SHA256SUMS   A checksum of every other file: sha256sum --check SHA256SUMS

Text and figures are under CC BY 4.0, and the code is under the MIT licence.
"""


def pdf(site: Path) -> bytes:
    """All the pages as one document, so that the links between them still work."""
    paths = {name: site / "chapters" / f"{name}.html" for name in catalogue.page_names()}
    pages = [[name, path.read_text(encoding="utf-8")] for name, path in paths.items()]
    # Any page that loads MathJax can hold them all.
    host = next((name for name, text in pages if 'class="math' in text), pages[0][0])
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        sys.exit(f"The PDF needs Chromium, but none of {', '.join(BROWSERS)} is on the PATH.")
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=program).new_page(color_scheme="light")
        tab.goto(paths[host].resolve().as_uri())
        tab.evaluate(Path(__file__).with_name("one_page.js").read_text(encoding="utf-8"), pages)
        return tab.pdf(
            format="A4",
            margin={"top": "18mm", "bottom": "20mm", "left": "18mm", "right": "18mm"},
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=FOOTER,
            outline=True,
            tagged=True,
        )


def archive(site: Path) -> bytes:
    source = site / "source" / f"{NAME}.zip"
    if not source.is_file():
        sys.exit(f"{site} holds no book of this version. Run `make book` first.")
    built = read_tree(site)  # the folder may also hold a user's own files
    files = {f"site/{name}": built[name] for name in sorted(published_names(site))}
    files |= {
        "README.txt": README.encode(),
        "CITATION.cff": built["files/CITATION.cff"],
        f"{NAME}.zip": source.read_bytes(),
        f"{NAME}.pdf": pdf(site),
    }
    listing = "".join(f"{hashlib.sha256(x).hexdigest()}  {name}\n" for name, x in files.items())
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in {**files, "SHA256SUMS": listing.encode()}.items():
            entry = zipfile.ZipInfo(f"{NAME}-archive/{name}")
            entry.external_attr = 0o100644 << 16
            zipped.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", type=Path, default=ROOT / "_build/html", help="the built book")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the zip")
    args = parser.parse_args()
    target = args.out / f"{NAME}-archive.zip"
    write_whole(target, archive(args.site))
    print(f"Wrote {target}")

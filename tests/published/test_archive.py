"""What `make archive` writes."""

import hashlib
import re
import subprocess
import sys
import zipfile

import pytest

from relcalc.book import catalogue
from relcalc.book.ledger import read_claims
from relcalc.files import read_tree
from relcalc.locations import ROOT
from relcalc.pages.source_archive import NAME

pytestmark = pytest.mark.slow


@pytest.mark.usefixtures("browser")  # skips where there is none
def test_it_holds_the_site_the_source_and_a_whole_pdf_with_their_checksums(book, tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/archive.py", "--out", tmp_path], check=True)
    with zipfile.ZipFile(tmp_path / f"{NAME}-archive.zip") as archive:
        archive.extractall(tmp_path)
    files = read_tree(tmp_path / f"{NAME}-archive")
    listed = dict(line.split("  ")[::-1] for line in files.pop("SHA256SUMS").decode().splitlines())
    assert listed == {name: hashlib.sha256(x).hexdigest() for name, x in files.items()}
    assert files["site/chapters/kang.html"] == (book / "chapters/kang.html").read_bytes()
    assert files[f"{NAME}.zip"] == (book / f"source/{NAME}.zip").read_bytes()

    # Chromium names each place that a link leads to, provided that it was printed.
    pdf = files[f"{NAME}.pdf"]
    places = {name.decode() for name in re.findall(rb"/([\w.-]+) \[\d+ 0 R /XYZ", pdf)}
    claims = read_claims((book / "files/claims.csv").read_bytes())
    assert {*catalogue.page_names(), *(claims.chapter + "--claim-" + claims.id)} - places == set()
    assert b"/URI (file:" not in pdf

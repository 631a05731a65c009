"""The page "Get the code", followed as it is written, in a new environment."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from relcalc import __version__

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="the steps for Linux")]


def test_from_the_download_to_a_rerun(browser, site, book, tmp_path):
    home = tmp_path / "[2026] work"
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{site}/chapters/get_code.html")
        with page.expect_download() as download:
            page.locator("article a[download]").click()
        download.value.save_as(home / download.value.suggested_filename)
        script = "\n".join(page.locator("article .highlight-sh pre").all_inner_texts())

    # The reader's python3 is this Python, without any of our packages.
    programs = tmp_path / "bin"
    programs.mkdir()
    (programs / "python3").symlink_to(Path(sys.executable).resolve())
    environment = {k: x for k, x in os.environ.items() if k not in ("PYTHONPATH", "RELCALC_DATA")}
    environment["PATH"] = f"{programs}{os.pathsep}{os.defpath}"
    subprocess.run([shutil.which("bash"), "-ec", script], cwd=home, env=environment, check=True)

    out = home / f"relcalc-{__version__}/out/lu"
    assert (out / "lu.html").is_file()
    rerun, built = (pd.read_csv(x / "tables/betas.csv") for x in (out, book / "files/lu"))
    assert rerun.load_ratio.unique().tolist() == [1, 2]
    expected = built[built.load_ratio.isin([1, 2])].beta
    assert rerun.beta.tolist() == pytest.approx(expected.tolist(), abs=1e-6)
    rerun, built = (
        json.loads((x / "provenance.json").read_bytes()) for x in (out, book / "files/lu")
    )
    assert (rerun["commit"], rerun["versions"]) == (built["commit"], built["versions"])

"""Every bash and Python block in the README, the guides and the chapters' prose is run."""

import re
import shutil
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from relcalc.book import catalogue
from relcalc.locations import ROOT

pytestmark = pytest.mark.slow

CI_COMMANDS = (ROOT / ".ci/run").read_text(encoding="utf-8").splitlines()
EXAMPLE_SCHEDULER = "tcp://127.0.0.1:8786"


def documented_blocks():
    paths = [ROOT / "README.md", *sorted(ROOT.glob("chapters/*.md"))]
    pages = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    for name in catalogue.chapter_names():
        cells = [c for c in catalogue.read_notebook(name)["cells"] if c["cell_type"] == "markdown"]
        pages[name] = "\n".join("".join(cell["source"]) for cell in cells)
    found = {name: re.findall(r"(?ms)^```(bash|python)\n(.*?)^```", x) for name, x in pages.items()}
    return {name: blocks for name, blocks in found.items() if blocks}


BLOCKS = documented_blocks()


@pytest.mark.skipif(not (shutil.which("bash") and shutil.which("make")), reason="needs bash, make")
@pytest.mark.parametrize("page", BLOCKS)
def test_commands_on_page(page, project, request):
    if page == "thai_database":
        project.environment["RELCALC_DATA"] = str(request.getfixturevalue("workbook_path").parent)
    # make is to use the environment that runs these tests, not to install another.
    project.environment["MAKEFLAGS"] = f"BIN={Path(sys.executable).parent}"
    (project.root / ".venv").mkdir()
    for stamp in ["book", "bench"]:
        (project.root / f".venv/{stamp}.stamp").touch()

    for language, block in BLOCKS[page]:
        if block.startswith("jupyter lab"):
            continue  # run by tests/published, which installs that extra
        # CI itself runs these, and they would run this very test again.
        lines = [x for x in block.splitlines() if x.partition("#")[0].strip() not in CI_COMMANDS]
        script = "\n".join(lines) if language == "bash" else block
        with ExitStack() as stack:
            if EXAMPLE_SCHEDULER in script:
                script = script.replace(EXAMPLE_SCHEDULER, stack.enter_context(project.cluster()))
            shell = ["bash", "-euc"] if language == "bash" else [sys.executable, "-c"]
            ran = project.call(*shell, script)
        assert ran.returncode == 0, f"{block}\n{ran.stderr}"

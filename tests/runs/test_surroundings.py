"""A run owes nothing to its surroundings, and leaves nothing behind."""

import ctypes
import os
import signal
import sys
from pathlib import Path

import psutil
import pytest

from relcalc.files import read_tree
from tests.project_copy import wait_until

DRAWING = (
    "from relcalc.book import plots; fig, ax = plots.subplots(); ax.plot([1, 2]); "
    "ax.set_title('a_b'); chapter.figure(fig, 1, 'A line.', 'A line.'); "
)
RUN = ["run", "tiny", "-p", "fault", "wait", "--out", "out"]
SET_CHILD_SUBREAPER = 36


@pytest.fixture
def adopting():
    """As on a systemd desktop, orphans come to this process and not to process 1."""
    if sys.platform != "linux":
        pytest.skip("needs Linux")
    prctl = ctypes.CDLL(None).prctl
    assert prctl(SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0
    yield
    prctl(SET_CHILD_SUBREAPER, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (RUN, "SIGKILL"),
        (RUN, "SIGHUP"),
        ([*RUN, "--tables-only"], "SIGKILL"),
        (["build"], "SIGINT"),
        (["build"], "SIGKILL"),
    ],
)
@pytest.mark.usefixtures("adopting")
def test_no_process_outlives_its_command(tiny, tmp_path, command, name):
    tiny.edit("chapters/tiny.ipynb", 'while fault == \\"wait\\" and', "while")
    scratch, waiting = tmp_path / "scratch", tiny.root / "waiting"
    scratch.mkdir()
    tiny.environment["TMPDIR"] = str(scratch)
    number = getattr(signal, name)

    def as_in_a_terminal():
        for heard in (signal.SIGINT, signal.SIGHUP):
            signal.signal(heard, signal.SIG_DFL)

    options = {"start_new_session": True, "preexec_fn": as_in_a_terminal}
    with tiny.serving(sys.executable, "-m", "relcalc", *command, **options) as process:
        wait_until(waiting.exists)
        children = psutil.Process(process.pid).children(recursive=True)
        assert children
        (os.killpg if name == "SIGINT" else os.kill)(process.pid, number)
        process.wait()
    _, alive = psutil.wait_procs(children, timeout=60)
    for child in alive:
        child.kill()
    assert alive == []
    assert list(scratch.iterdir()) == []


def test_a_users_profile_matplotlibrc_and_home_change_nothing(tiny, tmp_path):
    tiny.edit("chapters/tiny.ipynb", "chapter.table(table", f"{DRAWING}chapter.table(table")
    tiny.relcalc("run", "tiny", "--out", "plain").check_returncode()

    profile = tmp_path / "ipython/profile_default"
    (profile / "startup").mkdir(parents=True)
    settings = {
        profile / "ipython_config.py": "c.InteractiveShell.ast_node_interactivity = 'all'",
        profile / "startup/mine.py": "abs = max = None",
        tmp_path / "startup.py": "abs = max = None",
        tiny.root / "matplotlibrc": "text.usetex: True\nsavefig.bbox: tight\nno.such.key: 1",
        tmp_path / "home": "a file, in which no folder can be made",
    }
    for path, text in settings.items():
        Path(path).write_text(text, encoding="utf-8")
    for name in ("MPLCONFIGDIR", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        tiny.environment.pop(name, None)
    tiny.environment |= {
        "IPYTHONDIR": str(profile.parent),
        "PYTHONSTARTUP": str(tmp_path / "startup.py"),
        "HOME": str(tmp_path / "home"),
    }
    ran = tiny.relcalc("run", "tiny", "--out", "theirs")
    assert ran.returncode == 0, ran.stderr
    assert read_tree(tiny.root / "theirs") == read_tree(tiny.root / "plain")

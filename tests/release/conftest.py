import io
import subprocess
import tarfile

import pytest

from relcalc.locations import ROOT, external_folder
from tests.project_copy import Project

RELEASES = ["76432d3", "b12a21c"]


def _project(root):
    project = Project(root)
    project.environment["RELCALC_DATA"] = str(external_folder())
    return project


@pytest.fixture(scope="session", params=RELEASES)
def released(request, tmp_path_factory):
    """Commands run here use a released relcalc, taken from git history."""
    try:
        archive = subprocess.check_output(["git", "archive", request.param], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        pytest.fail(f"These tests need git history back to {request.param}.", pytrace=False)
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return _project(folder)


@pytest.fixture(scope="session")
def current():
    return _project(ROOT)

"""A build's citation and its links to a repository, on the small book."""

import shutil

import yaml

from relcalc import __version__
from tests.project_copy import Project

COMMIT = "0123456789" * 4


def built(project):
    """The chapter's page, the BibTeX entry and the CITATION.cff of a build."""
    (project.root / "COMMIT").write_text(COMMIT, encoding="utf-8")
    for name in ("SHA256SUMS", ".git"):  # copied along from an unpacked archive or a worktree
        (project.root / name).unlink(missing_ok=True)
    ran = project.relcalc("build")
    assert ran.returncode == 0, ran.stderr
    names = ["chapters/tiny.html", "files/relcalc.bib", "files/CITATION.cff"]
    page, bibtex, cff = ((project.root / "_build/html" / x).read_text("utf-8") for x in names)
    return page, bibtex, yaml.safe_load(cff)


def test_no_address_is_invented_and_a_bracket_in_the_path_does_no_harm(tiny, tmp_path):
    project = Project(shutil.move(tiny.root, tmp_path / "[2026] work"))
    project.environment.pop("RELCALC_REPOSITORY", None)
    page, bibtex, cff = built(project)
    assert 'href="http' not in page
    assert '<meta name="citation_title" content="Tiny: a margin">' in page
    assert f"relcalc {__version__}, commit 0123456." in page
    assert "author = {{The relcalc contributors}}" in bibtex
    assert f"Version {__version__}, commit {COMMIT}" in bibtex
    assert cff["commit"] == COMMIT
    assert "http" not in bibtex + str(cff)
    assert (project.root / f"_build/html/source/relcalc-{__version__}.zip").is_file()


def test_an_address_gives_source_issue_and_binder_links_and_the_citations_url(tiny):
    url = "https://github.com/example/book"
    tiny.environment["RELCALC_REPOSITORY"] = f"{url}.git"
    page, bibtex, cff = built(tiny)
    assert f"{url}/blob/{COMMIT}/chapters/tiny.ipynb" in page
    assert f"{url}/issues/new" in page
    assert f"mybinder.org/v2/gh/example/book/{COMMIT}?urlpath=lab/tree/chapters/tiny.ipynb" in page
    assert f"url    = {{{url}}}" in bibtex
    assert cff["repository-code"] == cff["preferred-citation"]["url"] == url


def test_an_address_in_the_configuration_on_any_host(tiny):
    url = "https://example.org/group/book"
    tiny.environment.pop("RELCALC_REPOSITORY", None)
    tiny.edit("_config.yml", 'url: ""', f"url: {url}")
    page, bibtex, _ = built(tiny)
    assert f'href="{url}"' in page
    assert url in bibtex


def test_an_address_with_a_password_is_refused_and_not_repeated(tiny):
    url = "https://me:password@example.org/me/book"
    tiny.environment["RELCALC_REPOSITORY"] = url
    ran = tiny.relcalc("build")
    assert ran.returncode == 1
    assert "https://HOST/OWNER/NAME" in ran.stderr
    assert url not in ran.stderr
    assert "Traceback" not in ran.stderr

"""The project's source as one zip file, which the site offers for download."""

import hashlib
import io
import tomllib
import zipfile
from pathlib import Path

from relcalc import provenance
from relcalc._version import CHECKSUMS, __version__, archived_checksums, git
from relcalc.book import catalogue
from relcalc.locations import ROOT

NAME = f"relcalc-{__version__}"


def is_available() -> bool:
    """A wheel carries the book, but not the rest of the project."""
    return (ROOT / "pyproject.toml").is_file()


def zipped() -> bytes:
    """Equal files give equal bytes: the order is fixed, and no time or owner is kept."""
    files = {name: (ROOT / name).read_bytes() for name in file_names()}
    listing = "".join(f"{hashlib.sha256(x).hexdigest()}  {name}\n" for name, x in files.items())
    files |= {CHECKSUMS: listing.encode(), "COMMIT": f"{provenance.commit()}\n".encode()}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(f"{NAME}/{name}")
            entry.create_system = 3  # Unix, wherever it is made, so that the mode counts
            entry.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def file_names() -> list[str]:
    """The project's own files, as git or the unpacked archive lists them, and the book's parts.

    The parts count even before git knows of them, so that a new paper is not left out.
    """
    names = set(filter(None, git(ROOT, "ls-files", "-z").split("\0")))
    names = names or set(archived_checksums(ROOT)) or _sdist_names()
    notebooks = catalogue.chapter_names()
    for page in catalogue.page_names():
        names.add(f"chapters/{page}.{'ipynb' if page in notebooks else 'md'}")
    for name in provenance.data_checksums():
        names |= {f"data/{name}", f"data/{Path(name).parent}/sources.yml"}
    for paper in notebooks:
        names |= _matching(f"relcalc/papers/{paper}/*.py")
    return sorted(
        name
        for name in names - {"COMMIT", CHECKSUMS}
        if not name.startswith("data/external/")
        and (ROOT / name).is_file()
        and not (ROOT / name).is_symlink()
    )


def _sdist_names() -> set[str]:
    """A `git archive` or an sdist has no list, so the kinds of file that an sdist takes decide."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    patterns = settings["tool"]["hatch"]["build"]["targets"]["sdist"]["include"]
    names = {name for pattern in patterns for name in _matching(pattern.removeprefix("/"))}
    # Of the pages only those in _toc.yml belong to the book.
    return names - _matching("chapters/*.ipynb") - _matching("chapters/*.md")


def _matching(pattern: str) -> set[str]:
    return {path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern)}

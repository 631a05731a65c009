"""Which version and commit this is. The build hook runs this file alone, before any install."""

import hashlib
import subprocess
from contextlib import suppress
from pathlib import Path

__version__ = "0.2.0"

CHECKSUMS = "SHA256SUMS"  # in the site's source archive, which it lists


def git(root: Path, *arguments: str) -> str:
    """What git prints, or nothing unless `root` is itself a checkout that git can read."""
    if (root / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            command = ["git", *arguments]
            return subprocess.check_output(
                command, cwd=root, encoding="utf-8", stderr=subprocess.DEVNULL
            ).strip()
    return ""


def archived_checksums(root: Path) -> dict[str, str]:
    """The files of an unpacked source archive, with the SHA-256 that each had in it."""
    path = root / CHECKSUMS
    lines = path.read_text(encoding="utf-8").splitlines() if path.is_file() else []
    return {name: checksum for checksum, _, name in (line.partition("  ") for line in lines)}


def commit_of(root: Path) -> str:
    """The commit of a checkout, archive or wheel, with "+changes" if a file is known to differ."""
    if found := git(root, "describe", "--always", "--abbrev=40", "--dirty=+changes", "--exclude=*"):
        return found
    stamp = root / "COMMIT"  # a placeholder, until an archive or a package is made
    found = stamp.read_text(encoding="utf-8").strip() if stamp.is_file() else ""
    if found.startswith("$") or found in ("", "unknown"):
        return "unknown"
    for name, checksum in archived_checksums(root).items():
        path = root / name
        if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != checksum:
            return found.removesuffix("+changes") + "+changes"
    return found

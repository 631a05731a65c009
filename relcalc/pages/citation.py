"""How to cite this very build, and the repository's address if one is configured."""

import os
import re
from typing import Any

import yaml
from sphinx.config import Config
from sphinx.errors import ConfigError

from relcalc import provenance
from relcalc.locations import ROOT

Citation = dict[str, Any]  # in the Citation File Format


def configure(config: Config) -> None:
    """Give the templates the citation, and the theme its links to the repository."""
    options, commit = config.html_theme_options, provenance.commit()
    url = os.environ.get("RELCALC_REPOSITORY") or options.get("repository_url") or ""
    url = url.strip().rstrip("/").removesuffix(".git")
    # No user name or token, since the address is published on every page.
    if url and not re.fullmatch(r"https?://[\w.:-]+(/[\w.~-]+)+", url):
        raise ConfigError(
            "The repository's address, from RELCALC_REPOSITORY or _config.yml, must have the form "
            "https://HOST/OWNER/NAME."
        )
    book = _stored()["preferred-citation"] | {"commit": commit}
    config.html_context["citation"] = book | ({"url": url} if url else {})
    # The theme knows the addresses of files and issues on these two kinds of host only.
    has_buttons = bool(re.match(r"\w+://[^/]*(github|gitlab)[^/]*/[^/]+/", url))
    options["repository_url"] = url if has_buttons else ""
    if has_buttons:
        options |= {f"use_{name}_button": True for name in ("repository", "source", "issues")}
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"
        is_known = commit != "unknown"
        options["repository_branch"] = commit.removesuffix("+changes") if is_known else "main"


def bibtex(citation: Citation) -> str:
    fields = {
        "author": " and ".join(f"{{{author['name']}}}" for author in citation["authors"]),
        "title": f"{{{citation['title']}}}",
        "year": citation["year"],
        "note": f"Version {citation['version']}, commit {citation['commit']}",
        "url": citation.get("url"),
    }
    lines = "".join(f"  {key:6} = {{{value}}},\n" for key, value in fields.items() if value)
    return f"@misc{{relcalc,\n{lines}}}\n"


def cff(citation: Citation) -> str:
    """CITATION.cff, with the commit and the address that the stored file cannot know."""
    added = {"commit": citation["commit"], "repository-code": citation.get("url")}
    whole = _stored() | {key: x for key, x in added.items() if x} | {"preferred-citation": citation}
    return yaml.safe_dump(whole, sort_keys=False, allow_unicode=True)


def _stored() -> dict[str, Any]:
    return yaml.safe_load((ROOT / "CITATION.cff").read_bytes())

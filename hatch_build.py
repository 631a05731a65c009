"""Record the commit in an sdist or a wheel, which have no repository to ask."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleBook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        included, folder = build_data["force_include"], ""
        if self.target_name == "wheel":  # it also carries the book's top-level files
            folder = "relcalc/_bundle/"
            for name in ("_config.yml", "_toc.yml", "CITATION.cff", "references.bib"):
                included[name] = folder + name
        commit_of = runpy.run_path(str(Path(self.root, "relcalc", "_version.py")))["commit_of"]
        self._folder = tempfile.TemporaryDirectory()  # it lasts as long as the hook does
        path = Path(self._folder.name, "COMMIT")
        path.write_bytes(f"{commit_of(Path(self.root))}\n".encode())
        included[str(path)] = f"{folder}COMMIT"

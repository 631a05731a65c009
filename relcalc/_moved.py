"""Import paths of released versions, which downloaded notebooks and users' programs still use."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "book.model_cells": "papers.thai.model_cells",
    "book.plots_bijlaard": "papers.bijlaard.drawings",
    "book.plots_kala": "papers.kala.drawings",
    "book.plots_kang": "papers.kang.drawings",
    "book.plots_thai": "papers.thai.drawings",
    "reliability.crude": "reliability.simulation.crude",
    "reliability.distributions": "reliability.variables.distributions",
    "reliability.first_order": "reliability.form_sorm.first_order",
    "reliability.hermite": "reliability.variables.hermite",
    "reliability.importance": "reliability.simulation.importance",
    "reliability.load_effect": "reliability.loads.load_effect",
    "reliability.load_integration": "reliability.loads.load_integration",
    "reliability.resistance_sample": "reliability.loads.resistance_sample",
    "reliability.second_order": "reliability.form_sorm.second_order",
    "reliability.subset": "reliability.simulation.subset",
    "reliability.target": "reliability.form_sorm.target",
    "studies.kala_model": "papers.kala.model",
    "studies.kang_back_figure": "papers.kang.back_figure",
    "studies.kang_case": "papers.kang.member_calibration",
    "studies.kang_filled": "papers.kang.filled",
    "studies.kang_members": "papers.kang.members",
    "studies.kang_tolerances": "papers.kang.tolerances",
    "studies.lu_tests": "papers.lu.specimens",
    "studies.thai_columns": "papers.thai.columns",
    "studies.thai_model": "papers.thai.model",
    "studies.thai_table9": "papers.thai.table9",
    "studies.thai_workbook": "papers.thai.workbook",
}


class _Forwarder(MetaPathFinder, Loader):
    """Imports the very module that a released path has become, and only when it is asked for."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name == "relcalc.studies":
            return ModuleSpec(name, None, is_package=True)  # it holds only moved modules
        package, _dot, path = name.partition(".")
        return ModuleSpec(name, self) if package == "relcalc" and path in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        path = MOVED[module.__name__.removeprefix("relcalc.")]
        sys.modules[module.__name__] = import_module(f"relcalc.{path}")


def install() -> None:
    sys.meta_path.insert(0, _Forwarder())

"""A chapter's model as one dictionary, for notebooks that ask for it by the chapter's name."""

import inspect
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from relcalc.errors import require
from relcalc.papers.thai import model as thai_model


def load_model(name: str) -> dict[str, Any]:
    """The chapter's default parameters, and its model's functions, which read them when called.

    New code should import `relcalc.papers.thai.model`.
    """
    require(name == "thai", f"Only 'thai' has such a model, not '{name}'; see relcalc.papers.")
    model = asdict(thai_model.Inputs())

    def bound(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *args, **options: function(thai_model.Inputs.among(model), *args, **options)

    for key, function in inspect.getmembers(thai_model, inspect.isfunction):
        if "inputs" in inspect.signature(function).parameters and not key.startswith("_"):
            model[key] = bound(function)
    return model

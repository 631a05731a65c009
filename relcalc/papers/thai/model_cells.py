"""A chapter's model as one dictionary, for notebooks that ask for it by the chapter's name."""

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

    for function in (
        thai_model.grid,
        thai_model.rule_options,
        thai_model.resistance_model,
        thai_model.loads,
        thai_model.mean_error,
        thai_model.error_over_mean,
        thai_model.limit_state,
        thai_model.sampled,
        thai_model.load_effect,
        thai_model.reliability,
    ):
        model[function.__name__] = bound(function)
    return model

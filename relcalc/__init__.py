"""Structural reliability: random variables and solvers that take a batch of problems at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from relcalc import _moved
from relcalc._version import __version__
from relcalc.errors import InputError

_moved.install()

if TYPE_CHECKING:
    from relcalc.reliability.crude import monte_carlo
    from relcalc.reliability.distributions import (
        Distribution,
        Exponential,
        Gumbel,
        Lognormal,
        Normal,
        Uniform,
        Weibull,
    )
    from relcalc.reliability.first_order import form
    from relcalc.reliability.hermite import Hermite
    from relcalc.reliability.importance import importance_sampling
    from relcalc.reliability.load_effect import LoadEffect
    from relcalc.reliability.load_integration import allowable_scale, integrate_loads
    from relcalc.reliability.resistance_sample import ResistanceSample, sample_resistance
    from relcalc.reliability.results import (
        FormResult,
        MonteCarloResult,
        ReliabilityWarning,
        SimulationResult,
        SormResult,
        SubsetResult,
    )
    from relcalc.reliability.second_order import sorm
    from relcalc.reliability.subset import subset_simulation
    from relcalc.reliability.target import solve_parameter

__all__ = [
    "Distribution",
    "Exponential",
    "FormResult",
    "Gumbel",
    "Hermite",
    "InputError",
    "LoadEffect",
    "Lognormal",
    "MonteCarloResult",
    "Normal",
    "ReliabilityWarning",
    "ResistanceSample",
    "SimulationResult",
    "SormResult",
    "SubsetResult",
    "Uniform",
    "Weibull",
    "__version__",
    "allowable_scale",
    "form",
    "importance_sampling",
    "integrate_loads",
    "monte_carlo",
    "sample_resistance",
    "solve_parameter",
    "sorm",
    "subset_simulation",
]

# Modules load on first use, so that a command that solves nothing does not wait for SciPy.
_MODULES = {
    "crude": ("monte_carlo",),
    "distributions": (
        "Distribution",
        "Exponential",
        "Gumbel",
        "Lognormal",
        "Normal",
        "Uniform",
        "Weibull",
    ),
    "first_order": ("form",),
    "hermite": ("Hermite",),
    "importance": ("importance_sampling",),
    "load_effect": ("LoadEffect",),
    "load_integration": ("allowable_scale", "integrate_loads"),
    "resistance_sample": ("ResistanceSample", "sample_resistance"),
    "results": (
        "FormResult",
        "MonteCarloResult",
        "ReliabilityWarning",
        "SimulationResult",
        "SormResult",
        "SubsetResult",
    ),
    "second_order": ("sorm",),
    "subset": ("subset_simulation",),
    "target": ("solve_parameter",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"relcalc.reliability.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'relcalc' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

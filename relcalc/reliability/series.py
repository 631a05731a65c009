"""A series system: named modes of failure, each with its own limit state."""

import inspect
from collections.abc import Callable, Mapping
from copy import copy
from functools import reduce
from typing import Any, Self

import numpy as np

from relcalc._checks import Array, Shape, common_shape
from relcalc.errors import require
from relcalc.reliability.problem import Function, Problem
from relcalc.reliability.space import Space, Variables
from relcalc.reliability.variables.nataf import Correlation

LimitState = Function | Mapping[str, Function]


def define(
    limit_state: LimitState, variables: Variables, correlation: Correlation | None, probe: bool
) -> "Problem | Series":
    """The problem that a solver's arguments describe."""
    if isinstance(limit_state, Mapping):
        return Series(limit_state, variables, correlation, probe)
    return Problem(limit_state, variables, correlation=correlation, probe=probe)


class Series(Space):
    """Each of the `modes` is a problem in the variables that its function names.

    The system's own limit state is the least of theirs, each multiplied by its entry in `scales`.
    """

    def __init__(
        self,
        functions: Mapping[str, Function],
        variables: Variables,
        correlation: Correlation | None,
        probe: bool,
    ) -> None:
        require(
            functions and all(isinstance(name, str) for name in functions),
            "The modes must be a dict from one or more names to limit states.",
        )
        super().__init__(variables, correlation)
        require(self.random, "At least one variable must be random.")
        modes, given = {}, self.random | self.constants
        for name, function in functions.items():
            own = {k: given[k] for k in _named_by(function, list(variables))}
            pairs = {pair: rho for pair, rho in self.pairs.items() if set(pair) <= set(own)}
            modes[name] = Problem(function, own, correlation=pairs, probe=probe, mode=name)
        self.scales = dict.fromkeys(modes, 1.0)
        self._set_modes(modes)

    def checked(self, values: list[Array], again: Callable[[], list[Array]]) -> Array:
        def margin(name: str) -> Array:
            own = [values[row] for row in self._rows(name)]
            # Copies, since a mode may overwrite what the next one needs.
            return self.scales[name] * self.modes[name].checked([x.copy() for x in own], own.copy)

        return self.spread(reduce(np.minimum, map(margin, self.modes)), len(values[0]))

    def with_constant(self, name: str, value: Array) -> Self:
        other = copy(self)
        other._set_modes({k: mode.with_constant(name, value) for k, mode in self.modes.items()})
        return other

    def select(self, index: Shape) -> Self:
        one = super().select(index)
        one.modes = {name: mode.select(index) for name, mode in self.modes.items()}
        return one

    def direction(self, name: str, own: Array) -> Array:
        """A unit vector in one mode's space, (its variables, *batch), in the space of them all."""
        mode, gradient = self.modes[name], np.zeros((len(self.random), *own.shape[1:]))
        gradient[self._rows(name)] = mode.nataf.sensitivities(own) if mode.nataf else own
        if not (self.nataf and mode.random):
            return gradient
        gradient = self.nataf.gradient_in_u(gradient)
        return gradient / np.linalg.norm(gradient, axis=0)

    def _rows(self, name: str) -> list[int]:
        return [row for row, key in enumerate(self.random) if key in self.modes[name].random]

    def _set_modes(self, modes: dict[str, Problem]) -> None:
        self.modes = modes
        shapes = {f"mode '{name}'": mode.shape for name, mode in modes.items()}
        self.widen(common_shape({"the variables": self.shape} | shapes))
        for mode in modes.values():
            mode.widen(self.shape)
            mode.at_medians = mode.spread(mode.at_medians)[()]
        self.at_medians = reduce(np.minimum, (mode.at_medians for mode in modes.values()))


def _named_by(function: Any, names: list[str]) -> list[str]:
    """The variables among the function's arguments; all of them if it takes any, or cannot say."""
    try:
        arguments = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return names
    takes_any = any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values())
    return [name for name in names if takes_any or name in arguments]

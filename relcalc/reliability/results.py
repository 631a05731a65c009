"""What the solvers return. Fields are numbers for one problem and arrays for a batch."""

from dataclasses import dataclass, field
from html import escape
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import special

from relcalc._checks import ReliabilityWarning as ReliabilityWarning
from relcalc._checks import warn_caller

# Above this, an estimate rests on so few samples that its own error is a guess.
TRUSTED_COV = 0.5
_ROWS_SHOWN = 10


def naming(message: str, affected: Any) -> str:
    """The message, with the problems of a batch that it concerns; empty if there are none."""
    affected = np.asarray(affected)
    if not (affected.ndim and affected.any()):
        return message if affected.any() else ""
    indices = np.argwhere(affected)
    named = ", ".join(str(index.tolist()) for index in indices[:5])
    more = ", ..." if len(indices) > 5 else ""
    return f"{message} This concerns {len(indices)} of {affected.size} problems: {named}{more}."


def warn(message: str, affected: Any, mode: str | None = None) -> str:
    """Warn a solver's caller if any problem is affected, naming them; returns what was said."""
    if message := naming(message if mode is None else f"Mode '{mode}': {message}", affected):
        warn_caller(message)
    return message


def joined(*messages: str) -> str:
    return " ".join(filter(None, messages))


def plain(values: Any) -> Any:
    """A Python number for one problem, else a read-only array."""
    array = np.array(values)
    array.flags.writeable = False
    return array if array.ndim else array.item()


class _Shown:
    """Display as rounded text, and as tables in a notebook."""

    method: str
    message: str
    _formats: ClassVar[dict[str, str]]  # Of the fields that are shown.

    def _tables(self) -> list[list[list[str]]]:
        return [self._summary()]

    def __repr__(self) -> str:
        lines = [self.method]
        for table in self._tables():
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            lines += ["  ".join(map(str.rjust, row, widths)) for row in table]
        return "\n".join([*lines, self.message]).rstrip()

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        parts = [f"<p><strong>{escape(self.method)}</strong> {escape(self.message)}</p>"]
        for header, *rows in self._tables():
            body = "".join(row(cells, "td") for cells in rows)
            head = row(header, "th")
            parts.append(
                f'<table class="dataframe"><thead>{head}</thead><tbody>{body}</tbody></table>'
            )
        return "".join(parts)

    def _summary(self) -> list[list[str]]:
        formats = self._formats | {"evaluations": ","}
        columns = [np.asarray(getattr(self, name)) for name in formats]
        shape, size = columns[0].shape, columns[0].size
        table = [["problem", *formats]]
        for position in range(min(size, _ROWS_SHOWN)):
            index = [int(i) for i in np.unravel_index(position, shape)]
            cells = map(format, (column.flat[position] for column in columns), formats.values())
            table.append([str(index), *cells])
        if size > _ROWS_SHOWN:
            table.append([f"{size - _ROWS_SHOWN:,} more", *["..."] * len(formats)])
        return table if shape else [row[1:] for row in table]


@dataclass(frozen=True, repr=False, eq=False)
class FormResult(_Shown):
    """The result of `form`.

    Attributes:
        beta: The reliability index; negative if the median point fails, NaN if not converged.
        pf: The first-order failure probability Φ(-β).
        design_point: The most likely failure point, by variable, in the variables' own units.
        alpha: The sensitivity factors, by variable. As in EN 1990 they are positive for a
            resistance and negative for a load, and the design point is u = -αβ. With
            correlation they are the unit gradient in the variables' own standard normal values:
            they keep their signs in any order of the variables, but u = -αβ does not hold.
        converged: Whether a design point was found.
        evaluations: The number of limit state evaluations that each problem took.
        message: Why some problem has no result, or a rough one; otherwise empty.
        modes: For named modes, the result of each by itself, in the variables that it takes. Then
            `beta` and `pf` are the system's, `evaluations` is the sum, and `design_point` and
            `alpha` are those of the likeliest mode. Empty for a single limit state.
    """

    beta: Any
    pf: Any
    design_point: dict[str, Any]
    alpha: dict[str, Any]
    converged: Any
    evaluations: Any
    message: str
    modes: dict[str, "FormResult"] = field(default_factory=dict, kw_only=True)
    method = "FORM"
    _formats: ClassVar = {"beta": ".4f", "pf": ".3e"}

    def _tables(self) -> list[list[list[str]]]:
        tables = [self._summary()]
        if self.modes:
            tables.append([["mode", *tables[0][0]]])
            for name, mode in self.modes.items():
                tables[1] += [[name, *row] for row in mode._summary()[1:]]
        if np.ndim(self.beta) == 0:
            rows = [[k, f"{x:.4g}", f"{self.alpha[k]:z.3f}"] for k, x in self.design_point.items()]
            tables.append([["variable", "design point", "alpha"], *rows])
        return tables


@dataclass(frozen=True, repr=False, eq=False)
class SormResult(FormResult):
    """The result of `sorm`: a `FormResult` whose `pf` and `beta` = -Φ⁻¹(pf) are of second order.

    Both are NaN, and `converged` is false, where Breitung's formula does not apply.

    Attributes:
        form_beta: The first-order index, which is the distance to the design point.
        curvatures: The principal curvatures there, rising along the last axis. They are positive
            where the surface bends into the failure region, which lowers `pf`.
    """

    form_beta: Any
    curvatures: Any
    method = "SORM"
    _formats: ClassVar = {"beta": ".4f", "pf": ".3e", "form_beta": ".4f"}


@dataclass(frozen=True, repr=False, eq=False)
class SimulationResult(_Shown):
    """An estimate of the failure probability, with its error.

    Attributes:
        method: The name of the method.
        pf: The estimate; zero if no failure was seen, and then `pf_upper` is the result.
        cov: The coefficient of variation of the estimate; infinite if no failure was seen.
        pf_upper: A one-sided 95 % upper confidence bound on the failure probability.
        evaluations: The number of limit state evaluations that each problem took.
        message: Why some problem has no proper estimate, or got it another way; otherwise empty.
    """

    method: str
    pf: Any
    cov: Any
    pf_upper: Any
    evaluations: Any
    message: str
    _formats: ClassVar = {"beta": ".3f", "pf": ".3e", "cov": ".2%", "pf_upper": ".3e"}

    @property
    def beta(self) -> Any:
        """The reliability index -Φ⁻¹(pf); infinite if no failure was seen."""
        return plain(0.0 - special.ndtri(self.pf))

    @property
    def beta_error(self) -> Any:
        """The standard error of `beta`, to first order in `cov`."""
        with np.errstate(invalid="ignore"):
            # Φ(-β) / φ(β), written so that it does not underflow.
            ratio = np.sqrt(np.pi / 2) * special.erfcx(self.beta / np.sqrt(2))
            return plain(np.where(np.isfinite(self.beta), self.cov * ratio, np.inf))


class History(NamedTuple):
    """How an estimate settled: `pf` and `cov` along their last axis, after so many evaluations."""

    evaluations: Any
    pf: Any
    cov: Any


@dataclass(frozen=True, repr=False, eq=False)
class MonteCarloResult(SimulationResult):
    """The result of `monte_carlo`: a `SimulationResult` with the way it settled.

    Attributes:
        history: The fields `evaluations`, `pf` and `cov` as the run grew, in steps of 10 % or more.
    """

    history: History


@dataclass(frozen=True, repr=False, eq=False)
class SubsetResult(SimulationResult):
    """The result of `subset_simulation`: a `SimulationResult` with the levels that led to it.

    Attributes:
        levels: The number of levels sampled; one is crude Monte Carlo.
        thresholds: The limit state value that ends each level, falling to zero. In a batch the
            levels run along the last axis, padded with NaN.
        probabilities: The estimate of P(g <= threshold) at each of `thresholds`.
        margins: The limit state values sampled at each level, (levels, samples), for a single
            problem; None for a batch. Like the thresholds, they are those of the first run if
            the samples were split between several.
    """

    levels: Any
    thresholds: Any
    probabilities: Any
    margins: Any


def upper_bound(pf: Any, cov: Any) -> Any:
    """The 95 % upper confidence bound for a lognormally scattered estimate; NaN if it is zero."""
    with np.errstate(invalid="ignore"):
        return np.minimum(pf * np.exp(special.ndtri(0.95) * np.sqrt(np.log1p(cov**2))), 1.0)

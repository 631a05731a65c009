"""The claims ledger: published values, computed values and the verdict that follows."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from relcalc.book.verdicts import NOT_APPLICABLE, NOT_COMPUTED, VERDICTS

STATEMENT = "true"


class LedgerError(AssertionError):
    """The calculation and the ledger do not agree, or the ledger is malformed."""


@dataclass(frozen=True)
class Claim:
    """One row of data/published/<chapter>.csv, as text."""

    id: str
    source: str
    description: str
    published: str
    tolerance: str
    close: str
    reason: str
    expected: str
    evidence: str
    explanation: str
    main: str = ""
    explained_by: str = ""

    def __post_init__(self) -> None:
        faults = {
            f"the unknown verdict '{self.expected}'": self.expected not in VERDICTS,
            "no explanation": self.expected != "reproduced" and not self.explanation,
            "no source or description": not (self.source and self.description),
            "no reason or evidence": self.expected != "unchecked"
            and not (self.reason and self.evidence),
            "no tolerance": not (self.is_statement or self.tolerance)
            and self.expected != "unchecked",
            "a reading, but does not differ": self.explained_by and self.expected != "differs",
            f"'{self.main}' for main, which is yes or empty": self.main not in ("", "yes"),
        }
        for fault, found in faults.items():
            if found:
                raise LedgerError(f"Claim '{self.id}' has {fault}.")

    @property
    def is_statement(self) -> bool:
        return self.published == STATEMENT

    def agreement(self, computed: float) -> str:
        """`reproduced`, `close` or `differs`."""
        if self.is_statement:
            return "reproduced" if computed else "differs"
        published = float(self.published)
        for verdict, text in (("reproduced", self.tolerance), ("close", self.close)):
            if text:
                allowed = abs(published) * float(text[:-1]) / 100 if "%" in text else float(text)
                # The last factor only absorbs binary rounding of a value on the boundary.
                if abs(computed - published) <= allowed * (1 + 1e-9):
                    return verdict
        return "differs"

    def as_text(self, computed: float) -> str:
        """The computed value with one digit more than was printed."""
        if self.is_statement:
            return str(bool(computed)).lower()
        printed = Decimal(self.published).as_tuple()
        if "e" in self.published.lower():
            return f"{computed:.{len(printed.digits)}e}"
        if printed.exponent == 0 and float(computed).is_integer():
            return f"{computed:.0f}"
        return f"{computed:z.{1 - int(printed.exponent)}f}"


class Ledger:
    """A chapter's claims, and what its cells have computed for them so far."""

    def __init__(self, path: Path) -> None:
        self.claims: dict[str, Claim] = {}
        with path.open(encoding="utf-8", newline="") as stream:
            for row in csv.DictReader(stream):
                if row["id"] in self.claims:
                    raise LedgerError(f"Claim '{row['id']}' stands twice in {path.name}.")
                self.claims[row["id"]] = Claim(**row)
        self._computed: dict[str, float] = {}
        self._notes: dict[str, str] = {}
        self._readings: dict[tuple[str, str], float] = {}
        self._fitted: set[str] = set()
        self._unchecked: set[str] = set()

    def __getitem__(self, claim_id: str) -> Claim:
        if claim_id not in self.claims:
            raise LedgerError(f"The ledger has no claim '{claim_id}'.")
        return self.claims[claim_id]

    def record(self, claim_id: str, computed: float, note: str = "") -> None:
        self._computed[claim_id] = self._as_number(claim_id, computed)
        self._notes[claim_id] = note

    def record_reading(self, reading: str, claim_id: str, computed: float) -> None:
        self._readings[reading, claim_id] = self._as_number(claim_id, computed)

    def mark_fitted(self, claim_id: str) -> None:
        self._fitted.add(self[claim_id].id)

    def mark_unchecked(self, claim_id: str) -> None:
        self._unchecked.add(self[claim_id].id)

    def verdict(self, claim: Claim) -> str | None:
        """None if no cell has computed the claim."""
        if claim.id not in self._computed:
            return "unchecked" if claim.id in self._unchecked else None
        if math.isnan(self._computed[claim.id]):
            return None
        agreement = claim.agreement(self._computed[claim.id])
        if claim.id in self._fitted and agreement != "differs":
            return "fitted"
        return "erratum" if claim.expected == "erratum" and agreement != "reproduced" else agreement

    def explained(self, claim: Claim) -> float | None:
        """The value under the claim's reading, if the claim differs and that value does not."""
        value = self._readings.get((claim.explained_by, claim.id), math.nan)
        closes = not math.isnan(value) and claim.agreement(value) != "differs"
        return value if closes and self.verdict(claim) == "differs" else None

    def check(self, shown: Iterable[str]) -> None:
        """Raise unless every claim has its expected verdict and its evidence is among `shown`."""
        faults = []
        for claim in self.claims.values():
            verdict = self.verdict(claim)
            if verdict is None:
                faults.append(f"{claim.id}: no cell computed it")
            elif verdict != claim.expected:
                faults.append(
                    f"{claim.id}: {verdict}, but {claim.expected} was expected "
                    f"(published {claim.published}, computed {self._computed.get(claim.id)})"
                )
            elif claim.evidence and claim.evidence not in shown:
                faults.append(f"{claim.id}: its evidence '{claim.evidence}' is not shown")
            elif claim.explained_by and self.explained(claim) is None:
                value = self._readings.get((claim.explained_by, claim.id), "no value")
                faults.append(
                    f"{claim.id}: the reading '{claim.explained_by}' does not explain it "
                    f"(published {claim.published}, the reading gives {value})"
                )
        if faults:
            raise LedgerError("\n".join(["The ledger does not hold:", *faults]))

    def unexpected(self) -> list[str]:
        """The claims whose verdict is not the book's."""
        return [key for key, claim in self.claims.items() if self.verdict(claim) != claim.expected]

    def to_frame(self, applies: bool) -> pd.DataFrame:
        """The rows of claims.csv. Verdicts and explanations hold for the defaults only."""
        return pd.DataFrame(self._row(claim, applies) for claim in self.claims.values())

    def _row(self, claim: Claim, applies: bool) -> dict[str, str]:
        verdict = (self.verdict(claim) or NOT_COMPUTED) if applies else NOT_APPLICABLE
        computed = self._computed.get(claim.id)
        explained = self.explained(claim) if applies else None
        return {
            "id": claim.id,
            "source": claim.source,
            "description": claim.description,
            "published": claim.published,
            "computed": "" if computed is None else claim.as_text(computed),
            "tolerance": claim.tolerance,
            "close": claim.close,
            "verdict": verdict,
            "note": self._notes.get(claim.id, ""),
            "reason": claim.reason,
            "evidence": claim.evidence,
            "explanation": claim.explanation if verdict == claim.expected else "",
            "main": claim.main,
            "explained_by": "" if explained is None else claim.explained_by,
            "explained_value": "" if explained is None else claim.as_text(explained),
        }

    def _as_number(self, claim_id: str, computed: float) -> float:
        if self[claim_id].is_statement != isinstance(computed, bool | np.bool_):
            raise LedgerError(f"Claim '{claim_id}': a statement takes a bool, a number a number.")
        return float(computed)


def read_claims(content: bytes) -> pd.DataFrame:
    """A run's claims.csv, every cell as text."""
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)

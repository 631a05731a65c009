"""The answer of `tests_needed`, as data and as text."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from relcalc.assess.diagnostics import Concern
from relcalc.assess.working import Step, as_text
from relcalc.papers.kang.back_figure import BACK_FIGURED
from relcalc.papers.kang.members import TITLES
from relcalc.spreadsheets.selection import Selection

RULES = {"student": "Student's t (Eq. 15)", "tolerance": "non-central t at 75 % confidence"}
_NOMINAL = {
    "given": "as given",
    "fractile": "the 5 % fractile at V_fy (Eq. 18)",
    "fixed": "held at the 5 % fractile for V_fy = 0.10 (Eq. 18)",
}
_PLATES = {
    None: "scatter of the resistance from yield strength",
    "common": "scatter of the resistance from one yield strength for flanges and web",
    "independent": "scatter of the resistance from independent flange and web strengths",
}
_PERTURBATION = {
    None: "its scatter from all other variables",
    "derivative": "its scatter from all other variables, by derivatives",
    "one_sigma": "its scatter from all other variables, by steps of one std. deviation",
}


@dataclass(frozen=True, kw_only=True)
class MaterialTests:
    """The answer of `tests_needed` and its working. Equations are those of Kang et al. 2018."""

    phi: float
    """The capacity factor that was asked for."""
    tests_needed: int | None
    """The least number of yield tests that supports `phi`; None if no number is enough."""
    tests_in_hand: int | None
    phi_supported: float | None
    """The factor that the tests in hand support."""
    enough: bool | None
    """Whether the tests in hand support `phi`; None without any, or if `b` is back-figured."""
    phi_unlimited: float
    """The factor if the yield strength were fully known."""
    phi_by_tests: dict[int, float]
    """The factor that each of several numbers of tests supports."""
    member: str | None
    standard: str | None
    phi_concrete: float | None
    b: float
    v_delta: float
    member_tests: int | None
    """The number of tests behind `b` and `v_delta`; None for infinitely many."""
    origin: str
    """Where `b` and `v_delta` come from."""
    v_fy: float
    mean_strength: float | None
    nominal_ratio: float
    """The nominal yield strength over the mean one."""
    nominal_source: str
    v_rt: float
    """V_Rt,inf, from all but the yield strength. For a member type, a mean over its members."""
    v_rt_finite: float
    """V_Rt,finite, from the yield strength."""
    v_r: float
    beta_r: float
    rule: str
    k_d: float
    k_d_material: float | None
    """k_d,Rt for the tests in hand."""
    warnings: tuple[Concern, ...]
    plates: str | None = None
    """Whether flanges and web have a "common" yield strength; None without an I section."""
    perturbation: str | None = None
    """How a member type's V_Rt was formed: by steps of "one_sigma" or by a "derivative"."""
    reading: Selection | None = None
    """Which header each name matched and what became of each row; see its `table()`."""
    filled: str | None = None
    """For a filled column: "form_factor", "plain" or "all_tests"; see `tests_needed`."""
    phi_unlimited_plain: float | None = None
    """`phi_unlimited` without the form factor, if the book's statistics with it were used."""

    @property
    def steps(self) -> list[Step]:
        """The working, line by line."""
        rule = RULES[self.rule]
        steps = [
            Step("b", self.b, f"mean of measured over predicted resistance; {self.origin}"),
            Step("V_delta", self.v_delta, f"scatter of that ratio; {self.origin}"),
            Step("N", self.member_tests, "member tests behind them"),
            Step("n", self.tests_in_hand, "yield tests in hand"),
            Step("f_ym", self.mean_strength, "their mean"),
            Step("V_fy", self.v_fy, "scatter of the yield strength"),
            Step("f_yn / f_ym", self.nominal_ratio, f"nominal: {_NOMINAL[self.nominal_source]}"),
            Step("V_Rt,finite", self.v_rt_finite, _PLATES[self.plates]),
            Step("V_Rt,inf", self.v_rt, _PERTURBATION[self.perturbation]),
            Step("V_R", self.v_r, "these two and V_delta together (Eq. 16)"),
            Step("alpha_R beta", self.beta_r, "target for the resistance"),
            Step("k_d", self.k_d, f"fractile factor for N = {self.member_tests or 'inf'}; {rule}"),
            Step("k_d,Rt", self.k_d_material, f"fractile factor for n; {rule}"),
            Step("phi_c", self.phi_concrete, "the factor on concrete, held fixed"),
        ]
        return [step for step in steps if step.value is not None]

    @property
    def verdict(self) -> str:
        """The answer in a few sentences."""
        needed, in_hand = self.tests_needed, self.tests_in_hand
        text = f"phi = {self.phi:g} needs {needed} yield tests."
        if needed is None:
            text = (
                f"No number of tests is enough for phi = {self.phi:g}: "
                f"unlimited tests support {self.phi_unlimited:.3f}."
            )
        if self.origin == BACK_FIGURED:
            return f"Illustration only, from back-figured statistics. Not for design.\n{text}"
        if self.filled == "form_factor":
            text = f"Only for a design that uses the form factor of AS 4100:\n{text}"
        if in_hand is None:
            return text
        text += f"\nThe {in_hand} in hand support phi = {self.phi_supported:.3f}: "
        if self.enough:
            return f"{text}enough."
        more = f" Test {needed - in_hand} more, then check again." if needed else ""
        return f"{text}not enough.{more}"

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `relcalc tests-needed --json` prints it."""
        answer = asdict(replace(self, reading=None))
        del answer["reading"]
        return answer | (self.reading.to_dict() if self.reading else {})

    def __str__(self) -> str:
        subject = "a resistance proportional to the yield strength"
        if self.member:
            subject = f"{TITLES[self.member]}, {self.standard} tolerances"
        marks = {"needed": self.tests_needed, "in hand": self.tests_in_hand}
        rows = ["      tests  phi = R_d / R_n (Eqs 7, 13 and 17)"]
        for count, phi in self.phi_by_tests.items():
            label = ", ".join(mark for mark, marked in marks.items() if marked == count)
            rows.append(f"  {count:>9}  {phi:.3f}  {label}".rstrip())
        rows += [f"  unlimited  {self.phi_unlimited:.3f}", "", self.verdict]
        return as_text(self, f"Yield tests by Kang et al. 2018, for {subject}", "\n".join(rows))

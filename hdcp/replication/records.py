"""What a notebook reports. It travels to the runner in the metadata of the claims table."""

from dataclasses import dataclass, field
from typing import Any

HOLDS = "holds"
CORRECTED = "holds as corrected"
FAILS = "does not reproduce"
DEPENDS = "depends on unstated choices"
VERDICTS = (HOLDS, CORRECTED, DEPENDS, FAILS)  # from best to worst
NOT_JUDGED = "not judged"  # the run has left the parameters that the check was made for
KINDS = ("paper", "derived", "ours")
PASSAGES = ("verdict", "summary", "disagreement", "undecided")

CONTROL_FAILS = "fails, as it must"
CONTROL_PASSES = "passes, but must fail"
CONTROL_UNDEFINED = "not a number"

METADATA_KEY = "hdcp_findings"


@dataclass(frozen=True)
class Statement:
    """Something asserted, which one or more checks put to the test."""

    name: str
    text: str
    source: str
    kind: str
    note: str = ""


@dataclass(frozen=True)
class Claim:
    """One check. Values are the rounded text a reader sees; the verdict came from the unrounded ones."""

    source: str
    claim: str
    relation: str
    expected: str
    observed: str
    tolerance: str
    printed: str
    verdict: str
    described: str
    statement: str = ""
    rival: str = ""
    rejects_rival: bool = False

    @property
    def surprising(self) -> bool:
        return self.verdict not in (self.described, NOT_JUDGED)


@dataclass(frozen=True)
class Misprint:
    where: str
    printed: str
    corrected: str


@dataclass
class Findings:
    claims: list[Claim] = field(default_factory=list)
    controls: list[Claim] = field(default_factory=list)
    misprints: list[Misprint] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    passages: dict[str, str] = field(default_factory=dict)

    def absorb(self, stored: dict[str, Any]) -> None:
        """Add findings that `dataclasses.asdict` wrote."""
        self.claims += [Claim(**row) for row in stored["claims"]]
        self.controls += [Claim(**row) for row in stored["controls"]]
        self.misprints += [Misprint(**row) for row in stored["misprints"]]
        self.settings += stored["settings"]
        # Version 1 of the format has neither of these.
        self.statements += [Statement(**row) for row in stored.get("statements", [])]
        self.passages |= stored.get("passages", {})

    def statement_of(self, claim: Claim) -> Statement:
        """A check that serves no declared statement is a statement by itself."""
        kind = "ours" if claim.source.startswith("Ours") else "paper"
        declared = (statement for statement in self.statements if statement.name == claim.statement)
        return next(declared, Statement(claim.claim, claim.claim, claim.source, kind))

    @property
    def not_judged(self) -> list[Claim]:
        return [check for check in self.claims if check.verdict == NOT_JUDGED]

    @property
    def surprises(self) -> list[Claim]:
        """The checks whose verdict is not the one that the notebook's text describes."""
        return [check for check in self.claims + self.controls if check.surprising]

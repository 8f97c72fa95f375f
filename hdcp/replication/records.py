"""What a notebook reports. It travels to the runner in the metadata of the claims table."""

from dataclasses import dataclass, field
from typing import Any

HOLDS = "holds"
CORRECTED = "holds as corrected"
FAILS = "does not reproduce"
VERDICTS = (HOLDS, CORRECTED, FAILS)

CONTROL_FAILS = "fails, as it must"
CONTROL_PASSES = "passes, but must fail"
CONTROL_UNDEFINED = "not a number"

METADATA_KEY = "hdcp_findings"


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

    @property
    def ours(self) -> bool:
        return self.source.startswith("Ours")

    @property
    def surprising(self) -> bool:
        return self.verdict != self.described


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

    def absorb(self, stored: dict[str, Any]) -> None:
        """Add findings that `dataclasses.asdict` wrote."""
        self.claims += [Claim(**row) for row in stored["claims"]]
        self.controls += [Claim(**row) for row in stored["controls"]]
        self.misprints += [Misprint(**row) for row in stored["misprints"]]
        self.settings += stored["settings"]

    @property
    def surprises(self) -> list[Claim]:
        """The checks whose verdict is not the one that the notebook's text describes."""
        return [check for check in self.claims + self.controls if check.surprising]

"""A notebook's claims. Each verdict is computed from an expected value, an observed one and a tolerance."""

import math
from dataclasses import asdict
from numbers import Real
from typing import TypedDict, Unpack

from hdcp._checks import check_choice
from hdcp.replication import records
from hdcp.replication.comparison import ROUND_OFF, as_builtin, has_nan, passes, rounded, without_round_off
from hdcp.replication.markdown import CLAIM_COLUMNS, claim_cells, plain, table
from hdcp.replication.records import Claim, Findings, Misprint


class _Options(TypedDict, total=False):
    tolerance: float
    source: str
    described: str
    printed: object
    control: bool


class Claims:
    """The checks that one notebook makes.

    `equal`, `at_least` and `at_most` take a sentence (``$maths$`` is rendered), `expected`, `observed` and:

    tolerance : float, default 0
        How far the observed value may miss. NaN never holds.
    source : str
        Replaces the notebook's source for this claim.
    described : {"holds", "holds as corrected", "does not reproduce"}, default "holds"
        The verdict that the notebook's text describes. Any other fails ``hdcp replicate``.
    printed
        The value that a misprinted formula gives. If it fails and `expected` passes, the verdict is
        "holds as corrected".
    control : bool, default False
        An assumption was dropped, so the check must fail. Controls are not counted as claims.

    Parameters
    ----------
    source : str
        Where the claims are made, such as ``"Theorem 2.4"``. Sources that start with ``"Ours"`` are
        counted apart from the paper's.

    Examples
    --------
    >>> claims = Claims("Corollary 2.3")
    >>> claims.equal("The size is 5%", expected=0.05, observed=0.046, tolerance=0.02)
    >>> claims.at_least("The power is 90% or more", expected=0.9, observed=0.7, tolerance=0.03)
    >>> [claim.verdict for claim in claims.findings.claims]
    ['holds', 'does not reproduce']
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self.findings = Findings()

    def equal(self, text: str, *, expected: object, observed: object, **options: Unpack[_Options]) -> None:
        """Claim ``|observed - expected| <= tolerance``. Lists match item by item, strings exactly."""
        self._record(text, "=", expected, observed, **options)

    def at_least(self, text: str, *, expected: float, observed: float, **options: Unpack[_Options]) -> None:
        """Claim ``observed >= expected - tolerance``."""
        self._record(text, "≥", expected, observed, **options)

    def at_most(self, text: str, *, expected: float, observed: float, **options: Unpack[_Options]) -> None:
        """Claim ``observed <= expected + tolerance``."""
        self._record(text, "≤", expected, observed, **options)

    def misprint(self, where: str, printed: str, corrected: str) -> None:
        """List a misprint in the replication report."""
        self.findings.misprints.append(Misprint(where, printed, corrected))

    def setting(self, text: str) -> None:
        """List a choice of ours, made where the paper is silent, in the replication report."""
        self.findings.settings.append(text)

    def show(self) -> None:
        """Display the table. Only what has been shown reaches the report, so call this last."""
        from IPython.display import Markdown, display

        display(Markdown(self._markdown()), metadata={records.METADATA_KEY: asdict(self.findings)})

    def _markdown(self) -> str:
        parts = [_table(self.findings.claims)] if self.findings.claims else []
        if self.findings.controls:
            parts += ["**Controls.** With an assumption dropped or a wrong formula, the check must fail."]
            parts += [_table(self.findings.controls)]
        return "\n\n".join(parts)

    def _record(
        self,
        text: str,
        relation: str,
        expected: object,
        observed: object,
        *,
        tolerance: float = 0.0,
        source: str = "",
        described: str = records.HOLDS,
        printed: object = None,
        control: bool = False,
    ) -> None:
        check_choice("described", described, records.VERDICTS)
        if not (isinstance(tolerance, Real) and 0 <= float(tolerance) < math.inf):
            raise ValueError(f"tolerance must be one finite number, 0 or more; got {tolerance!r}.")
        if control and (printed is not None or described == records.CORRECTED):
            raise ValueError("A control can only fail, so it takes no correction; drop control or printed.")
        tolerance = float(tolerance)
        expected, observed, printed = as_builtin(expected), as_builtin(observed), as_builtin(printed)

        passed = passes(relation, expected, observed, tolerance)
        if control:
            described = records.CONTROL_FAILS
            verdict = records.CONTROL_PASSES if passed else records.CONTROL_FAILS
            if has_nan([expected, observed]):  # a broken computation shows nothing
                verdict = records.CONTROL_UNDEFINED
        elif passed and printed is not None and not passes(relation, printed, observed, tolerance):
            verdict = records.CORRECTED
        else:
            verdict = records.HOLDS if passed else records.FAILS

        # Round-off is shown as 0, unless the verdict rests on it.
        if passes(relation, expected, without_round_off(observed), tolerance) == passed:
            observed = without_round_off(observed)
        claim = Claim(
            source=source or self.source,
            claim=text,
            relation=relation,
            expected=rounded(without_round_off(expected, min(tolerance, ROUND_OFF)), tolerance),
            observed=rounded(observed, tolerance),
            tolerance=rounded(float(f"{float(f'{tolerance:.10g}'):.3g}")),
            printed="" if printed is None else rounded(printed, tolerance),
            verdict=verdict,
            described=described,
        )
        (self.findings.controls if control else self.findings.claims).append(claim)


def _table(claims: list[Claim]) -> str:
    return table(("Source", *CLAIM_COLUMNS), ([plain(claim.source), *claim_cells(claim)] for claim in claims))

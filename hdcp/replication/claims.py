"""A notebook's claims. Each verdict is computed from an expected value, an observed one and a tolerance."""

import math
from collections.abc import Iterable
from dataclasses import asdict, replace
from numbers import Real
from typing import Any

from hdcp._checks import check_choice
from hdcp.replication import records
from hdcp.replication.comparison import ROUND_OFF, as_builtin, has_nan, passes, rounded, without_round_off
from hdcp.replication.markdown import findings_blocks
from hdcp.replication.records import Claim, Findings, Misprint, Statement

# "Nearly all" of the defensible ways to run an analysis.
_NEARLY_ALL = 0.9


class Claims:
    """The statements that one notebook tests, and the checks that serve them.

    `equal`, `at_least` and `at_most` take a sentence (``$maths$`` is rendered), `expected`, `observed` and:

    tolerance : float, default 0
        How far the observed value may miss. NaN never holds.
    rival : (str, value)
        The nearest wrong answer, and what would be observed if it were true. The table says whether
        the check rules it out.
    source : str
        Replaces the statement's source for this check.
    described : {"holds", "holds as corrected", "depends on unstated choices", "does not reproduce"}
        The verdict that the notebook's text describes, by default "holds". Any other fails
        ``hdcp replicate``.
    printed
        The value that a misprinted formula gives. If it fails and `expected` passes, the verdict is
        "holds as corrected".
    control : bool, default False
        An assumption was dropped, so the check must fail. Controls are not counted.

    Parameters
    ----------
    source : str
        The notebook's subject, such as ``"Theorem 2.4"``, or ``"Ours: ..."`` for a method of ours.
    judged : bool
        False if the parameters are not those that the checks were made for; see `Parameters`. Every
        check and control then shows its values with the verdict "not judged", and is not counted.

    Examples
    --------
    >>> claims = Claims("Corollary 2.3")
    >>> claims.statement("max-limit", "The max statistic tends to the supremum of a squared bridge.")
    >>> claims.equal("The size is 5%", expected=0.05, observed=0.046, tolerance=0.02, rival=("10%", 0.1))
    >>> claims.at_least("The power is 90% or more", expected=0.9, observed=0.7, tolerance=0.03)
    >>> [claim.verdict for claim in claims.findings.claims]
    ['holds', 'does not reproduce']
    """

    def __init__(self, source: str, *, judged: bool = True) -> None:
        self.source = source
        self._judged = judged
        self.findings = Findings()
        self._statement = Statement("", "", source, "")

    def statement(self, name: str, text: str, *, source: str = "", kind: str = "", note: str = "") -> None:
        """Begin a statement. The checks that follow serve it, and it gets the worst of their verdicts.

        Parameters
        ----------
        name : str
            A short name. Statements of one name count once, also if they are in different notebooks.
        text : str
            What is asserted.
        source : str
            Its exact place; by default the notebook's source.
        kind : {"paper", "derived", "ours"}
            The paper says it, we worked it out from the paper, or it is about our methods. By default
            "ours" if the source starts with "Ours", else "paper".
        note : str
            A caveat to print beside the verdict.
        """
        source = source or self.source
        kind = kind or ("ours" if source.startswith("Ours") else "paper")
        check_choice("kind", kind, records.KINDS)
        self._statement = Statement(name, text, source, kind, note)
        self.findings.statements.append(self._statement)

    def equal(self, text: str, *, expected: object, observed: object, **options: Any) -> None:
        """Claim ``|observed - expected| <= tolerance``. Lists match item by item, strings exactly.

        Parameters
        ----------
        text : str
            What is compared.
        expected, observed
        **options
            See `Claims`.
        """
        self._record(text, "=", expected, observed, **options)

    def at_least(self, text: str, *, expected: float, observed: float, **options: Any) -> None:
        """Claim ``observed >= expected - tolerance``.

        Parameters
        ----------
        text : str
            What is compared.
        expected, observed
        **options
            See `Claims`.
        """
        self._record(text, "≥", expected, observed, **options)

    def at_most(self, text: str, *, expected: float, observed: float, **options: Any) -> None:
        """Claim ``observed <= expected + tolerance``.

        Parameters
        ----------
        text : str
            What is compared.
        expected, observed
        **options
            See `Claims`.
        """
        self._record(text, "≤", expected, observed, **options)

    def across(self, text: str, outcomes: Iterable[bool], *, described: str = records.HOLDS) -> None:
        """Judge a claim over the defensible ways to run an analysis that the paper leaves open.

        Parameters
        ----------
        text : str
        outcomes : iterable of bool
            Whether it is true in each variant. It holds if it is in 90% or more, does not reproduce if it
            is in none, and otherwise depends on unstated choices.
        described : str
            As for `equal`.
        """
        true = [bool(outcome) for outcome in outcomes]
        if not true:
            raise ValueError("outcomes is empty; give one True or False for each variant.")
        self._record(text, "≥", _NEARLY_ALL, sum(true) / len(true), described=described)
        check = self.findings.claims[-1]
        verdict = records.DEPENDS if check.verdict == records.FAILS and any(true) else check.verdict
        self.findings.claims[-1] = replace(check, verdict=verdict, observed=f"{sum(true)} of {len(true)}")

    def misprint(self, where: str, printed: str, corrected: str) -> None:
        """List a misprint in the report: its place, what is printed and what is meant.

        Parameters
        ----------
        where, printed, corrected : str
        """
        self.findings.misprints.append(Misprint(where, printed, corrected))

    def setting(self, text: str) -> None:
        """List in the ledger a choice of ours, made where the paper is silent.

        Parameters
        ----------
        text : str
        """
        self.findings.settings.append(text)

    def report(self, passage: str, markdown: str) -> None:
        """Give the replication report a passage. It is left out if a verdict is not the one described.

        Parameters
        ----------
        passage : {"summary", "verdict", "disagreement", "undecided"}
            The notebook's row in the table of results, a sentence of the opening paragraph, an
            explanation of where we differ from the paper, or of what cannot be decided.
        markdown : str
        """
        check_choice("passage", passage, records.PASSAGES)
        self.findings.passages[passage] = markdown.strip()

    def show(self) -> None:
        """Display the verdicts. Only what has been shown reaches the report, so call this last."""
        from IPython.display import Markdown, display

        text = "\n\n".join(findings_blocks(self.findings))
        display(Markdown(text), metadata={records.METADATA_KEY: asdict(self.findings)})

    def _record(
        self,
        text: str,
        relation: str,
        expected: object,
        observed: object,
        *,
        tolerance: float = 0.0,
        rival: tuple[str, object] | None = None,
        source: str = "",
        described: str = records.HOLDS,
        printed: object = None,
        control: bool = False,
    ) -> None:
        check_choice("described", described, records.VERDICTS)
        if not (isinstance(tolerance, Real) and 0 <= float(tolerance) < math.inf):
            if self._judged:
                raise ValueError(f"tolerance must be one finite number, 0 or more; got {tolerance!r}.")
            tolerance = 0.0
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

        if not self._judged:
            verdict, rival = records.NOT_JUDGED, None

        # Round-off is shown as 0, unless the verdict rests on it.
        if passes(relation, expected, without_round_off(observed), tolerance) == passed:
            observed = without_round_off(observed)
        claim = Claim(
            source=source or self._statement.source,
            claim=text,
            relation=relation,
            expected=rounded(without_round_off(expected, min(tolerance, ROUND_OFF)), tolerance),
            observed=rounded(observed, tolerance),
            tolerance=rounded(float(f"{float(f'{tolerance:.10g}'):.3g}")),
            printed="" if printed is None else rounded(printed, tolerance),
            verdict=verdict,
            described=described,
            statement=self._statement.name,
        )
        if rival is not None:
            value = as_builtin(rival[1])
            rejected = not (has_nan(value) or passes(relation, expected, value, tolerance))
            shown = rounded(without_round_off(value), tolerance)
            claim = replace(claim, rival=f"{rival[0]} ({shown})", rejects_rival=rejected)
        (self.findings.controls if control else self.findings.claims).append(claim)

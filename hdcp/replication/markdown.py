"""Markdown tables that read the same in JupyterLab, on GitHub and on the site."""

import re
from collections.abc import Iterable, Sequence

from hdcp.replication.records import NOT_JUDGED, VERDICTS, Claim, Findings, Statement

_KINDS = {"paper": "", "derived": ", derived by us", "ours": ", about our methods"}
_MATHS_OR_CODE = re.compile(r"(\$[^$]+\$|`[^`|]+`)")
_MARKUP = re.compile(r"[\\`*\[\]$~]|(?<![^\W_])_|_(?![^\W_])")


def plain(text: str) -> str:
    """Escape text so that none of it acts as Markdown, HTML or maths."""
    text = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    text = re.sub(r"&(?=[\w#])", "&amp;", text)
    return re.sub(r"<(?![ =])", "&lt;", text).replace("|", "&#124;")


def prose(text: str) -> str:
    """Escape a notebook's sentence, keeping its ``$maths$`` and its code spans."""
    # The dots keep the spaces at each end of a piece, which `plain` would strip.
    pieces = _MATHS_OR_CODE.split(" ".join(text.split()))
    return "".join(
        _without_bars(piece) if position % 2 else plain(f".{piece}.")[1:-1]
        for position, piece in enumerate(pieces)
    )


def _without_bars(maths: str) -> str:
    """A bar would end the table cell."""
    return re.sub(r"\s+\$$", "$", maths.replace(r"\|", r"\Vert ").replace("|", r"\vert "))


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, [":--"] * len(header), *rows])


def worst_verdict(checks: Iterable[Claim]) -> str:
    verdicts = [check.verdict for check in checks]
    return NOT_JUDGED if NOT_JUDGED in verdicts else max(verdicts, key=VERDICTS.index)


def findings_blocks(findings: Findings) -> list[str]:
    """Each statement with the table of its checks, then the controls and the misprints."""
    served: dict[Statement | None, list[Claim]] = {}
    for claim in findings.claims:
        served.setdefault(findings.statement_of(claim) if claim.statement else None, []).append(claim)
    blocks = []
    for statement, checks in served.items():
        if statement is not None:
            heading = f"**{plain(statement.source)}{_KINDS[statement.kind]}.** {prose(statement.text)}"
            blocks.append(f"{heading} Verdict: **{worst_verdict(checks)}**. {prose(statement.note)}".strip())
        blocks.append(_checks_table(checks))
    if findings.controls:
        blocks.append("**Controls.** With an assumption dropped or a wrong formula, the check must fail.")
        blocks.append(_checks_table(findings.controls))
    # Notebooks that declare no statement keep the display that nbval has stored for them.
    return blocks + [
        f"**Misprint.** {prose(slip.where)}. Printed: {prose(slip.printed)}. Meant: {prose(slip.corrected)}."
        for slip in (findings.misprints if findings.statements else [])
    ]


def _checks_table(checks: list[Claim]) -> str:
    rows = [_cells(check) for check in checks]
    columns = [column for column in rows[0] if any(row[column] for row in rows)]
    return table(columns, ([row[column] for column in columns] for row in rows))


def _cells(claim: Claim) -> dict[str, str]:
    expected = plain(claim.expected)
    if claim.relation != "=":
        expected = f"{claim.relation}\N{NO-BREAK SPACE}{expected}"
    if claim.printed:
        expected += f" (as printed: {plain(claim.printed)})"
    rival = prose(claim.rival) if claim.rejects_rival or not claim.rival else f"**not** {prose(claim.rival)}"
    verdict = f"**{claim.verdict}** (the text says: {claim.described})" if claim.surprising else claim.verdict
    return {
        "Source": "" if claim.statement else plain(claim.source),
        "Claim": prose(claim.claim),
        "Expected": expected,
        "Observed": plain(claim.observed),
        "Tolerance": claim.tolerance,
        "Rules out": rival,
        "Verdict": verdict,
    }

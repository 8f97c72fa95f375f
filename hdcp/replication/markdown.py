"""Markdown tables that read the same in JupyterLab, on GitHub and on the site."""

import re
from collections.abc import Iterable, Sequence

from hdcp.replication.records import Claim

CLAIM_COLUMNS = ("Claim", "Expected", "Observed", "Tolerance", "Verdict")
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


def claim_cells(claim: Claim) -> list[str]:
    """The cells under `CLAIM_COLUMNS`."""
    expected = plain(claim.expected)
    if claim.relation != "=":
        expected = f"{claim.relation}\N{NO-BREAK SPACE}{expected}"
    if claim.printed:
        expected += f" (as printed: {plain(claim.printed)})"
    verdict = f"**{claim.verdict}** (the text says: {claim.described})" if claim.surprising else claim.verdict
    return [prose(claim.claim), expected, plain(claim.observed), claim.tolerance, verdict]

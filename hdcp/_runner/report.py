"""``claims.csv`` and ``REPLICATION.md``, written from the findings stored in executed notebooks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping

from nbformat import NotebookNode

from hdcp._runner import notebooks
from hdcp.replication.markdown import CLAIM_COLUMNS, claim_cells, plain, prose, table
from hdcp.replication.records import CONTROL_FAILS, CORRECTED, FAILS, HOLDS, VERDICTS, Claim, Findings

_PREAMBLE = """\
# Replication report

J. A. D. Aston and C. Kirch, *Efficiency of change point tests in high dimensional settings*
(arXiv 1409.1771). `hdcp replicate` generates this page from the notebooks, which compute each verdict from an
expected value, an observed value and a tolerance."""

_LEGEND = """\
A claim **holds** if the observed value is within the tolerance of the expected one. It
**holds as corrected** if it fails as printed and passes once a misprint is mended. Otherwise it
**does not reproduce**. Observed values below 1e-9 in size show as 0, unless they decide the verdict."""


def headline(claims: list[Claim]) -> str:
    """The sentence that the README repeats."""
    count = Counter(claim.verdict for claim in claims if not claim.ours)
    if not count:
        return "These notebooks check no claim from the paper."
    return (
        f"Of {count.total()} claims from the paper, {count[HOLDS]} hold, "
        f"{count[CORRECTED]} hold as corrected and {count[FAILS]} do not reproduce."
    )


def claims_csv(executed: Mapping[str, NotebookNode]) -> bytes:
    """One row a claim; `executed` maps a notebook's name to its content. Controls are left out."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["notebook", "source", "claim", "expected", "observed", "tolerance", "verdict"])
    for name in sorted(executed):
        for claim in notebooks.findings_of(executed[name]).claims:
            cells = [
                claim.source,
                claim.claim,
                claim.expected,
                claim.observed,
                claim.tolerance,
                claim.verdict,
            ]
            writer.writerow([name, *map(_not_a_formula, cells)])
    return text.getvalue().encode()


def _not_a_formula(cell: str) -> str:
    """A spreadsheet would run text that starts like a formula. Negative numbers are left alone."""
    is_number = re.fullmatch(r"-([\d.]+(e[-+]\d+)?|inf)", cell)
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number else cell


def markdown(executed: Mapping[str, NotebookNode]) -> bytes:
    found = {name: notebooks.findings_of(executed[name]) for name in sorted(executed)}
    parts = [
        _PREAMBLE,
        *_summary(found),
        *_section("Parameters of this run", _parameters(executed)),
        *_section("The paper's claims", _claims(found, executed, ours=False)),
        *_section("Our own claims", _claims(found, executed, ours=True)),
        *_section("Misprints", _misprints(found)),
        *_section("Settings that are ours", _settings(found)),
        *_section("Controls", _controls(found)),
    ]
    return ("\n\n".join(parts) + "\n").encode()


def _section(heading: str, parts: list[str]) -> list[str]:
    return [f"## {heading}", *parts] if parts else []


def _link(name: str, text: str = "") -> str:
    return f"[{text or name[:2]}](notebooks/{name}.ipynb)"


def _summary(found: Mapping[str, Findings]) -> list[str]:
    claims = [claim for findings in found.values() for claim in findings.claims]
    controls = [control for findings in found.values() for control in findings.controls]
    count = Counter((claim.verdict, claim.ours) for claim in claims)
    rows = [[verdict, str(count[verdict, False]), str(count[verdict, True])] for verdict in VERDICTS]
    failed = sum(control.verdict == CONTROL_FAILS for control in controls)
    exceptions = [
        f"- {plain(claim.source)} ({_link(name)}): {prose(claim.claim)}"
        for name, findings in found.items()
        for claim in findings.claims
        if claim.verdict == FAILS and not claim.ours
    ]
    return [
        "## Summary",
        f"**{headline(claims)}**",
        table(["Verdict", "The paper's claims", "Our own claims"], rows),
        _LEGEND,
        f"Notebooks: {len(found)}. Controls that fail, as they must: {failed} of {len(controls)}.",
        *(["These claims from the paper do not reproduce:", "\n".join(exceptions)] if exceptions else []),
    ]


def _parameters(executed: Mapping[str, NotebookNode]) -> list[str]:
    rows = [
        [_link(name), plain(parameter), plain(value)]
        for name in sorted(executed)
        for parameter, value in sorted(executed[name].metadata.get("hdcp", {}).get("parameters", {}).items())
    ]
    return (
        ["These differ from the notebooks' defaults.", table(["Notebook", "Parameter", "Value"], rows)]
        if rows
        else []
    )


def _claims(found: Mapping[str, Findings], executed: Mapping[str, NotebookNode], *, ours: bool) -> list[str]:
    parts = []
    for name, findings in found.items():
        rows = [
            [_link(name, plain(claim.source)), *claim_cells(claim)]
            for claim in findings.claims
            if claim.ours == ours
        ]
        if rows:
            parts += [
                f"### {name[:2]} · {notebooks.title(executed[name])}",
                table(["Source", *CLAIM_COLUMNS], rows),
            ]
    return parts


def _misprints(found: Mapping[str, Findings]) -> list[str]:
    rows = [
        [prose(misprint.where), prose(misprint.printed), prose(misprint.corrected), _link(name)]
        for name, findings in found.items()
        for misprint in findings.misprints
    ]
    return [table(["Where", "As printed", "As corrected", "Notebook"], rows)] if rows else []


def _settings(found: Mapping[str, Findings]) -> list[str]:
    users: dict[str, list[str]] = {}
    for name, findings in found.items():
        for setting in dict.fromkeys(findings.settings):
            users.setdefault(setting, []).append(_link(name))
    rows = [[prose(setting), ", ".join(links)] for setting, links in users.items()]
    return (
        ["Where the paper is silent, we chose as follows.", table(["Setting", "Notebooks"], rows)]
        if rows
        else []
    )


def _controls(found: Mapping[str, Findings]) -> list[str]:
    rows = [
        [_link(name, plain(control.source)), *claim_cells(control)]
        for name, findings in found.items()
        for control in findings.controls
    ]
    purpose = (
        "A control repeats a check with an assumption dropped or a wrong formula, to show that it can fail."
    )
    return [purpose, table(["Source", "Control", *CLAIM_COLUMNS[1:]], rows)] if rows else []

"""Every check of a run: ``claims.csv`` and ``LEDGER.md``, from the findings stored in its notebooks."""

import csv
import io
from collections.abc import Mapping

from nbformat import NotebookNode

from hdcp._files import as_text
from hdcp._runner import notebooks
from hdcp.replication.markdown import findings_blocks, prose

_PREAMBLE = """\
# Ledger

Every check behind the [replication report](REPLICATION.md), by notebook. A check **holds** if the
observed value is within the tolerance of the expected value or bound; otherwise it **does not
reproduce**. "Rules out" names the nearest wrong answer and the value that it would give. An observed
value such as "30 of 96" counts the variants of an analysis in which the claim is true. A statement gets
the worst verdict of its checks. Values below 1e-9 in size show as 0, unless they decide the verdict."""


def claims_csv(executed: Mapping[str, NotebookNode]) -> bytes:
    """One row a check; `executed` maps a notebook's name to its content. Controls are left out."""
    text, columns = io.StringIO(), ["source", "claim", "expected", "observed", "tolerance", "verdict"]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["notebook", *columns, "statement", "kind"])
    for name in sorted(executed):
        findings = notebooks.findings_of(executed[name])
        for claim in findings.claims:
            statement = findings.statement_of(claim)
            cells = [*(getattr(claim, column) for column in columns), statement.name, statement.kind]
            writer.writerow([name, *map(as_text, cells)])
    return text.getvalue().encode()


def ledger(executed: Mapping[str, NotebookNode]) -> list[str]:
    blocks = [_PREAMBLE]
    for name in sorted(executed):
        findings = notebooks.findings_of(executed[name])
        if own := findings_blocks(findings):
            blocks += [f"## {name[:2]} · {notebooks.title(executed[name])}", link(name, "Notebook"), *own]
        if findings.settings:
            blocks += ["**Our choices.** " + " ".join(map(prose, dict.fromkeys(findings.settings)))]
    return blocks


def link(name: str, text: str = "") -> str:
    return f"[{text or name[:2]}](notebooks/{name}.ipynb)"

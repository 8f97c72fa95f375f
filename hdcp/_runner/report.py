"""``REPLICATION.md``, ``LEDGER.md`` and ``claims.csv``, from the findings stored in executed notebooks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from hdcp._files import as_text
from hdcp._runner import notebooks
from hdcp.replication.markdown import findings_blocks, plain, prose, table, worst_verdict
from hdcp.replication.records import (
    CORRECTED,
    DEPENDS,
    FAILS,
    HOLDS,
    NOT_JUDGED,
    VERDICTS,
    Claim,
    Findings,
    Statement,
)

_LEDGER_OPENING = """\
# Ledger

Every check behind the [replication report](REPLICATION.md), by notebook. A check **holds** if the
observed value is within the tolerance of the expected value or bound; otherwise it **does not
reproduce**. "Rules out" names the nearest wrong answer and the value that it would give. An observed
value such as "30 of 96" counts the variants of an analysis in which the claim is true. A statement gets
the worst verdict of its checks. Values below 1e-9 in size show as 0, unless they decide the verdict."""

_REPORT_OPENING = """\
# Replication report

J. A. D. Aston and C. Kirch, *Efficiency of change point tests in high dimensional settings* (arXiv
1409.1771). `hdcp replicate` writes this page from the notebooks. The [ledger](LEDGER.md) has every
check."""

_METHOD = """\
We read each statement as it was meant, and count it once. Simulation can support a theorem but cannot
prove it. We did not have the paper's pictures, so a figure is compared with its caption and the text."""

_PLURALS = {
    HOLDS: "hold",
    CORRECTED: "hold as corrected",
    DEPENDS: "depend on unstated choices",
    FAILS: "do not reproduce",
}


@dataclass
class _Judged:
    """A statement, the notebook that first declares it, and its checks in all notebooks."""

    statement: Statement
    notebook: str
    checks: list[Claim] = field(default_factory=list)

    @property
    def verdict(self) -> str:
        return worst_verdict(self.checks)


def pages(executed: Mapping[str, NotebookNode]) -> dict[str, bytes]:
    """The report and the ledger by file name; `executed` maps a notebook's name to its content."""
    blocks = {"REPLICATION.md": _report(executed), "LEDGER.md": _ledger(executed)}
    return {name: ("\n\n".join(page) + "\n").encode() for name, page in blocks.items()}


def headline(executed: Mapping[str, NotebookNode]) -> str:
    """The sentence that the README repeats."""
    found = _findings(executed)
    n_not_judged = sum(len(findings.not_judged) for findings in found.values())
    sentences = []
    if paper := _judged(found, "paper"):
        statements = "1 statement" if len(paper) == 1 else f"{len(paper)} statements"
        sentences.append(f"Of {statements} in the paper, {_tally(paper)}.")
    if n_not_judged:
        checks = "1 check was" if n_not_judged == 1 else f"{n_not_judged} checks were"
        sentences.append(f"{checks} not judged, because the parameters are not the defaults.")
    return " ".join(sentences) or "These notebooks check no claim from the paper."


def _findings(executed: Mapping[str, NotebookNode]) -> dict[str, Findings]:
    return {name: notebooks.findings_of(executed[name]) for name in sorted(executed)}


def _judged(found: Mapping[str, Findings], kind: str) -> list[_Judged]:
    judged: dict[object, _Judged] = {}
    for name, findings in found.items():
        for claim in findings.claims:
            statement = findings.statement_of(claim)
            if statement.kind == kind and claim.verdict != NOT_JUDGED:
                entry = judged.setdefault(claim.statement or (name, claim), _Judged(statement, name))
                entry.checks.append(claim)
    return list(judged.values())


def _tally(statements: Iterable[_Judged]) -> str:
    count = Counter(one.verdict for one in statements)
    parts = [f"{count[v]} {v if count[v] == 1 else _PLURALS[v]}" for v in VERDICTS if count[v]]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _report(executed: Mapping[str, NotebookNode]) -> list[str]:
    found = _findings(executed)
    paper = _judged(found, "paper")
    # A passage was written for the verdicts that its notebook describes.
    written = {
        name: {} if findings.surprises or findings.not_judged else findings.passages
        for name, findings in found.items()
    }

    def passages(kind: str) -> list[str]:
        return [texts[kind] for texts in written.values() if kind in texts]

    sections = {
        "Verdict": [
            " ".join([f"**{headline(executed)}**", *_theorems(paper), *passages("verdict")]),
            _method(found),
        ],
        "Parameters that differ from the defaults": _parameters(executed),
        "Result by result": _results(executed, written, paper),
        "Statements that we could not confirm": _exceptions(paper),
        "Where we disagree": passages("disagreement"),
        "What cannot be decided": passages("undecided"),
        "Misprints": _misprints(found),
        "Figures": _figures(executed),
    }
    blocks = [_REPORT_OPENING]
    for heading, content in sections.items():
        blocks += [f"## {heading}", *content] if content else []
    return blocks


def _theorems(paper: list[_Judged]) -> list[str]:
    proved = [one for one in paper if re.match("Theorem|Lemma|Proposition|Corollary", one.statement.source)]
    text = f"Its theorems, lemmas, propositions and corollaries make {len(proved)} of them, of which"
    return [f"{text} {_tally(proved)}; the others come from its figures and text."] if proved else []


def _method(found: Mapping[str, Findings]) -> str:
    sentences = [_METHOD]
    for kind, what in [("derived", "that we derived from the paper"), ("ours", "about our own methods")]:
        if statements := _judged(found, kind):
            sentences.append(f"Statements {what} are counted apart: {_tally(statements)}.")
    if loose := [link(name) for name, one in found.items() if one.claims and not one.statements]:
        sentences.append(f"Each check counts as a statement in {', '.join(loose)}, where none is declared.")
    if surprised := [link(name) for name, one in found.items() if one.surprises]:
        sentences.append(f"**A verdict is not the one that the text describes in {', '.join(surprised)}.**")
    return " ".join(sentences)


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    return [table(header, rows)] if rows else []


def _parameters(executed: Mapping[str, NotebookNode]) -> list[str]:
    users: dict[tuple[str, str], list[str]] = {}
    for name in sorted(executed):
        for setting in executed[name].metadata.get("hdcp", {}).get("parameters", {}).items():
            users.setdefault(setting, []).append(link(name))
    rows = [[", ".join(links), *map(plain, setting)] for setting, links in sorted(users.items())]
    return _table(["Notebooks", "Parameter", "Value"], rows)


def _results(
    executed: Mapping[str, NotebookNode], written: Mapping[str, Mapping[str, str]], paper: list[_Judged]
) -> list[str]:
    rows = []
    for name in sorted(executed):
        if own := [one for one in paper if one.notebook == name]:
            result = notebooks.title(executed[name]).partition(":")[0]
            rows.append([link(name, result), prose(written[name].get("summary", "")), _tally(own)])
    return _table(["Result", "What we found", "Statements"], rows)


def _exceptions(paper: list[_Judged]) -> list[str]:
    rows = []
    for one in paper:
        if (verdict := one.verdict) in (DEPENDS, FAILS):
            shares = [check.observed for check in one.checks if check.verdict == verdict == DEPENDS]
            verdict += f": true in {' and '.join(shares)} variants" if shares else ""
            verdict += ", respectively" if len(shares) > 1 else ""
            where, text = link(one.notebook, plain(one.statement.source)), prose(one.statement.text)
            rows.append([where, text, f"{verdict}. {prose(one.statement.note)}".strip()])
    return _table(["Where", "Statement", "Verdict"], rows)


def _misprints(found: Mapping[str, Findings]) -> list[str]:
    rows = [
        [link(name, prose(misprint.where)), prose(misprint.printed), prose(misprint.corrected)]
        for name, findings in found.items()
        for misprint in findings.misprints
    ]
    return _table(["Where", "Printed", "Meant"], rows)


def _figures(executed: Mapping[str, NotebookNode]) -> list[str]:
    """The paper's own figures, which have its numbers: figure_2_1, not figure_24_exact_size."""
    blocks = []
    for name, notebook in sorted(executed.items()):
        for file in notebooks.files_of(notebook):
            if re.fullmatch(r"figure_\d_\d\w*\.png", file):
                blocks.append(f"**{link(name, notebooks.title(notebook))}**")
                blocks.append(f"![{_what_is_plotted(notebook, Path(file).stem)}](figures/{file})")
    return blocks


def _what_is_plotted(notebook: NotebookNode, figure: str) -> str:
    """The first sentence of its description; the others hold only for the default parameters."""
    for cell in notebook.cells:
        description = cell.metadata.get("hdcp", {}).get("alt")
        if description and f'"{figure}"' in cell.source:
            return plain(description.partition(". ")[0])
    return figure


def claims_csv(executed: Mapping[str, NotebookNode]) -> bytes:
    """One row a check; `executed` maps a notebook's name to its content. Controls are left out."""
    text, columns = io.StringIO(), ["source", "claim", "expected", "observed", "tolerance", "verdict"]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["notebook", *columns, "statement", "kind"])
    for name, findings in _findings(executed).items():
        for claim in findings.claims:
            statement = findings.statement_of(claim)
            cells = [*(getattr(claim, column) for column in columns), statement.name, statement.kind]
            writer.writerow([name, *map(as_text, cells)])
    return text.getvalue().encode()


def _ledger(executed: Mapping[str, NotebookNode]) -> list[str]:
    blocks = [_LEDGER_OPENING]
    for name, findings in _findings(executed).items():
        if own := findings_blocks(findings):
            blocks += [f"## {name[:2]} · {notebooks.title(executed[name])}", link(name, "Notebook"), *own]
        if findings.settings:
            blocks += ["**Our choices.** " + " ".join(map(prose, dict.fromkeys(findings.settings)))]
    return blocks


def link(name: str, text: str = "") -> str:
    return f"[{text or name[:2]}](notebooks/{name}.ipynb)"

"""From the course's secret to one student's data, redrawn until they are fair."""

import hmac
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdcp.assignments.answers import Check
from hdcp.assignments.problems import PROBLEMS

MOST_DRAWS = 2000


@dataclass(frozen=True)
class Key:
    """All that was drawn for one student and one assignment."""

    tables: dict[str, str]  # the text of each CSV file
    checks: dict[str, Check]  # by the nbgrader id of the cell that hands the answers in
    truth: str  # for whoever marks by hand


def draw_key(secret: str, assignment: str, student_id: str, classmates: Sequence[Key]) -> Key:
    """Draw until the tests are clear, no known mistake passes, and no classmate's numbers do."""
    # The coin is tossed once. Tossed with each draw, it would favour the case that is accepted more often.
    coin = bool(_generator(secret, assignment, student_id, "coin").integers(2))
    for attempt in range(MOST_DRAWS):
        draw = PROBLEMS[assignment](_generator(secret, assignment, student_id, str(attempt)), coin)
        if draw is None or _lets_a_mistake_pass(draw.checks):
            continue
        if not any(_can_be_copied(draw.checks, classmate.checks) for classmate in classmates):
            tables = {name: table.to_csv(lineterminator="\n") for name, table in draw.tables.items()}
            return Key(tables, draw.checks, draw.truth)
    raise ValueError(
        f"Found no data for {student_id!r} in {assignment} whose answers differ from those of all "
        f"{len(classmates)} classmates. Split the class between two course folders."
    )


def _generator(secret: str, *labels: str) -> np.random.Generator:
    """A keyed hash, so that even a recovered seed says nothing of the secret or of any other seed."""
    digest = hmac.digest(secret.encode(), "/".join(labels).encode(), "sha256")
    return np.random.default_rng(int.from_bytes(digest))


def _lets_a_mistake_pass(checks: dict[str, Check]) -> bool:
    answers = [answer for check in checks.values() for answer in check.values()]
    return any(answer.accepts(values) for answer in answers for values in answer.mistakes.values())


def _can_be_copied(mine: dict[str, Check], theirs: dict[str, Check]) -> bool:
    for cell, check in mine.items():
        numbers = [name for name, answer in check.items() if not answer.is_decision]
        if all(check[name].resembles(theirs[cell][name]) for name in numbers):
            return True
    return False

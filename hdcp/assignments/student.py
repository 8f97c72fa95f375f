"""What an assignment's notebook calls. Nothing here knows a right answer."""

import os
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import display

PANELS = "panels"
SUBMITTER = "HDCP_SUBMITTER"  # the environment variable that names the student while nbgrader marks
HANDED_IN = "application/vnd.hdcp.answers+json"  # the type of the output that carries the answers


def panel_file(table: str, student_id: str) -> str:
    """Where a student's table lies, from the folder of the notebook."""
    return f"{PANELS}/{table}_{student_id}.csv"


def folded(text: str) -> str:
    """One spelling for names that some file system takes for the same."""
    return unicodedata.normalize("NFC", text).casefold()


def load(student_id: str, table: str) -> pd.DataFrame:
    """Read one of your tables from the folder ``panels`` beside the notebook.

    Parameters
    ----------
    student_id : str
        Your id on the class list. When the notebook is marked, the id of whoever submitted it is used.
    table : str
        The table's name, as the assignment gives it.

    Returns
    -------
    pandas.DataFrame
    """
    student_id = os.environ.get(SUBMITTER) or str(student_id).strip()
    if not student_id:
        raise ValueError("student_id is empty. Type your id between its quotes, and run that cell again.")
    if not Path(PANELS).is_dir():
        raise ValueError(f"There is no folder {PANELS!r} in {Path.cwd()}. Keep it beside the notebook.")
    wanted = panel_file(table, student_id)
    for file in Path(PANELS).iterdir():
        if folded(file.as_posix()) == folded(wanted):
            return pd.read_csv(file, index_col=0)
    raise ValueError(
        f"There is no file {wanted!r}. Check your id, with any leading zeros. "
        "If you joined the class late, ask for the assignment again."
    )


def hand_in(**answers: object) -> None:
    """Check the form of some answers and show them. Whether they are right is judged after you submit.

    Parameters
    ----------
    **answers : float, bool or list of float
        The answers to one part, under the names that it asks for.
    """
    numbers = {name: _as_numbers(name, answer) for name, answer in answers.items()}
    lines = [f"{name} = {_shown(answers[name], numbers[name])}" for name in answers]
    text = "\n".join([*lines, "Ready to submit. This does not say whether the answers are right."])
    display({"text/plain": text, HANDED_IN: numbers}, raw=True)
    if os.environ.get("NBGRADER_EXECUTION") == "autograde":
        # nbgrader gives full points to a cell that does not raise. Our marker replaces this error.
        raise RuntimeError(
            "These answers were not marked. Run nbgrader in the course folder, and keep the names that "
            "`hdcp assignments` gave to the assignment and to this cell."
        )


def _as_numbers(name: str, answer: object) -> list[float]:
    try:
        numbers = np.asarray(answer, dtype=float).ravel()
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be a number, a list of numbers, True or False; got {answer!r:.80}.")
    return [float(number) for number in numbers]


def _shown(answer: object, numbers: list[float]) -> str:
    if isinstance(answer, bool | np.bool_):
        return str(answer)
    listed = ", ".join(f"{number:.6g}" for number in numbers[:10])
    if len(numbers) > 10:
        return f"[{listed}, ...] ({len(numbers)} numbers)"
    return listed if len(numbers) == 1 else f"[{listed}]"

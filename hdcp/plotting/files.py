"""Figures and their numbers as files that are the same on every run."""

import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from hdcp._files import as_text


def _folder() -> Path | None:
    if not (name := os.environ.get("HDCP_FIGURE_DIR")):
        return None
    Path(name).mkdir(parents=True, exist_ok=True)
    return Path(name)


def save_figure(figure: Figure, name: str, table: pd.DataFrame | None = None) -> None:
    """Write ``name.png``, ``name.pdf`` and the numbers behind them into ``$HDCP_FIGURE_DIR``.

    ``hdcp replicate`` sets that variable. Without it nothing is written, so trying things out in a
    notebook never replaces a published figure.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
    name : str
        Without a suffix.
    table : DataFrame, optional
        The numbers, for `save_table`.
    """
    if (folder := _folder()) is None:
        return
    figure.savefig(folder / f"{name}.png", dpi=120, metadata={"Software": None})
    figure.savefig(folder / f"{name}.pdf", metadata=dict.fromkeys(("CreationDate", "Creator", "Producer")))
    if table is not None:
        save_table(table, name)


def save_table(table: pd.DataFrame, name: str) -> None:
    """Write ``name.csv``, without the index and to six digits, into ``$HDCP_FIGURE_DIR`` if it is set.

    Parameters
    ----------
    table : DataFrame
        Text that a spreadsheet would run as a formula gets a leading apostrophe.
    name : str
        Without a suffix.
    """
    if (folder := _folder()) is None:
        return
    safe = table.map(as_text).rename(columns=as_text)
    safe.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")

"""What a search for several changes returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hdcp._input.labelled import Labelled
from hdcp._segments import segment_means

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["location", "last_before", "first_after", "statistic", "pvalue", "start", "stop"]


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """The changes found in a panel.

    Attributes
    ----------
    changes : pandas.DataFrame
        One row per change, in time order: ``location``, ``last_before``, ``first_after``, ``statistic``,
        ``pvalue``, and the ``start`` and ``stop`` of the stretch tested. `detect` adds ``ci_low``,
        ``ci_high`` and ``moved``.
    data : pandas.DataFrame
        A copy of the panel.
    method : str
        How the changes were found, in words.
    warnings : list of str
        Sentences on what is doubtful about the data or the fit; empty for clean data.
    """

    changes: pd.DataFrame
    data: pd.DataFrame
    method: str
    warnings: list[str] = field(default_factory=list)

    @property
    def locations(self) -> list[int]:
        """For each change, the number of rows before it."""
        return [int(k) for k in self.changes["location"]]

    @property
    def shifts(self) -> pd.DataFrame:
        """Each series' mean after each change less its mean before, up to the neighbouring changes."""
        means = segment_means(self.data.to_numpy(), self.locations)
        return pd.DataFrame(
            np.diff(means, axis=0), pd.Index(self.locations, name="location"), self.data.columns
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series (as a heat map if there are many) and mark the changes.

        Bars above the axes are the intervals for the locations, if there are any.
        """
        from hdcp.plotting.results import plot_segmentation

        return plot_segmentation(self.data, self.changes, ax)

    def __repr__(self) -> str:
        T, d = self.data.shape
        count = {0: "No change", 1: "1 change"}.get(len(self.changes), f"{len(self.changes)} changes")
        lines = [f"{count} in {T} rows of {d} series ({self.method})"]
        if len(self.changes):
            table = self.changes.drop(columns=["moved", "start", "stop"], errors="ignore")
            lines.append(table.to_string(index=False, max_rows=30, float_format="{:.4g}".format))
        return "\n".join(lines + [f"Warning: {sentence}" for sentence in self.warnings])


def build_segmentation(
    panel: Labelled,
    rows: list[dict[str, Any]],
    method: str,
    extra: tuple[str, ...] = (),
    *,
    warnings: Sequence[str] = (),
) -> Segmentation:
    changes = pd.DataFrame(rows, columns=[*COLUMNS, *extra]).sort_values("location", ignore_index=True)
    changes = changes.astype(
        {"location": int, "statistic": float, "pvalue": float, "start": int, "stop": int}
    )
    locations = changes["location"].to_numpy()
    changes["last_before"] = panel.index[locations - 1].to_flat_index()
    changes["first_after"] = panel.index[locations].to_flat_index()
    return Segmentation(changes, panel.stretch(0, len(panel.index)), method, list(warnings))

"""What a search for several changes returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hdcp._input.labelled import Labelled
from hdcp._input.symptoms import deferred_warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["location", "last_before", "first_after", "statistic", "pvalue", "start", "stop"]
_SWEEPS = 12  # each leaves about 1/n of the error if the data span n cycles


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """The changes found in a panel.

    Attributes
    ----------
    changes : pandas.DataFrame
        One row per change, in time order: ``location``, ``last_before``, ``first_after``, ``statistic``,
        ``pvalue``, and the ``start`` and ``stop`` of the stretch tested. `detect` adds ``ci_low``,
        ``ci_high``, ``moved`` and ``effect_size``.
    data : pandas.DataFrame
        A copy of the panel.
    method : str
        How the changes were found, in words.
    season : int or None
        The rows in a cycle that was allowed for. ``data`` still has it; the means and ``shifts`` do not.
    """

    changes: pd.DataFrame
    data: pd.DataFrame
    method: str
    season: int | None = None
    _find_warnings: Callable[[], list[str]] = list

    @cached_property
    def warnings(self) -> list[str]:
        """Sentences on what is doubtful about the data or the fit; empty for clean data."""
        return self._find_warnings()

    @property
    def locations(self) -> list[int]:
        """For each change, the number of rows before it."""
        return [int(k) for k in self.changes["location"]]

    @property
    def shifts(self) -> pd.DataFrame:
        """Each series' mean after each change less its mean before, up to the neighbouring changes.

        One row for each location. Gaps are skipped, and a series with no value on one side gets NaN.
        """
        return self._means().diff().iloc[1:].set_axis(pd.Index(self.locations, name="location"))

    def _means(self) -> pd.DataFrame:
        rows, data = np.arange(len(self.data)), self.data
        segments = np.searchsorted(self.locations, rows, "right")
        for _ in range(_SWEEPS if self.season else 0):  # least squares for segments and phases, in turn
            rest = data - data.groupby(segments).transform("mean")
            data = data - rest.groupby(rows % (self.season or 1)).transform("mean")
        return data.groupby(segments).mean()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with their means between the changes, and mark the changes.

        More than ten series make a heat map: of the values or, past ten changes, of the means. Bars above
        the axes are the intervals for the locations, if there are any.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from hdcp.plotting.results import plot_segmentation

        return plot_segmentation(self.data, self.changes, self._means().to_numpy(), ax)

    def __repr__(self) -> str:
        T, d = self.data.shape
        lines = [f"{changes_text(len(self.changes))} in {T} rows of {d} series ({self.method})"]
        if len(self.changes):
            table = self.changes.drop(columns=["moved", "start", "stop"], errors="ignore")
            lines.append(table.to_string(index=False, max_rows=30, float_format="{:.4g}".format))
        return "\n".join(lines + [f"Warning: {sentence}" for sentence in self.warnings])


def changes_text(count: int) -> str:
    return {0: "No change", 1: "1 change"}.get(count, f"{count} changes")


def build_segmentation(
    panel: Labelled,
    rows: list[dict[str, Any]],
    method: str,
    extra: tuple[str, ...] = (),
    *,
    warnings: Sequence[str] = (),
    season: int | None = None,
) -> Segmentation:
    changes = pd.DataFrame(rows, columns=[*COLUMNS, *extra]).sort_values("location", ignore_index=True)
    changes = changes.astype(
        {"location": int, "statistic": float, "pvalue": float, "start": int, "stop": int}
    )
    locations = changes["location"].to_numpy()
    changes["last_before"] = panel.index[locations - 1].to_flat_index()
    changes["first_after"] = panel.index[locations].to_flat_index()
    data = panel.stretch(0, len(panel.index))
    return Segmentation(changes, data, method, season, deferred_warnings(panel, warnings, season))

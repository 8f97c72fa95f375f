"""What a search for several changes returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from hdcp._input.labelled import Labelled
from hdcp._input.symptoms import deferred_warnings
from hdcp.core.ties import largest_first
from hdcp.results.shifts import segment_levels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["location", "last_before", "first_after", "statistic", "pvalue", "start", "stop"]
_DOUBTFUL_COLUMNS = ["location", "last_before", "first_after", "effect_size"]
# Stated, so that a table without rows has them too.
_TYPES = {
    **dict.fromkeys(["location", "start", "stop", "ci_low", "ci_high"], int),
    **dict.fromkeys(["statistic", "pvalue", "effect_size"], float),
    "extrapolated": bool,
}
MOST_DOUBTFUL_SHOWN = 6
DOUBTFUL_MEANS = "they would count if the noise had only a short memory, but slower noise explains them"


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """The changes found in a panel.

    Attributes
    ----------
    changes : pandas.DataFrame
        One row per change, in time order: ``location``, ``last_before``, ``first_after``, ``statistic``,
        ``pvalue``, and the ``start`` and ``stop`` of the stretch tested. `detect` adds ``ci_low``,
        ``ci_high``, ``moved``, ``effect_size``, and whether the p-value is ``extrapolated``.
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
    _find_doubtful: Callable[[], list[dict[str, Any]]] = list

    @cached_property
    def warnings(self) -> list[str]:
        """Sentences on what is doubtful about the data or the fit; empty for clean data."""
        return self._find_warnings()

    @cached_property
    def doubtful(self) -> pd.DataFrame:
        """Shifts that would count if the noise had only a short memory, and that slower noise explains.

        The largest first: ``location``, ``last_before``, ``first_after`` and ``effect_size``. They have no
        level. Only `detect` gives any, by a second search that runs when they are first asked for.
        """
        shifts = pd.DataFrame(self._find_doubtful(), columns=["location", "effect_size"])
        shifts = shifts.astype({"location": int, "effect_size": float})
        shifts = _with_labels(shifts, self.data.index)
        order = largest_first(shifts["effect_size"].to_numpy())
        return shifts.iloc[order][_DOUBTFUL_COLUMNS].reset_index(drop=True)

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
        return segment_levels(self.data, self.locations, self.season)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series with their means between the changes, and mark the changes.

        More than ten series make a heat map: of the values or, past ten changes, of the means. Bars above
        the axes are the intervals for the locations, if there are any. Doubtful shifts are dotted.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from hdcp.plotting.results import plot_segmentation

        doubtful = self.doubtful["location"].head(MOST_DOUBTFUL_SHOWN).tolist()
        return plot_segmentation(self.data, self.changes, self._means().to_numpy(), doubtful, ax)

    def __repr__(self) -> str:
        T, d = self.data.shape
        lines = [
            f"{changes_text(len(self.changes), len(self.doubtful))} in {T} rows of {d} series ({self.method})"
        ]
        if len(self.changes):
            lines += _changes_lines(self.changes)
        if len(self.doubtful):
            lines.append(f"Doubtful shifts, the largest first; {DOUBTFUL_MEANS}:")
            lines.append(_table_text(self.doubtful.head(MOST_DOUBTFUL_SHOWN)))
        return "\n".join(lines + [f"Warning: {sentence}" for sentence in self.warnings])


def changes_text(count: int, n_doubtful: int = 0) -> str:
    text = {0: "No change", 1: "1 change"}.get(count, f"{count} changes")
    if n_doubtful == 0:
        return text
    doubtful = "1 doubtful shift" if n_doubtful == 1 else f"{n_doubtful} doubtful shifts"
    return f"{text} and {doubtful}" if count else f"No clear change, but {doubtful}"


def _changes_lines(changes: pd.DataFrame) -> list[str]:
    table = changes.drop(columns=["moved", "start", "stop", "extrapolated"], errors="ignore")
    if "extrapolated" not in changes or not changes["extrapolated"].any():
        return [_table_text(table)]
    marks = changes["extrapolated"].map({True: "*", False: ""})
    table["pvalue"] = table["pvalue"].map("{:.4g}".format) + marks
    return [_table_text(table), "* extrapolated beyond the permutations"]


def _table_text(table: pd.DataFrame) -> str:
    return table.to_string(index=False, max_rows=30, float_format="{:.4g}".format)


def _with_labels(table: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    locations = table["location"].to_numpy()
    return table.assign(
        last_before=index[locations - 1].to_flat_index(), first_after=index[locations].to_flat_index()
    )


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
    changes = changes.astype({name: kind for name, kind in _TYPES.items() if name in changes})
    changes = _with_labels(changes, panel.index)
    data = panel.stretch(0, len(panel.index))
    return Segmentation(
        changes, data, method, season, deferred_warnings(panel, warnings, season, assumes_independence=False)
    )

"""What a test returns."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hdcp._input.labelled import label_text
from hdcp._input.sample import Sample
from hdcp._input.symptoms import deferred_warnings
from hdcp.core.functionals import Form
from hdcp.core.types import Floats, Ints
from hdcp.core.variance import SMALLEST_SHARE
from hdcp.results.pvalue import PValue
from hdcp.results.shifts import discoveries, segment_levels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCALARS = (
    "name", "statistic", "pvalue", "location", "end", "last_before", "first_after", "method",
    "n_resamples", "pvalue_floor", "fired", "n_times", "n_series",
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChangeTestResult:
    """The outcome of one change point test.

    Attributes
    ----------
    name : str
        The test, in words.
    statistic, pvalue : float
    location : int
        Rows before the estimated change: ``X[:location]`` is the old regime. There is always a best
        guess; it means little unless the p-value is small.
    end : int or None
        For an epidemic, ``X[location:end]`` is the changed stretch.
    method : str
        ``"asymptotic"`` or ``"permutation"``.
    n_resamples : int or None
        The number of permutations, if any.
    pvalue_floor : float
        The smallest p-value the method can give.
    fired : int, str or None
        Which of several directions (by position), or which part of a combined test, gave most evidence.
        ``statistic`` and ``process`` are that one's.
    process : ndarray, shape (T,)
        The path behind the statistic, for k = 1, ..., T.
    index : pandas.Index
        The caller's row labels.
    shift : pandas.Series
        Each series' mean after the change (or inside the epidemic) less its mean elsewhere.
    moved : list
        The series whose shift stands out, clearest first. It is a description, at a nominal false
        discovery rate of 5%, that takes the location as given.
    combined : bool
        Whether the p-value combines statistics on different scales. Two such results are compared by
        their p-values, not by ``statistic``.
    """

    name: str
    statistic: float
    pvalue: float
    location: int
    end: int | None
    method: str
    n_resamples: int | None
    pvalue_floor: float
    fired: int | str | None
    process: Floats
    index: pd.Index
    shift: pd.Series
    moved: list[Hashable]
    combined: bool = False
    _find_warnings: Callable[[], list[str]] = list

    @cached_property
    def warnings(self) -> list[str]:
        """Sentences on what is doubtful about the data or the fit; empty for clean data."""
        return self._find_warnings()

    @property
    def last_before(self) -> Any:
        """The label of the last row before the change."""
        return self.index[self.location - 1]

    @property
    def first_after(self) -> Any:
        """The label of the first row after the change."""
        return self.index[self.location]

    @property
    def n_times(self) -> int:
        """T, the number of rows tested."""
        return len(self.index)

    @property
    def n_series(self) -> int:
        """d, the number of series tested."""
        return len(self.shift)

    def summary(self) -> dict[str, Any]:
        """The scalar fields, such as one row of a table of results.

        Returns
        -------
        dict
            By name: every attribute that is one number, label or text, except ``combined``.
        """
        return {name: getattr(self, name) for name in _SCALARS}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the process and mark the estimated change.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from hdcp.plotting.results import plot_process

        marks = [k for k in (self.location, self.end) if k is not None]
        title = f"{self.name}, {self._pvalue_text().partition(' (')[0]}"
        return plot_process(self.process, self.index, marks, title, ax)

    def _pvalue_text(self) -> str:
        floor = max(self.pvalue_floor, 1e-300)
        how = self.method if self.n_resamples is None else f"{self.n_resamples} permutations"
        return f"p {'≤' if self.pvalue <= floor else '='} {max(self.pvalue, floor):.3g} ({how})"

    def __repr__(self) -> str:
        lines = [
            f"{self.name} on {self.n_times} rows of {self.n_series} series",
            f"  statistic {self.statistic:.4g}, {self._pvalue_text()}",
            f"  location {self.location}: between {label_text(self.last_before)} and "
            f"{label_text(self.first_after)}",
        ]
        if self.end is not None:
            lines.append(f"  end {self.end}: after {label_text(self.index[self.end - 1])}")
        if self.fired is not None:
            lines.append(f"  fired: {self.fired}")
        return "\n".join(lines + [f"Warning: {sentence}" for sentence in self.warnings])


def build_result(
    name: str,
    sample: Sample,
    pvalue: PValue,
    *,
    statistic: float,
    process: Floats,
    location: int,
    end: int | None = None,
    fired: int | str | None = None,
    variance_ratio: Floats | float = 1.0,
    changed_series: Ints | None = None,
    warnings: Sequence[str] = (),
    season: int | None = None,
    assumes_independence: bool = True,
) -> ChangeTestResult:
    """Attach labels and the shift. ``variance_ratio`` widens its standard errors for serial dependence.

    ``warnings`` come from the fit. Those from the data are added, apart from a cycle of ``season`` rows.
    """
    T = len(sample.centred)
    changed = sample.centred[location:end]
    share = len(changed) / T
    shift = changed.mean(axis=0) / (1 - share)
    within = np.maximum(sample.variances - share * (1 - share) * shift**2, SMALLEST_SHARE * sample.variances)
    error = np.sqrt(within * variance_ratio / ((T - 2) * share * (1 - share)))
    scores = np.divide(shift, error, out=np.zeros_like(shift), where=error > 0)
    if season is not None or sample.has_gaps:
        levels = segment_levels(sample.panel.stretch(0, T), [location], season)
        shift = levels.diff().to_numpy()[1]
    process = np.array(process)
    process.flags.writeable = False
    return ChangeTestResult(
        name=name,
        statistic=float(statistic),
        pvalue=pvalue.value,
        location=location,
        end=end,
        method=pvalue.method,
        n_resamples=pvalue.n_resamples,
        pvalue_floor=pvalue.floor,
        fired=fired,
        process=process,
        index=sample.panel.index,
        shift=pd.Series(shift, index=sample.panel.columns, name="shift"),
        moved=sample.panel.columns[
            discoveries(scores, T - 2) if changed_series is None else changed_series
        ].tolist(),
        combined=pvalue.n_parts > 1,
        _find_warnings=deferred_warnings(sample.panel, warnings, season, assumes_independence),
    )


def result_of_process(
    name: str, sample: Sample, pvalue: PValue, form: Form, process: Floats, **details: Any
) -> ChangeTestResult:
    """`build_result` for a test whose statistic and location both come from one unweighted process."""
    location, end = form.locate(process)
    return build_result(
        name,
        sample,
        pvalue,
        statistic=float(form.statistic(process)),
        process=form.weighted(process),
        location=int(location),
        end=None if end is None else int(end),
        **details,
    )

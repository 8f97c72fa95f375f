"""``--plot``: the data with the changes marked and, for a test, the process behind its statistic."""

import io
import warnings
from pathlib import Path

import pandas as pd

from hdcp._files import write_changed
from hdcp.results.segmentation import Segmentation, changes_text
from hdcp.results.test import ChangeTestResult


def save(result: ChangeTestResult | Segmentation, data: pd.DataFrame, alpha: float, path: Path) -> list[str]:
    """Write the picture, and return what the user should know about it."""
    from matplotlib import rcdefaults
    from matplotlib.figure import Figure

    from hdcp.plotting import use_style

    rcdefaults()  # a matplotlibrc with text.usetex would hand the names of the series to TeX
    use_style()
    if isinstance(result, Segmentation):
        figure, count = Figure(figsize=(10, 4 if data.shape[1] == 1 else 6)), len(result.changes)
        found = changes_text(count, len(result.doubtful))
        top = result.plot(figure.subplots())
    else:
        figure, count = Figure(figsize=(10, 8)), int(result.pvalue <= alpha)
        found = changes_text(count)
        top, bottom = figure.subplots(2, height_ratios=[2, 1], sharex=True)
        Segmentation(pd.DataFrame({"location": [result.location] * count}), data, result.name).plot(top)
        result.plot(bottom)
        top.set_xlabel("")
        bottom.margins(x=0)
    top.set_title(f"{found} found at level {alpha:g}", pad=20)
    image = io.BytesIO()
    with warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=120)
    write_changed(path.resolve().parent, {path.resolve().name: image.getvalue()})
    texts = [str(warning.message) for warning in caught or []]
    no_glyph = "The font lacks some letters of the names, so the picture shows boxes for them."
    return sorted({no_glyph if "Glyph" in text else text for text in texts})

"""Sliders above a picture that they redraw."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from hdcp.plotting import line_style


class Explorer:
    """Two plots that are redrawn whenever a slider moves. Without a running kernel, a picture shows.

    Parameters
    ----------
    title : str
        Names the explorer where only text can be shown.
    draw : callable
        ``draw(left, right, **values)`` fills two axes from the sliders' values.
    **sliders
        Widgets from `slider`, under the names by which ``draw`` takes their values.
    """

    def __init__(self, title: str, draw: Callable[..., None], **sliders: Any) -> None:
        self.title, self.sliders, self._draw = title, sliders, draw
        self.image = ipywidgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})
        self._box = ipywidgets.VBox([*sliders.values(), self.image])
        for control in sliders.values():
            control.observe(lambda _: self._redraw(), names="value")
        self._redraw()

    def figure(self) -> Figure:
        """Draw the picture for the sliders' present values.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which pyplot does not track.
        """
        # Fixed margins halve the drawing time, and the axes stay put while a slider moves.
        figure = Figure(figsize=(11, 5), dpi=90)
        figure.set_layout_engine("none")
        margins = {"left": 0.075, "right": 0.98, "bottom": 0.23, "top": 0.92, "wspace": 0.24}
        left, right = figure.subplots(1, 2, gridspec_kw=margins)
        self._draw(left, right, **{name: control.value for name, control in self.sliders.items()})
        figure.legend(loc="lower center", ncols=4, frameon=False)
        return figure

    def _redraw(self) -> None:
        png = BytesIO()
        self.figure().savefig(png, format="png", metadata={"Software": None})
        self.image.value = png.getvalue()

    def __repr__(self) -> str:
        return f"<Sliders: {self.title}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        # One output with both: a live notebook prefers the widget, and any other viewer shows the picture.
        still = {"text/plain": repr(self), "image/png": b64encode(self.image.value).decode()}
        # Written out, because the widgets of ipywidgets 7, which Colab has, do not offer it.
        view = {"version_major": 2, "version_minor": 0, "model_id": self._box.model_id}
        return {"application/vnd.jupyter.widget-view+json": view, **still}


def slider(description: str, options: Sequence[float], value: float) -> Any:
    """A slider over ``options``. It reports when released, so that a drag queues no redraws.

    Parameters
    ----------
    description : str
        The label beside it.
    options : sequence of float
    value : float
        The option at which it starts.

    Returns
    -------
    ipywidgets.SelectionSlider
    """
    return ipywidgets.SelectionSlider(
        description=description,
        options=options,
        value=value,
        continuous_update=False,
        style={"description_width": "13em"},
        layout={"width": "40em", "max_width": "100%"},
    )


def curve_style(test: str) -> dict[str, Any]:
    """The house style of a test, for a curve with too many points to mark each.

    Parameters
    ----------
    test : str
        A name that `hdcp.plotting.line_style` knows, such as ``"oracle"``.

    Returns
    -------
    dict
        Keyword arguments for ``ax.plot``.
    """
    return {**line_style(test), "markevery": 0.15}

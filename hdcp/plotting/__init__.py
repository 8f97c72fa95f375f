"""One house style for the notebooks and for results."""

from hdcp.plotting.files import save_figure, save_table
from hdcp.plotting.rates import plot_rates, shared_legend
from hdcp.plotting.style import line_style, plain_text, use_style

__all__ = [
    "line_style",
    "plain_text",
    "plot_rates",
    "save_figure",
    "save_table",
    "shared_legend",
    "use_style",
]

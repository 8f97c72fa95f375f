"""Colours, markers and names: each test looks the same in every figure."""

from typing import Any

from cycler import cycler

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY, BLACK = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#7F7F7F", "#000000",
)  # fmt: skip

# Hollow markers of unlike shapes and sizes keep coinciding curves visible, also in greyscale.
_TESTS = {
    "oracle": ("Oracle", BLACK, "o", 10, "-"),
    "quasi-oracle": ("Quasi-oracle", BLUE, "s", 6, "--"),
    "pre-oracle": ("Pre-oracle", ORANGE, "x", 6, ":"),
    "search": ("Search direction", GREEN, "D", 6, "-"),
    "random": ("Random projection", GREY, ".", 7, "-."),
    "panel-known": ("Panel, known variance", VERMILION, "^", 8, "-"),
    "panel-noise": ("Panel, noise variance only", SKY, "P", 7, ":"),
    "panel-estimated": ("Panel, estimated variance", PURPLE, "v", 7, "--"),
    "panel-permutation": ("Panel, permuted (ours)", GREEN, "<", 8, "-."),
    "panel-factor": ("Panel, factor-scaled (ours)", SKY, ">", 8, "-"),
    "projection-factor": ("Projection, factor-scaled (ours)", GREEN, "h", 8, "-"),
    "adaptive": ("Adaptive (ours)", BLUE, "*", 11, "-"),
    "jirak": ("Jirak", ORANGE, "1", 10, "--"),
    "inspect": ("Inspect", GREEN, "p", 8, "-."),
    "sparsified": ("Sparsified", SKY, "d", 7, ":"),
    "double-cusum": ("Double CUSUM", PURPLE, "+", 9, "--"),
}
_OTHER_MARKERS, _OTHER_LINES = "osD^v<>p", ("-", "--", "-.", ":")


_SETTINGS = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "figure.constrained_layout.use": True,
    "figure.dpi": 90,
    "figure.figsize": (8, 4.5),
    "grid.color": "0.92",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}


def use_style() -> None:
    """Set matplotlib's defaults to the house style: large type, light grid, no clipped labels."""
    import seaborn as sns

    sns.set_theme(style="whitegrid", font="DejaVu Sans", font_scale=1.1, color_codes=False, rc=_SETTINGS)


def line_style(test: str, position: int = 0) -> dict[str, Any]:
    """Keyword arguments for ``ax.plot`` that draw this test.

    Parameters
    ----------
    test : str
        A name such as ``"oracle"`` or ``"panel-known"``, which has one look in every figure.
    position : int
        Chooses the look of any other name.

    Returns
    -------
    dict
        The label, colour, marker and line style.

    Examples
    --------
    >>> line_style("panel-known")["label"]
    'Panel, known variance'
    """
    other = (test, PALETTE[position % 8], _OTHER_MARKERS[position % 8], 7, _OTHER_LINES[position % 4])
    keywords = ("label", "color", "marker", "markersize", "linestyle")
    style = dict(zip(keywords, _TESTS.get(test, other), strict=True))
    return {**style, "markerfacecolor": "none", "markeredgewidth": 1.4, "markeredgecolor": style["color"]}


def plain_text(text: object) -> str:
    r"""Users' text as matplotlib will print it literally, not as mathematics.

    Parameters
    ----------
    text : object

    Returns
    -------
    str
        With dollar signs escaped, and spaces for characters that cannot be printed.

    Examples
    --------
    >>> print(plain_text("US$ to HK$"))
    US\$ to HK\$
    """
    return "".join(c if c.isprintable() else " " for c in str(text)).replace("$", r"\$")

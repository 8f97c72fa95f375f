"""Progress bars that show to a waiting person and leave nothing in stored output."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

_DELAY_SECONDS = 1.0


@contextmanager
def progress_bar(
    total: int | None, description: str, show: bool | None = None
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances the bar. ``show=None`` means: only if someone is watching."""
    if show is False or not (show or sys.stderr.isatty() or _in_live_notebook()):
        yield lambda steps: None
    elif _in_live_notebook():
        with _notebook_bar(total, description) as advance:
            yield advance
    else:
        from tqdm import tqdm

        with tqdm(total=total, desc=description, leave=False, delay=_DELAY_SECONDS) as bar:
            yield bar.update


def _in_live_notebook() -> bool:
    # JupyterLab lets a cell ask for input; papermill and nbval do not.
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython.get_ipython(), "kernel", None) if ipython else None
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


@contextmanager
def _notebook_bar(total: int | None, description: str) -> Iterator[Callable[[int], object]]:
    """An HTML bar that empties its own output when done; tqdm's would stay in the saved file."""
    display: Any = sys.modules["IPython.display"].display
    handle, done, next_draw = None, 0, monotonic() + _DELAY_SECONDS

    def advance(steps: int) -> None:
        nonlocal handle, done, next_draw
        done += steps
        if monotonic() >= next_draw:
            extent = "" if total is None else f'value="{done}" max="{total}"'
            bar = {"text/html": f"{description} <progress {extent}></progress>"}
            if handle is None:
                handle = display(bar, raw=True, display_id=True)
            handle.update(bar, raw=True)
            next_draw = monotonic() + 0.2

    try:
        yield advance
    finally:
        if handle is not None:
            handle.update({"text/plain": ""}, raw=True)

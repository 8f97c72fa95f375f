"""Where the notebooks and the data are: inside an installed package, or beside it in a checkout."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent


def bundled(name: Literal["assignments", "data", "notebooks"]) -> Path:
    """Return the folder of the embedded data sets, of the notebooks or of the assignments."""
    for folder in (_PACKAGE / "_bundled" / name, _PACKAGE.parent / name):
        if folder.is_dir():
            return folder
    raise FileNotFoundError(f"This installation of hdcp has no {name} folder; reinstall the package.")

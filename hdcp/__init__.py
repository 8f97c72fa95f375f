"""Change point tests for high-dimensional data, after Aston and Kirch (arXiv 1409.1771).

Rows are time and columns are series. A location ``k`` is the number of rows before the change.
"""

import lazy_loader

__version__ = "0.1.0"

# The names are listed in __init__.pyi and load on first use, so `hdcp --help` needs no NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

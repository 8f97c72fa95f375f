"""Users' files as panels.

A file passes through `source` (bytes), `delimited` or `binary` (cells), `layout` and `header` (body
and names), `frequencies`, `time_axis` and `counters` (the index), `keys` and `units` (long tables),
`series` (floats) and `panel` (joining).
`preparation` makes the result fit to test.
"""

from hdcp.datasets.reading.panel import read_panel
from hdcp.datasets.reading.preparation import prepare_panel

__all__ = ["prepare_panel", "read_panel"]

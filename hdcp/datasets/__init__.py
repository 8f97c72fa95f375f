"""Getting data in: the embedded market data, your own files, and transforms for prices."""

from hdcp.datasets.embedded import market_indices, world_indices
from hdcp.datasets.reading import prepare_panel, read_panel
from hdcp.datasets.transforms import fuller_log_squared, log_returns

__all__ = [
    "fuller_log_squared",
    "log_returns",
    "market_indices",
    "prepare_panel",
    "read_panel",
    "world_indices",
]

"""Getting data in: the embedded data, your own files, and transforms for prices."""

from hdcp.datasets.embedded import consumer_prices, market_indices, state_income, world_indices
from hdcp.datasets.reading import prepare_panel, read_panel
from hdcp.datasets.transforms import fuller_log_squared, log_returns

__all__ = [
    "consumer_prices",
    "fuller_log_squared",
    "log_returns",
    "market_indices",
    "prepare_panel",
    "read_panel",
    "state_income",
    "world_indices",
]

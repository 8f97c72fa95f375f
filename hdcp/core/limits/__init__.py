"""The limit laws of the test statistics under no change."""

from hdcp.core.limits.catalogue import bridge_range, integrated_bridge, null_law, sup_bridge, sup_panel
from hdcp.core.limits.law import Law

__all__ = ["Law", "bridge_range", "integrated_bridge", "null_law", "sup_bridge", "sup_panel"]

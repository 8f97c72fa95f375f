"""The limit laws of the test statistics under no change: critical values and p-values.

Each function returns a `Law`, with vectorised ``cdf``, ``sf``, ``ppf`` and ``isf``.
"""

from hdcp.limits.catalogue import bridge_range, integrated_bridge, null_law, sup_bridge, sup_panel
from hdcp.limits.law import Law

__all__ = ["Law", "bridge_range", "integrated_bridge", "null_law", "sup_bridge", "sup_panel"]

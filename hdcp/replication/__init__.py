"""What a notebook needs to state its claims. ``hdcp replicate`` runs the notebooks and collects them."""

from hdcp.replication.claims import Claims
from hdcp.replication.profiles import repetitions

__all__ = ["Claims", "repetitions"]

"""What a notebook needs to state its claims. ``hdcp replicate`` runs the notebooks and collects them."""

from hdcp.replication.claims import Claims
from hdcp.replication.parameters import Parameters
from hdcp.replication.profiles import repetitions

__all__ = ["Claims", "Parameters", "repetitions"]

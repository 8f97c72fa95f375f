"""Teaching aids: the exercises' self-check. The sliders are in `hdcp.course.explorers`."""

from hdcp.course.self_check import check, seal

__all__ = ["check", "seal"]

"""Teaching aids: the exercises' self-check. The sliders are in `hdcp.course.explorers`."""

from hdcp.course.self_check import check

__all__ = ["check"]

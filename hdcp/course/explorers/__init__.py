"""Pictures with sliders, for the three central ideas. End a notebook cell with one of these calls."""

from hdcp.course.explorers.angle import explore_angle
from hdcp.course.explorers.dimension import explore_dimension
from hdcp.course.explorers.factor import explore_factor

__all__ = ["explore_angle", "explore_dimension", "explore_factor"]

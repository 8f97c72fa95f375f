"""The tests and segmentations that users call, and their results."""

from hdcp.inference.adaptive import adaptive_test
from hdcp.inference.detection import detect
from hdcp.inference.projection import projection_test
from hdcp.inference.quadratic import multivariate_test, panel_test
from hdcp.inference.results import ChangeTestResult
from hdcp.inference.segmentation import Segmentation, binary_segmentation

__all__ = [
    "ChangeTestResult",
    "Segmentation",
    "adaptive_test",
    "binary_segmentation",
    "detect",
    "multivariate_test",
    "panel_test",
    "projection_test",
]

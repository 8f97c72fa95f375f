from . import datasets as datasets
from . import limits as limits
from . import planning as planning
from . import plotting as plotting
from . import rivals as rivals
from . import simulation as simulation
from . import theory as theory
from ._checks import DegenerateDataError as DegenerateDataError
from .datasets import fuller_log_squared as fuller_log_squared
from .datasets import log_returns as log_returns
from .datasets import read_panel as read_panel
from .detection.adaptive import adaptive_test as adaptive_test
from .detection.detect import detect as detect
from .inference.multivariate import multivariate_test as multivariate_test
from .inference.panel import panel_test as panel_test
from .inference.projection import projection_test as projection_test
from .inference.segmentation import binary_segmentation as binary_segmentation
from .results.segmentation import Segmentation as Segmentation
from .results.test import ChangeTestResult as ChangeTestResult

__version__: str

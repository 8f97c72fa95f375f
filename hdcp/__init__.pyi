from . import datasets as datasets
from . import limits as limits
from . import planning as planning
from . import plotting as plotting
from . import rivals as rivals
from . import simulation as simulation
from . import theory as theory
from .core.errors import DegenerateDataError as DegenerateDataError
from .datasets import fuller_log_squared as fuller_log_squared
from .datasets import log_returns as log_returns
from .datasets import read_panel as read_panel
from .inference import ChangeTestResult as ChangeTestResult
from .inference import Segmentation as Segmentation
from .inference import adaptive_test as adaptive_test
from .inference import binary_segmentation as binary_segmentation
from .inference import detect as detect
from .inference import multivariate_test as multivariate_test
from .inference import panel_test as panel_test
from .inference import projection_test as projection_test

__version__: str

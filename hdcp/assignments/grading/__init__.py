"""All that needs nbgrader: `enrolling` students, and `collecting`, `marking` and `exporting` their work."""

from nbgrader.converters import Autograde
from nbgrader.preprocessors import Execute
from traitlets.config import Config

from hdcp.assignments.grading.collecting import CollectByRoster
from hdcp.assignments.grading.exporting import ExportMarks
from hdcp.assignments.grading.marking import RunAndMark


def configure(config: Config) -> None:
    """Plug our steps into nbgrader. Each course's ``nbgrader_config.py`` calls this by name."""
    steps = Autograde.class_traits()["autograde_preprocessors"].default()
    config.Autograde.autograde_preprocessors = [RunAndMark if step is Execute else step for step in steps]
    config.Autograde.create_student = False  # a misspelt folder is an error, not a new student
    config.Execute.shutdown_kernel = "immediate"  # a stuck kernel would ignore a polite request
    config.ZipCollectApp.collector_plugin = CollectByRoster
    config.ExportApp.plugin_class = ExportMarks

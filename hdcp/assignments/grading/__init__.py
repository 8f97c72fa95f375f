"""All that needs nbgrader: `enrolling` students; `collecting`, `tidying`, `marking` and `exporting` work."""

from nbgrader.converters import Autograde
from nbgrader.preprocessors import DeduplicateIds, Execute
from traitlets.config import Config

from hdcp.assignments.grading.collecting import CollectByRoster
from hdcp.assignments.grading.exporting import ExportMarks
from hdcp.assignments.grading.marking import RunAndMark
from hdcp.assignments.grading.tidying import TidyCells


def configure(config: Config) -> None:
    """Plug our steps into nbgrader. Each course's ``nbgrader_config.py`` calls this by name."""
    config.Autograde.sanitize_preprocessors = _steps("sanitize_preprocessors", DeduplicateIds, TidyCells)
    config.Autograde.autograde_preprocessors = _steps("autograde_preprocessors", Execute, RunAndMark)
    config.Autograde.create_student = False  # a misspelt folder is an error, not a new student
    config.Execute.shutdown_kernel = "immediate"  # a stuck kernel would ignore a polite request
    config.Execute.iopub_timeout = 30  # with the usual 4 seconds, a busy machine could pass for a stuck cell
    config.ZipCollectApp.collector_plugin = _full_name(CollectByRoster)
    config.ExportApp.plugin_class = _full_name(ExportMarks)


def _steps(setting: str, theirs: type, ours: type) -> list[str]:
    """nbgrader's usual list of steps, with one replaced."""
    usual = Autograde.class_traits()[setting].default()
    return [_full_name(ours if step is theirs else step) for step in usual]


def _full_name(plugin: type) -> str:
    """Formgrader shows the settings as JSON, which has no place for a class."""
    return f"{plugin.__module__}.{plugin.__name__}"

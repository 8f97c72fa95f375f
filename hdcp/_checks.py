"""Errors, and the checks on scalar options that raise them."""

from collections.abc import Collection
from numbers import Integral, Real

from hdcp.core.functionals import Form
from hdcp.core.types import Change, Functional, Weight


class DegenerateDataError(ValueError):
    """The data are too short or too flat for this test. In a segmentation it ends one branch."""


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def check_count(name: str, value: object, minimum: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}; got {value!r}.")


def check_probability(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise ValueError(f"{name} must be a number strictly between 0 and 1; got {value!r}.")


def checked_form(change: Change, functional: Functional, weight: Weight) -> Form:
    """Refuse unknown options, and the weighted epidemic statistics, which the paper leaves undefined."""
    check_choice("change", change, ("single", "epidemic"))
    check_choice("functional", functional, ("max", "sum", "sum-abs"))
    if not (callable(weight) or (isinstance(weight, Real) and 0 <= weight < 0.5)):
        raise ValueError(f"weight must be a number in [0, 0.5) or a function of t; got {weight!r}.")
    if change == "epidemic" and (callable(weight) or weight > 0):
        raise ValueError("change='epidemic' has no weighted form; leave weight at 0.")
    return Form(change, functional, weight)


def checked_quadratic_form(change: Change, functional: Functional, weight: Weight) -> Form:
    form = checked_form(change, functional, weight)
    if change == "epidemic":
        raise ValueError("change='epidemic' is defined only for projection_test.")
    if functional == "sum-abs":
        raise ValueError("functional='sum-abs' is defined only for projection_test; use 'max' or 'sum'.")
    return form

"""Whether a notebook runs with the parameters that its text and its checks were written for."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from hdcp._checks import check_choice, check_count, check_probability
from hdcp.replication.comparison import as_builtin
from hdcp.replication.profiles import PROFILES


class Parameters:
    """Compare a notebook's parameters with their defaults, and print one line if any differs.

    Parameters
    ----------
    values : mapping
        The notebook's ``globals()``. Its ``profile``, ``seed`` and ``alpha`` are checked as such.
    **declared : tuple
        For a number, or a list of numbers, ``(default, low, high)``: a value outside this range is noted
        and still runs. A default that is a whole number asks for a count. For a word, the choices, with the
        default first. ``(default,)`` alone declares free text, or a number that has no range.

    Attributes
    ----------
    are_defaults : bool
        Whether every declared parameter has its default. Pass it to `Claims` as ``judged``.

    Raises
    ------
    ValueError
        If a value is not of its default's kind.

    Examples
    --------
    >>> Parameters({"d": 200}, d=(200, 10, 1000)).are_defaults
    True
    >>> parameters = Parameters({"d": 20}, d=(200, 10, 1000))
    Changed: d = 20 (default 200). The numbers in the text are for the defaults, and the checks are not judged.
    """  # noqa: E501

    def __init__(self, values: Mapping[str, Any], /, **declared: tuple[Any, ...]) -> None:
        _check_common(values)
        changes = []
        for name, declaration in declared.items():
            value = as_builtin(values[name])
            _check_kind(name, value, declaration)
            if value != declaration[0]:
                changes.append(_describe(name, value, declaration))
        self.are_defaults = not changes
        if changes:
            print(
                f"Changed: {', '.join(changes)}. "
                "The numbers in the text are for the defaults, and the checks are not judged."
            )

    def require(self, condition: bool, message: str) -> None:
        """Stop the notebook if its parameters are impossible.

        Parameters
        ----------
        condition : bool
            What the model needs, such as ``0 < theta < 1``.
        message : str
            The same in words.
        """
        if not condition:
            raise ValueError(message)


def _check_common(values: Mapping[str, Any]) -> None:
    if "profile" in values:
        check_choice("profile", values["profile"], PROFILES)
    if "seed" in values:
        check_count("seed", values["seed"], minimum=0)
    if "alpha" in values:
        check_probability("alpha", values["alpha"])


def _check_kind(name: str, value: object, declaration: tuple[Any, ...]) -> None:
    default = declaration[0]
    if isinstance(default, str) and len(declaration) == 1:
        if not isinstance(value, str):
            raise ValueError(f"{name} must be text, such as {default!r}; got {value!r}.")
    elif isinstance(default, str):
        check_choice(name, value, declaration)
    elif isinstance(default, list):
        if isinstance(value, str):
            raise ValueError(f'{name} must be a list, not text. Give papermill -y "{name}: {default}".')
        if not (isinstance(value, list) and value):
            raise ValueError(f"{name} must be a list of numbers, such as {default}; got {value!r}.")
        for entry in value:
            _check_number(f"Each entry of {name}", entry, default[0])
        if value != sorted(set(value)):
            raise ValueError(f"{name} must increase, as in {default}; got {value!r}.")
    else:
        _check_number(name, value, default)


def _check_number(name: str, value: object, default: float) -> None:
    if isinstance(default, Integral):
        check_count(name, value)
    elif isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError(f"{name} must be a number, such as {default}; got {value!r}.")


def _describe(name: str, value: Any, declaration: tuple[Any, ...]) -> str:
    remark = f"default {declaration[0]!r}"
    if not isinstance(value, str) and len(declaration) > 1:
        _, low, high = declaration
        entries = value if isinstance(value, list) else [value]
        if min(entries) < low or max(entries) > high:
            remark += f"; outside the range {low} to {high} that we tried"
    return f"{name} = {value!r} ({remark})"

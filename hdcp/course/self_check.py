"""Tell a student whether an answer is right and, if not, what is off."""

import base64
import json
import zlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

_SEAL = "sealed:"


def seal(expected: ArrayLike) -> str:
    """Encode an answer so that a student cannot read it off a self-check. It is a veil, not a secret.

    Parameters
    ----------
    expected : number or array

    Returns
    -------
    str
        To pass to `check` as ``expected``.

    Examples
    --------
    >>> check(4, seal(5))
    Not yet: 4 is too low.
    """
    digits = [float(f"{value:.9g}") for value in np.ravel(np.asarray(expected, dtype=float))]
    text = json.dumps(np.reshape(digits, np.shape(expected)).tolist())
    return _SEAL + base64.b64encode(zlib.compress(text.encode())).decode()


def check(
    answer: object, expected: ArrayLike, *, tolerance: ArrayLike | None = None, hint: str = "", name: str = ""
) -> None:
    """Print "Correct", "Not answered yet" or what is off. A wrong answer never raises.

    Parameters
    ----------
    answer : number, array, list, Series or None
        The student's result, by whatever method. None means unanswered.
    expected : number, array or str
        The right result, plain or from `seal`. How far a sealed one is missed is not told.
    tolerance : float or array, optional
        The largest absolute error accepted. By default only round-off: a millionth of the expected size.
    hint : str
        Printed after a wrong answer.
    name : str
        Printed first, to say which answer is meant. The student's copy fills in the variable's name.

    Examples
    --------
    >>> check(0.052, 0.05, tolerance=0.01)
    Correct
    >>> check([2, 4, 6], [1, 2, 3], hint="Divide by the number of rows.")
    Not yet: your answer is 2 times the expected one.
    Hint: Divide by the number of rows.
    >>> check(None, 12, name="needed")
    needed: Not answered yet
    """
    sealed = isinstance(expected, str) and expected.startswith(_SEAL)
    if sealed:
        expected = json.loads(zlib.decompress(base64.b64decode(str(expected).removeprefix(_SEAL))))
    target = np.asarray(expected, dtype=float)
    if not np.isfinite(target).all():
        raise ValueError(f"expected must be finite; got {expected!r}.")
    slack = np.asarray(
        1e-6 * (np.abs(target).max(initial=0) or 1e-3) if tolerance is None else tolerance, float
    )
    if not (slack >= 0).all():
        raise ValueError(f"tolerance must be 0 or more; got {tolerance!r}.")
    if answer is None or answer is Ellipsis:
        verdict = "Not answered yet"
    elif fault := _fault(answer, target, slack, sealed):
        verdict = f"Not yet: {fault}." + (f"\nHint: {hint}" if hint else "")
    else:
        verdict = "Correct"
    print(f"{name}: {verdict}" if name else verdict)


def _fault(answer: object, target: NDArray[np.float64], slack: NDArray[np.float64], sealed: bool) -> str:
    try:
        if isinstance(answer, str) or np.iscomplexobj(answer):  # type: ignore[arg-type]
            raise TypeError
        given = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        return f"the answer should be {_describe(target)}, and yours is of type {type(answer).__name__}"
    if given.squeeze().shape != target.squeeze().shape:
        transposed = " (try its transpose)" if given.shape == target.shape[::-1] else ""
        return f"the answer should be {_describe(target)}, and yours is {_describe(given)}{transposed}"
    if not np.isfinite(given).all():
        return "your answer has a missing or infinite value"
    fault = _wrong_value(given.reshape(target.shape), target, slack)
    if fault and sealed and target.size == 1:
        return f"{given.item():.6g} is too {'high' if given.item() > target.item() else 'low'}"
    return "not every entry is right" if fault and sealed else fault


def _describe(values: NDArray[np.float64]) -> str:
    return "one number" if values.ndim == 0 else f"an array of shape {values.shape}"


def _wrong_value(given: NDArray[np.float64], target: NDArray[np.float64], slack: NDArray[np.float64]) -> str:
    def matches(values: NDArray[np.float64]) -> bool:
        return bool((np.abs(values - target) <= slack * (1 + 1e-12)).all())

    if matches(given):
        return ""
    if matches(-given):
        return "the sign is wrong"
    factor = float(np.vdot(given, target) / np.vdot(target, target)) if target.any() else 0.0
    if np.count_nonzero(target) > 1 and factor != 0 and matches(given / factor):
        return f"your answer is {factor:.4g} times the expected one"
    error = given - target
    if target.size == 1:
        ratio = f" ({factor:.4g} times the expected value)" if factor > 0 else ""
        return f"{given.item():.6g} is too {'high' if error.item() > 0 else 'low'}{ratio}"
    if matches(given - error.mean()):
        return f"every entry is too {'high' if error.mean() > 0 else 'low'} by about {abs(error.mean()):.4g}"
    excess = np.abs(error) - slack
    worst = np.unravel_index(excess.argmax(), excess.shape)
    return (
        f"{np.count_nonzero(excess > 0)} of {target.size} entries are off; the worst, "
        f"at {list(map(int, worst))}, is too {'high' if error[worst] > 0 else 'low'}"
    )

"""Comparing an observed value with an expected one, and rounding both so that reruns agree."""

import math
from numbers import Real

import numpy as np

ROUND_OFF = 1e-9
_USUAL_DIGITS, _MOST_DIGITS = 4, 7


def as_builtin(value: object) -> object:
    """Turn NumPy and pandas values into Python numbers and lists."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return [as_builtin(item) for item in value] if isinstance(value, list | tuple | range) else value


def has_nan(value: object) -> bool:
    if isinstance(value, list):
        return any(map(has_nan, value))
    return value is None or value != value


def passes(relation: str, expected: object, observed: object, tolerance: float) -> bool:
    if has_nan(expected) or has_nan(observed):
        return False
    if isinstance(expected, Real) and isinstance(observed, Real):
        excess = 0.0 if observed == expected else float(observed) - float(expected)
        miss = {"=": abs(excess), "≥": -excess, "≤": excess}[relation]
        # In binary 0.08 - 0.05 exceeds 0.03; a value exactly on the boundary still passes.
        return miss <= tolerance * (1 + 1e-12)
    if relation != "=":
        raise ValueError(f"A bound needs two numbers; got {expected!r} and {observed!r}. Use the worst case.")
    if isinstance(expected, list) and isinstance(observed, list):
        return len(expected) == len(observed) and all(
            passes("=", one, other, tolerance) for one, other in zip(expected, observed, strict=True)
        )
    return expected == observed


def without_round_off(value: object, below: float = ROUND_OFF) -> object:
    """Replace tiny numbers, whose digits depend on the BLAS, by zero."""
    if isinstance(value, list):
        return [without_round_off(item, below) for item in value]
    return 0.0 if isinstance(value, float) and abs(value) < below else value


def rounded(value: object, tolerance: float = 0.0) -> str:
    """Show four significant digits, or up to seven where the tolerance is that fine."""
    if isinstance(value, list):
        return f"[{', '.join(rounded(item, tolerance) for item in value)}]"
    if not isinstance(value, float) or not math.isfinite(value):
        return str(value)
    if value == 0:
        return "0"
    value = float(f"{value:.10g}")  # so that round-off cannot break a tie in the last digit shown
    needed = math.floor(math.log10(abs(value))) - math.floor(math.log10(tolerance)) + 1 if tolerance else 0
    digits = min(max(needed, _USUAL_DIGITS), _MOST_DIGITS)
    if 1e-4 <= abs(value) < 1e7:
        return np.format_float_positional(value, precision=digits, fractional=False, trim="-")
    return f"{value:.{digits}g}"

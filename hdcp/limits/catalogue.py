"""The limit laws by name, and the one that belongs to each statistic."""

from functools import lru_cache

import numpy as np

from hdcp._checks import check_choice, check_count, checked_form
from hdcp.core.functionals import Form
from hdcp.core.types import Change, Functional, Weight
from hdcp.limits.integrated import IntegratedBridge
from hdcp.limits.kiefer import SupBridge
from hdcp.limits.law import Law, Normal, Scaled
from hdcp.limits.panel import SupPanel
from hdcp.limits.simulated import Family, epidemic_sum_abs, weighted_law

# A law keeps its set-up, so handing out the same object again makes later calls cheap.
_sup_bridge = lru_cache(maxsize=256)(SupBridge)
_integrated_bridge = lru_cache(maxsize=256)(IntegratedBridge)


def sup_bridge(d: int = 1) -> Law:
    """The supremum of a sum of d squared Brownian bridges (Kiefer's law).

    Parameters
    ----------
    d : int
        The number of bridges.

    Returns
    -------
    Law

    References
    ----------
    Kiefer (1959); Aston and Kirch, Corollary 2.3.

    Examples
    --------
    >>> print(sup_bridge().isf([0.10, 0.05, 0.01]).round(4))
    [1.4978 1.8444 2.6492]
    >>> print(f"{sup_bridge(200).ppf(0.95):.4f}")
    62.2121
    """
    check_count("d", d)
    return _sup_bridge(int(d))


def integrated_bridge(d: int = 1) -> Law:
    """The integral over [0, 1] of a sum of d squared Brownian bridges.

    Parameters
    ----------
    d : int
        The number of bridges.

    Returns
    -------
    Law

    References
    ----------
    Aston and Kirch, Corollary 2.3.

    Examples
    --------
    >>> print(f"{integrated_bridge().ppf(0.95):.4f}")
    0.4614
    """
    check_count("d", d)
    return _integrated_bridge(int(d))


def bridge_range() -> Law:
    """The squared range, (max B − min B)², of one Brownian bridge (Kuiper's law, squared).

    Returns
    -------
    Law

    References
    ----------
    Kuiper (1960).

    Examples
    --------
    >>> print(f"{bridge_range().ppf(0.95) ** 0.5:.4f}")
    1.7473
    """
    # The range is the height of a Brownian excursion, which is the length of a three-dimensional bridge.
    return sup_bridge(3)


def sup_panel() -> Law:
    """The one-sided supremum of √2 (1−t)² W(t²/(1−t)²), the limit in Theorem 3.1.

    Returns
    -------
    Law

    References
    ----------
    Horváth and Hušková (2012); Aston and Kirch, Theorem 3.1.

    Examples
    --------
    >>> print(f"{sup_panel().isf(0.05):.3f}")
    0.904
    """
    return SupPanel()


def null_law(
    *,
    family: Family,
    d: int = 1,
    change: Change = "single",
    functional: Functional = "max",
    weight: Weight = 0.0,
) -> Law:
    """The limit law of a test statistic when there is no change.

    Parameters
    ----------
    family
        ``"bridge"`` for the projection and multivariate tests, ``"panel"`` for the panel test.
    d
        The number of bridges: 1 for a projection. The panel limit is the same for every d.
    change, functional, weight
        As in the tests.

    Returns
    -------
    Law
        With ``cdf``, ``sf``, ``ppf``, ``isf`` and ``floor``. A law with no closed form is simulated
        on first use, from a fixed seed, and its p-values stop at ``floor``.

    Examples
    --------
    >>> watson = null_law(family="bridge", change="epidemic", functional="sum")
    >>> print(f"{watson.isf(0.05):.3f}", watson.floor)
    0.187 0.0
    >>> null_law(family="bridge", weight=0.25).floor
    0.0001
    """
    check_choice("family", family, ("bridge", "panel"))
    check_count("d", d)
    form = checked_form(change, functional, weight)
    if (family == "panel" or d > 1) and (change == "epidemic" or functional == "sum-abs"):
        raise ValueError(
            f"change='epidemic' and functional='sum-abs' are defined for one bridge only; got "
            f"family={family!r}, d={d}. Use change='single' with functional='max' or 'sum'."
        )
    return law_of(form, family, int(d))


def law_of(form: Form, family: Family = "bridge", d: int = 1) -> Law:
    """`null_law`, for options that have been checked."""
    functional = form.functional
    if form.change == "epidemic":
        if functional == "sum-abs":
            return epidemic_sum_abs()
        return bridge_range() if functional == "max" else Scaled(sup_bridge(), np.pi**-2)  # Watson's law
    if form.weight != 0 or functional == "sum-abs":
        return weighted_law(family, 1 if family == "panel" else d, functional, form.weight)
    if family == "panel":
        return sup_panel() if functional == "max" else Normal(45**-0.5)
    return sup_bridge(d) if functional == "max" else integrated_bridge(d)

"""Assignment 2: strain gauges with a known covariance, and the worth of one that cannot change."""

import numpy as np
import pandas as pd

from hdcp import theory
from hdcp.assignments.answers import PVALUE_TOLERANCE, Check, decision, number
from hdcp.assignments.problems import common
from hdcp.core.types import Floats
from hdcp.limits import sup_bridge

T = 100
GAUGES = common.numbered("gauge", 12)
REFERENCE_LOADING = 1.0
REFERENCE_SD = 0.1
MARGIN = 1.1  # the better purchase has at least this many times the signal of the other
WEAK_SIGNAL = 5.5  # below this, a test misses the crack more than a quarter of the time


def draw(rng: np.random.Generator, has_crack: bool) -> common.Draw | None:
    d = len(GAUGES)
    s = rng.uniform(0.5, 2, d).round(2)
    Phi = rng.uniform(0.6, 1.8, d).round(2)
    noise = theory.Noise.mixed(s, Phi)
    pattern = rng.uniform(rng.uniform(-0.4, 0.2), 1, d)
    signal = rng.uniform(7, 11)
    delta = (pattern * signal / (np.sqrt(T) * theory.oracle_efficiency(pattern, noise))).round(3)

    location = int(rng.integers(40, 61))
    errors = s * rng.standard_normal((T, d)) + Phi * rng.standard_normal((T, 1))
    shift = delta if has_crack else np.zeros(d)
    strain = common.as_panel(rng.uniform(20, 60, d) + common.step(T, location, shift) + errors, "day", GAUGES)

    directions = np.array([delta, theory.quasi_oracle(delta, noise), theory.oracle(delta, noise)])
    efficiencies = theory.projection_efficiency(delta, directions, noise)
    projected = directions @ strain.to_numpy().T
    standardised = projected / np.sqrt(noise.variance_along(directions))[:, None]
    statistics = common.statistics_of(standardised, variance=1.0)
    pre, quasi, oracle = sup_bridge().sf(statistics)

    with_reference = theory.Noise.mixed(np.append(s, REFERENCE_SD), np.append(Phi, REFERENCE_LOADING))
    longer = np.sqrt(2 * T) * efficiencies[-1]
    referenced = np.sqrt(T) * theory.oracle_efficiency(np.append(delta, 0), with_reference)
    is_fair = (
        common.agree([oracle], has_crack)
        and common.agree([pre, quasi], False)  # the factor hides the crack from both
        and efficiencies[-1] > 1.5 * efficiencies[:2].max()
        and np.sqrt(T) * efficiencies[0] < WEAK_SIGNAL
        and max(longer / referenced, referenced / longer) > MARGIN
    )
    if not is_fair:
        return None

    gauges = pd.DataFrame({"s": s, "Phi": Phi, "delta": delta}, index=GAUGES)
    by_own_noise = theory.projection_efficiency(delta, delta / s**2, noise)
    checks = {
        "check-efficiencies": _efficiencies(efficiencies, by_own_noise),
        "check-test": _test(statistics, common.statistics_of(projected), has_crack),
        "check-purchase": _purchase(longer, referenced),
    }
    truth = f"The crack opens after {location} days, as the engineer guessed." if has_crack else "No change."
    return common.Draw({"strain": strain, "gauges": gauges}, checks, truth)


def _efficiencies(efficiencies: Floats, by_own_noise: Floats) -> Check:
    pre, _, oracle = efficiencies
    answer = number(
        efficiencies,
        "The order is pre-oracle, quasi-oracle, oracle. All three denominators use the full covariance.",
        {
            "These are the squared efficiencies.": efficiencies**2,
            "These are the signals. An efficiency has no factor of root T.": np.sqrt(T) * efficiencies,
            "The quasi-oracle divides by each gauge's whole variance, factor included.": [
                pre,
                by_own_noise,
                oracle,
            ],
        },
    )
    return {"efficiencies": answer}


def _test(statistics: Floats, estimated: Floats, has_crack: bool) -> Check:
    law = sup_bridge()
    return {
        "statistics": number(
            statistics,
            "Keep the order of the efficiencies, and divide each squared CUSUM by its own known variance.",
            {
                "These estimate the variances. Here they are known.": estimated,
                common.ROOT: np.sqrt(statistics),
            },
        ),
        "oracle_pvalue": number(
            law.sf(statistics[-1]),
            "Use the limit law of the largest squared bridge, at the oracle's statistic.",
            {"This is the chance of a smaller statistic, not of a larger one.": law.cdf(statistics[-1])},
            relative=PVALUE_TOLERANCE,
        ),
        "reject": decision(has_crack, common.DECISION),
    }


def _purchase(longer: Floats, referenced: Floats) -> Check:
    efficiency = "This is the efficiency. The signal is root T times as large."
    return {
        "signal_longer": number(
            longer,
            "Use the oracle of the twelve gauges, with 200 days.",
            {
                "Twice the days do not give twice the signal.": np.sqrt(2) * longer,
                efficiency: longer / np.sqrt(2 * T),
            },
        ),
        "signal_reference": number(
            referenced,
            "Use the oracle of all 13 gauges, with 100 days. The new one's own variance is 0.1 squared.",
            {efficiency: referenced / np.sqrt(T), "This has 200 days as well.": np.sqrt(2) * referenced},
        ),
        "buy_reference": decision(bool(referenced > longer), "Choose the purchase with the larger signal."),
    }

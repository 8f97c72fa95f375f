"""Assignment 1: two fields of wells, of which one sinks along a geologist's guess."""

import numpy as np
import pandas as pd

from hdcp.assignments.answers import PVALUE_TOLERANCE, Check, decision, number
from hdcp.assignments.problems import common
from hdcp.core.cusum import cusum
from hdcp.core.types import Floats
from hdcp.inference.projection import projection_test
from hdcp.limits import sup_bridge
from hdcp.theory import Noise, projection_efficiency

T = 120
WELLS = common.numbered("well", 10)
FAULTY_WEEK = 30
FAULTY_READING = 9999


def draw(rng: np.random.Generator, north_sinks: bool) -> common.Draw | None:
    d = len(WELLS)
    guess = rng.uniform(0.2, 1, d).round(2)
    unit = rng.uniform(2, 6)
    own = unit * rng.uniform(0.7, 1.3, d)
    loading = unit / 2
    location = int(rng.integers(40, 81))
    signal = rng.uniform(9, 12)
    shift = -guess * signal / (np.sqrt(T) * projection_efficiency(guess, guess, Noise.mixed(own, loading)))

    def field(change: Floats) -> pd.DataFrame:
        noise = own * rng.standard_normal((T, d)) + loading * rng.standard_normal((T, 1))
        levels = rng.uniform(200, 400, d) + common.step(T, location, change) + noise
        return common.as_panel(levels, "week", WELLS, decimals=1)

    sinking = field(shift)
    steady = field(np.zeros(d))
    spoiled = sinking.copy()
    spoiled.loc[FAULTY_WEEK, "well1"] = FAULTY_READING
    is_fair = (
        common.agree(_pvalues(sinking, guess), True)
        and common.agree(_pvalues(steady, guess), False)
        and common.agree([projection_test(spoiled, guess).pvalue], False)
        and abs(projection_test(sinking, guess).location - location) <= 3
    )
    if not is_fair:
        return None

    north, south = (sinking, steady) if north_sinks else (steady, sinking)
    tables = {"north": north, "south": south, "guess": pd.DataFrame({"weight": guess}, index=WELLS)}
    checks = {
        "check-cusum": _cusum(north.to_numpy() @ guess),
        "check-test": _test([north.to_numpy() @ guess, south.to_numpy() @ guess], north_sinks),
        "check-location": _location(sinking.to_numpy() @ guess),
        "check-outlier": _outlier(spoiled.to_numpy() @ guess),
    }
    truth = (
        f"The {'north' if north_sinks else 'south'} field sinks after {location} weeks, and its projection "
        f"moves by {shift @ guess:.3g}. The other field does not change."
    )
    return common.Draw(tables, checks, truth)


def _pvalues(field: pd.DataFrame, guess: Floats) -> list[float]:
    return [
        projection_test(field, guess).pvalue,
        projection_test(field, guess, variance="split").pvalue,
        projection_test(field, guess, functional="sum").pvalue,
    ]


def _cusum(y: Floats) -> Check:
    U = cusum(y[:, None]).ravel()
    half = U[T // 2 - 1]
    return {
        "tau_squared": number(
            y.var(),
            "Project the north field on the weights as they are given, without rescaling them.",
            {common.DIVISOR: y.var(ddof=1), "This is the standard deviation, not the variance.": y.std()},
        ),
        "cusum_half": number(
            half,
            "Subtract the mean of all 120 weeks, add up the first 60, and divide by the root of 120.",
            {
                "This sums 61 weeks. Python counts from 0, so 60 weeks end at the index 59.": U[T // 2],
                "The sum has not been divided by the root of T.": half * np.sqrt(T),
                "The sign is reversed. Subtract the mean from the data.": -half,
                "This is divided by the standard deviation. U itself is not.": half / y.std(),
            },
        ),
    }


def _test(series: list[Floats], north_sinks: bool) -> Check:
    statistics = common.statistics_of(series)
    split = common.statistics_of(series, variance="split")
    law = sup_bridge()
    return {
        "statistics": number(
            statistics,
            "Give the north first. Each field has its own mean and its own pooled variance.",
            {
                common.DIVISOR: statistics * (T - 1) / T,
                common.ROOT: np.sqrt(statistics),
                "These use the split variance. This part asks for the pooled one.": split,
            },
        ),
        "pvalues": number(
            law.sf(statistics),
            "Put each statistic into the series in the question. A large p-value needs several terms.",
            {"These are the chances of a smaller statistic, not of a larger one.": law.cdf(statistics)},
            relative=PVALUE_TOLERANCE,
        ),
        "reject_north": decision(north_sinks, common.DECISION),
        "reject_south": decision(not north_sinks, common.DECISION),
    }


def _location(y: Floats) -> Check:
    k = projection_test(y).location
    before, after = y[:k], y[k:]
    shift = after.mean() - before.mean()
    split = (k * before.var() + (T - k) * after.var()) / T
    return {
        "location": number(
            k,
            "Take the field with the smaller p-value, and maximise |U|.",
            {common.OFF_BY_ONE: k - 1},
            relative=0,
        ),
        "shift": number(
            shift,
            "Split the projected series after `location` weeks, and compare the two means.",
            {"The sign is reversed. Take the mean after the change less the mean before.": -shift},
        ),
        "split_variance": number(
            split,
            "Centre each side of `location` at its own mean, and average all 120 squares.",
            {
                "This is the pooled variance, which has one mean for both sides.": y.var(),
                "This divides by T - 2. Divide by T.": split * T / (T - 2),
            },
        ),
    }


def _outlier(y: Floats) -> Check:
    statistic = projection_test(y).statistic
    hint = (
        "Replace the reading of well1 in week 30, which is the row with the index 29 in NumPy. Then project."
    )
    return {
        "spoiled_variance": number(y.var(), hint, {common.DIVISOR: y.var(ddof=1)}),
        "spoiled_statistic": number(
            statistic,
            f"{hint} Estimate the variance afresh.",
            {common.DIVISOR: statistic * (T - 1) / T, common.ROOT: np.sqrt(statistic)},
        ),
    }

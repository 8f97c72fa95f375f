"""Assignment 4: three sectors of shares, of which one may grow more volatile, and a harmful smoothing."""

import numpy as np
import pandas as pd

from hdcp.assignments.answers import PVALUE_TOLERANCE, Check, decision, number
from hdcp.assignments.problems import common
from hdcp.core.types import Floats
from hdcp.datasets import fuller_log_squared, log_returns
from hdcp.detection.adaptive import adaptive_test
from hdcp.limits import sup_bridge

T = 250
SECTORS = ("airline", "bank", "mine")
SHARES = [name for sector in SECTORS for name in common.numbered(sector, 3)]
GUESSES = np.kron(np.eye(3), np.ones(3))  # one row for each sector
WINDOW = 10
PLANNED_SHIFT = 0.3
PLANNED_SIGNAL = 8


def draw(rng: np.random.Generator, has_change: bool) -> common.Draw | None:
    d = len(SHARES)
    sector = int(rng.integers(3))
    location = int(rng.integers(90, 161))
    ratio = rng.uniform(1.5, 1.8) if has_change else 1.0
    volatility = rng.uniform(0.008, 0.02, d) * ratio ** common.step(T, location, GUESSES[sector])
    moves = volatility * (0.6 * rng.standard_normal((T, 1)) + 0.8 * rng.standard_normal((T, d)))
    log_prices = np.vstack([np.zeros(d), moves.cumsum(axis=0)])
    prices = common.as_panel(rng.uniform(50, 300, d) * np.exp(log_prices), "day", SHARES)

    Y = fuller_log_squared(log_returns(prices)).to_numpy()
    series = GUESSES @ Y.T
    statistics = common.statistics_of(series)
    pvalues = sup_bridge().sf(statistics)
    _, middle, top = np.argsort(statistics)
    smoothed = np.convolve(series[middle], np.ones(WINDOW) / WINDOW, mode="valid")
    (naive,) = common.statistics_of([smoothed])
    corrected = naive * smoothed.var() / _long_run_variance(smoothed)
    is_fair = (
        common.agree([3 * pvalues[top]], has_change)
        and (top == sector or not has_change)
        and 3 * pvalues[top] < 0.9  # or leaving out the factor 3 could not be told from the cap at 1
        and np.diff(np.sort(statistics)).min() > 0.02  # so that the middle sector is not in doubt
        and corrected > 0
        and common.agree([sup_bridge().sf(naive)], True)  # the smoothing always gives a false alarm
        and common.agree([pvalues[middle], sup_bridge().sf(corrected)], False)
        and common.agree([adaptive_test(Y, GUESSES, rng=rng).pvalue], has_change)
    )
    if not is_fair:
        return None

    checks = {
        "check-volatility": _volatility(prices, Y),
        "check-sectors": _sectors(statistics, has_change),
        "check-smoothing": _smoothing(smoothed, naive, corrected),
        "check-plan": _plan(series, statistics),
    }
    change = (
        f"After {location} returns the volatility of the {SECTORS[sector]}s is {ratio:.2f} times as high."
    )
    truth = f"{change if has_change else 'No change.'} The middle sector is the {SECTORS[middle]}s."
    return common.Draw({"prices": prices}, checks, truth)


def _long_run_variance(y: Floats) -> float:
    centred = y - y.mean()
    lagged = sum(centred[h:] @ centred[:-h] for h in range(1, WINDOW))
    return float((centred @ centred + 2 * lagged) / len(y))


def _volatility(prices: pd.DataFrame, Y: Floats) -> Check:
    simple = fuller_log_squared(prices.pct_change().iloc[1:]).to_numpy()
    in_percent = Y + 2 * np.log(100)
    first_row = number(
        Y[0],
        "Give the first of the 250 rows. Each share has its own offset, from its own variance.",
        {
            "These come from relative changes of the price. Take differences of its logarithm.": simple[0],
            "These come from returns in percent. Do not multiply by 100.": in_percent[0],
        },
    )
    return {"first_row": first_row}


def _sectors(statistics: Floats, has_change: bool) -> Check:
    smallest = sup_bridge().sf(statistics.max())
    return {
        "statistics": number(
            statistics,
            "The order is airlines, banks, mines. Add a sector's three transformed series, and test the sum.",
            {common.DIVISOR: statistics * (T - 1) / T, common.ROOT: np.sqrt(statistics)},
        ),
        "combined_pvalue": number(
            3 * smallest,
            "Take the smallest of the three p-values by the limit law, and allow for having tried three.",
            {
                "This is the smallest p-value itself. It does not allow for having tried three.": smallest,
                "Bonferroni divides the level by 3, so it multiplies the p-value.": smallest / 3,
            },
            relative=PVALUE_TOLERANCE,
        ),
        "reject": decision(has_change, common.DECISION),
    }


def _smoothing(smoothed: Floats, naive: float, corrected: float) -> Check:
    n = len(smoothed)
    one_side = (_long_run_variance(smoothed) + smoothed.var()) / 2
    return {
        "smoothed_statistic": number(
            naive,
            "Take the sector with the middle statistic. Keep only the 241 full windows, and use 241 for T.",
            {common.DIVISOR: naive * (n - 1) / n, common.ROOT: np.sqrt(naive)},
        ),
        "corrected_statistic": number(
            corrected,
            "Use the lags 1 to 9 of the smoothed series, and divide every sum of products by 241.",
            {
                "Each lag counts twice, once for each sign.": naive * smoothed.var() / one_side,
                "This divides by the theoretical factor. Estimate the long-run variance.": naive / WINDOW,
            },
        ),
        "reject_smoothed": decision(True, common.DECISION),
        "reject_corrected": decision(False, common.DECISION),
    }


def _plan(series: Floats, statistics: Floats) -> Check:
    pooled = series.var(axis=1)
    split = pooled * statistics / common.statistics_of(series, variance="split")
    days_per_variance = (PLANNED_SIGNAL / (3 * PLANNED_SHIFT)) ** 2
    days = number(
        days_per_variance * split,
        "Set the signal, root T times the efficiency, equal to 8, and solve for T.",
        {
            "These use the pooled variances, which a change inflates.": days_per_variance * pooled,
            "All three shares shift, so their sum shifts by three times as much.": 9
            * days_per_variance
            * split,
        },
        absolute=1,  # for rounding to whole days, on top of the usual share for a rounded variance
    )
    return {"days_needed": days}

"""The project: a plant's log with several changes and dependent rows, and a trial with an expert's guess."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hdcp.assignments.answers import Check, number
from hdcp.assignments.problems import common
from hdcp.core.cusum import cusum
from hdcp.core.types import Floats, Ints
from hdcp.detection.adaptive import adaptive_test
from hdcp.detection.detect import detect
from hdcp.inference.panel import panel_test
from hdcp.inference.projection import projection_test

T = 480
CALM = 100  # the first rows, which are known to have no change
TRIAL = 150
SENSORS = common.numbered("sensor", 8)
SHORTEST_SEGMENT = 40
LOCATION_TOLERANCE = 5
BURN_IN = 50


def draw(rng: np.random.Generator, trial_changes: bool) -> common.Draw | None:
    d = len(SENSORS)
    rho = rng.uniform(0.35, 0.55)
    loadings = rng.uniform(0.4, 0.8, d)
    units = rng.uniform(0.5, 5, d)
    levels = rng.uniform(20, 90, d)

    def record(means: Floats) -> pd.DataFrame:
        n = len(means) + BURN_IN
        innovations = rng.standard_normal((n, d)) + loadings * rng.standard_normal((n, 1))
        noise = lfilter([1.0], [1.0, -rho], innovations, axis=0)[BURN_IN:]
        return common.as_panel(levels + units * (means + noise), "hour", SENSORS)

    locations = _locations(rng)
    shifts = [_shift(rng) for _ in locations]
    log = record(
        np.sum([common.step(T, k, shift) for k, shift in zip(locations, shifts, strict=True)], axis=0)
    )

    # The expert is roughly right about a change, should there be one.
    pattern = rng.permutation([1, 1, 1, -1, -1, 0, 0, 0]) * rng.uniform(0.7, 1.3, d)
    guess = (units * pattern).round(1)
    trial_location = int(rng.integers(55, 96))
    trial_shift = pattern + 0.3 * rng.standard_normal(d) if trial_changes else np.zeros(d)
    trial = record(common.step(TRIAL, trial_location, trial_shift))

    peak = _peak(log.to_numpy())
    is_fair = (
        np.abs(locations - peak["peak_location"].values[0]).min() <= LOCATION_TOLERANCE
        and common.agree(_trial_pvalues(trial.to_numpy(), guess, log.to_numpy()[:CALM], rng), trial_changes)
        and _detect_finds(log, locations, rng)
    )
    if not is_fair:
        return None

    hint = (
        "Give every change once, in time order. A method for independent rows takes slow noise for changes."
    )
    checks = {
        "check-noise": _noise(log.to_numpy()[:CALM]),
        "check-peak": peak,
        "check-changes": {"locations": number(locations, hint, relative=0, absolute=LOCATION_TOLERANCE)},
    }
    tables = {"log": log, "trial": trial, "guess": pd.DataFrame({"shift": guess}, index=SENSORS)}
    sentences = [f"The noise is AR(1) with rho = {rho:.2f}, and has one common factor."]
    sentences += [f"After {k} hours: {_moved(shift)}." for k, shift in zip(locations, shifts, strict=True)]
    sentences += [
        f"The trial changes after {trial_location} hours." if trial_changes else "The trial has no change."
    ]
    return common.Draw(tables, checks, " ".join(sentences))


def _locations(rng: np.random.Generator) -> Ints:
    """Three to five, after the calm stretch, and apart from each other and from the end."""
    count = int(rng.integers(3, 6))
    slack = T - CALM - 10 - count * SHORTEST_SEGMENT
    return CALM + 10 + np.sort(rng.integers(slack, size=count)) + SHORTEST_SEGMENT * np.arange(count)


def _shift(rng: np.random.Generator) -> Floats:
    """A shift in one to five sensors, each up or down, in standard deviations of their own innovations."""
    count = int(rng.integers(1, 6))
    shift = np.zeros(len(SENSORS))
    shift[:count] = rng.choice([-1, 1], count) * rng.uniform(4.5, 6) / np.sqrt(count)
    return rng.permutation(shift)


def _moved(shift: Floats) -> str:
    return ", ".join(f"{SENSORS[j]} {'up' if shift[j] > 0 else 'down'}" for j in np.flatnonzero(shift))


def _lag_one(X: Floats) -> Floats:
    centred = X - X.mean(axis=0)
    return np.asarray((centred[1:] * centred[:-1]).sum(axis=0) / (centred**2).sum(axis=0))


def _trial_pvalues(X: Floats, guess: Floats, calm: Floats, rng: np.random.Generator) -> Iterator[float]:
    """The tests that a student might justify. Whichever they choose, the conclusion is the same."""
    whitened = X[1:] - _lag_one(calm).mean() * X[:-1]
    for scale in ("none", "diagonal", "full"):
        yield projection_test(whitened, guess, scale=scale).pvalue
    yield panel_test(whitened, rng=rng).pvalue
    for scale in ("none", "diagonal", "full"):
        yield projection_test(X, guess, scale=scale, variance="long-run", rng=rng).pvalue
    yield panel_test(X, variance="long-run", rng=rng).pvalue
    yield adaptive_test(X, serial=True, rng=rng).pvalue
    yield adaptive_test(X, guess, serial=True, rng=rng).pvalue


def _detect_finds(log: pd.DataFrame, locations: Ints, rng: np.random.Generator) -> bool:
    """With a margin: at a strict level and at a lax one, and much nearer than the tolerance."""
    for alpha in (0.01, 0.2):
        found = detect(log, alpha=alpha, rng=rng).locations
        if len(found) != len(locations) or np.abs(found - locations).max() > 1:
            return False
    return True


def _noise(calm: Floats) -> Check:
    R = np.asarray(np.corrcoef(calm, rowvar=False))
    correlation = R[np.triu_indices_from(R, k=1)].mean()
    of_pairs = np.mean([np.corrcoef(y[1:], y[:-1])[0, 1] for y in calm.T])
    return {
        "autocorrelation": number(
            _lag_one(calm).mean(),
            "Use only the first 100 hours, and centre each sensor at its mean over those hours.",
            {"This correlates two shifted copies, as pandas does. Use the given formula.": of_pairs},
        ),
        "correlation": number(
            correlation,
            "Use only the first 100 hours, and average over the 28 pairs of sensors.",
            {"This average includes the ones on the diagonal.": R.mean()},
        ),
    }


def _peak(X: Floats) -> Check:
    squares = cusum(X) ** 2
    variances = X[:CALM].var(axis=0)
    Q = squares @ (1 / variances)
    k = int(Q.argmax()) + 1
    inflated = squares @ (1 / X.var(axis=0))
    hint = "Take the CUSUMs over all 480 hours, and the variances over the first 100."
    return {
        "peak_height": number(
            Q.max(),
            hint,
            {
                common.DIVISOR: Q.max() * (CALM - 1) / CALM,
                "These variances are of the whole log, and the changes inflate them.": inflated.max(),
            },
        ),
        "peak_location": number(k, hint, {common.OFF_BY_ONE: k - 1}, relative=0),
        "late_height": number(
            Q[3 * T // 4 - 1], hint, {"This is Q after 361 hours. Python counts from 0.": Q[3 * T // 4]}
        ),
    }

"""Each correction of the noise model earns its place: without it, a rate of errors is clearly worse."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.signal import lfilter

import hdcp
from benchmarks.neighbours import is_found
from benchmarks.panels import autoregressive, noise


class Case(NamedTuple):
    """`error` makes one trial. Its rate is at most `limit`, and is above it with the name patched."""

    name: str
    switched_off: object
    error: object
    n_panels: int
    limit: float
    seed: int = 0


def alarm(draw, **options):
    return lambda rng: bool(hdcp.detect(draw(rng), n_resamples=39, rng=rng, **options).locations)


def miss(kind):
    return lambda rng: not is_found(rng, kind)


def trends(rng):
    return rng.standard_normal((150, 100)) + np.outer(np.arange(150) / 150, rng.normal(0, 3, 100))


def short_ar1(rng):
    return autoregressive(rng, 60, 20, 0.8)


def ar3(rng):
    return lfilter([1], [1, -0.2, -0.1, -0.3], rng.standard_normal((400, 60)), axis=0)[200:]


def triplets(rng):
    return np.repeat(rng.standard_normal((100, 60)), 3, axis=1) + 0.3 * rng.standard_normal((100, 180))


def lags(rng):
    signal = rng.standard_normal(305)
    return np.column_stack([signal[j % 5 :][:300] for j in range(20)]) + 0.5 * rng.standard_normal((300, 20))


def short_loud_spell(rng):
    X = rng.standard_normal((100, 25))
    X[40:60, 1:] *= 25
    return X


def missed_after_a_loud_start(rng):
    X = rng.standard_normal((200, 5))
    X[:30] *= 20
    X[130:] += 4
    return not any(abs(k - 130) <= 10 for k in hdcp.detect(X, rng=rng).locations)


def flags(rng):
    return noise(rng, 200, 10, "rare flags", drawn=True)


def ragged_starts(rng, step=0):
    X = rng.standard_normal((200, 20)) + 2 * rng.standard_normal((200, 1))
    X[80:] += step
    starts = np.append(0, rng.integers(0, 150, 19))
    return np.where(np.arange(200)[:, None] < starts, np.nan, X)


def misplaced_among_ragged_starts(rng):
    found = hdcp.detect(ragged_starts(rng, step=3), nan_policy="omit", n_resamples=39, rng=rng)
    return not any(abs(k - 80) <= 8 for k in found.locations)


def scattered_gaps(rng):
    return np.where(rng.random((200, 20)) < 0.5, np.nan, rng.standard_normal((200, 20)))


CASES = {
    "a line of random slope": Case(
        "steps._net_of_line", lambda sums, rise: (sums.sx, sums.ss), alarm(trends), 20, 0.1
    ),
    "normal tails": Case("steps.with_normal_tails", lambda squares, *_: squares, alarm(flags), 40, 0.05),
    "correlation between series": Case("inflation._inflation", lambda *_: 1.0, alarm(triplets), 20, 0.4),
    "leads and lags": Case("rounds.in_the_long_run", lambda model, parts: parts, alarm(lags), 20, 0.15),
    "a shared error": Case("spectra._shared_error", lambda *_: 1.0, alarm(ar3), 60, 0.17),
    "a quiet series among loud ones": Case(
        "volatility._following", lambda *_: 1, miss("louder for a while"), 40, 0.1
    ),
    "a misfit that is left": Case("spectra._MISFIT", 0, alarm(ar3), 25, 0.3),
    "what a cycle mimics": Case(
        "steps._share_left_by_cycle",
        lambda *_: 1.0,
        alarm(lambda rng: rng.normal(size=(104, 30)), season=52),
        20,
        0.1,
    ),
    "a pattern of gaps is no factor": Case(
        "columns._FACTORS_BY_TURN", [None] * 4, alarm(ragged_starts, nan_policy="omit"), 50, 0.05
    ),
    "absent series follow the factor": Case(
        "columns._carried_over",
        lambda neighbour, *_: neighbour,
        alarm(ragged_starts, nan_policy="omit"),
        50,
        0.05,
    ),
    "an absent series does not drag a location": Case(
        "location._ONE_VALUE", 1e-5, misplaced_among_ragged_starts, 30, 0.05
    ),
    "a projection shows the error of its gaps": Case(
        "columns._reweighted",
        lambda values, expected, _: np.where(np.isnan(values), expected, values),
        alarm(scattered_gaps, direction=np.ones(20), nan_policy="omit"),
        20,
        0.1,
    ),
    "the loudness of segments": Case("noise_model._OFTEN_UNEVEN", 2, alarm(short_loud_spell), 30, 0.15),
    "leakage": Case("spectra._LEAKAGE", 0, alarm(short_ar1), 80, 0.08),
    "flags are not clipped": Case("noise_model._NO_LIMIT", 1, alarm(flags), 40, 0.05),
    "flags in short segments": Case(
        "flags._SHORTEST_WITH_TRACE", 0, alarm(lambda rng: rng.random((100, 100)) < 0.05, min_size=1), 4, 0.5
    ),
    "the flags' permutations": Case("significance._VERY_HEAVY", np.inf, miss("rare flags"), 20, 0.1),
    "wild series do not drag a location": Case(
        "location.awkward_columns", lambda model: np.arange(0), miss("louder for a while"), 60, 0.1, seed=1
    ),
    "nor does a loud spell": Case("rounds._FAR_LESS", np.inf, missed_after_a_loud_start, 40, 0.04),
    "a sudden spell is no factor": Case("columns._SUDDEN", np.inf, miss("louder for a while"), 40, 0.1),
    "the bound on z²": Case(
        "parts._as_chi_squared", lambda squares, bound: squares, miss("2,000 beside 20 rows"), 15, 0.1
    ),
    "a plain step is proposed": Case("proposals._PLAIN_LEVEL", 1e-300, miss("2,000 beside 20 rows"), 15, 0.1),
    "random means": Case("significance._NEGLIGIBLE", np.inf, miss("2,000 beside 20 rows"), 30, 0.07),
}


@pytest.mark.parametrize("name", CASES)
def test_the_rate_of_errors_is_too_high_without_it(name, monkeypatch):
    case = CASES[name]

    def rate():
        return np.mean([case.error(np.random.default_rng([case.seed, i])) for i in range(case.n_panels)])

    with_it = rate()
    monkeypatch.setattr(f"hdcp.detection.{case.name}", case.switched_off)
    without = rate()
    print(f"with {with_it:.2f}, without {without:.2f}")
    assert with_it <= case.limit < without

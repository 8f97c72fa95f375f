"""Other packages' segmentations, set up as their manuals advise and not told the number of changes."""

from collections.abc import Callable
from functools import partial

import numpy as np
import ruptures
from changeforest import Control, changeforest
from skchange.detectors import PELT, SeededBinarySegmentation
from skchange.interval_scorers import ESACScore
from skchange.tuning import CalibratedDetectorFWER

import hdcp
from benchmarks.panels import Floats

Segmenter = Callable[[Floats], list[int]]


def hdcp_detect(X: Floats) -> list[int]:
    return hdcp.detect(X).locations


def inspect_segmentation(X: Floats) -> list[int]:
    return hdcp.binary_segmentation(X, partial(hdcp.rivals.inspect_test, n_resamples=39)).locations


def ruptures_binseg(X: Floats) -> list[int]:
    """The penalty log(T)·d·σ² of ruptures' user guide, with σ² from first differences."""
    T, d = X.shape
    variance = np.mean(np.diff(X, axis=0) ** 2) / 2
    return ruptures.Binseg(model="l2").fit(X).predict(pen=np.log(T) * d * variance)[:-1]


def ruptures_bic(standardised: Floats) -> list[int]:
    """Schwarz's penalty for d means and a location, for series of unit variance."""
    T, d = standardised.shape
    return ruptures.Binseg(model="l2").fit(standardised).predict(pen=(d + 1) * np.log(T))[:-1]


def skchange_pelt(standardised: Floats) -> list[int]:
    return PELT().fit_predict(standardised).tolist()


def skchange_esac(X: Floats, whole_length: bool = False) -> list[int]:
    """ESAC assumes unit variance, as the panels' own noise has. By default intervals stop at 200 rows."""
    detector = SeededBinarySegmentation(ESACScore(), max_interval_length=len(X) if whole_length else None)
    return detector.fit_predict(X).tolist()


def skchange_calibrated(change_free: Floats, n_simulations: int, esac: bool = False) -> Segmenter:
    """A detector whose threshold is set by permuting data known to hold no change."""
    detector = SeededBinarySegmentation(ESACScore() if esac else None)
    calibrated = CalibratedDetectorFWER(detector, n_simulations=n_simulations, random_state=0).fit(
        change_free
    )
    return lambda X: calibrated.predict(X).tolist()


def changeforest_binseg(X: Floats) -> list[int]:
    return changeforest(X, "random_forest", "bs", Control(random_forest_n_jobs=1)).split_points()

"""Against the R packages InspectChangepoint 1.2, hdbinseg 1.0.2 and DMS."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hdcp import rivals
from tests import literal

REFERENCE = Path(__file__).parents[1] / "reference"
CASES = [
    (panel, test, case)
    for panel, tests in json.loads((REFERENCE / "rivals.json").read_text()).items()
    for test, cases in tests.items()
    for case in cases
]


@pytest.mark.parametrize(("panel", "test", "case"), CASES)
def test_matches_the_r_packages(panel, test, case):
    options = {key: case[key] for key in ("sigma", "phi", "trim") if key in case}
    result = getattr(rivals, f"{test}_test")(
        pd.read_csv(REFERENCE / f"{panel}.csv"), n_resamples=1, **options
    )
    assert result.statistic == pytest.approx(case["statistic"], abs=1e-8)
    if "location" in case:
        assert result.location == case["location"]


@pytest.mark.parametrize("threshold", [None, 1.0])
def test_sparsified_matches_its_formula(threshold):
    X = pd.read_csv(REFERENCE / "sparse.csv").to_numpy()[20:70]
    result = rivals.sparsified_test(X, threshold=threshold, n_resamples=1)
    statistic, location = literal.sparsified(X, threshold or np.sqrt(2 * np.log(30 * np.log(50))))
    assert (result.statistic, result.location) == (pytest.approx(statistic), location)


def test_trim_leaves_out_the_ends():
    assert (
        rivals.double_cusum_test(np.repeat([9.0, 0], [2, 30]), sigma=1, trim=4, n_resamples=1).location == 5
    )

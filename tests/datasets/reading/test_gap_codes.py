import numpy as np
import pandas as pd
import pytest

from hdcp import read_panel
from hdcp.datasets import prepare_panel


def noise():
    return np.random.default_rng(0).normal(0, 8, (200, 3)).round(2)


@pytest.mark.parametrize(
    "codes", ["-999", "-99.99", "9999", "999.9", "-200", "1e+20", "-999 -99.99", "-9999 9999"]
)
@pytest.mark.parametrize("n_gaps", [3, 80])
def test_codes_are_named_and_the_advice_removes_them(codes, n_gaps, saved):
    values = noise()
    for k, code in enumerate(codes.split()):
        values[k : 2 * n_gaps : 2, 1] = float(code)
    path = saved(pd.DataFrame(values, columns=list("abc")).to_csv(index=False))
    panel = read_panel(path)
    np.testing.assert_array_equal(panel, values)
    (warning,) = panel.attrs["warnings"]
    assert f"--na-values {codes} " in warning and "in 'b')" in warning
    assert warning in prepare_panel(panel).attrs["warnings"]
    mended = read_panel(path, na_values=codes.split())
    assert (mended.isna().sum().tolist(), mended.attrs["warnings"]) == (
        [0, n_gaps * len(codes.split()), 0],
        [],
    )


@pytest.mark.parametrize(
    "values",
    [
        noise(),
        noise().round() + 99,
        np.clip(noise() + 90, None, 99),
        np.where(noise() > 0, noise() + 500, 0),
        np.where(noise() > 0, 99, 1),
        np.vstack([noise(), [999, 0, 0]]),
        np.random.default_rng(0).standard_cauchy((200, 50)).round(),
    ],
    ids=["noise", "counts", "capped", "zeros", "two levels", "one outlier", "heavy tails"],
)
def test_other_extremes_are_not(values, tmp_path):
    np.save(tmp_path / "x.npy", values)
    assert read_panel(tmp_path / "x.npy").attrs["warnings"] == []

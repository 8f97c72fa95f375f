import numpy as np
import pandas as pd
import pytest

import hdcp
from hdcp.datasets.example import VARIANTS, ExampleVariant, example_closes

DAYS = pd.bdate_range("2018-12-03", "2020-01-31", name="Date")
CLOSES = pd.DataFrame(np.random.default_rng(0).uniform(90, 110, (len(DAYS), 2)), DAYS, ["b", "a"])


def test_only_the_chosen_year_is_kept(tmp_path):
    CLOSES.to_csv(tmp_path / "closes.csv")
    chosen = example_closes(tmp_path / "closes.csv", 2019)
    assert list(chosen.index[[0, -1]]) == [pd.Timestamp("2019-01-01"), pd.Timestamp("2019-12-31")]
    assert list(chosen.columns) == ["b", "a"]
    assert chosen.attrs["notes"][-1] == "Left out 44 rows outside 2019."


@pytest.mark.parametrize(
    ("table", "year", "message"),
    [
        (CLOSES, 2015, r"found 0\. The prices run from 2018-12-03 to 2020-01-31.*-p year"),
        (CLOSES, 2020, "found 23"),
        (CLOSES, "next", "year must be a whole number"),
        (CLOSES[["a"]], 2019, "one series"),
        (CLOSES.reset_index(drop=True), 2019, "no dates"),
    ],
)
def test_an_unsuitable_file_is_explained(tmp_path, table, year, message):
    table.to_csv(tmp_path / "closes.csv")
    with pytest.raises(ValueError, match=message):
        example_closes(tmp_path / "closes.csv", year)


PLAIN = ExampleVariant("common days", 0.02, "pooled", "on each stretch")
STEP = np.random.default_rng(1).standard_normal((60, 3)) + 5 * (np.arange(60) >= 20)[:, None]


def multivariate(X, Sigma):
    return hdcp.multivariate_test(X, covariance=Sigma, method="asymptotic")


def test_the_grid_has_every_combination_once():
    assert len(set(VARIANTS)) == len(VARIANTS) == 36
    assert pd.DataFrame(VARIANTS).nunique().tolist() == [3, 3, 2, 2]
    assert PLAIN in VARIANTS


@pytest.mark.parametrize(
    ("calendar", "days", "ratios"),
    [
        ("common days", [1, 4, 5], [[2, 3], [15, 2], [7, 5]]),
        ("own returns", [1, 4, 5], [[2, 3], [5, 2], [7, 5]]),
        ("price carried", [1, 2, 4, 5], [[2, 3], [3, 1], [5, 2], [7, 5]]),
    ],
)
def test_each_calendar_treats_a_holiday_in_its_own_way(calendar, days, ratios):
    """One market is closed on day 2, and both on day 3."""
    closes = pd.DataFrame({"a": [1, 2, 6, None, 30, 210], "b": [1, 3, None, None, 6, 30]}, DAYS[:6])
    panel = PLAIN._replace(calendar=calendar, c=0.1).panel(closes)
    assert list(panel.index) == list(DAYS[days])
    np.testing.assert_allclose(panel, hdcp.fuller_log_squared(np.log(ratios), 0.1))


def test_the_split_covariance_leaves_out_the_change():
    np.testing.assert_allclose(PLAIN.covariance(multivariate, STEP), np.cov(STEP.T, ddof=0))
    within = (20 * np.cov(STEP[:20].T, ddof=0) + 40 * np.cov(STEP[20:].T, ddof=0)) / 60
    np.testing.assert_allclose(PLAIN._replace(variance="split").covariance(multivariate, STEP), within)


@pytest.mark.parametrize(("estimated", "rows"), [("on each stretch", STEP[:20]), ("once", STEP)])
def test_a_stretch_gets_its_own_covariance_or_the_whole_panels(estimated, rows):
    on_stretch = PLAIN._replace(estimated=estimated).on_stretches(lambda X, Sigma: Sigma, STEP)
    np.testing.assert_allclose(on_stretch(STEP[:20]), np.cov(rows.T, ddof=0))


def test_the_plain_variant_is_the_librarys_own_segmentation():
    X = PLAIN.panel(example_closes()).to_numpy()
    ours = hdcp.binary_segmentation(X, PLAIN.on_stretches(multivariate, X))
    pd.testing.assert_frame_equal(ours.changes, hdcp.binary_segmentation(X, hdcp.multivariate_test).changes)


@pytest.mark.parametrize(("variance", "n_rows"), [("pooled", 3), ("split", 4)])
def test_too_few_days_for_a_covariance_are_refused(variance, n_rows):
    with pytest.raises(hdcp.DegenerateDataError, match="too few days"):
        PLAIN._replace(variance=variance).covariance(multivariate, STEP[:n_rows])


@pytest.mark.parametrize("choice", ["calendar", "variance", "estimated"])
def test_an_unknown_choice_is_refused(choice):
    variant = PLAIN._replace(**{choice: "other"})
    with pytest.raises(ValueError, match=choice):
        variant.on_stretches(multivariate, variant.panel(CLOSES).to_numpy())(STEP)

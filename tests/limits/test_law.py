import numpy as np
import pytest

from hdcp.limits import bridge_range, integrated_bridge, null_law, sup_bridge, sup_panel

LAWS = [
    *(law(d) for law in (sup_bridge, integrated_bridge) for d in (1, 7, 1000, 100_000)),
    bridge_range(),
    sup_panel(),
    null_law(family="bridge", change="epidemic", functional="sum"),
]
every_law = pytest.mark.parametrize("law", LAWS, ids=repr)


@every_law
def test_extreme_arguments(law):
    x = [-np.inf, -1, 0, 1e-300, 1e13, 1e308, np.inf, np.nan]
    with np.errstate(all="raise"):
        np.testing.assert_array_equal(law.sf(x), [1, 1, 1, 1, 0, 0, 0, np.nan])
        np.testing.assert_allclose(law.cdf(x), [0, 0, 0, 0, 1, 1, 1, np.nan], atol=1e-100)
        np.testing.assert_array_equal(law.ppf([0, 1, np.nan]), [0, np.inf, np.nan])
        np.testing.assert_array_equal(law.isf([0, 1]), [np.inf, 0])
    assert law.floor == 0


@every_law
def test_the_tails_are_monotone_and_add_to_one(law):
    x = np.linspace(law.ppf(1e-10), law.isf(1e-290), 600)
    sf = law.sf(x)
    assert (np.diff(sf) < 0).all()
    assert (sf > 0).all()
    np.testing.assert_allclose(law.cdf(x) + sf, 1)


@every_law
def test_quantiles_invert_both_tails(law):
    q = np.array([1e-30, 1e-10, 0.05, 0.5, 0.9])
    np.testing.assert_allclose(law.sf(law.isf(q)), q, rtol=1e-6)
    np.testing.assert_allclose(law.cdf(law.ppf(q)), q, rtol=1e-6)


@pytest.mark.parametrize("d", [1, 7, 1001, 100_000])
def test_the_series_and_the_contour_meet(d):
    law = sup_bridge(d)
    before, after = law.sf(law._tail_start * np.array([1, 1 + 1e-14]))
    assert after == pytest.approx(before, rel=1e-6)


def test_shapes_are_kept():
    law = sup_bridge(2)
    assert isinstance(law.sf(1), float)
    assert isinstance(law.ppf(0.5), float)
    assert law.sf([]).shape == (0,)
    np.testing.assert_allclose(law.sf(np.ones((3, 1000))), np.full((3, 1000), law.sf(1)))


@pytest.mark.parametrize("q", [-0.1, 5, [0.5, np.inf]])
def test_a_probability_outside_the_unit_interval_is_refused(q):
    with pytest.raises(ValueError, match="between 0 and 1"):
        sup_bridge().isf(q)


@pytest.mark.parametrize("law", [sup_bridge, integrated_bridge])
@pytest.mark.parametrize("d", [0, -1, 2.5, True, "3"])
def test_d_must_be_a_count(law, d):
    with pytest.raises(ValueError, match="d must be a whole number"):
        law(d)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "bridges"}, "family must be one of"),
        ({"family": "panel", "change": "epidemic"}, "one bridge only"),
        ({"family": "bridge", "d": 2, "functional": "sum-abs"}, "one bridge only"),
        ({"family": "bridge", "change": "epidemic", "weight": 0.25}, "no weighted form"),
        ({"family": "bridge", "weight": 0.5}, "weight must be"),
        ({"family": "bridge", "weight": lambda t: t - 0.5}, "non-negative"),
        ({"family": "bridge", "weight": lambda t: (t * (1 - t)) ** -0.5}, "grows too fast"),
    ],
)
def test_meaningless_laws_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        null_law(**options)

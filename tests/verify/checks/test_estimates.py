import pytest
from scipy import stats

from exactspider import InvalidValueError, Network, Spider, diffusion, msd, unbinding_time
from tests.verify.helpers import ROW, TRIPOD, named
from verify import check_estimate

D = 639787661 / 3422292312


def two_walkers(slow, fast):
    """Two states that never meet, with D = 1 and D = 3."""
    states = [slow, slow, fast, fast]
    return Network.from_arrays(states, states, [1, 1, 3, 3], [[1], [-1], [1], [-1]])


@pytest.mark.parametrize(
    ("estimate", "error", "verdict"),
    [(0.1872, 0.0002, "pass"), (0.191, 0.0005, "fail"), (0.191, 0.01, "inconclusive")],
)
def test_the_three_verdicts(estimate, error, verdict):
    assert check_estimate(TRIPOD, estimate, error).verdict == verdict


def test_p_values_are_normal_or_students():
    def p_value(**options):
        return check_estimate(TRIPOD, D + 0.003, 0.001, **options).checks[0].adjusted_p_value

    assert p_value() == pytest.approx(2 * stats.norm.sf(3), rel=1e-5)
    assert p_value(samples=5) == pytest.approx(2 * stats.t.sf(3, 4), rel=1e-5)


def test_an_estimate_at_a_finite_time_is_not_compared_with_the_limit():
    square = float(msd(TRIPOD, 1, start=ROW).midpoint)
    assert check_estimate(TRIPOD, square, 0.001, quantity="msd", time=1, start=ROW)
    assert check_estimate(TRIPOD, square / 4, 0.001, time=1, start=ROW)
    assert check_estimate(TRIPOD, square / 4, 0.001).verdict == "fail"


def test_units_and_unbinding():
    assert check_estimate(TRIPOD, D * 9 * 5, 0.01, spacing=3, hop_rate=5)
    assert check_estimate(TRIPOD, float(unbinding_time(3, 2)) / 5, 0.001, rate=10, hop_rate=5)


@pytest.mark.parametrize(
    ("estimate", "mistake"),
    [
        (2 * D, "wrong-2d-factor"),
        (D / 4, "clock-per-leg"),
        (9 * D, "sum-of-legs"),
        (float(diffusion(Spider(3, 2, "euclidean")).value), "wrong-metric"),
    ],
)
def test_mistakes_are_named(estimate, mistake):
    assert named(check_estimate(TRIPOD, estimate, estimate / 500)) == [mistake]


def test_classes_that_differ_need_the_start():
    spider = Spider(13, 4, "euclidean")
    mobile = diffusion(spider).classes[0]
    value = float(mobile.value)
    assert check_estimate(spider, value, value / 500).verdict == "inconclusive"
    assert check_estimate(spider, value, value / 500, start=mobile.example)


@pytest.mark.parametrize("start", [None, "uniform", " Uniform", "equilibrium"])
def test_a_drawn_start_allows_for_every_class(start):
    (check,) = check_estimate(two_walkers("a", "b"), 1, 0.001, start=start).checks
    assert (check.exact_lower, check.exact_upper) == (1, 3)


def test_a_state_may_be_called_uniform():
    network = two_walkers("uniform", "other")
    assert check_estimate(network, 1, 0.001, start="uniform").verdict == "pass"
    assert check_estimate(network, 3, 0.001, start="uniform").verdict == "fail"


def test_a_frozen_spider():
    assert check_estimate(Spider(4, 1), 0, 0)
    assert check_estimate(Spider(4, 1), 0.01, 0.001).verdict == "fail"
    assert "exact value is 0" in check_estimate(Spider(4, 1), 0.01, 0.1).notes[-1]


@pytest.mark.parametrize(
    ("error", "options", "message"),
    [
        (0, {}, "standard error must be positive"),
        (-1, {}, "standard error must be positive"),
        (0.1, {"quantity": "msd"}, "needs its time"),
        (0.1, {"quantity": "speed"}, "unknown quantity"),
        (0.1, {"quantity": "unbinding"}, "rate of attachment"),
        (0.1, {"samples": 1}, "at least 2"),
    ],
)
def test_bad_input(error, options, message):
    with pytest.raises(InvalidValueError, match=message):
        check_estimate(TRIPOD, 0.2, error, **options)

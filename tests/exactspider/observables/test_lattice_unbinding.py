import math
import pickle
from fractions import Fraction

import pytest

from exactspider import (
    ImpossibleSpiderError,
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    count_configurations,
    lattice_unbinding,
    lattice_unbinding_bounds,
    lattice_unbinding_law,
    unbinding_time,
)
from exactspider.observables.unbinding import lattice
from tests.conftest import REFERENCE
from tests.oracles import passage as oracle


def values(result):
    return tuple(getattr(result, name) for name in lattice.QUANTITIES)


@pytest.mark.parametrize("row", REFERENCE["lattice_unbinding"], ids=str)
def test_reference_values(row):
    spider = Spider(row["legs"], row["span"], row["metric"], row["lattice"])
    expected = tuple(Fraction(row[name]) for name in lattice.QUANTITIES)
    assert values(lattice_unbinding(spider, row["rate"])) == expected


@pytest.mark.parametrize(
    ("spider", "rate"),
    [
        (Spider(1, 0), 3),
        (Spider(4, 2, "manhattan"), 0.37),
        (Spider(5, 2, "euclidean"), 1e12),
        (Spider(4, "sqrt(3)", lattice="triangular"), 2),
        (Spider(4, "sqrt(2)", "euclidean", "cubic"), 1e-7),
        (Spider(5, 5, lattice="chain"), Fraction(7, 3)),
    ],
    ids=str,
)
def test_fractions_and_digits_match_a_plain_solve(spider, rate):
    expected = oracle.lattice_unbinding(spider, Fraction(str(rate)))
    assert values(lattice_unbinding(spider, rate)) == expected
    enclosed = values(lattice_unbinding_bounds(spider, rate, digits=20))
    for value, bounds in zip(expected, enclosed, strict=True):
        assert value in bounds
        assert bounds.width * 10**20 <= value


def test_the_law_matches_a_plain_solve():
    spider, rate, s = Spider(3, 2, "manhattan"), Fraction(1, 2), Fraction(1, 9)
    hops = oracle.attachment_hops(spider, rate)
    times, earlier = oracle.mean_times(hops), oracle.mean_times(hops, s)
    for attached in (1, 2, 3):
        starts = oracle.configurations(spider, attached)
        law = lattice_unbinding_law(spider, rate, attached=attached)
        assert sum(times[start] for start in starts) / len(starts) in law.mean()
        assert 1 - s * sum(earlier[start] for start in starts) / len(starts) in law.transform(s)
    for start in starts[:4]:
        assert times[start] in lattice_unbinding_law(spider, rate, start=start).mean()


def test_without_attachment_the_lattice_plays_no_part():
    assert values(lattice_unbinding(Spider(4, 2), 0)) == (1, unbinding_time(4, 0), 0)


@pytest.mark.parametrize(
    "spider", [Spider(60, 10**9), Spider(25, 4), Spider(9, 2, lattice="cubic")], ids=str
)
def test_the_closed_form_holds_at_any_size(spider):
    rate, legs = Fraction(3, 7), spider.legs
    expected = sum(
        count_configurations(Spider(n, spider.span, lattice=spider.lattice))
        * rate ** (n - 1)
        * math.perm(legs - 1, n - 1)
        for n in range(1, legs + 1)
    )
    assert lattice_unbinding(spider, rate).time_from_one == expected


def test_values_past_the_limit_are_refused_before_any_state_is_listed(monkeypatch):
    monkeypatch.delattr(lattice.Attachments, "__init__")
    result = lattice_unbinding(Spider(20_000, 1000), 1)
    assert "time_from_one ~" in repr(result)
    with pytest.raises(TooLargeError, match="lattice_unbinding_bounds"):
        _ = result.time_from_all
    with pytest.raises(TooLargeError, match="--max-states"):
        _ = lattice_unbinding_bounds(Spider(4, 3, "euclidean"), 1, max_states=9).square_run_from_one


def test_a_long_rate_counts_towards_the_limit_on_fractions():
    with pytest.raises(TooLargeError, match=r"bits.*--digits"):
        _ = lattice_unbinding(Spider(4, 3), "1e900").square_run_from_one


def test_digits_of_a_spider_that_holds_on_past_double_precision():
    spider, rate = Spider(5, 3), 10**6
    result = lattice_unbinding_bounds(spider, rate, digits=40)
    assert result.time_from_one.lower > 10**28
    # By renewal, the time from all exceeds that from one by about its share 1/(sites open to the
    # other legs), since a spider down to one leg is then lost with about that chance.
    excess = (result.time_from_all - result.time_from_one) * (4 * 48 * rate)
    assert float(excess) == pytest.approx(float(result.time_from_one), rel=1e-5)


def test_results_pickle_with_what_they_know():
    result = lattice_unbinding(Spider(2, 1), 10, progress=lambda *_: None)
    assert result.time_from_all == Fraction(83, 2)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == "<LatticeUnbinding time_from_one 41, time_from_all 83/2>"
    assert "83/2" in copy._repr_html_()
    assert copy.square_run_from_one == 60


@pytest.mark.parametrize(
    ("spider", "rate", "error", "message"),
    [
        (Spider(5, 1), 1, ImpossibleSpiderError, "at most 4 fit"),
        (Spider(6, 2, "euclidean"), 1, ImpossibleSpiderError, "at most 5 fit"),
        (Spider(2, 0), 1, ImpossibleSpiderError, "at most 1 fit"),
        (Spider(3, 2, lattice="chain", centipede=True), 1, UnsupportedError, "centipede"),
        (Spider(3, 2), -1, InvalidValueError, "negative"),
        (Spider(6, 20, "euclidean"), 1, TooLargeError, "too many to count"),
        (Spider(99_999, 10**15), "1e-900", TooLargeError, "bits"),
    ],
)
def test_refusals(spider, rate, error, message):
    with pytest.raises(error, match=message):
        lattice_unbinding(spider, rate)

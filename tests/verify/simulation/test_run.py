"""The call `simulate`: its starts, seeds, workers and refusals."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from exactspider import (
    ImpossibleSpiderError,
    InvalidStartError,
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
)
from verify import Estimate, simulate

TRIPOD = Spider(3, 2)


def test_time_zero_is_recorded_in_cartesian_coordinates():
    run = simulate(Spider(2, 1, lattice="triangular"), 1, walkers=3, start="4,2 4,3")
    assert run.times.tolist() == [0, 1]
    assert np.allclose(run.positions[:, 0], [4 + 2.5 / 2, 2.5 * 3**0.5 / 2])
    assert run.visited[:, 0].tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    "spider",
    [
        Spider(6, 2),
        Spider(8, 1, lattice="cubic"),
        Spider(13, 4, "euclidean"),
        Spider(8, 3, "manhattan"),
        Spider(7, 2, lattice="triangular"),
        Spider(9, 2, lattice="chain", centipede=True),
    ],
    ids=repr,
)
def test_crowded_spiders_get_a_legal_start(spider):
    start = simulate(spider, 0.1, walkers=1).start
    assert spider.check_start(start) == start


def test_frozen_and_caged_spiders_stay():
    frozen, caged = (simulate(Spider(legs, 1), 20, walkers=50, r=0.5) for legs in (4, 3))
    assert frozen.msd()[-1] == Estimate(0, 0)
    assert caged.mean_visited()[-1] == Estimate(4, 0)


def test_the_seed_alone_decides_the_result():
    def run(**options):
        result = simulate(TRIPOD, 2, walkers=17_000, r=0.5, **options)
        return np.column_stack([result.positions[:, -1], result.visited[:, -1]])

    # The legacy global generator must be neither used nor disturbed.
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    alone = run(seed=5)
    with ThreadPoolExecutor(3) as pool:
        assert np.array_equal(alone, run(seed=5, executor=pool))
    assert not np.array_equal(alone, run(seed=6))
    assert np.array_equal(before, np.random.get_state()[1])  # noqa: NPY002


def test_batches_do_not_repeat_each_other():
    first, second = np.split(simulate(TRIPOD, 3, walkers=16_384).positions[:, -1, 0], 2)
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / np.sqrt(len(first))


def test_counting_sites_does_not_change_the_walk():
    counted, plain = (simulate(TRIPOD, 5, walkers=50, count_visited=flag) for flag in (True, False))
    assert np.array_equal(counted.positions, plain.positions)
    with pytest.raises(UnsupportedError, match="did not count"):
        plain.mean_visited()


def test_progress_rises_to_its_total():
    calls = []
    simulate(TRIPOD, [1, 2], walkers=9000, progress=lambda _, *counts: calls.append(counts))
    done, totals = zip(*calls, strict=True)
    assert [*done] == sorted(done)
    assert len(set(done)) > 3
    assert set(totals) == {done[-1]}


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"r": 0}, InvalidValueError, "r must be positive"),
        ({"r": float("nan")}, InvalidValueError, "r "),
        ({"walkers": 2.5}, InvalidValueError, "walkers"),
        ({"seed": -1}, InvalidValueError, "seed"),
        ({"times": [2, 1]}, InvalidValueError, "increase"),
        ({"times": []}, InvalidValueError, "increase"),
        ({"times": -1}, InvalidValueError, "time"),
        ({"start_on": "grass"}, InvalidValueError, "start_on"),
        ({"start": "0,0 1,0 5,0"}, InvalidStartError, "span"),
        ({"memory_gb": 0}, InvalidValueError, "budget"),
        ({"spider": "tripod"}, InvalidValueError, "Spider"),
        ({"spider": Spider(5, 1)}, ImpossibleSpiderError, "at most 4 fit"),
        ({"spider": Spider(3, 1, "euclidean")}, InvalidStartError, "give a start"),
        ({"spider": Spider(1001, 50)}, TooLargeError, "1,000 legs"),
        ({"spider": Spider(1, 1, gait={(10**7, 0): 1})}, TooLargeError, "10\\^6|memory"),
    ],
)
def test_refusals(options, error, cause):
    with pytest.raises(error, match=cause):
        simulate(**{"spider": TRIPOD, "times": 1, **options})


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.186912, 0.000214), "0.18691 ± 0.00021"),
        (Estimate(1234.56, 78.9), "1235 ± 79"),
        (Estimate(-0.00001, 0.02), "0.000 ± 0.020"),
        (Estimate(3, 0), "3 ± 0"),
    ],
)
def test_an_estimate_prints_two_digits_of_its_error(estimate, text):
    assert str(estimate) == text

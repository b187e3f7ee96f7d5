"""D and A with memory: the walk against exact means, and the ranges against known limits."""

import json
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import exactspider
from exactspider import InvalidDataError, InvalidValueError, Spider, TooLargeError, UnsupportedError
from tests.verify.simulation.support import TOLERANCE, assert_agrees, invoke
from verify import Estimate, Extrapolation, MemoryLawEstimate, estimate_memory_law
from verify.simulation import hoppers, memory_law
from verify.simulation.batches import Plan
from verify.simulation.hop_table import list_moves, tabulate
from verify.simulation.starts import starting_sites

BIPED, TRIPOD = Spider(2, 1), Spider(3, 2)
chain = partial(Spider, lattice="chain")
SHORT = {"hops": 4096, "walkers": 200}


@pytest.fixture(scope="module")
def law():
    return estimate_memory_law(BIPED, 0.5, **SHORT)


def totals_after(spider, r, hops, walkers, whole_run=0):
    moves = list_moves(spider, starting_sites(spider, None))

    def work(batch):
        running = hoppers.Hoppers(spider, moves.legs[0], tabulate(spider, moves, r), 1e9, batch)
        list(running.hopping(hops, whole_run))
        return running.totals()

    return np.hstack([*Plan(walkers, 0).run(work, 5000)])


@pytest.mark.parametrize(
    ("spider", "r", "hops"),
    [
        (TRIPOD, 0.1, 4),
        (BIPED, 3.7, 7),
        (Spider(3, 2, lattice="triangular"), 0.3, 3),
        (Spider(2, 3, gait="1,0:2 -1,0:2 1,2:0.3 -1,-2:0.3"), 0.25, 4),
        (chain(3, 4), 0.2, 9),
        (chain(3, 2, centipede=True), 0.4, 9),
        (chain(2, 3, gait="1 -1 2 -2"), 0.1, 6),
    ],
)
def test_the_first_hops_have_the_exact_means(spider, r, hops):
    exact = exactspider.after_hops(spider, start=starting_sites(spider, None), hops=hops, r=r)
    squares, times, _, visited = map(Estimate.mean_of, totals_after(spider, r, hops, 20_000))
    assert_agrees(squares, exact.msd, within=0.015)
    assert_agrees(times, exact.time, within=0.005)
    assert_agrees(visited, exact.visited, within=0.005)


def test_the_slow_clock_of_one_leg_counts_its_hops():
    _, times, slow_times, _ = totals_after(Spider(1, 1), 0.3, 50, 100)
    assert slow_times == pytest.approx(50 / 4)
    assert times.min() > 50 / 4


@pytest.mark.slow
@pytest.mark.parametrize("spider", [TRIPOD, Spider(2, 2, lattice="triangular"), chain(3, 4)])
def test_the_kernel_and_numpy_give_the_same_walk(spider, monkeypatch):
    pytest.importorskip("numba")
    plain = totals_after(spider, 0.3, 3000, 150)
    monkeypatch.delattr(hoppers.Hoppers, "_follow")
    assert np.array_equal(totals_after(spider, 0.3, 3000, 150, whole_run=10**9), plain)


def test_without_numba_a_long_run_gives_the_same(law, monkeypatch):
    monkeypatch.setattr(hoppers, "_HOPS_BEFORE_KERNEL", 0)
    monkeypatch.setattr(hoppers, "_kernel", hoppers._kernel.__wrapped__)
    monkeypatch.setitem(sys.modules, "verify.simulation.hoppers_kernel", None)
    assert estimate_memory_law(BIPED, 0.5, **SHORT).D == law.D


def test_one_leg_has_its_d_without_noise():
    found = estimate_memory_law(Spider(1, 1, lattice="triangular"), 0.07, **SHORT).D
    assert found.range == pytest.approx((1.5, 1.5), rel=1e-8)
    assert found.deviation(1.5) == 0


def without_memory(spider):
    found = float(exactspider.diffusion(spider).value)
    return spider, 1, found, 4 * math.pi * found / (0.75**0.5 if spider.lattice != "square" else 1)


def known_limits():
    """Give a spider, r, D and A."""
    for legs, span, r in ((2, 2, 0.1), (3, 3, 0.1), (3, 4, 0.25), (2, 5, 0.1), (1, 1, 4)):
        exact = exactspider.memory_law(chain(legs, span), r)
        yield chain(legs, span), r, float(exact.D), float(exact.A)
    yield Spider(1, 1), 0.1, 1, 4 * math.pi
    yield Spider(1, 1), 5, 1, 4 * math.pi
    yield from map(without_memory, (TRIPOD, Spider(4, 2), Spider(2, 2, lattice="triangular")))


def pooled(laws):
    """Join runs into one, whose small error leaves the range to do the work."""
    first, sizes, sums = laws[0], sum(law.sizes for law in laws), sum(law.sums for law in laws)
    return MemoryLawEstimate(first.spider, first.r, first.marks, first.hop_clock, sizes, sums)


@pytest.mark.slow
def test_ranges_and_errors_are_honest_where_the_limit_is_known():
    scatter = []
    for spider, r, *limits in known_limits():
        laws = [estimate_memory_law(spider, r, hops=12_000, walkers=2048, seed=n) for n in range(6)]
        for name, exact in zip("DA", limits, strict=True):
            each, joined = [getattr(law, name) for law in laws], getattr(pooled(laws), name)
            for found in (*each, joined):
                assert abs(found.deviation(exact)) < TOLERANCE, (spider, r, name, str(found))
            # Nor is honesty bought by width.
            width = 0.12 if name == "D" or spider.dimension == 1 else 0.35
            assert max(joined.range[1] - joined.range[0], 4 * joined.error) < width * exact
            if joined.error > 1e-9:
                errors = np.array([found.error for found in each])
                scatter.append(np.var([found.value for found in each], ddof=1) / np.mean(errors**2))
    # 17 variances of 5 degrees of freedom each: their mean is 1 ± 0.15.
    assert 0.55 < np.mean(scatter) < 1.6


@pytest.mark.slow
@pytest.mark.parametrize(("spider", "r"), [(BIPED, 0.1), (TRIPOD, 0.2), (BIPED, 10)])
def test_the_range_of_a_short_run_holds_the_estimate_of_a_long_one(spider, r):
    long = estimate_memory_law(spider, r, hops=2**18, walkers=1024, seed=9)
    shorts = [estimate_memory_law(spider, r, hops=6000, walkers=4096, seed=n) for n in range(4)]
    for short in shorts:
        for early, late in ((short.D, long.D), (short.A, long.A)):
            both = Extrapolation(early.value, math.hypot(early.error, late.error), early.range)
            assert abs(both.deviation(late.value)) < TOLERANCE, (str(early), str(late))
    joined = pooled(shorts).D
    assert joined.range[0] < long.D.value < joined.range[1]
    assert abs(Estimate(joined.value, joined.error).deviation(long.D.value)) > TOLERANCE


@pytest.mark.slow
@pytest.mark.parametrize(("legs", "span", "hops"), [(2, 2, 5000), (3, 3, 20_000)])
def test_the_range_allows_for_a_line_that_bends(legs, span, hops):
    found = estimate_memory_law(chain(legs, span), 0.02, hops=hops, walkers=10**8 // hops).D
    exact = float(exactspider.memory_law(chain(legs, span), 0.02).D)
    assert Estimate(found.value, found.error).deviation(exact) < -TOLERANCE
    assert found.deviation(exact) == 0


def test_deviation_counts_from_the_nearer_end_of_the_range():
    found = Extrapolation(1.0, 0.1, (0.5, 1.2))
    assert [found.deviation(x) for x in (0.3, 0.6, 1.5)] == pytest.approx([2, 0, -3])
    assert (float(found), str(found)) == (1, "1.00 ± 0.10, range 0.50 to 1.20")


@pytest.mark.parametrize("r", [0.01, 1e-6])
def test_clocks_far_apart_claim_nothing(r):
    apart = estimate_memory_law(BIPED, r, **SHORT)
    assert apart.clocks_apart
    assert apart.clock_ratio > 3
    assert "too far" in repr(apart)
    for found in (apart.D, apart.A):
        assert math.isnan(float(found))
        assert found.range == (0, math.inf)
    assert not any(axes.patches for axes in apart.plot().axes)


def test_the_plot_shows_both_clocks_and_the_range(law):
    assert (law.clocks_apart, law.warning) == (False, "")
    for axes, found in zip(law.plot().axes, (law.D, law.A), strict=True):
        assert {"hop clock", "slow clock", "range"} < {*axes.get_legend_handles_labels()[1]}
        (band,) = axes.patches
        corners = (band.get_transform() - axes.transData).transform(band.get_path().vertices)
        assert (corners[:, 1].min(), corners[:, 1].max()) == pytest.approx(found.range)


def test_a_result_is_rebuilt_from_json_arrays_or_a_pickle(law, tmp_path):
    stored = law.to_dict()
    np.savez(tmp_path / "law.npz", **stored)
    with np.load(tmp_path / "law.npz") as arrays:
        copies = [MemoryLawEstimate.from_dict(BIPED, arrays), pickle.loads(pickle.dumps(law))]
    copies.append(MemoryLawEstimate.from_dict(BIPED, json.loads(json.dumps(stored))))
    assert {(copy.D, copy.A, copy.r) for copy in copies} == {(law.D, law.A, 0.5)}
    for damaged in ({}, stored | {"version": 2}, stored | {"sizes": [1]}, stored | {"sums": "?"}):
        with pytest.raises(InvalidDataError, match="whole stored run"):
            MemoryLawEstimate.from_dict(BIPED, damaged)
    with pytest.raises(InvalidDataError, match="not of Spider"):
        MemoryLawEstimate.from_dict(TRIPOD, stored)


@pytest.mark.slow
def test_an_executor_changes_nothing_and_progress_ends_at_its_total(monkeypatch):
    monkeypatch.setattr(memory_law, "_WIDEST_BATCH", 60)
    run, shares = partial(estimate_memory_law, BIPED, 0.5, hops=4096, walkers=101), []
    alone = run(progress=lambda stage, done, total: shares.append(done / total))
    with ThreadPoolExecutor(2) as executor:
        assert run(executor=executor).to_dict() == alone.to_dict()
    assert (shares, shares[-1]) == (sorted(shares), 1)
    assert len(set(shares)) > 4


@pytest.mark.parametrize(
    ("spider", "options", "error", "cause"),
    [
        (Spider(2, 2, gait="1,0 0,1"), {}, UnsupportedError, "biased spider with simulate"),
        (Spider(2, 1, lattice="cubic"), {}, UnsupportedError, "cubic"),
        (Spider(4, 1), {}, UnsupportedError, "frozen"),
        (Spider(3, 1), {}, UnsupportedError, "caged"),
        (Spider(2, 2, gait="1,0 -1,0"), {}, UnsupportedError, "every axis"),
        (Spider(3, 2, gait="1,0 -1,0"), {"start": "0,0 1,0 0,1"}, UnsupportedError, "turn round"),
        (Spider(20, 50), {}, TooLargeError, "--fit needs no table"),
        (Spider(1, 1, gait="999,0 -999,0 0,999 0,-999"), {}, TooLargeError, "spread too far"),
        (BIPED, {"r": 1e-9}, TooLargeError, "takes r from"),
        (BIPED, {"r": 0}, InvalidValueError, "r must be positive"),
        (BIPED, {"hops": 10**9}, TooLargeError, "at most 100,000,000 hops"),
        (BIPED, {"hops": 4095}, InvalidValueError, "at least 4,096 hops"),
        (Spider(2, 6), {"hops": 4096}, InvalidValueError, "at least 23,488 hops"),
        (BIPED, {"walkers": 10}, InvalidValueError, "at least 100"),
    ],
)
def test_what_the_method_does_not_cover_is_refused(spider, options, error, cause):
    with pytest.raises(error, match=cause):
        estimate_memory_law(spider, **{"r": 0.5} | options)


def test_the_command_gives_what_the_library_does(law, tmp_path):
    line = "simulate --legs 2 --span 1 --diffusion --hops 4096 --walkers 200"
    printed = invoke(f"{line} --r 1/2 --plot {tmp_path / 'clocks.svg'}").stdout
    assert f"D = {law.D}\nA = {law.A}\n" in printed
    assert "not a proof" in printed
    assert "slow clock" in (tmp_path / "clocks.svg").read_text()
    document = json.loads(invoke(f"{line} --r 1/2 --json").stdout)
    assert (document["version"], document["clocks_apart"]) == (1, False)
    for number, found in zip(document["numbers"], (law.D, law.A), strict=True):
        expected = {"value": found.value, "error": found.error, "range": [*found.range]}
        assert document[number["name"]] == expected
        assert (float(number["decimal"]), number["range"]) == (found.value, [*found.range])
        assert (number["status"], number["r"], number["hops"]) == ("estimate", "1/2", 4096)


def test_the_command_says_when_the_clocks_are_apart():
    line = "simulate --legs 2 --span 1 --diffusion --hops 4096 --walkers 100 --r 0.01"
    document, printed = json.loads(invoke(f"{line} --json").stdout), invoke(line).stdout
    assert [document[key] for key in ("clocks_apart", "D", "A")] == [True, None, None]
    assert document["numbers"] == []
    assert document["warning"] in printed
    assert "D =" not in printed


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--r 0.5 --hops 5000", "--hops goes with --diffusion and --r"),
        ("--diffusion --hops 5000", "--hops goes with --diffusion and --r"),
        ("--diffusion --r 0.5 --fit", "--fit does not go with --diffusion"),
    ],
)
def test_the_command_ignores_no_option(options, cause):
    refusal = invoke(f"simulate --legs 2 --span 1 {options}")
    assert (refusal.exit_code, cause in refusal.stderr) == (2, True)

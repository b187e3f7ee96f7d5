"""Rates far apart, against fractions from dense solves and the tilted generator's exponential."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import (
    Network,
    Spider,
    configuration_network,
    diffusion,
    diffusion_bounds,
    lattice_unbinding,
    lattice_unbinding_law,
    limits,
    msd,
    msd_envelope,
)
from exactspider.observables.diffusion.enclosure import compute_enclosure
from exactspider.observables.diffusion.options import Options
from exactspider.observables.msd import starts
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.smoothing import Smoothing
from exactspider.observables.msd.sweeps import Sweeps
from exactspider.solvers.certified import fallbacks
from exactspider.support.progress import silent
from tests.exactspider.observables.test_msd_any_rates import (
    assert_holds,
    network_of,
    ring,
    squares,
)
from tests.oracles import passage as passage_oracle
from tests.oracles.chains import random_hops


def pushed(legs, span, rate):
    return Spider(legs, span, gait=f"1,0:{rate} -1,0:1 0,1:1 0,-1:1")


def assert_digits_hold_the_fraction(walker):
    # Forcing the sparse solves keeps the dense solver from stepping in where they fail.
    found = compute_enclosure(walker, 15, Options(solver="lifting"))
    exact = diffusion(walker, solver="dense", cache=False)
    assert exact.value in found.bounds
    assert exact.velocity[0] in found.shared("velocity")[0]
    assert found.bounds.has_digits(15)


@pytest.mark.parametrize("rate", ["1e24", "1e40", "1e-40"])
def test_the_first_precision_suffices_for_a_pushed_tripod(rate, monkeypatch):
    monkeypatch.setattr(limits, "ELIMINATION_BITS", 500)
    assert_digits_hold_the_fraction(pushed(3, 2, rate))


@pytest.mark.parametrize("seed", range(8))
def test_random_stiff_networks_need_no_great_precision(seed, monkeypatch):
    monkeypatch.setattr(limits, "ELIMINATION_BITS", 1500)
    draw = random.Random(seed)
    hops = [(*hop, draw.randint(-1, 2)) for hop in random_hops(draw, 20, 40)]
    assert_digits_hold_the_fraction(Network.from_arrays(*zip(*hops, strict=True)))


@pytest.mark.parametrize("spider", [pushed(3, 2, "1e30"), pushed(2, 3, "1e40")], ids=str)
def test_a_few_wells_need_no_elimination(spider, monkeypatch):
    monkeypatch.setattr(fallbacks, "SMALL_STATES", 0)
    monkeypatch.setattr(fallbacks, "_STATES_PER_WELL", 1)
    monkeypatch.setattr(limits, "ELIMINATION_WORK", 0)
    assert_digits_hold_the_fraction(spider)


@pytest.mark.slow
def test_a_large_pushed_spider_diffuses_as_the_square_of_the_push():
    # At this push, D is the variance of the fast drift over the slow changes of rows.
    strong, stronger = (diffusion_bounds(pushed(4, 4, x), cache=False) for x in ("1e30", "1e32"))
    assert float(stronger) / float(strong) == pytest.approx(1e4, rel=1e-14)


def test_a_spider_that_holds_on_for_long_needs_no_elimination(monkeypatch):
    monkeypatch.setattr(limits, "ELIMINATION_WORK", 0)
    spider, rate, s = Spider(3, 2), 10**12, Fraction(1, 10**26)
    law = lattice_unbinding_law(spider, rate)
    assert lattice_unbinding(spider, rate).time_from_all in law.mean()
    times = passage_oracle.mean_times(passage_oracle.attachment_hops(spider, rate), s)
    starts = passage_oracle.configurations(spider, 3)
    assert 1 - s * sum(times[start] for start in starts) / len(starts) in law.transform(s)


@st.composite
def stiff_hops(draw):
    """Up to six states on a one-way cycle, of which a further one is left for good."""
    chance = draw(st.randoms(use_true_random=False))
    size = chance.randint(1, 6)
    hops = [*random_hops(chance, size, 40), (size, 0, 10**20)]
    return [(0, 0, 1, 1), *((*hop, chance.randint(-2, 2)) for hop in hops)]


@settings(max_examples=15)
@given(stiff_hops(), st.integers(-5, 25))
@pytest.mark.slow
def test_the_msd_of_a_smoothed_start(hops, exponent):
    network, time = network_of(hops), Fraction(10) ** exponent
    equations = MomentEquations(network)
    last = len(network) - 1
    draw = starts.certain(len(network), last)
    found = dict(Sweeps(equations, draw, None, 15, silent).enclose([time, 3 * time]))
    for moment in (time, 3 * time):
        assert_holds(found[moment], squares(hops, moment)[last])


def test_smoothing_keeps_the_oscillation_of_a_one_way_ring():
    hops = [(n, (n + 1) % 8, 1 if n else 10**30, int(n == 3)) for n in range(8)]
    equations = MomentEquations(network_of(hops))
    assert Smoothing(equations, Fraction(10), Fraction(10), Fraction(1, 10**25)).pays
    ((_, bounds),) = Sweeps(equations, starts.certain(8, 0), None, 15, silent).enclose([10])
    assert_holds(bounds, squares(hops, 10)[0])


@settings(max_examples=10)
@given(stiff_hops(), st.integers(-5, 25))
@pytest.mark.slow
def test_sweeps_give_the_range_over_all_starts(hops, exponent):
    times = [Fraction(10) ** exponent * factor for factor in (1, 3)]
    found = dict(Sweeps(MomentEquations(network_of(hops)), None, None, 15, silent).enclose(times))
    for time in times:
        assert_is_the_range(found[time], squares(hops, time))


def test_the_envelope_of_a_stiff_ring_too_long_for_squaring(monkeypatch):
    monkeypatch.setattr(limits, "MSD_SQUARING_WORK", 0)
    cell = [1, 1e20, 1e-2]
    (envelope,) = msd_envelope(network_of(ring(cell * 20)), [100])
    assert_is_the_range(envelope, squares(ring(cell), 100))


def assert_is_the_range(bounds, values):
    least, most = min(x.upper for x in values), max(x.lower for x in values)
    slack = most * Fraction(1, 10**15)
    assert least - slack <= bounds.lower <= least
    assert most <= bounds.upper <= most + slack


@pytest.mark.slow
def test_a_long_oscillation_takes_few_steps():
    hops, time = [(n, (n + 1) % 30, 1 if n else 10**6, 1) for n in range(30)], Fraction(1000)
    sweeps = Sweeps(MomentEquations(network_of(hops)), starts.certain(30, 0), None, 15, silent)
    assert_holds(dict(sweeps.enclose([time], 600))[time], squares(hops, time)[0])


def test_sweeps_around_a_well(monkeypatch):
    monkeypatch.setattr("exactspider.solvers.certified.shifted.SMALL_STATES", 0)
    monkeypatch.setattr(limits, "ELIMINATION_WORK", 0)
    hops, time = ring([1, 1e-3, 1 / 3]), Fraction(10**25)
    sweeps = Sweeps(MomentEquations(network_of(hops)), starts.certain(3, 1), 0, 10, silent)
    assert_holds(dict(sweeps.enclose([time]))[time], squares(hops, time)[1], 10)


@pytest.mark.parametrize(("gait", "time"), [("1,0:1e24 -1,0", 1), ("1,0:1e6 -1,0:1e6", 10)])
@pytest.mark.slow
def test_the_msd_of_a_stiff_biped(gait, time):
    spider = Spider(2, 2, gait=f"{gait} 0,1 0,-1")
    arrays = configuration_network(spider).to_arrays(exact=True)
    hops = [*zip(arrays.sources, arrays.targets, arrays.rates, arrays.shifts, strict=True)]
    values = squares([(int(a), int(b), *rest) for a, b, *rest in hops], time)
    assert_holds(msd(spider, time), sum(values) * Fraction(1, len(values)))

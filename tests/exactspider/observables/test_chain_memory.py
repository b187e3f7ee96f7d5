"""<x²>, visited sites and exit times of a spider with memory on the chain."""

import json
import random
import shlex
from fractions import Fraction

import pytest
from click.testing import CliRunner

from exactspider import (
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    configuration_network,
    exit_time,
    exit_time_bounds,
    exit_time_law,
    hop_rates,
    msd,
    msd_curve,
    msd_envelope,
    table,
    visited_curve,
    visited_sites,
)
from exactspider.cli.main import main as engine_program
from exactspider.observables.memory.cut import Cut
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.msd import with_memory
from exactspider.observables.msd.methods import enclose
from exactspider.observables.msd.starts import Draw
from exactspider.observables.state_limit import StateLimit
from exactspider.support.numbers.inputs import exact_number
from exactspider.support.progress import silent
from tests.conftest import REFERENCE
from tests.exactspider.helpers import invoke
from tests.oracles import memory as oracle
from verify.__main__ import main as verify_program

BIPED = Spider(2, 2, lattice="chain")
ON_CHAIN = "--legs 2 --span 2 --lattice chain"


def chain(row):
    return Spider(row["legs"], row["span"], lattice="chain")


def drawn_case(seed):
    draw = random.Random(seed)
    gait = draw.choice([None, None, "1:1.5 -1:0.3", "1:2", "1 -1 2:1/2", "2 -1"])
    legs = draw.randint(1, 3)
    rules = {"centipede": draw.random() < 0.3, "passing": draw.random() < 0.5}
    spider = Spider(legs, legs + draw.randint(0, 1), lattice="chain", gait=gait, **rules)
    start = draw.choice([*hop_rates(spider)])
    r = draw.choice([0.1, 0.37, Fraction(1, 7), 2.5])
    return spider, start, r, draw.choice(["substrates", "products"])


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, marks=[pytest.mark.slow] * (row["time"] > 100))
        for row in REFERENCE["chain_memory_curve"]
    ],
)
def test_reference_curves(row):
    options = {"start": range(row["legs"]), "r": row["r"], "digits": 10}
    for function, name in ((msd, "msd"), (visited_sites, "visited")):
        assert float(function(chain(row), row["time"], **options)) == pytest.approx(row[name], 1e-9)


@pytest.mark.parametrize("row", REFERENCE["chain_memory_exit"])
def test_reference_exit_times(row):
    options, expected = {"start": range(row["legs"]), "r": row["r"]}, Fraction(row["time"])
    assert exit_time(chain(row), row["radius"], **options) == expected
    assert expected in exit_time_bounds(chain(row), row["radius"], **options)


@pytest.mark.parametrize("seed", range(12))
def test_curves_agree_with_following_every_history(seed):
    spider, start, r, start_on = drawn_case(seed)
    # Time for about half a tick, since the histories of legs that jump soon multiply.
    time = round(0.5 / float(spider.legs * sum(dict(spider.gait).values()) * max(r, 1)), 3)
    square, sites = oracle.means(spider, start, exact_number(r, "r"), start_on, time)
    options = {"start": start, "r": r, "start_on": start_on, "digits": 6}
    for function, expected in ((msd, square), (visited_sites, sites)):
        bounds = function(spider, time, **options)
        assert bounds.lower * (1 - 1e-10) <= expected <= bounds.upper * (1 + 1e-10)
        assert bounds.width <= bounds.lower / 10**6


@pytest.mark.parametrize("seed", range(16))
def test_exit_times_solve_the_first_passage_equations(seed):
    spider, start, r, start_on = drawn_case(seed)
    radius = Fraction(random.Random(seed).randint(2, 4), 2 + (len(spider.gait) > 2))
    try:
        expected = oracle.exit_time(spider, start, exact_number(r, "r"), start_on, radius)
    except ZeroDivisionError:
        with pytest.raises(UnsupportedError, match="infinite"):
            exit_time(spider, radius, start=start, r=r, start_on=start_on)
    else:
        assert exit_time(spider, radius, start=start, r=r, start_on=start_on) == expected


@pytest.mark.parametrize("of_visited", [False, True])
@pytest.mark.parametrize("gait", [None, "1:3 -1:1"])
@pytest.mark.slow
def test_a_near_cut_loses_something_and_no_more_than_its_bound(of_visited, gait):
    spider, time = Spider(2, 2, lattice="chain", gait=gait), Fraction(6)
    cut = Cut(ChainMemory(spider, Fraction(2), True), None, StateLimit.of_digits(None), silent)
    loss = with_memory._Loss(cut, time, of_visited, silent)
    loss.make_smaller_than(Fraction(1), Fraction(100))
    network = cut.network(of_discoveries=of_visited)
    stopped = enclose(network, Draw(cut.weights), [time], 60, silent)[time] + 2 * of_visited
    true = (visited_sites if of_visited else msd)(spider, time, r=2, digits=60)
    assert 0 < abs(true - stopped) < loss.at(time).upper <= 100


def test_a_drawn_start_is_the_mean_over_the_starts_and_the_envelope_holds_them():
    tripod = Spider(3, 4, lattice="chain")
    starts = [*hop_rates(tripod)]
    times = [exit_time(tripod, 2, start=start, r=0.5) for start in starts]
    assert exit_time(tripod, 2, r=0.5) == sum(times) / len(starts)
    widest = exit_time_law(tripod, 2, r=0.5).envelope().mean()
    assert [float(widest.lower), float(widest.upper)] == pytest.approx([min(times), max(times)])
    squares = [float(msd(tripod, 2, start=start, r=0.5, digits=9)) for start in starts]
    for start in (None, "equilibrium"):
        mean = msd(tripod, 2, start=start, r=0.5, digits=9)
        assert float(mean) == pytest.approx(sum(squares) / len(starts), 1e-8)
    (widest,) = msd_envelope(tripod, [2], r=0.5, digits=9)
    assert [float(widest.lower), float(widest.upper)] == pytest.approx([min(squares), max(squares)])


def test_times_far_apart_each_get_their_digits():
    zero, early, late = msd_curve(BIPED, [0, 1e-40, 30], start=[0, 1], r=0.1)
    assert zero.upper == 0
    assert late.width <= late.lower / 10**15
    # Either leg steps outward at the rate r, which moves the centre by 1/2.
    assert abs(early * 10**40 - Fraction(1, 20)) < 1e-15


def test_almost_no_memory_gives_the_values_without_it():
    r = 1 + Fraction(1, 10**12)
    assert float(msd(BIPED, 20, r=r, digits=11)) == pytest.approx(float(msd(BIPED, 20)), 1e-10)
    assert float(visited_sites(BIPED, 20, r=r)) == pytest.approx(float(visited_sites(BIPED, 20)))
    assert exit_time(BIPED, 0, r=0.5) == 0


def test_a_frozen_spider_stays():
    frozen = Spider(3, 2, lattice="chain")
    assert msd(frozen, 1e50, r=0.5).upper == 0
    assert visited_curve(frozen, [1e50], r=0.5)[0].upper == 3


@pytest.mark.parametrize("function", [msd, visited_sites, exit_time])
def test_refusals(function):
    with pytest.raises(UnsupportedError, match="chain only") as refusal:
        function(Spider(2, 1), 2, r=0.5, start_on="products")
    command = shlex.split(refusal.value.advice.partition("exactspider-verify")[2])
    assert {"1/2", "products", "2"} <= {*command}
    assert CliRunner().invoke(verify_program, [*command, "--walkers", "100"]).exit_code == 0
    with pytest.raises(InvalidValueError, match="r must be positive"):
        function(BIPED, 1, r=0)
    with pytest.raises(InvalidValueError, match="substrates or products"):
        function(BIPED, 1, start_on="fresh")
    listed = []
    with pytest.raises(TooLargeError, match="states"):
        function(BIPED, 10**7, r=0.1, progress=lambda *report: listed.append(report))
    assert len(listed) < 100


def test_a_network_has_no_memory():
    with pytest.raises(UnsupportedError, match="leave it out"):
        msd(configuration_network(BIPED), 1, r=0.5)


def test_the_commands_keep_r_apart_in_the_cache_and_in_json():
    def number(options):
        return json.loads(invoke(f"exit-time {ON_CHAIN} --radius 2 --json {options}").stdout)[
            "numbers"
        ][0]

    plain, slow, on_products = map(number, ["", "--r 0.1", "--r 0.1 --start-on products"])
    assert "r" not in plain
    assert (slow["r"], slow["start_on"]) == ("1/10", "substrates")
    assert Fraction(slow["exact"]) == exit_time(BIPED, 2, r=0.1)
    assert len({plain["exact"], slow["exact"], on_products["exact"]}) == 3
    assert "Memory: r = 0.1" in invoke(f"msd {ON_CHAIN} --time 1 --r 0.1").stdout
    assert "without memory" in invoke(f"msd {ON_CHAIN} --offset --r 0.1").stderr


def test_a_table_sweeps_r():
    found = table(2, 2, lattice="chain", quantity="exit-time", radius="1..2", r=[0.5, 0.1])
    assert found[2, 2, 0.1, 2].value == exit_time(BIPED, 2, r=0.1)
    assert found.to_pandas()["r"].tolist() == [0.1, 0.1, 0.5, 0.5]
    assert "r=0.5" in found.render()
    assert [text.get_text() for text in found.plot().axes[0].get_legend().texts] == [
        "r = 0.1",
        "r = 0.5",
    ]


def test_the_plot_shows_the_exponent():
    times = [1, 10, 40, 41]
    exponents = msd_curve(BIPED, times, r=0.1, digits=6).plot().axes[1].lines[1].get_ydata()
    ends = msd_curve(BIPED, [1, 1.0001, 10, 10.001, 40.5, 40.50405], r=0.1, digits=10)
    at_1, at_10, at_40 = ((float(ends[k + 1] / ends[k]) - 1) * 1e4 for k in (0, 2, 4))
    # Times far apart give the mean exponent between them, and no extrapolation.
    assert at_1 < exponents[0] < at_10
    slope = exponents[2]
    assert slope == pytest.approx(at_40, abs=0.002)
    assert slope > 1.2


@pytest.mark.parametrize(
    ("line", "kept"),
    [
        ("msd --legs 2 --span 2 --time 1/3,2", "--start uniform --times 1/3,2"),
        ("visited --legs 2 --span 2 --time 1 --start '0,0 1,1'", "--start '0,0 1,1' --times 1"),
        ("exit-time --legs 2 --span 1 --radius 1 --start equilibrium", "--start equilibrium"),
        ("memory-law --legs 2 --span 1 --lattice cubic", "cubic --r 1/2"),
        ("memory-law --legs 6 --span 8", "--span 8 --r 1/2"),
    ],
)
def test_the_simulation_offered_off_the_chain_asks_the_same_and_runs(line, kept):
    refusal = CliRunner().invoke(engine_program, f"{line} --r 1/2").stderr
    offered = refusal.partition("exactspider-verify ")[2].strip()
    assert kept in offered
    short = " --time 1" * line.startswith("memory-law")
    assert CliRunner().invoke(verify_program, f"{offered} --walkers 100{short}").exit_code == 0

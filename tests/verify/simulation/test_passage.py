"""Simulated exit times and unbinding on the lattice."""

import json
from fractions import Fraction

import pandas as pd
import pytest

import exactspider
from exactspider import Spider, exit_time, lattice_unbinding, lattice_unbinding_law
from tests.verify.simulation.support import invoke
from verify import Estimate, estimate_exit_time, estimate_lattice_unbinding
from verify.simulation.batches import Plan
from verify.simulation.lattice_unbinding import episodes


@pytest.mark.parametrize(
    ("spider", "radius", "start"),
    [
        (Spider(2, 1, lattice="cubic"), "sqrt(2)", None),
        (Spider(3, "sqrt(3)", lattice="triangular"), 1, "0,0 1,0 1,1"),
        (Spider(3, 2, lattice="chain", centipede=True, gait="1:2 -1"), 2.5, "uniform"),
        (Spider(2, 1), 0, None),
    ],
    ids=str,
)
def test_exit_times_agree_with_the_engine(spider, radius, start):
    estimate = estimate_exit_time(spider, radius, start=start, walkers=8000)
    assert abs(estimate.deviation(float(exit_time(spider, radius, start=start)))) < 4


def test_exit_with_memory():
    # The leg waits four times on average. Its start and one neighbour are substrates, left at
    # rate 2r, and so is the other neighbour, which it reaches with the chance 1/3.
    r, all_waits = 0.25, 4
    fresh = 2 + Fraction(1, 3)
    expected = fresh / (2 * r) + (all_waits - fresh) / 2
    estimate = estimate_exit_time(Spider(1, 0, lattice="chain"), 2, r=r, walkers=8000)
    assert abs(estimate.deviation(float(expected))) < 4


@pytest.mark.parametrize(
    ("spider", "rate"),
    [(Spider(4, 2, "manhattan"), 0.1), (Spider(3, 1, lattice="cubic"), 0.05), (Spider(1, 0), 2)],
    ids=str,
)
def test_lattice_unbinding_agrees_with_the_engine(spider, rate):
    exact = lattice_unbinding(spider, rate)
    for name, estimate in vars(estimate_lattice_unbinding(spider, rate, walkers=8000)).items():
        assert abs(estimate.deviation(float(getattr(exact, name)))) < 4, name


def test_unbinding_from_given_sites():
    spider, start = Spider(3, 4, lattice="chain"), "7 9 11"
    times, _ = episodes(spider, 0.2, 3, start, Plan(8000, seed=0))
    exact = lattice_unbinding_law(spider, 0.2, start=start).mean()
    assert abs(Estimate.mean_of(times).deviation(float(exact))) < 4


def test_the_command_writes_the_times_that_it_averages(tmp_path):
    line = f"simulate --legs 2 --span 1 --site-rate 1 --attached 1 --json --out {tmp_path}/t.csv"
    record, table = json.loads(invoke(line).stdout), pd.read_csv(tmp_path / "t.csv")
    assert list(table) == ["walker", "time", "square_run"]
    assert record["time"]["value"] == pytest.approx(table["time"].mean())
    assert abs(Estimate(**record["square_run"]).deviation(6)) < 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--span 2 --radius 2 --time 5", "--time does not go with --radius"),
        ("--span 2 --radius 2 --site-rate 1", "--site-rate does not go with --radius"),
        ("--span 2 --attached 1", "goes with --site-rate"),
        ("--span 1 --radius 2", "caged"),
        ("--span 2 --radius 1e6", "limit"),
        ("--span 2 --site-rate 1e6", "too many to simulate"),
    ],
)
def test_refusals(options, message):
    result = invoke(f"simulate --legs 3 {options}")
    assert (result.exit_code, message in result.stderr) == (2, True)


@pytest.mark.slow
def test_an_exit_time_that_is_off_by_one_percent_fails_the_engine(monkeypatch):
    monkeypatch.setattr(
        exactspider, "exit_time", lambda *a, **k: exit_time(*a, **k) * Fraction(101, 100)
    )
    result = invoke("engine --only 'exit, tripod'")
    assert (result.stdout.splitlines()[-1], result.exit_code) == ("0 of 1 rows agree.", 1)

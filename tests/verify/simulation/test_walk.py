"""One recorded walk: its statistics against the engine, its log, and its pictures."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from PIL import Image

import exactspider
from exactspider import InvalidValueError, Spider, TooLargeError, UnsupportedError
from verify import Estimate, check_events, record_walk
from verify.cli.main import main

TRIPOD = Spider(3, 2)


@pytest.mark.parametrize("start_on", ["substrates", "products"])
def test_short_walks_have_the_exact_means(start_on):
    spider = Spider(2, 2, gait={(1, 0): 2, (-1, 0): 1, (0, 1): 1, (0, -1): 0.5})
    setting = {"r": 0.2, "start": [(0, 0), (1, 0)], "start_on": start_on}
    exact = exactspider.after_hops(spider, hops=4, **setting)
    walks = [record_walk(spider, 4, seed=seed, **setting) for seed in range(400)]
    shifts = np.array([(walk.positions[-1] - walk.positions[0]).mean(axis=0) for walk in walks])
    for mean, samples in (
        (exact.time, [walk.times[-1] for walk in walks]),
        (exact.visited, [len(np.unique(walk.sites.reshape(-1, 2), axis=0)) for walk in walks]),
        (exact.msd, (shifts**2).sum(axis=1)),
    ):
        estimate = Estimate(np.mean(samples), np.std(samples) / np.sqrt(len(samples)))
        assert abs(estimate.deviation(float(mean))) < 4


@pytest.mark.parametrize("lattice", ["chain", "square", "triangular", "cubic"])
def test_the_log_obeys_the_rules_and_shows_the_memory(lattice):
    line = f"walk --legs 3 --span 3 --lattice {lattice} --r 0.1 --hops 1500"
    log = pd.read_csv(io.StringIO(CliRunner().invoke(main, line).stdout))
    spider = Spider(3, 3, lattice=lattice)
    assert len(log) == 3 + 1500
    assert check_events(spider, log, r=0.1).verdict != "fail"
    if lattice == "square":
        assert check_events(spider, log).verdict == "fail"


def test_a_leg_is_on_a_substrate_only_on_a_first_visit():
    walk, seen = record_walk(TRIPOD, 300, r=0.5, start="uniform", seed=3), set()
    assert walk.on_substrate[0].all()
    for before, after, flags in zip(
        walk.sites, walk.sites[1:], walk.on_substrate[1:], strict=False
    ):
        seen |= {*map(tuple, before)}
        (leg,) = np.flatnonzero((before != after).any(axis=1))
        assert flags[leg] == (tuple(after[leg]) not in seen)


def test_json_holds_the_walk():
    printed = json.loads(CliRunner().invoke(main, "walk --legs 3 --span 2 --hops 9 --json").stdout)
    walk = record_walk(TRIPOD, 9)
    assert printed["legs"] == 3
    assert (printed["sites"], printed["times"]) == (walk.sites.tolist(), walk.times.tolist())


def test_refusals():
    with pytest.raises(UnsupportedError, match="frozen"):
        record_walk(Spider(2, 1, lattice="chain"))
    with pytest.raises(TooLargeError, match="100,000 hops"):
        record_walk(TRIPOD, 100_001)


def test_the_picture_shows_the_visited_sites_and_the_legs():
    walk = record_walk(TRIPOD, 60, r=0.1)
    (axes,) = walk.plot().axes
    substrates, products, path = (line.get_xydata() for line in axes.lines)
    visited = {*map(tuple, walk.sites.reshape(-1, 2).tolist())}
    assert {*map(tuple, products.tolist())} == visited < {*map(tuple, substrates.tolist())}
    assert np.allclose(path, walk.sites.mean(axis=1))
    assert np.array_equal(axes.collections[-1].get_offsets(), walk.sites[-1])


def test_the_chain_is_drawn_against_time():
    walk = record_walk(Spider(2, 2, lattice="chain"), 40, r=0.1)
    (axes,) = walk.plot().axes
    assert len(axes.patches) == len(np.unique(walk.sites))
    assert np.array_equal(axes.lines[0].get_xdata(), walk.times)


@pytest.mark.slow
def test_the_animation_moves(tmp_path):
    walk = record_walk(TRIPOD, 100, r=0.1)
    with pytest.raises(InvalidValueError, match=r"\.gif"):
        walk.animate(tmp_path / "walk.png")
    walk.animate(tmp_path / "walk.gif")
    with Image.open(tmp_path / "walk.gif") as film:
        first = np.array(film.convert("RGB"))
        film.seek(film.n_frames - 1)
        assert film.n_frames == 80
        assert (np.array(film.convert("RGB")) != first).any()

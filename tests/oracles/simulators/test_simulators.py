"""The correct simulators give known values, and each fault changes what it says it changes."""

import numpy as np
import pytest

pytest.importorskip("numba")

from . import FAULTS, STYLES, Spider, printed, simulate

# Compiling the simulators on a fresh checkout takes too long for the everyday run.
pytestmark = pytest.mark.slow


def assert_mean(values, expected):
    assert abs(values.mean() - expected) < 4 * values.std() / np.sqrt(len(values))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("spider", "known"),
    [(Spider(2, 1), 1 / 4), (Spider(3, 2), 0.186947), (Spider(2, 2**0.5, "euclidean"), 1 / 4)],
)
def test_diffusion_constant(style, spider, known):
    run = simulate(spider, [3, 10], 6000, seed=1, style=style)
    squares = (run.displacements**2).sum(axis=2)
    assert_mean((squares[:, 1] - squares[:, 0]) / (4 * 7), known)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("r", [0.5, 2])
def test_one_leg_leaves_substrates_at_rate_r_and_products_at_rate_one(style, r):
    log = simulate(Spider(1, 1, r=r), [20], 1500, seed=2, style=style).log
    first = np.flatnonzero(log["time"] == 0)
    sites = log["x"] + 1j * log["y"]
    returned = sites[first + 2] == sites[first]
    third_wait = log["time"][first + 3] - log["time"][first + 2]
    assert_mean(third_wait[returned], 1 / 4)
    assert_mean(third_wait[~returned], 1 / (4 * r))


def test_samples_agree_with_the_log():
    run = simulate(Spider(3, 2, r=0.5), [0, 1, 7], 5, seed=3)
    for walker, k in np.ndindex(run.visited.shape):
        rows = run.log[(run.log["walker"] == walker) & (run.log["time"] <= run.times[k])].tolist()
        legs = {leg: (x, y) for _, _, leg, x, y in rows}
        assert run.centres[walker, k] == pytest.approx(np.mean(list(legs.values()), axis=0))
        assert run.visited[walker, k] == len({row[3:] for row in rows})


@pytest.mark.parametrize("name", FAULTS)
def test_fault_changes_what_it_declares(name):
    fault = FAULTS[name]
    good = simulate(*fault.setting, seed=4, style=fault.style)
    bad = simulate(*fault.setting, seed=4, fault=name)
    assert np.array_equal(good.log, bad.log) == (fault.alters != "hops")
    if fault.alters != "hops":
        assert np.array_equal(good.centres, bad.centres) == (fault.alters != "positions")
        assert np.array_equal(good.visited, bad.visited) == (fault.alters != "visited")


@pytest.mark.parametrize(
    ("form", "text"), [("%f", "1234.567891"), ("%g", "1234.57"), ("float32", "1234.5679")]
)
def test_printed_times(form, text):
    assert printed([1234.5678912], form) == [text]

"""The way from orbit representatives to reduced rows, against routes that list everything."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactspider import Spider, diffusion, diffusion_bounds
from exactspider.configurations.classes import spider_classes
from exactspider.configurations.graph import network_of
from exactspider.configurations.keys import KeyIndex
from exactspider.configurations.orbits import list_orbits
from exactspider.configurations.sites import SiteCodes
from exactspider.model.spider import symmetry_matrices
from exactspider.network.classes import closed_classes
from exactspider.network.graph import restrict
from exactspider.network.reduction import ListedClass
from exactspider.network.symmetry import group_along, plan_tensor
from tests.exactspider.observables.test_diffusion import KNIGHT, assert_matches_oracle
from tests.oracles.spiders import Rules


def both_ways(*hops):
    return {tuple(sign * x for x in hop): rate for hop, rate in hops for sign in (1, -1)}


DIAGONAL = both_ways(((1, 1), 1), ((1, -1), 1))
SPIDERS = [
    *(Spider(legs, 2) for legs in range(1, 10)),
    *(Spider(legs, 3, "manhattan") for legs in (4, 6, 7, 8)),
    *(Spider(legs, 4, "euclidean") for legs in (12, 13)),
    *(Spider(legs, "sqrt(7)", lattice="triangular") for legs in (3, 6, 7, 8)),
    *(Spider(legs, 1, lattice="cubic") for legs in (2, 3, 4, 5, 7)),
    Spider(4, 2, "manhattan", "cubic"),
    Spider(2, 1, "euclidean"),
    Spider(4, 2, gait=DIAGONAL),
    Spider(3, 3, gait=KNIGHT),
    Spider(3, 2, gait=both_ways(((1, 0), 200), ((0, 1), 1))),
    Spider(3, 2, gait=both_ways(((1, 0), 10**30), ((10**30, 1), 1))),
    Spider(2, 2, "euclidean", "cubic", gait=both_ways(((1, 1, 0), 1), ((0, 0, 1), 2))),
    Spider(5, 3, lattice="chain", centipede=True),
    Spider(4, 7, lattice="chain", gait="2 -2 3 -3", passing=False),
    Spider(70, 71, lattice="chain"),
]


def assert_matches_the_full_list(spider):
    network = network_of(spider, 10**7)
    listed = [restrict(network, states) for states in closed_classes(network)]
    found = spider_classes(spider, 10**7)
    assert len(found) == len(listed)
    for closed, whole in zip(found, listed, strict=True):
        expected = ListedClass(whole)
        for name in ("size", "kind", "example", "symmetries"):
            assert getattr(closed, name) == getattr(expected, name)
        last = whole.states.label(len(whole) - 1)
        assert [other for other in found[:20] if other.holds(last)] in ([closed], [])
        assert closed.holds(last)
        if closed.kind == "mobile":
            for direction in plan_tensor(spider.dimension, closed.symmetries).directions:
                assert written_out(closed, direction) == written_out(expected, direction)


def written_out(closed, direction):
    component = closed.component(direction)
    parts = ("diagonal", "offsets", "columns", "entries", "vector", "weights")
    arrays = [getattr(component.system, name).tolist() for name in parts]
    return arrays, component.grounded, component.uncorrelated, component.unit


@pytest.mark.parametrize("spider", SPIDERS, ids=lambda spider: repr(spider)[:80])
def test_classes_and_rows_match_the_full_list(spider):
    assert_matches_the_full_list(spider)


@pytest.mark.parametrize(
    "spider",
    [Spider(4, 3), Spider(7, 3, "manhattan"), Spider(7, 2), Spider(3, 3, gait=DIAGONAL)],
    ids=repr,
)
def test_small_batches_on_threads_change_nothing(spider, monkeypatch):
    expected = diffusion(spider, cache=False)
    for name in (
        "configurations.enumeration._BATCH_LEGS",
        "configurations.orbits._BATCH_LEGS",
        "configurations.keys._BATCH_LEGS",
        "configurations.hops._BATCH_TRIES",
        "network.reduction._BATCH_HOPS",
        "solvers.system._BATCH_ENTRIES",
        "solvers.symmetric.lifting._DOT_ENTRIES",
    ):
        monkeypatch.setattr(f"exactspider.{name}", 200)
    for name in (
        "support.runtime.levels.BATCH_NODES",
        "network.folded_classes.BATCH_NODES",
        "solvers.system._CACHED_ENTRIES",
        "solvers.exact._FOREST_FROM_ENTRIES",
        "solvers.exact.LIFTING_FROM_UNKNOWNS",
    ):
        monkeypatch.setattr(f"exactspider.{name}", 3)
    monkeypatch.setattr("exactspider.support.runtime.threads.thread_count", lambda: 3)
    assert diffusion(spider, cache=False).classes == expected.classes
    for closed in expected.classes[:2]:
        assert closed.value in diffusion_bounds(spider, start=closed.example, cache=False)


@pytest.mark.slow
@given(
    st.sampled_from(
        [
            (3, 4, "von-neumann", "square"),
            (4, 4, "manhattan", "square"),
            (4, 5, "euclidean", "square"),
            (3, 4, "euclidean", "triangular"),
            (3, 2, "euclidean", "cubic"),
            (3, 25, "von-neumann", "chain"),
        ]
    ),
    st.lists(
        st.tuples(
            st.tuples(*[st.integers(-2, 2)] * 3), st.sampled_from([1, 1, 3, Fraction(1, 50)])
        ),
        min_size=1,
        max_size=3,
    ),
    st.booleans(),
)
def test_any_symmetric_gait_matches_both_routes(shape, hops, with_neighbours):
    plain = Rules(*shape)
    hops = [(hop[: len(plain.axes)], rate) for hop, rate in hops if any(hop[: len(plain.axes)])]
    rules = Rules(*shape, gait=(plain.gait if with_neighbours else {}) | both_ways(*hops))
    spider = Spider(**rules.arguments())
    assert_matches_the_full_list(spider)
    assert_matches_oracle(rules, diffusion(spider, cache=False))


@pytest.mark.parametrize("base", [1, 2**64 - 1, 2**32 + 1])
def test_colliding_keys_are_replaced(base):
    spider = Spider(3, 2)
    group = group_along(symmetry_matrices(spider), (1, 0))
    orbits = list_orbits(SiteCodes(spider), group, 1000)
    index = KeyIndex(orbits, base=base)
    assert index.base != base
    for matrix in group.matrices:
        images = orbits.codes.turned(matrix, orbits.rows.T)
        assert (index.find(index.keys_of(images))[0] == np.arange(len(orbits))).all()

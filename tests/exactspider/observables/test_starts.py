"""Every question reads `start` alike, and a drawn start gives the mean over the states."""

import math
from fractions import Fraction
from functools import cache, partial

import pytest
import sympy

import exactspider as es
from exactspider import InvalidStartError, Network, Spider, TooLargeError, limits
from tests.exactspider.helpers import invoke
from tests.oracles import passage as passage_oracle
from tests.oracles import spiders as oracle

WORDS = ("uniform", "equilibrium")
PLAIN = Spider(3, 3, lattice="chain")
PUSHED = Spider(3, 4, lattice="chain", gait={1: 3, -1: 1, 2: Fraction(1, 7)})
# It keeps a mirror symmetry, and its stationary law has long fractions.
PLANAR = Spider(3, 1, gait={(1, 0): math.exp(1), (-1, 0): 1, (0, 1): 1, (0, -1): 1, (2, 0): 1})
# Two of its four configurations are transient.
ONE_WAY = Spider(3, 1, gait={(1, 0): 1, (0, 1): 2, (2, 0): 1})
each_word = pytest.mark.parametrize("word", WORDS)


@cache
def chances(spider, word):
    """Find the stationary law as the null space of the oracle's generator."""
    graph = passage_oracle.rules_of(spider).graph()
    states = list(graph)
    if word == "uniform":
        return dict.fromkeys(states, Fraction(1, len(states)))
    rows = [
        [sympy.Rational(str(x)) for x in row] for row in oracle.generator(graph, states).tolist()
    ]
    (law,) = sympy.Matrix(rows).T.nullspace()
    return {state: Fraction(str(x / sum(law))) for state, x in zip(states, law, strict=True) if x}


def mean(spider, word, value_from):
    return sum(chance * value_from(start) for start, chance in chances(spider, word).items())


@pytest.mark.parametrize("spider", [PUSHED, PLANAR, ONE_WAY])
def test_these_equilibria_are_not_uniform(spider):
    assert chances(spider, "equilibrium") != chances(spider, "uniform")


@each_word
@pytest.mark.parametrize("spider", [PLAIN, PUSHED, PLANAR, ONE_WAY])
def test_exit_times(spider, word):
    expected = mean(spider, word, partial(passage_oracle.exit_time, spider, 4))
    assert es.exit_time(spider, 2, start=word) == expected
    assert es.exit_time(es.configuration_network(spider), 2, start=word) == expected
    assert expected in es.exit_time_bounds(spider, 2, start=word)
    assert expected in es.exit_time_law(spider, 2, start=word).envelope().mean()


@each_word
@pytest.mark.parametrize("spider", [PLAIN, PUSHED])
def test_means_with_memory(spider, word):
    rules, r = passage_oracle.rules_of(spider), Fraction(1, 3)
    expected = mean(spider, word, lambda start: oracle.time_to_visit(rules, start, r, 5))
    assert es.time_to_visit(spider, 5, start=word, r=r) == expected
    after = partial(es.after_hops, spider, hops=3, r=r)
    for name in ("time", "visited", "msd"):
        expected = mean(spider, word, lambda start, name=name: getattr(after(start=start), name))
        assert getattr(after(start=word), name) == expected


@each_word
@pytest.mark.parametrize("spider", [PLAIN, PUSHED, PLANAR, ONE_WAY])
@pytest.mark.parametrize("question", [es.msd, es.visited_sites])
def test_bounds_at_a_time(question, spider, word):
    expected = mean(spider, word, lambda start: question(spider, 1, start=start, digits=13))
    found = question(spider, 1, start=word, digits=13)
    assert 0 in found - expected
    assert found.width * 10**13 <= found.lower


@each_word
def test_a_drawn_start_changes_nothing_that_does_not_depend_on_it(word):
    network = es.configuration_network(PUSHED)
    assert es.diffusion(network, start=word).value == es.diffusion(PUSHED, start=word).value
    assert es.diffusion(PUSHED).value in es.diffusion_bounds(network, start=word)
    assert es.visited_law(Spider(2, 1), start=word) == es.visited_law(Spider(2, 1))
    for attached in (2, 3):
        law = partial(es.lattice_unbinding_law, Spider(3, 2), 1, attached=attached)
        assert law(start=word).mean() == law().mean()
    offset = "msd --legs 3 --span 2 --metric euclidean --offset --start"
    assert "2/125" in invoke(f"{offset} {word}").output


def test_a_uniform_start_is_the_default():
    tripod = Spider(3, 2)
    assert es.msd(tripod, 1, start="uniform") == es.msd(tripod, 1)
    assert es.diffusion(tripod, start="uniform") == es.diffusion(tripod)


QUESTIONS = [
    partial(es.msd, time=1),
    partial(es.visited_sites, time=1),
    partial(es.exit_time, radius=1),
    partial(es.after_hops, hops=1),
    partial(es.time_to_visit, sites=4),
]


@pytest.mark.parametrize("question", QUESTIONS)
def test_starts_that_mean_nothing_are_refused(question):
    with pytest.raises(InvalidStartError, match="no single equilibrium"):
        question(Spider(2, 2, lattice="chain", gait={2: 1, -2: 1}), start="equilibrium")
    with pytest.raises(InvalidStartError, match="sites, uniform or equilibrium"):
        question(PLAIN, start="random")


def test_the_offset_needs_a_single_equilibrium():
    line = "msd --legs 2 --span 2 --lattice chain --gait '2:1 -2:1' --offset --start equilibrium"
    assert "no single equilibrium" in invoke(line).output


def test_an_exact_equilibrium_has_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "DENSE_UNKNOWNS", 2)
    with pytest.raises(TooLargeError, match="exact equilibrium"):
        es.exit_time(PUSHED, 1, start="equilibrium")


@each_word
def test_a_state_may_be_named_by_the_word(word):
    network = Network.from_arrays([word, "b"], ["b", "b"], [4, 1], [1, 1])
    assert es.exit_time(network, 1, start=word) == Fraction(1, 4)

from collections import Counter
from fractions import Fraction

import pytest
import sympy

from exactspider import (
    ImpossibleSpiderError,
    InvalidValueError,
    Spider,
    TooLargeError,
    closed_forms,
    configuration_graph,
    count_configurations,
    diffusion,
    hop_rates,
)
from tests.oracles.spiders import Rules


def by_engine(spider):
    result = diffusion(spider, solver="dense")
    assert result.method == "dense"
    return result


@pytest.mark.parametrize(("legs", "span"), [(1, 3), (2, 9), (3, 4), (4, 3), (8, 2), (13, 3)])
def test_configuration_count(legs, span):
    graph = configuration_graph(Spider(legs, span))
    assert closed_forms.configuration_count(legs, span) == len(graph)


@pytest.mark.parametrize(
    "rules",
    [
        Rules(3, 4, lattice="cubic"),
        Rules(4, 36, lattice="chain"),
        Rules(4, 9, lattice="chain", centipede=True),
        Rules(5, 10, "euclidean"),
        Rules(3, 7, "euclidean", "triangular"),
        Rules(4, 4, "manhattan", "cubic"),
    ],
    ids=repr,
)
def test_counts_agree_with_the_oracle(rules):
    assert count_configurations(Spider(**rules.arguments())) == len(rules.configurations())


@pytest.mark.parametrize("span", [1, 2, 3, 8, 33])
def test_von_neumann_biped(span):
    general, short = by_engine(Spider(2, span)), diffusion(Spider(2, span), cache=False)
    assert closed_forms.von_neumann_biped(span) == general.value
    assert (short.method, short.classes) == ("closed-form", general.classes)


def test_euclidean_biped():
    for squared in (*range(1, 60), 1105):
        span = f"sqrt({squared})"
        general = by_engine(Spider(2, span, "euclidean"))
        assert closed_forms.euclidean_biped(span) == general.value
        assert closed_forms.euclidean_biped_configurations(span) == general.configurations
        assert diffusion(Spider(2, span, "euclidean"), cache=False).classes == general.classes


@pytest.mark.parametrize(
    ("span", "disk"),
    [(100, 31417), ("sqrt(1000000000)", 3141592409), (10**6, 3141592649625)],
)
def test_large_euclidean_bipeds_against_oeis_a068785(span, disk):
    assert 2 * diffusion(Spider(2, span, "euclidean")).configurations + 1 == disk


@pytest.mark.parametrize(("legs", "span"), [(1, 0), (2, 1), (2, 5), (3, 4), (4, 9), (7, 8)])
def test_chain(legs, span):
    assert closed_forms.chain(legs, span) == by_engine(Spider(legs, span, lattice="chain")).value


@pytest.mark.parametrize("passing", [True, False])
@pytest.mark.parametrize("p", [Fraction(1, 7), Fraction(1, 2), Fraction(1)], ids=str)
def test_chain_biped_with_jumps(p, passing):
    gait = {1: p, -1: p, 2: (1 - p) / 4, -2: (1 - p) / 4}
    for span in (2, 3, 6):
        spider = Spider(2, span, lattice="chain", gait=gait, passing=passing)
        expected = closed_forms.chain_biped_with_jumps(span, p, passing=passing)
        assert by_engine(spider).value == expected


def test_d_rises_towards_that_of_free_legs():
    gaps = {s: closed_forms.free_legs(3) - by_engine(Spider(3, s)).value for s in (2, 3, 4, 5)}
    assert all(0 < span * gap < Fraction(1, 3) for span, gap in gaps.items())


@pytest.mark.parametrize("rules", [Rules(2, 8, "euclidean"), Rules(3, 4), Rules(4, 1)], ids=repr)
def test_hop_rates_and_graph_agree_with_the_oracle(rules):
    spider, expected = Spider(**rules.arguments()), rules.graph()
    assert hop_rates(spider) == dict(expected.out_degree(weight="rate"))

    def hops(graph):
        return Counter((a, b, d["rate"], d["shift"]) for a, b, d in graph.edges(data=True))

    assert hops(configuration_graph(spider)) == hops(expected)


def test_expressions_give_the_values_of_the_functions():
    values = {"L": 3, "S": 5, "p": sympy.Rational(1, 3), "λ": 7, "r": 5}
    arguments = {
        "chain": (3, 5),
        "configuration_count": (3, 5),
        "free_legs": (3,),
        "large_rate_unbinding_time": (3, 7),
    }
    for name in closed_forms.NAMES:
        function = getattr(closed_forms, name)
        if name == "chain_biped_with_jumps":
            expected = function(5, "1/3", passing=False)
        else:
            expected = function(*arguments.get(name, (5,)))
        assert closed_forms.expression(name).subs(values).doit() == sympy.sympify(expected), name


def test_formulas_refuse_what_they_do_not_cover():
    with pytest.raises(ImpossibleSpiderError, match="at most 3 fit"):
        closed_forms.chain(4, 2)
    with pytest.raises(InvalidValueError, match="span of at least 2"):
        closed_forms.chain_biped_with_jumps(1, "1/2", passing=False)
    with pytest.raises(TooLargeError, match="past the limit"):
        closed_forms.euclidean_biped(10**9)
    with pytest.raises(InvalidValueError, match="unknown formula"):
        closed_forms.expression("tripod")

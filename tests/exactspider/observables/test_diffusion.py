from fractions import Fraction

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactspider import (
    ClassesDifferError,
    ImpossibleSpiderError,
    InvalidStartError,
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    count_configurations,
    diffusion,
    diffusion_bounds,
)
from tests.conftest import REFERENCE
from tests.oracles import spiders as oracle
from tests.oracles.spiders import Rules

KNIGHT = {(a * x, b * y): 1 for x, y in ((1, 2), (2, 1)) for a in (1, -1) for b in (1, -1)}
SYMMETRIC = [
    Rules(1, 0),
    Rules(1, 1, "euclidean", "triangular"),
    Rules(2, 1),
    Rules(2, 1, "euclidean"),
    Rules(3, 1),
    Rules(4, 1),
    Rules(3, 4),
    Rules(6, 4),
    Rules(3, 8, "euclidean"),
    Rules(5, 5, "euclidean"),
    Rules(7, 9, "manhattan"),
    Rules(3, 9, "manhattan"),
    Rules(3, 25, lattice="chain"),
    Rules(3, 9, lattice="chain", centipede=True),
    Rules(3, 2, "euclidean", "cubic"),
    Rules(2, 4, "manhattan", "cubic"),
    Rules(3, 4, "euclidean", "triangular"),
    Rules(4, 4, "euclidean", "triangular"),
    Rules(3, 4, gait={(1, 0): 3, (-1, 0): 3, (0, 1): "1/2", (0, -1): "1/2"}),
    Rules(3, 4, gait={(1, 0): 1, (-1, 0): 1, (1, 1): 2, (-1, -1): 2}),
    Rules(3, 4, gait={(1, 0): 1, (-1, 0): 1}),
    Rules(2, 9, gait=KNIGHT),
    Rules(3, 16, lattice="chain", gait={(1,): 1, (-1,): 1, (2,): 3, (-2,): 3}, passing=False),
    Rules(3, 4, lattice="chain", gait={(1,): 1, (-1,): 1, (2,): 3, (-2,): 3}, centipede=True),
]
BIASED = [
    Rules(1, 0, gait={(1, 0): 2, (0, 1): 1, (-1, -1): "1/3"}),
    Rules(3, 4, gait={(1, 0): 2, (-1, 0): 1, (0, 1): 1, (0, -1): 1}),
    Rules(3, 4, gait={(1, 0): 1, (0, 1): 1}),
    Rules(4, 4, gait={(1, 0): 1}),
    Rules(3, 4, "euclidean", gait={(1, 0): 1, (2, 1): 3}),
    Rules(3, 5, "euclidean", gait={(1, 0): 1}),
    Rules(3, 3, "euclidean", "triangular", gait={(1, 0): 1, (-1, 1): 1, (0, -1): 2}),
    Rules(3, 16, lattice="chain", gait={(2,): 1, (-1,): "1/2"}, passing=False),
    Rules(3, 4, gait={(1, 0): 10**12, (-1, 0): 1, (0, 1): 1, (0, -1): "1/1000"}),
]


def assert_matches_oracle(rules, *results):
    graph = rules.graph()
    expected = oracle.transport(graph, len(rules.axes))
    for result in results:
        assert result.configurations == len(graph)
        assert len(result.classes) == len(expected)
        assert result.transient == len(graph) - sum(map(len, expected))
        sizes = [closed.size for closed in result.classes]
        assert sizes == sorted(sizes, reverse=True)
        for states, (tensor, velocity) in expected.items():
            (closed,) = (closed for closed in result.classes if closed.example in states)
            assert (closed.size, closed.tensor, closed.velocity) == (len(states), tensor, velocity)
            assert closed.value == rules.value(tensor)


@pytest.mark.parametrize("solver", ["dense", "lifting"])
@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize(
    "row", REFERENCE["diffusion"], ids=lambda r: "{legs}-{span}-{metric}-{lattice}".format(**r)
)
def test_reference_values(row, solver, symmetry):
    spider = Spider(row["legs"], row["span"], row["metric"], row["lattice"])
    result = diffusion(spider, solver=solver, symmetry=symmetry)
    assert (result.method, result.source) == (solver, "computed")
    assert result.classes[0].value == Fraction(row["D"])
    assert result.configurations == count_configurations(spider) == row["configurations"]
    assert [c.size for c in result.classes] == row.get("class_sizes", [row["configurations"]])


@pytest.mark.parametrize("rules", SYMMETRIC, ids=repr)
def test_every_solver_agrees_with_the_oracle(rules):
    spider = Spider(**rules.arguments())
    ways = [(solver, symmetry) for solver in ("dense", "lifting") for symmetry in (True, False)]
    assert_matches_oracle(rules, *(diffusion(spider, solver=s, symmetry=y) for s, y in ways))


@pytest.mark.parametrize("rules", BIASED, ids=repr)
def test_biased_gaits_agree_with_the_oracle(rules):
    assert_matches_oracle(rules, diffusion(Spider(**rules.arguments())))


@given(
    st.dictionaries(
        st.tuples(st.integers(-2, 2), st.integers(-2, 2)).filter(any),
        st.fractions(Fraction(1, 5), 5, max_denominator=5),
        min_size=1,
        max_size=4,
    ),
    st.booleans(),
    st.sampled_from([(2, 4, "von-neumann"), (3, 4, "manhattan"), (3, 5, "euclidean")]),
)
def test_any_gait_agrees_with_the_oracle(gait, mirrored, shape):
    if mirrored:
        gait = {hop: rate for (x, y), rate in gait.items() for hop in ((x, y), (-x, -y))}
    rules = Rules(*shape, gait=gait)
    assert_matches_oracle(rules, diffusion(Spider(**rules.arguments()), cache=False))


@pytest.mark.parametrize("ratio", [10**6, 10**12, 10**30])
def test_rates_far_apart_stay_exact(ratio):
    rules = Rules(3, 4, gait={(1, 0): ratio, (-1, 0): ratio, (0, 1): 1, (0, -1): 1})
    assert_matches_oracle(rules, diffusion(Spider(**rules.arguments())))


def test_rates_too_long_for_machine_words_are_lifted_too(monkeypatch):
    monkeypatch.setattr("exactspider.solvers.exact.LIFTING_FROM_UNKNOWNS", 1)
    rules = Rules(3, 4, gait={(1, 0): 10**17, (-1, 0): 10**17, (0, 1): 1, (0, -1): 1})
    result = diffusion(Spider(**rules.arguments()), cache=False)
    assert result.method == "lifting"
    assert_matches_oracle(rules, result)
    assert result.value in diffusion_bounds(Spider(**rules.arguments()), cache=False)


@pytest.mark.parametrize(
    ("legs", "span", "gait", "value", "velocity"),
    [
        *((legs, 2, None, Fraction(1, 4 * (legs - 1)), 0) for legs in (2, 3, 7)),
        (2, 3, None, "1/3", 0),
        (3, 3, None, "22/117", 0),
        (4, 3, None, "530/4059", 0),
        (2, 2, {1: 1}, "1/8", "1/2"),
        (3, 2, {1: 1}, "9/125", "2/5"),
        (4, 2, {1: 1}, "143/2744", "5/14"),
    ],
)
def test_centipedes(legs, span, gait, value, velocity):
    result = diffusion(Spider(legs, span, lattice="chain", gait=gait, centipede=True))
    assert (result.value, result.velocity) == (Fraction(value), (Fraction(velocity),))


@pytest.mark.parametrize(
    ("spider", "kind"),
    [
        (Spider(4, 1), "frozen"),
        (Spider(2, 1, "euclidean"), "frozen"),
        (Spider(3, 1), "caged"),
        (Spider(7, 2), "caged"),
    ],
    ids=repr,
)
@pytest.mark.parametrize("cache", [True, False])
def test_spiders_that_go_nowhere_say_why(spider, kind, cache):
    result = diffusion(spider, cache=cache)
    assert result.value == 0
    assert {closed.kind for closed in result.classes} == {kind}


@pytest.mark.parametrize(
    ("spider", "fit"),
    [
        (Spider(5, 1), 4),
        (Spider(2, 0), 1),
        (Spider(6, 2, "euclidean"), 5),
        (Spider(5, 3, lattice="chain"), 4),
        (Spider(4, 1, lattice="triangular"), 3),
    ],
    ids=repr,
)
def test_an_impossible_spider_is_told_how_many_legs_fit(spider, fit):
    assert count_configurations(spider) == 0
    with pytest.raises(ImpossibleSpiderError, match=f"at most {fit} fit"):
        diffusion(spider)


def test_classes_that_differ_are_never_averaged():
    spider = Spider(13, 4, "euclidean")
    result = diffusion(spider)
    with pytest.raises(ClassesDifferError, match=r"size 100: 0\.002127.*size 1: 0,"):
        _ = result.value
    with pytest.raises(ClassesDifferError, match="size 100"):
        diffusion_bounds(spider)
    for closed in result.classes:
        moved = [(x + 7, y - 3) for x, y in reversed(closed.example)]
        assert diffusion(spider, start=moved).value == closed.value
        assert closed.value in diffusion_bounds(spider, start=moved, cache=False)


def test_a_transient_start_reports_every_class_it_can_end_in():
    rules = Rules(3, 4, "euclidean", gait={(1, 0): 1})
    spider, graph = Spider(**rules.arguments()), rules.graph()
    assert diffusion(spider).transient > 0
    for start in graph:
        reached = {start} | networkx.descendants(graph, start)
        result = diffusion(spider, start=start)
        assert result.relevant_classes == tuple(c for c in result.classes if c.example in reached)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ("0,0 1,0", "places 2 leg"),
        ("0,0 1,0 1,0", "two legs on 1,0"),
        ("0,0 1,0 3,0", "more than the span"),
        ("0,0 1,0 0.5,0", "whole number"),
        ([0, 1, 2], "2 coordinate"),
    ],
)
def test_illegal_starts_are_refused(start, cause):
    with pytest.raises(InvalidStartError, match=cause):
        diffusion(Spider(3, 2), start=start)


@pytest.mark.parametrize("metric", ["von-neumann", "euclidean", "manhattan"])
def test_a_huge_spider_is_refused_with_its_size(metric):
    with pytest.raises(TooLargeError, match=r"\de\d+ config") as refusal:
        diffusion(Spider(20, 50, metric))
    assert "digits" not in str(refusal.value)


def test_a_refusal_offers_digits_where_they_can_be_had():
    with pytest.raises(TooLargeError, match=r"--max-configurations.*proven digits"):
        diffusion(Spider(4, 12))


@pytest.mark.parametrize("spider", [Spider(3, 2), Spider(3, "sqrt(5)", "euclidean")], ids=repr)
def test_the_limit_is_the_users_to_set(spider):
    count = count_configurations(spider)
    assert diffusion(spider, cache=False, max_configurations=count).configurations == count
    with pytest.raises(TooLargeError):
        diffusion(spider, cache=False, max_configurations=count - 1)


def test_requests_that_make_no_sense_are_refused():
    with pytest.raises(InvalidValueError, match="unknown solver"):
        diffusion(Spider(3, 2), solver="guess")
    with pytest.raises(InvalidValueError, match="expected a Spider"):
        diffusion((3, 2))
    with pytest.raises(UnsupportedError, match="symmetric rates"):
        diffusion(Spider(2, 2, gait={(1, 0): 1}), solver="lifting")
    with pytest.raises(TooLargeError, match="dense solve of 6,606 unknowns"):
        diffusion(Spider(5, 4), solver="dense")


def test_the_solver_is_chosen_by_size():
    assert diffusion(Spider(3, 2), cache=False).method == "dense"
    assert diffusion(Spider(5, 3), cache=False).method == "lifting"


@pytest.mark.slow
def test_five_legs_at_span_four():
    value = diffusion(Spider(5, 4), cache=False).value
    assert f"{value:.16f}".startswith("0.131929838519266")
    assert len(str(value).partition("/")[2]) == 7424


@pytest.mark.slow
def test_a_span_too_long_for_a_machine_word():
    spider = Spider(3, 12)
    value = diffusion(spider, cache=False).value
    graph = Rules(3, 144).graph()
    assert count_configurations(spider) == len(graph)
    assert float(value) == pytest.approx(oracle.floating_point_value(graph), rel=1e-10)

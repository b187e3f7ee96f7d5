"""Formulas against the numerical engine, and against formulas that are known."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Rational, Symbol, exp, sqrt, symbols

import exactspider
from exactspider import (
    ClassesDifferError,
    InvalidNetworkError,
    InvalidValueError,
    Network,
    RoundingWarning,
    Spider,
    TooLargeError,
    UndecidedError,
    UnsupportedError,
    closed_forms,
    diffusion,
    diffusion_formula,
    lattice_unbinding,
    lattice_unbinding_formula,
    time_to_visit,
    time_to_visit_formula,
)
from exactspider.support.numbers.formula_text import formula_latex, formula_text, latex_names
from tests.oracles.chains import free_cycle

a, b, d, F, k, p, q, r = symbols("a b d F k p q r")
TO_THE_RIGHT = {(1, 0): p, (-1, 0): 1, (0, 1): 1, (0, -1): 1}
MOTION = ("value", "velocity", "tensor", "cartesian_velocity", "cartesian_tensor")


def chain(legs, span, **options):
    return Spider(legs, span, lattice="chain", **options)


def random_point(draw, names):
    return {x: Rational(draw.randint(1, 40), draw.randint(1, 40)) for x in names}


def at(formula, point):
    if isinstance(formula, tuple):
        return tuple(at(entry, point) for entry in formula)
    return sympy.S(formula).xreplace(point)


def assert_same_classes(formulas, numbers, point):
    assert (formulas.configurations, formulas.transient) == (
        numbers.configurations,
        numbers.transient,
    )
    for formula, number in zip(formulas.classes, numbers.classes, strict=True):
        assert (formula.size, formula.example) == (number.size, number.example)
        assert formula.kind == number.kind
        for name in MOTION:
            assert at(getattr(formula, name), point) == at(getattr(number, name), {}), name
        assert sum(at(x, point) for x in formula.occupancy.values()) == 1


def two_states(forth, back, step=1):
    """Its velocity is step·forth·back/(forth + back)."""
    return diffusion_formula([(0, 1, forth, 0), (1, 0, back, step)])


def is_same(formula, expected):
    return sympy.cancel(formula - expected) == 0


@pytest.mark.parametrize("seed", range(24))
def test_random_hops_agree_with_the_engine(seed):
    """The hops have loops, twins, dead ends and several classes."""
    draw = random.Random(seed)
    size, axes = draw.randint(1, 4), draw.choice([1, 1, 2])
    rates = [a, b, a * b, a / (1 + b), a + 2, 0.1, Fraction(2, 7), 3, 0]
    hops = [
        (
            *(draw.randrange(size) for _ in range(2)),
            draw.choice(rates),
            [draw.choice([0, 0, 1, -1, 0.35, d, -d / 2]) for _ in range(axes)],
        )
        for _ in range(draw.randint(1, 2 * size + 1))
    ]
    gram = draw.choice([None, [[2, 1], [1, 3]]]) if axes == 2 else draw.choice([None, [[2]]])
    formulas, point = diffusion_formula(hops, gram=gram), random_point(draw, (a, b, d))
    fixed = [(s, t, at(w, point), [at(x, point) for x in shift]) for s, t, w, shift in hops]
    network = Network.from_arrays(*zip(*fixed, strict=True), gram=gram)
    assert_same_classes(formulas, diffusion(network), point)
    for closed in formulas.classes:
        shares = {state: at(x, point) for state, x in closed.occupancy.items()}
        flows = [(s, t, shares[s] * Rational(str(w))) for s, t, w, _ in fixed if s in shares]
        for state in shares:
            assert sum(flow * ((s == state) - (t == state)) for s, t, flow in flows) == 0


GAITS = {
    "biased": (Spider(2, 2), TO_THE_RIGHT),
    "symmetric": (Spider(3, 2, "euclidean"), {(1, 0): p, (-1, 0): p, (0, 1): q, (0, -1): q}),
    "along a diagonal": (Spider(2, 1), {(1, 0): p, (0, 1): p, (-1, 0): 1, (0, -1): 1}),
    "one-way": (Spider(2, 2, "manhattan"), {(1, 0): p, (0, 1): q}),
    "turning": (Spider(2, 1, lattice="triangular"), {(1, 0): p, (-1, 1): p, (0, -1): p, (0, 1): 1}),
    "cubic": (Spider(2, 1, lattice="cubic"), {(1, 0, 0): p, (0, 1, 0): 1, (0, -1, 0): 1}),
    "several classes": (chain(2, 4), {2: p, -2: 0.5}),
    "a centipede": (chain(3, 2, centipede=True), {1: p, -1: q}),
    "caged": (Spider(3, 1), TO_THE_RIGHT),
    "frozen": (Spider(4, 1), TO_THE_RIGHT),
    "with a rate of 0": (chain(2, 3), {1: p, -1: 0, -2: p - p}),
}


@pytest.mark.parametrize("name", GAITS)
def test_spiders_agree_with_the_engine(name):
    (spider, gait), draw = GAITS[name], random.Random(name)
    formulas = diffusion_formula(spider, gait=gait)
    for point in (random_point(draw, (p, q)) for _ in range(2)):
        shape = spider.legs, spider.span, spider.metric, spider.lattice
        rates = {hop: at(rate, point) for hop, rate in gait.items()}
        fixed = Spider(*shape, gait=rates, centipede=spider.centipede)
        assert_same_classes(formulas, diffusion(fixed, cache=False), point)


@pytest.mark.parametrize("legs", [3, pytest.param(4, marks=pytest.mark.slow)])
def test_a_formula_of_high_degree_is_exact_and_works_in_floats(legs):
    value = diffusion_formula(Spider(legs, 2), TO_THE_RIGHT).value
    fixed = diffusion(Spider(legs, 2, gait=TO_THE_RIGHT | {(1, 0): 2.5}), cache=False).value
    assert value.subs(p, Rational(5, 2)) == fixed
    assert sympy.lambdify(p, value)(np.array([2.5])) == pytest.approx(float(fixed), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [p, Symbol("p", positive=True)], ids=["plain", "positive"])
def test_calculus_on_a_formula_of_high_degree_seeks_no_roots(rate, monkeypatch):
    result = diffusion_formula(Spider(3, 2), TO_THE_RIGHT | {(1, 0): rate})

    def roots_of_low_degree(polynomial):
        assert sympy.Poly(polynomial).degree() < 30
        return sympy.real_roots(polynomial)

    monkeypatch.setattr("sympy.polys.polytools.real_roots", roots_of_low_degree)
    unbiased = Rational(diffusion(Spider(3, 2)).value)
    # D is of degree 1 in the four rates, which are alike; and Einstein's relation gives the drift.
    assert result.value.diff(rate).subs(rate, 1) == unbiased / 4
    assert result.velocity[0].series(rate, 1, 2).removeO() == 3 * unbiased * (rate - 1)
    assert result.value.series(rate, 0, 1).removeO() == result.value.subs(rate, 0)


@pytest.mark.parametrize("span", [2, 3, 4, 7, 12])
@pytest.mark.parametrize("passing", [False, True])
def test_equation_19_of_the_paper(span, passing):
    gait = {1: p, -1: p, 2: (1 - p) / 4, -2: (1 - p) / 4}
    result = diffusion_formula(chain(2, span, passing=passing), gait)
    assert is_same(result.value, (1 - ((3 - p) / 2 if passing else 2 - p) / span) / 2)
    assert result.conditions == ((1 - p) / 4,)


def test_the_motor_with_two_states():
    u0, u1, w0, w1 = rates = symbols("u0 u1 w0 w1", positive=True)
    result = diffusion_formula([(0, 1, u0, 0), (1, 0, w1, 0), (1, 0, u1, d), (0, 1, w0, -d)])
    steps = (u0 * u1 - w0 * w1) / sum(rates)
    spread = (u0 * u1 + w0 * w1 - 2 * steps**2) / (2 * sum(rates))
    assert is_same(result.velocity[0], d * steps)
    assert is_same(result.value, d**2 * spread)
    assert is_same(result.randomness, 2 * d * spread / steps)
    assert result.occupancy == {0: (u1 + w1) / sum(rates), 1: (u0 + w0) / sum(rates)}


def test_the_biased_biped():
    result = diffusion_formula(Spider(2, 1), TO_THE_RIGHT | {(-1, 0): q})
    top = p**3 - p**2 * q - p * q**2 + q**3 + 10 * p**2 + 12 * p * q + 10 * q**2
    assert result.velocity == ((p - q) / 2, 0)
    assert is_same(result.tensor[0][0], top / (64 * (p + q)))


def test_the_randomness_is_taken_along_the_drift():
    result = diffusion_formula([(0, 0, p, (3, 4)), (0, 0, q, (4, -3)), (0, 0, q, (-4, 3))])
    assert result.randomness.subs(p, 7) == 5
    assert diffusion_formula(Spider(2, 1)).randomness is None


@pytest.mark.parametrize("legs", [1, 2])
def test_the_randomness_of_a_slanted_drift(legs):
    gait, shape = (
        {(1, 0): p, (0, 1): q, (-1, 1): 2, (0, -1): 1},
        (legs, 1, "euclidean", "triangular"),
    )
    randomness = diffusion_formula(Spider(*shape), gait).randomness.xreplace({p: 0.5, q: 3.0})
    fixed = diffusion(Spider(*shape, gait=gait | {(1, 0): 0.5, (0, 1): 3}), cache=False)
    v, tensor = (np.array(x, float) for x in (fixed.cartesian_velocity, fixed.cartesian_tensor))
    assert float(randomness) == pytest.approx(2 * v @ tensor @ v / (v @ v) ** 1.5, rel=1e-12)


def test_factors_may_have_long_coefficients():
    rate = (10**30 * k + 1) * (k + 7)
    assert diffusion_formula([(0, 0, rate.expand(), 1)]).velocity == (rate,)


def test_a_long_formula_goes_into_sympy_and_is_shown_briefly():
    hops = free_cycle(4)
    result, draw = diffusion_formula(hops), random.Random(1)
    point = random_point(draw, result.symbols)
    fixed = [(s, t, point[Symbol(w)], x) for s, t, w, x in hops]
    expected = diffusion(Network.from_arrays(*zip(*fixed, strict=True))).value
    assert at(result.value, point) == expected
    function = sympy.lambdify(result.symbols, result.value)
    assert function(*map(float, point.values())) == pytest.approx(float(expected), rel=1e-12)
    assert at(sympy.sympify(formula_text(result.value)), point) == expected
    latex = formula_latex(result.value, latex_names(result.symbols))
    assert latex.count(r"\left(") == latex.count(r"\right)") > 0
    assert len(repr(result)) < 100
    assert "too long to show" in result._repr_latex_()
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_formula_is_an_ordinary_expression():
    result = two_states(k * exp(-F * d / 2) * sqrt(a), b * exp(F), d)
    for formula in (result.value, result.velocity[0], result.randomness):
        for part in sympy.preorder_traversal(formula):
            assert not part.args or part.func(*part.args) == part
    velocity = two_states(a, b).velocity[0]
    assert velocity.series(a, 0, 3).removeO() == a - a**2 / b
    assert is_same(velocity.diff(a), b**2 / (a + b) ** 2)
    assert r"v_{x} &= \frac{a b}{a + b}" in two_states(a, b)._repr_latex_()


@pytest.mark.parametrize(
    ("forth", "back", "velocity"),
    [
        (exp(F), exp(F), exp(F) / 2),
        (exp(F / 2), exp(F), exp(F) / (exp(F / 2) + 1)),
        (exp(F), exp(-F), exp(F) / (exp(2 * F) + 1)),
        (exp(F + d), exp(F) * exp(d), exp(F) * exp(d) / 2),
        (exp(F * (1 - a)), exp(F) / exp(a * F), exp(F) * exp(-F * a) / 2),
        ((exp(F) - 1) / (exp(F / 2) - 1), exp(F / 2) + 1, (exp(F / 2) + 1) / 2),
        (k, sqrt(k), k / (sqrt(k) + 1)),
        ((k**2 - 1) / (k - 1), k + 1, (k + 1) / 2),
        (sqrt(2), sqrt(2), sqrt(2) / 2),
        (sqrt(2), 1, 2 - sqrt(2)),
        (sqrt(6), sqrt(2) * sqrt(3), sqrt(6) / 2),
        ((1 + sqrt(2)) ** 2, 3 + 2 * sqrt(2), sqrt(2) + Rational(3, 2)),
        (4**k, 2**k, 2 ** (2 * k) / (2**k + 1)),
    ],
    ids=str,
)
def test_parts_that_depend_on_each_other_cancel(forth, back, velocity):
    assert two_states(forth, back).velocity == (velocity,)


def test_a_drift_that_cancels_only_through_a_relation_is_none():
    for one, other in [
        (sqrt(2) * (1 + sqrt(2)), 2 + sqrt(2)),
        (sympy.cosh(F) ** 2, 1 + sympy.sinh(F) ** 2),
    ]:
        result = diffusion_formula([(0, 0, one, 1), (0, 0, other, -1)])
        assert result.randomness is None
        assert result.related


def test_a_rate_that_is_secretly_zero_joins_no_classes():
    hops = [(0, 0, 1, 1), (1, 1, 2, 1)]
    for zero in ((k + 1) ** 2 - k**2 - 2 * k - 1, (1 + sqrt(2)) ** 2 - 3 - sqrt(8)):
        assert len(diffusion_formula([*hops, (0, 1, zero, 0)]).classes) == 2
    with pytest.raises(UndecidedError, match="cannot be told from 0"):
        diffusion_formula([*hops, (0, 1, sympy.sin(k) ** 2 + sympy.cos(k) ** 2 - 1, 0)])


@pytest.mark.parametrize(
    "rate", ["k*exp(-0.1234*F)", "sqrt(k - 1000)", "2^(1/3)", sympy.log(k), sympy.pi, k**F], ids=str
)
def test_any_real_function_may_be_a_rate(rate):
    result = two_states(rate, "exp(F)")
    point = {k: 1001.5, F: 0.7}
    forth, back = (float(sympy.sympify(x).subs(point)) for x in (rate, exp(F)))
    expected = forth * back * (forth**2 + back**2) / (2 * (forth + back) ** 3)
    assert float(result.value.subs(point)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "rate",
    [-k, "-k*exp(F)", "-1", -0.5, 1 - sqrt(2), Symbol("n", negative=True), "-k/(1+k)"],
    ids=str,
)
def test_a_rate_that_cannot_be_positive_is_refused(rate):
    with pytest.raises(InvalidValueError, match="must be positive"):
        two_states(rate, 1)


def test_rates_that_may_be_negative_are_conditions():
    assert two_states(1 - p, k * exp(-F)).conditions == (1 - p,)
    assert two_states(sqrt(2) - 1, -Symbol("n", negative=True)).conditions == ()
    with pytest.raises(InvalidValueError, match="no values of the symbols"):
        two_states(p - 1, 1 - p)


def test_the_callers_symbols_come_back():
    mine, hidden, twin = Symbol("k", positive=True), sympy.Dummy("x"), Symbol("x", integer=True)
    result = two_states(mine * hidden, "2*k", twin)
    assert {*result.symbols} == result.value.free_symbols == {mine, hidden, twin}
    assert lattice_unbinding_formula(Spider(2, 1), mine).time_from_one == 4 * mine + 1
    assert time_to_visit_formula(chain(1, 0), 2, start=[0], r=mine) == 1 / (2 * mine)


@pytest.mark.parametrize("value", [0.1, 1e-30, math.exp(-1), 0.1 + 0.2])
def test_a_float_means_its_decimal(value):
    expected = Rational(repr(value))
    for rate in (value * k, f"{value!r}*k"):
        assert diffusion_formula([(0, 0, rate, value)]).velocity == (expected**2 * k,)
    assert two_states(k**0.5, sqrt(k)).velocity == (sqrt(k) / 2,)


def test_several_classes_are_treated_as_in_diffusion():
    hops = [("a", "a", p, 1), ("b", "b", p, -1), ("s", "a", k, 0), ("s", "b", 1, 0)]
    for start in (None, "s"):
        with pytest.raises(ClassesDifferError, match="velocit"):
            _ = diffusion_formula(hops, start=start).value
    result = diffusion_formula(hops, start="b")
    assert (result.velocity, result.occupancy) == ((-p,), {"a": 0, "b": 1, "s": 0})
    assert diffusion_formula(hops[:2]).value == p / 2
    for name in ("velocity", "occupancy"):
        with pytest.raises(ClassesDifferError):
            getattr(diffusion_formula(hops[:2]), name)


def test_a_network_and_a_spiders_own_gait_give_numbers():
    spider = Spider(2, 2, gait="1,0:2 -1,0:1/3 0,1:1")
    for walker in (spider, exactspider.configuration_network(spider)):
        assert_same_classes(diffusion_formula(walker), diffusion(spider, cache=False), {})


def test_rounded_shifts_are_treated_as_in_a_network():
    x = [0.1, 0.4, 0.7]
    hops = [(i, j, k if i else p, x[j] - x[i]) for i in range(3) for j in range(3) if i != j]
    with pytest.warns(RoundingWarning):
        assert diffusion_formula(hops).value != 0
    result = diffusion_formula(hops, rounding="remove")
    assert (result.value, result.classes[0].kind) == (0, "caged")
    assert result.occupancy == diffusion_formula(hops, rounding="keep").occupancy


@pytest.mark.parametrize(
    ("hops", "message"),
    [
        ([], "is empty"),
        ([(0, 1, k)], "hop 0 must be"),
        ([(0, 0, k, 1), (0, 0, k, (1, 0))], "differ in length"),
        ([(0, 0, k, 1), (0, 0, "k c", 1)], r"hop 1: rate 'k c' lacks a sign"),
        ([(0, 0, sympy.I * k, 1)], "real and finite"),
        ([(0, 0, sympy.oo, 1)], "real and finite"),
        ([(0, 0, math.nan, 1)], "finite"),
        ([(0, 0, k, "sqrt(-d)")], "not real"),
        ([(0, 0, 1 / ((k + 1) ** 2 - k**2 - 2 * k - 1), 1)], "divides by zero"),
        ([(0, 0, k > 1, 1)], "must be a rational"),
        ([(0, 0, k**10**9, 1)], "exponents go up to"),
        (7, "expected a Spider"),
    ],
)
def test_bad_hops_are_named(hops, message):
    with pytest.raises((InvalidNetworkError, InvalidValueError), match=message):
        diffusion_formula(hops)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: diffusion_formula(free_cycle(20)),
        lambda: diffusion_formula(free_cycle(200)),
        lambda: diffusion_formula(Spider(8, 4), TO_THE_RIGHT),
        lambda: diffusion_formula(Spider(3, 2), TO_THE_RIGHT, max_work=10**8),
        lambda: diffusion_formula((0, n, k, 1) for n in range(10**9)),
        lambda: lattice_unbinding_formula(Spider(8, 4)).time_from_all,
        lambda: time_to_visit_formula(chain(2, 2), 1000, start=[0, 1]),
    ],
)
def test_a_formula_too_large_is_refused_with_a_way_out(ask):
    with pytest.raises(TooLargeError) as caught:
        ask()
    assert "number" in caught.value.advice


@pytest.mark.parametrize(
    "spider",
    [
        Spider(1, 0),
        Spider(3, 2),
        chain(4, 4),
        Spider(3, 1, lattice="triangular"),
        Spider(3, 1, lattice="cubic"),
    ],
    ids=str,
)
def test_unbinding_agrees_with_the_engine(spider):
    formulas = lattice_unbinding_formula(spider, k / (1 + b))
    point = random_point(random.Random(str(spider)), (k, b))
    numbers = lattice_unbinding(spider, at(k / (1 + b), point))
    for name in ("time_from_one", "time_from_all", "square_run_from_one"):
        assert at(getattr(formulas, name), point) == getattr(numbers, name)


@pytest.mark.parametrize(
    ("spider", "sites", "options"),
    [
        (chain(3, 3), 7, {"start": [0, 1, 3]}),
        (chain(2, 3, gait="1:2 -1:1/3 2:0.1"), 5, {"start": "uniform"}),
        (chain(3, 2, centipede=True), 5, {"start": [0, 2, 3], "start_on": "products"}),
        (chain(2, 2), 1, {"start": [0, 1]}),
    ],
)
def test_the_time_to_visit_agrees_with_the_engine(spider, sites, options):
    formula = time_to_visit_formula(spider, sites, **options)
    for point in (random_point(random.Random(seed), [r]) for seed in range(2)):
        assert at(formula, point) == time_to_visit(spider, sites, r=point[r], **options)


@pytest.mark.parametrize("sites", [3, 4, 9])
def test_the_time_for_the_biped_to_visit(sites):
    formula = time_to_visit_formula(chain(2, 2), sites, start=[0, 1], start_on="products")
    more = sites - 3
    assert is_same(formula, Rational(1, 2) + 3 * (1 + r) / (4 + 2 * r) * more**2 + more / r)


def test_the_other_formulas_refuse_what_their_numbers_do():
    with pytest.raises(UnsupportedError, match="chain only"):
        time_to_visit_formula(Spider(2, 1), 4, start="uniform")
    with pytest.raises(UnsupportedError, match="may never visit"):
        time_to_visit_formula(chain(2, 1), 4, start=[0, 1])
    for rate in ("-r", "r - r"):
        with pytest.raises(InvalidValueError, match="r must be positive"):
            time_to_visit_formula(chain(2, 2), 4, start=[0, 1], r=rate)
    with pytest.raises(InvalidValueError, match="rate must be positive"):
        lattice_unbinding_formula(Spider(2, 1), -k)


@pytest.mark.parametrize("value", [k, "k*c", sqrt(2)], ids=str)
@pytest.mark.parametrize(
    ("ask", "call"),
    [
        (lambda x: Spider(2, 1, gait={(1, 0): x}), "diffusion_formula"),
        (lambda x: Network.from_arrays([0], [0], [x], [1]), "diffusion_formula"),
        (lambda x: Network.from_arrays([0], [0], [1], [x]), "diffusion_formula"),
        (lambda x: lattice_unbinding(Spider(2, 1), x), "lattice_unbinding_formula"),
        (lambda x: exactspider.unbinding_time(2, x), "unbinding_polynomial"),
        (lambda x: time_to_visit(chain(2, 2), 4, start=[0, 1], r=x), "time_to_visit_formula"),
    ],
)
def test_a_function_of_numbers_names_the_call_that_takes_a_symbol(ask, call, value):
    with pytest.raises(exactspider.ExactSpiderError, match=call):
        ask(value)


def test_a_symbol_for_the_legs_or_the_span_is_pointed_to_the_closed_forms():
    for ask in (lambda: Spider(k, 2), lambda: Spider(2, k), lambda: closed_forms.chain(k, 4)):
        with pytest.raises(InvalidValueError, match=r"closed_forms\.expression"):
            ask()

"""<R²> for real rates and shifts: each method against the tilted generator's exponential."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
from click.testing import CliRunner
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import (
    Bounds,
    InvalidStartError,
    Network,
    Spider,
    TooLargeError,
    limits,
    msd,
    msd_curve,
    msd_envelope,
)
from exactspider.cli.main import main
from exactspider.observables.msd import starts
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.squaring import Squaring
from exactspider.observables.msd.sweeps import Sweeps
from exactspider.observables.msd.uniformization import Ticks
from exactspider.solvers.certified import shifted
from exactspider.support.progress import silent


def network_of(hops, **options):
    """Take (source, target, rate, shift) for states numbered from 0."""
    states = range(1 + max(max(hop[:2]) for hop in hops))
    return Network.from_arrays(*zip(*hops, strict=True), labels=states, rounding="keep", **options)


def exact(number):
    return fmpq(*Fraction(str(number)).as_integer_ratio())


def tilted(hops, size, weight):
    matrix = fmpq_mat(size, size)
    for source, target, rate, shift in hops:
        matrix[source, target] += exact(rate) * weight([*map(exact, np.ravel(shift).tolist())])
    return matrix


def generator(hops, size):
    matrix = tilted(hops, size, lambda shift: 1)
    for source, _, rate, _ in hops:
        matrix[source, source] -= exact(rate)
    return matrix


def squares(hops, time, directions=None):
    """From each start, add up the second derivatives of <exp(k·R)> along some directions."""
    size = 1 + max(max(hop[:2]) for hop in hops)
    totals = [arb(0)] * size
    with ctx.workprec(1500):
        for direction in directions or np.eye(np.size(hops[0][3]), dtype=int).tolist():

            def along(shift, direction=direction):
                return sum(x * k for x, k in zip(shift, direction, strict=True))

            orders = [tilted(hops, size, lambda x, n=n: along(x) ** n / n) for n in (1, 2)]
            orders.insert(0, generator(hops, size))
            series = arb_mat(3 * size, 3 * size)
            for row, column in np.ndindex(3 * size, 3 * size):
                if (order := column // size - row // size) >= 0:
                    series[row, column] = orders[order][row % size, column % size] * exact(time)
            rows = series.exp().tolist()[:size]
            totals = [x + 2 * sum(row[2 * size :]) for x, row in zip(totals, rows, strict=True)]
        return [Bounds.from_ball(total + arb(0, "1e-400")) for total in totals]


def in_equilibrium(hops, time):
    values = squares(hops, time)
    size = len(values)
    balance = fmpq_mat([[1] * size, *generator(hops, size).transpose().tolist()[1:]])
    law = balance.solve(fmpq_mat(size, 1, [1, *[0] * (size - 1)])).entries()
    return sum(value * Fraction(str(share)) for value, share in zip(values, law, strict=True))


def assert_holds(bounds, value, digits=15):
    assert value.width <= max(value.upper / 10**40, Fraction(1, 10**390))
    assert bounds.lower <= value.upper
    assert value.lower <= bounds.upper
    assert bounds.width <= value.upper / 10**digits


def ring(rates, shift=1):
    size = len(rates)
    forth = [(n, (n + 1) % size, rate, shift) for n, rate in enumerate(rates)]
    return [*forth, *((target, source, rate, -shift) for source, target, rate, _ in forth)]


def cycle(size):
    return [(n, (n + 1) % size, 1, int(n == size - 1)) for n in range(size)]


TRAP = [(0, 1, 1, 1), (0, 1, 1, -1), (1, 0, "1/100", 1), (1, 0, "1/100", -1)]


@pytest.mark.parametrize(
    ("hops", "time", "start", "printed"),
    [
        (ring([1, 1 / 3]), 1, None, "1.1163145686"),
        (ring([1, math.exp(-1)]), 1, None, None),
        (ring([1, 1 / 3], math.sqrt(3) / 2), 1, None, None),
        (cycle(6), 1e-3, 0, "1.38769893338e-21"),
        (cycle(6), 1e-50, 0, "1.38888888889e-303"),
        (ring([1, 1e-6, 1e-6]), 1e8, None, None),
        (ring([1e13, 1e-40, 3e-20]), 1e60, 1, None),
        ([(0, 1, 1, 0), (0, 2, 1, 0), (1, 1, 1, -1), (2, 2, 1, 2)], 1e30, 0, None),
        ([(0, 1, 1e-100, 0), (1, 1, 1, 1)], 1, 0, None),
    ],
)
def test_awkward_walkers(hops, time, start, printed):
    bounds, values = msd(network_of(hops), time, start=start), squares(hops, time)
    assert_holds(bounds, sum(values) * Fraction(1, len(values)) if start is None else values[start])
    assert printed is None or float(f"{bounds:.12g}") == float(printed)


def test_an_equilibrium_start():
    # Each hop has mean 0 and length 1, so <R²> counts the hops: 2·(1/101) + (2/100)·(100/101).
    assert Fraction(4, 101) in msd(network_of(TRAP), 1, start="equilibrium")
    entered = network_of([*TRAP, (2, 0, 5, 100)])
    assert Fraction(4, 101) in msd(entered, 1, start="Equilibrium", digits=100)
    assert msd(network_of([(0, 1, 1, 1)]), 1, start="equilibrium") == Bounds(0, 0)
    assert msd(Spider(3, 2), 1, start="equilibrium") == msd(Spider(3, 2), 1)
    with pytest.raises(InvalidStartError, match="2 closed classes"):
        msd(network_of([(0, 0, 1, 1), (1, 1, 1, 1)]), 1, start="equilibrium")


def test_an_equilibrium_in_which_the_mobile_state_is_very_rare():
    hops = [(0, 1, 1e-70, 0), (1, 2, 1 / 3, 0), (2, 0, 7, 0), (1, 0, 1, 0), (2, 2, 1, 1)]
    assert_holds(msd(network_of(hops), 2, start="equilibrium"), in_equilibrium(hops, 2))


def test_a_state_may_be_called_uniform():
    network = Network.from_arrays(["uniform", "b"], ["uniform", "b"], [1, 1], [1, 0])
    assert 2 in msd(network, 1, start="uniform")
    assert 1 in msd(network, 1)


def test_the_command_takes_an_equilibrium_start():
    hops = "".join(f"{a},{b},{shift},{rate}\n" for a, b, rate, shift in TRAP)
    words = "msd --network - --time 1 --start equilibrium --json"
    found = json.loads(CliRunner().invoke(main, words, input=hops).stdout)
    assert found["start"] == "equilibrium"
    assert (
        Fraction(found["msd"][0]["lower"]) < Fraction(4, 101) < Fraction(found["msd"][0]["upper"])
    )


@st.composite
def walkers(draw, decades):
    """Up to four states, not always connected, with float rates and shifts."""
    random = draw(st.randoms(use_true_random=False))
    size, axes = random.randint(1, 4), random.randint(1, 3)

    def hop(source, target):
        shift = [random.choice([0, 1, random.uniform(-2, 2)]) for _ in range(axes)]
        return source, target, 10 ** random.uniform(-decades, 0), tuple(shift)

    hops = [hop(random.randrange(size), random.randrange(size)) for _ in range(2 * size)]
    return [(0, size - 1, 1, (math.pi, *[0] * (axes - 1))), *hops]


def by_ticks(equations, draw, times, digits):
    return dict(Ticks(equations, draw, digits, silent).enclose(times, 1000))


def by_squaring(equations, draw, times, digits):
    return dict(Squaring(equations, draw, digits, silent).enclose(times))


def by_sweeps(equations, draw, times, digits):
    return dict(Sweeps(equations, draw, None, digits, silent).enclose(times))


def assert_method_holds(method, hops, exponents, digits):
    times = sorted({Fraction(str(10.0**exponent)) for exponent in exponents})
    network = network_of(hops)
    draw = starts.Draw(np.array([3, 0, 1, 2][: len(network)]))
    found = method(MomentEquations(network), draw, times, digits)
    for time in times:
        terms = zip(squares(hops, time), draw.weights.tolist(), strict=True)
        assert_holds(found[time], sum(x * Fraction(w, draw.total) for x, w in terms), digits)


def exponents(least, most):
    return st.lists(st.floats(least, most), min_size=1, max_size=2)


@settings(max_examples=25)
@given(walkers(30), exponents(-20, 1.5), st.integers(1, 30))
def test_ticks_hold_the_value(hops, exponents, digits):
    assert_method_holds(by_ticks, hops, exponents, digits)


@settings(max_examples=15)
@given(walkers(30), exponents(-5, 40), st.integers(1, 30))
def test_squaring_holds_the_value(hops, exponents, digits):
    assert_method_holds(by_squaring, hops, exponents, digits)


@settings(max_examples=6)
@given(walkers(6), exponents(0, 8), st.integers(1, 8))
def test_sweeps_hold_the_value(hops, exponents, digits):
    assert_method_holds(by_sweeps, hops, exponents, digits)


@pytest.mark.slow
@settings(max_examples=12)
@given(walkers(20), exponents(-2, 25), st.integers(1, 20))
def test_sweeps_hold_the_value_of_stiffer_walkers(hops, exponents, digits):
    assert_method_holds(by_sweeps, hops, exponents, digits)


@settings(max_examples=15)
@given(walkers(12), st.floats(-9, 15))
def test_every_kind_of_start_holds_the_value(hops, exponent):
    size, time = 1 + hops[0][1], 10.0**exponent
    hops += [(n, (n + 1) % size, 1e-3 / 3, hops[0][3]) for n in range(size)]
    network, values = network_of(hops), squares(hops, time)
    assert_holds(msd(network, time, start=size - 1), values[-1])
    assert_holds(msd(network, time, start="equilibrium"), in_equilibrium(hops, time))
    (envelope,) = msd_envelope(network, [time])
    assert all(envelope.lower <= x.upper and x.lower <= envelope.upper for x in values)


@pytest.mark.parametrize("method", [by_ticks, by_squaring, by_sweeps])
def test_a_skew_basis_of_floats(method):
    hops = [(0, 1, 0.7, (1, 0)), (1, 0, 1 / 3, (0.1, -1)), (1, 1, 2, (1, 1))]
    basis = np.array([[Fraction("3.1"), 0], [Fraction(str(-math.e)), Fraction(str(math.pi))]])
    equations = MomentEquations(network_of(hops, gram=basis @ basis.T))
    (bounds,) = method(equations, starts.certain(2, 0), [Fraction(5)], 12).values()
    assert_holds(bounds, squares(hops, 5, [[*map(exact, axis)] for axis in basis.T])[0], 12)


def test_a_wrong_inner_solver_costs_time_but_not_truth(monkeypatch):
    honest, random = shifted.inner_solvers, np.random.default_rng(0)

    def careless(equations, bits):
        for inner in honest(equations, bits):

            def noisy(*arguments, inner=inner):
                solution, exponent = inner(*arguments)
                return solution + solution // random.integers(500, 900, len(solution)), exponent

            yield lambda side, *_: (np.ones(len(side), dtype=np.int64), 0)
            yield noisy
            yield inner

    monkeypatch.setattr(shifted, "inner_solvers", careless)
    assert_method_holds(by_sweeps, ring([1, 0.01, 1 / 3]), [2], 4)


@pytest.mark.slow
def test_a_large_stiff_ring_moves_as_its_unit_cell_does():
    cell, times = [1, 1e-6 / 3, 1e-4], [1e-3, 1e7, 1e22]
    curve = msd_curve(network_of(ring(cell * 100)), times, digits=6)
    for bounds, time in zip(curve, times, strict=True):
        assert_holds(bounds, sum(squares(ring(cell), time)) * Fraction(1, 3), 6)


def test_what_is_out_of_reach_is_refused(monkeypatch):
    for name, limit in {"STEPS": 300, "SOLVES": 5, "SQUARING_WORK": 0, "BITS": 500}.items():
        monkeypatch.setattr(limits, f"MSD_{name}", limit)
    with pytest.raises(TooLargeError, match=r"relaxes too slowly.*15 digits at time 1"):
        msd(network_of(ring([1, 1e-6, 1e-6])), 1e8)
    with pytest.raises(TooLargeError, match="so small"):
        msd(network_of(cycle(6)), 1e-100, start=0)


def test_enormous_numbers_get_an_answer_or_a_refusal():
    huge = 10**400
    assert 2 * huge in msd(Spider(1, 0, gait={(0, 1): huge, (0, -1): huge}), 1)
    never_legal = {(huge, 0): 1, (0, 1): 1, (0, -1): 1}
    assert msd(Spider(2, 1, gait=never_legal), 1) == msd(Spider(2, 1, gait="0,1 0,-1"), 1)
    with pytest.raises(TooLargeError, match="relaxes too slowly"):
        msd(Spider(3, 2, gait={(1, 0): 1, (-1, 0): 1, (0, 1): huge, (0, -1): huge}), 1)

"""The speed targets of formulas.

They are in multiples of the time that SymPy's `DomainMatrix` takes for the stationary law of the
tripod with one symbol. That is one of the two solves behind D, and takes 27 seconds where the
targets were set: about a second for the cycle and for the tripod, and ten for four legs.
"""

import time

import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

from exactspider import Spider, TooLargeError, configuration_graph, diffusion_formula
from tests.benchmarks.support import report
from tests.oracles.chains import free_cycle

pytestmark = pytest.mark.benchmark

p = sympy.Symbol("p")
GAIT = {(1, 0): p, (-1, 0): 1, (0, 1): 1, (0, -1): 1}
SYMPY_SECONDS = 27


def cpu_seconds(function):
    sympy.core.cache.clear_cache()
    began = time.process_time()
    result = function()
    return time.process_time() - began, result


@pytest.fixture(scope="module")
def by_sympy():
    """Return the seconds that SymPy takes for the tripod's occupancies, and those at p = 2."""
    graph = configuration_graph(Spider(3, 2))
    states = list(graph)
    balance = sympy.zeros(len(states))
    for source, target, shift in graph.edges(data="shift"):
        i, j, rate = states.index(source), states.index(target), p if shift[0] > 0 else 1
        balance[j, i] += rate
        balance[i, i] -= rate
    balance[0, :] = sympy.ones(1, len(states))
    system, side = (
        DomainMatrix.from_Matrix(matrix).convert_to(sympy.ZZ[p])
        for matrix in (balance, sympy.eye(len(states))[:, 0])
    )
    seconds, (tops, bottom) = cpu_seconds(lambda: system.solve_den(side))
    shares = tops.to_Matrix().subs(p, 2) / bottom.as_expr().subs(p, 2)
    diffusion_formula(Spider(2, 1), GAIT)
    return seconds, dict(zip(states, shares, strict=True))


def within(benchmark, by_sympy, multiple, function):
    seconds, result = benchmark.pedantic(cpu_seconds, [function])
    report(benchmark, seconds=seconds, sympy_seconds=by_sympy[0], speedup=by_sympy[0] / seconds)
    assert seconds <= multiple * by_sympy[0]
    return result


def test_the_tripod_is_20_times_as_fast_as_sympy(benchmark, by_sympy):
    result = within(benchmark, by_sympy, 1 / 20, lambda: diffusion_formula(Spider(3, 2), GAIT))
    assert {state: x.subs(p, 2) for state, x in result.occupancy.items()} == by_sympy[1]


def test_a_cycle_with_20_free_rates_takes_about_as_long(benchmark, by_sympy):
    result = within(benchmark, by_sympy, 1 / 20, lambda: diffusion_formula(free_cycle(10)))
    assert len(result.value.free_symbols) == 20


def test_four_legs_in_ten_seconds(benchmark, by_sympy):
    multiple = 10 / SYMPY_SECONDS
    result = within(benchmark, by_sympy, multiple, lambda: diffusion_formula(Spider(4, 2), GAIT))
    assert result.value.free_symbols == {p}


@pytest.mark.parametrize(
    "walker",
    [(free_cycle(20),), (Spider(3, 3), GAIT), (Spider(3, 2), GAIT | {(1, 0): p**1000 + p})],
    ids=["a cycle of 20", "the tripod at span 3", "a high power"],
)
def test_a_refusal_in_ten_seconds(benchmark, by_sympy, walker):
    def refused():
        with pytest.raises(TooLargeError):
            diffusion_formula(*walker)

    within(benchmark, by_sympy, 10 / SYMPY_SECONDS, refused)

"""The certified solvers against dense solves in fractions, on random and on awkward chains."""

import math
import random
from fractions import Fraction
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import Bounds, InvalidValueError, Rational, SolverStalledError, Spider
from exactspider.solvers.certified import fallbacks
from exactspider.solvers.certified.absorbing import enclose_absorbing
from exactspider.solvers.certified.closed import ClosedSolver, stationary_law
from exactspider.solvers.certified.elimination import EliminationSolver
from exactspider.solvers.certified.equations import SparseMatrix
from exactspider.solvers.certified.floating import KrylovSolver, LUSolver, StiffSolver
from exactspider.solvers.certified.forms import exact_form, form_enclosures
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from exactspider.solvers.certified.wells import WellSolver, ending_at
from exactspider.solvers.exact import ExactSolver
from exactspider.support.progress import silent
from tests.exactspider.helpers import system_of
from tests.oracles.chains import FAULTS, random_hops, use_inner_solver

seeds = st.integers(0, 2**32)
decades = st.sampled_from([0, 3, 9, 30, 600])


def around_wells(equations):
    wells = np.arange(0, len(equations), 7)
    ending = ending_at(equations, wells)
    return WellSolver(equations, wells, ending, partial(LUSolver, ending))


SOLVERS = {
    "wells": around_wells,
    "krylov": lambda equations: KrylovSolver(equations, 10**4),
    "stiff": StiffSolver,
    "lu": LUSolver,
    "elimination": lambda equations: EliminationSolver(equations, 100),
}


def chain_of(size, hops):
    sources, targets, rates = zip(*hops, strict=True)
    return MarkovChain.from_hops(
        size, np.array(sources), np.array(targets), np.arange(len(hops)), rates
    )


def laplacian(size, hops):
    matrix = fmpq_mat(size, size)
    for source, target, rate in hops:
        matrix[source, source] += fmpq(*rate.as_integer_ratio())
        if target != ABSORBED:
            matrix[source, target] -= fmpq(*rate.as_integer_ratio())
    return matrix


def solution(matrix, right_side):
    column = matrix.solve(fmpq_mat([[int(x)] for x in right_side]))
    return np.array([*map(Rational.from_flint, column.entries())])


def law_of(size, hops):
    matrix = laplacian(size, hops).transpose()
    for state in range(size):
        matrix[0, state] = 1
    return solution(matrix, np.arange(size) == 0)


def check_absorbing(seed, size, decades, digits):
    draw = random.Random(seed)
    hops = random_hops(draw, size, decades)
    hops.append((draw.randrange(size), ABSORBED, draw.choice(hops)[2]))
    right_side = np.array([draw.randint(-3, 9) for _ in range(size)])
    weights = [*np.eye(size, dtype=int), np.arange(size) - 2]
    tiny = Fraction(1, 10**400)
    found = enclose_absorbing(chain_of(size, hops), right_side, weights, digits, absolute=tiny)
    exact = solution(laplacian(size, hops), right_side)
    for weight, bounds in zip(weights, found, strict=True):
        assert exact.dot(weight.astype(object)) in bounds
        assert bounds.has_digits(digits) or (0 in bounds and bounds.width <= tiny)


def check_law(seed, size, decades, digits):
    hops = random_hops(random.Random(seed), size, decades)
    law = stationary_law(chain_of(size, hops), Fraction(1, 10**digits))
    # The worst g is 1 where the weights are too large, and 0 elsewhere.
    excess = sum(
        max(0, Fraction(weight, law.total) - share)
        for weight, share in zip(law.weights, law_of(size, hops), strict=True)
    )
    assert excess <= law.error <= Fraction(1, 10**digits)
    assert law_of(size, hops).dot(np.arange(size).astype(object)) in law.average(np.arange(size))


@pytest.mark.parametrize("check", [check_absorbing, check_law])
@given(seed=seeds, size=st.integers(1, 7), decades=decades, digits=st.integers(1, 50))
def test_the_bounds_hold_the_exact_solution(check, seed, size, decades, digits):
    check(seed, size, decades, digits)


@pytest.mark.parametrize("check", [check_absorbing, check_law])
@pytest.mark.parametrize("name", SOLVERS)
def test_each_inner_solver_suffices_alone(check, name, monkeypatch):
    use_inner_solver(monkeypatch, SOLVERS[name])
    check(5, 20, 3, 40)


@pytest.mark.parametrize("check", [check_absorbing, check_law])
def test_a_dense_core_of_several_blocks(check, monkeypatch):
    monkeypatch.setattr("exactspider.solvers.certified.core._BLOCK", 3)
    use_inner_solver(monkeypatch, partial(EliminationSolver, bits=300))
    for seed in range(6):
        check(seed, 25, 30, 40)


def test_scipy_cannot_reorder_the_exact_matrix():
    columns, values = np.array([1, 0, 0], dtype=np.int32), np.array([2, 3, 5], dtype=object)
    matrix = SparseMatrix(np.array([0, 2, 3]), columns, np.arange(3), values)
    matrix.with_entries(np.ones(3)).sort_indices()
    assert [*matrix.times(np.array([1, 10]))] == [23, 5]


@pytest.mark.parametrize("check", [check_absorbing, check_law])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_inner_solver_is_replaced_or_gives_an_error(check, fault, monkeypatch):
    use_inner_solver(monkeypatch, FAULTS[fault], LUSolver)
    check(1, 6, 2, 20)
    use_inner_solver(monkeypatch, FAULTS[fault])
    if fault == "sloppy":
        check(1, 6, 2, 20)
    else:
        with pytest.raises(SolverStalledError):
            check(1, 6, 2, 20)


@given(seeds, st.integers(2, 7), st.sampled_from([0, 3, 30]), st.integers(-3, 12))
def test_a_corrector_lies_within_its_radius(seed, size, decades, digits):
    hops = random_hops(random.Random(seed), size, decades)
    chain, values = chain_of(size, hops), np.arange(size).astype(object) ** 2
    found = fallbacks.solved(
        chain.equations,
        40,
        lambda inner: ClosedSolver(chain.equations, inner, [values]).corrector(
            0, Fraction(10) ** -digits / chain.rate_scale
        ),
    )
    mean = law_of(size, hops).dot(values)
    assert mean in found.mean
    root = int(found.vector.radius.numerators.argmin())
    grounded = laplacian(size, [*hops, (root, ABSORBED, Fraction(1))])
    exact = solution(grounded, (values - mean) * mean.denominator) / mean.denominator
    for entry, unit in zip(exact, np.eye(size, dtype=int), strict=True):
        assert entry in found.vector.dot(unit) * chain.rate_scale


def test_a_chain_that_may_never_end_is_refused():
    hops = [(0, ABSORBED, 1), (0, 1, 1), (1, 2, 1), (2, 1, 1)]
    with pytest.raises(InvalidValueError, match="never ends"):
        enclose_absorbing(chain_of(3, hops), np.ones(3, int), [np.ones(3, int)], 5)


def test_too_stiff_a_chain_is_refused(monkeypatch):
    monkeypatch.setattr("exactspider.limits.ELIMINATION_WORK", 100)
    hops = [(0, 1, 10**40), (1, 0, 10**40), (1, ABSORBED, 1)]
    with pytest.raises(SolverStalledError, match="too far apart"):
        enclose_absorbing(chain_of(2, hops), np.ones(2, int), [np.ones(2, int)], 5)


@settings(max_examples=150)
@given(seeds, st.integers(0, 220), st.integers(0, 200), st.booleans())
def test_products_are_exact(seed, matrix_bits, vector_bits, transposed):
    draw = random.Random(seed)

    def integers(count, bits):
        ends = [2**bits - 1, -(2**bits), draw.randint(-(2**bits), 2**bits)]
        return np.array(draw.choices(ends, k=count), dtype=object)

    offsets, columns = np.array([0, 5, 5, 7]), np.array([0, 0, 0, 1, 2, 0, 0])
    values, vector = integers(7, matrix_bits), integers(3, vector_bits)
    dense = np.zeros((3, 3), dtype=object)
    np.add.at(dense, ([0, 0, 0, 0, 0, 2, 2], columns), values)
    matrix = SparseMatrix(offsets, columns, np.arange(7), values)
    expected = [*(dense.T if transposed else dense).dot(vector)]
    assert [*matrix.times(vector, transposed)] == expected
    with patch("exactspider.solvers.certified.equations._LIMBS_FROM_ENTRIES", 0):
        assert [*matrix.times(vector, transposed)] == expected
    assert [*matrix.row_sums()] == [*dense.sum(axis=1)]


@pytest.mark.parametrize("rate", [1, math.exp(-1), 1e-30, 1e300])
def test_symmetric_forms_with_long_rates(rate):
    system = system_of(Spider(3, 2, gait={(1, 0): 1, (-1, 0): 1, (0, 1): rate, (0, -1): rate}))
    exact = ExactSolver("dense").quadratic_form(system)
    assert exact_form(system, silent) == exact
    for lower, upper in form_enclosures(system, 30, silent):
        assert lower <= exact <= upper
        if (upper - lower) * 10**30 < exact:
            break


@given(*[st.fractions(-9, 9, max_denominator=9)] * 6)
def test_arithmetic_on_bounds_holds_the_result(a, b, c, x, y, z):
    (a, b, c), (x, y, z) = sorted([a, b, c]), sorted([x, y, z])
    first, second = Bounds(a, c), Bounds(x, z)
    assert b + y in first + second
    assert b - y in first - second
    assert b * y in first * second
    assert y - b * y in y - first * y

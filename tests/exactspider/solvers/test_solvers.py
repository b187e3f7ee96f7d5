import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactspider import SolverStalledError, Spider, diffusion, diffusion_bounds
from exactspider.solvers.exact import ExactSolver
from exactspider.solvers.reconstruction import fraction_within
from exactspider.solvers.symmetric.halves import HalvesSolver
from exactspider.solvers.symmetric.inner import JacobiSolver, choose_inner_solver
from exactspider.solvers.symmetric.lifting import Lifting, exact_dot
from exactspider.solvers.symmetric.modular import PRIMES, quadratic_form_modulo
from exactspider.solvers.symmetric.residual_bound import Forest
from exactspider.solvers.symmetric.ssor import SweepSolver
from exactspider.solvers.system import System
from tests.exactspider.helpers import dense_matrix, run_python, system_of

SPIDERS = [
    Spider(3, 2),
    Spider(3, 4),
    Spider(4, "sqrt(8)", "euclidean"),
    Spider(3, "sqrt(7)", lattice="triangular"),
    Spider(3, 1, lattice="cubic"),
    Spider(3, 3, gait="1,0:5 -1,0:5 1,1:2 -1,-1:2"),
    Spider(4, 3, lattice="chain", centipede=True),
]
SYSTEMS = [*map(system_of, SPIDERS)]
systems = st.sampled_from(SYSTEMS)


def by_flint(system):
    return ExactSolver("dense").quadratic_form(system)


def lifting_with(inner):
    return ExactSolver("lifting", inner=lambda system, steps: inner(system))


def in_two_halves(system):
    return HalvesSolver(system, parts=2)


@pytest.mark.parametrize("inner", [JacobiSolver, SweepSolver, HalvesSolver, in_two_halves])
@pytest.mark.parametrize("system", SYSTEMS, ids=map(repr, SPIDERS))
def test_all_inner_solvers_give_flints_answer(system, inner):
    assert lifting_with(inner).quadratic_form(system) == by_flint(system)
    lifted, dense = lifting_with(inner).solution(system), ExactSolver("dense").solution(system)
    assert [fmpq(x, lifted.denominator) for x in lifted.columns[0]] == [
        fmpq(x, dense.denominator) for x in dense.columns[0]
    ]


@pytest.mark.parametrize("system", SYSTEMS, ids=map(repr, SPIDERS))
def test_the_premises_of_the_proof_hold(system):
    matrix = np.array(dense_matrix(system).tolist(), dtype=np.int64) * system.weights[:, None]
    assert (matrix == matrix.T).all()
    assert (2 * matrix.diagonal() >= abs(matrix).sum(axis=1)).all()
    assert np.linalg.eigvalsh(matrix)[0] >= 1 / len(system) ** 2
    determinant = dense_matrix(system).det()
    assert determinant % by_flint(system).q == 0
    assert determinant.bit_length() <= system.determinant_bits


@given(systems, st.integers(0, 4))
def test_every_step_encloses_the_exact_value(system, steps):
    lifting = Lifting(system, JacobiSolver(system))
    for _ in range(steps):
        lifting.step()
    lower, upper = lifting.enclosure()
    assert lower <= by_flint(system) <= upper
    assert lifting.tail() <= lifting.largest_tail


@given(systems, st.integers(0, 2**32), st.booleans())
def test_the_forest_bounds_any_residual(system, seed, is_smooth):
    noise = np.random.default_rng(seed).integers(-9, 10, len(system))
    residual = system.vector if is_smooth else noise
    lifting, forest = Lifting(system, JacobiSolver(system)), Forest.spanning(system)
    lifting.state = lifting.state._replace(residual=residual)
    assert by_flint(replace(system, vector=residual)) <= lifting.tail(forest) < lifting.tail()


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_the_forest_is_exact_on_a_tree(signs):
    entries, vector = np.repeat(signs, 2), np.array([3, -5, 7])
    layout = np.array([0, 1, 3, 4]), np.array([1, 0, 2, 1])
    path = System(np.array([2, 2, 1]), *layout, entries, vector, np.ones(3, int))
    assert Lifting(path, JacobiSolver(path)).tail(Forest.spanning(path)) == by_flint(path)


def test_rows_with_no_path_to_a_dominant_one_have_no_forest():
    layout = np.array([0, 2, 4, 6]), np.array([1, 2, 0, 2, 0, 1])
    ones = np.ones(3, int)
    assert Forest.spanning(System(2 * ones, *layout, np.ones(6, int), ones, ones)) is None


@given(st.sampled_from(SPIDERS), st.integers(1, 120))
def test_the_enclosure_holds_d(spider, digits):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("exactspider.solvers.exact.LIFTING_FROM_UNKNOWNS", 1)
        bounds = diffusion_bounds(spider, digits=digits, cache=False)
    value = diffusion(spider, solver="dense").value
    assert value in bounds
    assert bounds.upper - bounds.lower <= value / 10**digits


def test_eight_legs_at_span_four_match_the_floating_point_reference():
    bounds = diffusion_bounds(Spider(8, 4))
    assert f"{bounds.lower:.13f}" == f"{bounds.upper:.13f}" == "0.0589888420078"


def spoiled(fault):
    def build(system):
        honest = JacobiSolver(system)
        return lambda right_side, tolerance: fault(honest(right_side, tolerance))

    return lifting_with(build)


@given(systems, st.integers(6, 45), st.integers(0, 2**32))
def test_a_sloppy_inner_solver_only_costs_steps(system, good_bits, seed):
    noise = np.random.default_rng(seed)
    solver = spoiled(lambda x: x * (1 + noise.normal(size=len(x)) / 2**good_bits))
    try:
        assert solver.quadratic_form(system) == by_flint(system)
    except SolverStalledError:
        assert good_bits < 12


@pytest.mark.parametrize(
    "fault",
    [
        np.zeros_like,
        np.negative,
        np.flip,
        lambda x: 2 * x,
        lambda x: x * np.nan,
        lambda x: x + np.inf,
        lambda x: x * 1e300,
        lambda x: x + 2.0**64,
    ],
)
def test_a_wrong_inner_solver_gives_an_error(fault):
    def check(enclosure):
        assert enclosure[0] <= by_flint(SYSTEMS[1]) <= enclosure[1]

    with pytest.raises(SolverStalledError):
        spoiled(fault).quadratic_form(SYSTEMS[1])
    with pytest.raises(SolverStalledError):
        [*map(check, spoiled(fault).enclosures(SYSTEMS[1], 30))]


@given(
    st.lists(st.tuples(st.integers(-(2**62), 2**62), st.integers(-(2**62), 2**62)), min_size=1),
    st.integers(0, 62),
)
def test_dot_products_do_not_overflow(pairs, shift):
    long, short = np.array(pairs).T
    expected = sum(a * (b >> shift) for a, b in pairs)
    assert exact_dot(long, short >> shift) == expected


@given(st.integers(1, 20_000), st.integers(0, 2**32), st.integers(0, 300))
def test_reconstruction_finds_the_fraction(bits, seed, spare):
    draw = random.Random(seed)
    value = fmpq(draw.getrandbits(bits + 5) - 2 ** (bits + 3), draw.getrandbits(bits) | 1)
    scale = 2 * (bits + spare) + 80
    lower = (value.p << scale) // value.q - draw.randrange(1000)
    assert fraction_within(lower, 1001, scale, bits + spare) == value


def test_reconstruction_refuses_what_is_not_proven():
    with pytest.raises(ValueError, match="too wide"):
        fraction_within(2**100 // 3, 1, 100, 20)
    with pytest.raises(SolverStalledError, match="no admissible fraction"):
        fraction_within(2**200 // 3 + 5, 1, 200, 20)


@pytest.mark.parametrize("system", SYSTEMS, ids=map(repr, SPIDERS))
def test_the_modular_route_agrees(system):
    exact = by_flint(system)
    residue = quadratic_form_modulo(system, PRIMES[0])
    assert (residue * exact.q - exact.p) % PRIMES[0] == 0


def test_the_kernel_is_loaded_only_where_it_repays():
    assert isinstance(choose_inner_solver(SYSTEMS[1], 20), JacobiSolver)
    assert isinstance(choose_inner_solver(SYSTEMS[1], 10**6), SweepSolver)


def test_two_halves_solve_the_whole_system():
    system = system_of(Spider(5, 3))
    solution = in_two_halves(system)(system.vector.astype(float), 1e-13)
    image = system.diagonal * solution + system.off_diagonal @ solution
    assert abs(image - system.vector).max() < 1e-10


@pytest.mark.slow
def test_without_numba_the_fraction_is_the_same():
    printed = run_python(
        "import sys; sys.modules['numba'] = None\n"
        "from exactspider import *\n"
        "from exactspider.solvers.symmetric import inner; inner._KERNEL_LOAD_WORK = 0\n"
        "print(diffusion(Spider(3, 4), solver='lifting').value)"
    )
    assert Fraction(printed) == diffusion(Spider(3, 4), solver="dense").value

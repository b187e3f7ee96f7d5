"""The engine's speed targets, each a ratio of two timings taken in this run."""

import random
import time
from functools import partial

import numpy as np
import pytest
from flint import fmpq, fmpz_mat
from scipy.sparse import diags_array
from scipy.sparse.linalg import cg
from threadpoolctl import threadpool_limits

from exactspider import Rational, Spider, diffusion_bounds
from exactspider.configurations.graph import network_of
from exactspider.solvers.exact import ExactSolver
from exactspider.solvers.reconstruction import SPARE_BITS, fraction_within
from exactspider.solvers.symmetric import ssor
from exactspider.solvers.symmetric.inner import JacobiSolver
from exactspider.solvers.symmetric.lifting import Lifting, exact_dot
from tests.benchmarks.scaling import cost_of
from tests.benchmarks.support import report
from tests.exactspider.helpers import dense_matrix, system_of

pytestmark = pytest.mark.benchmark


def timed(function, *arguments):
    began = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - began, result


def plain_lifting(system, bits=38):
    """The method with no tuning: SciPy's Jacobi-preconditioned CG and a fixed step."""
    matrix = diags_array(system.weights, dtype=np.int64) @ (
        system.off_diagonal + diags_array(system.diagonal, dtype=np.int64)
    )
    floating, jacobi = matrix.astype(float), diags_array(1 / matrix.diagonal())
    residual, total, scale = system.weights * system.vector, 0, 0
    while scale < 2 * system.determinant_bits + SPARE_BITS + 128:
        guess, _ = cg(floating, residual.astype(float), rtol=0.5 ** (bits + 1), M=jacobi)
        digits = np.rint(guess * 2.0**bits).astype(np.int64)
        following = (residual << bits) - matrix @ digits
        total <<= 2 * bits
        total += exact_dot(digits, following) + (exact_dot(digits, residual) << bits)
        residual, scale = following, scale + 2 * bits
    tail = exact_dot(residual, residual) * len(system) ** 2
    return fraction_within(total, tail, scale, system.determinant_bits)


def test_lifting_against_dense_flint(benchmark):
    system = system_of(Spider(8, 3))
    value = benchmark.pedantic(ExactSolver().quadratic_form, [system], rounds=9, warmup_rounds=1)
    matrix, vector = dense_matrix(system), fmpz_mat([[v] for v in system.vector.tolist()])
    dense, solution = timed(matrix.solve, vector)
    assert (fmpz_mat([(system.weights * system.vector).tolist()]) * solution)[0, 0] == value
    ratio = dense / benchmark.stats["median"]
    report(benchmark, dense_seconds=dense, ratio=ratio)
    assert ratio >= 100


def test_the_kernel_against_plain_lifting(benchmark):
    system = system_of(Spider(6, 4))
    Lifting(system, ssor.SweepSolver(system)).step()
    value = benchmark.pedantic(ExactSolver().quadratic_form, [system], rounds=1)
    # BLAS threads would slow the baseline down and flatter the ratio.
    with threadpool_limits(limits=1, user_api="blas"):
        plain, expected = timed(plain_lifting, system)
    without_kernel = ExactSolver(inner=lambda system, steps: JacobiSolver(system))
    scipy_path, same = timed(without_kernel.quadratic_form, system)
    assert value == expected == same
    ratio, megabytes = plain / benchmark.stats["median"], cost_of("--legs 6 --span 4").megabytes
    report(benchmark, plain_seconds=plain, scipy_seconds=scipy_path, ratio=ratio, MB=megabytes)
    assert ratio >= 4
    assert megabytes < 1000


def test_reconstruction_and_printing_do_not_dominate(benchmark):
    system = system_of(Spider(8, 4))
    bits, draw = system.determinant_bits, random.Random(1)
    value, scale = fmpq(draw.getrandbits(bits), draw.getrandbits(bits)), 2 * bits + 200
    lower = (value.p << scale) // value.q
    text = benchmark.pedantic(
        lambda: str(Rational.from_flint(fraction_within(lower, 2, scale, bits))), rounds=3
    )
    assert text == str(value)
    lifting = Lifting(system, ssor.SweepSolver(system))
    lifting.step()
    seconds, step_bits = timed(lambda: sum(lifting.step()[1] for _ in range(10)))
    share = benchmark.stats["median"] / (seconds * bits / step_bits)
    report(benchmark, digits=len(text) // 2, share_of_the_solve=share)
    assert len(text) // 2 > 250_000
    assert share < 0.01


@pytest.mark.parametrize("spider", [Spider(3, 40), Spider(6, 6, "euclidean")], ids=repr)
def test_proven_digits_cost_alike_per_hop(benchmark, spider):
    """Compare with 8 legs at span 4, making no allowance for extra iterations."""
    reference, enclose = Spider(8, 4), partial(diffusion_bounds, cache=False)
    enclose(reference)
    base_seconds, _ = timed(enclose, reference)
    benchmark.pedantic(enclose, [spider], rounds=1)
    hops, base_hops = (len(network_of(s, 10**7).targets) for s in (spider, reference))
    ratio = (benchmark.stats["median"] / hops) / (base_seconds / base_hops)
    report(benchmark, hops=hops, base_hops=base_hops, ratio=ratio)
    assert ratio <= 3

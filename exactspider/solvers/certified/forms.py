"""bᵀA⁻¹b for a symmetric `System` whose rates are too long or too far apart for 64-bit lifting."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from flint import fmpq, fmpz

from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.equations import Equations, SparseMatrix
from exactspider.solvers.certified.fallbacks import inner_solvers, solved
from exactspider.solvers.certified.refinement import InnerSolver, Residual
from exactspider.solvers.reconstruction import fraction_within, narrow
from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.progress import Progress
from exactspider.support.runtime.blas import one_blas_thread


class _Form(Residual):
    """The lifting's identity, 4^bits·bᵀA⁻¹b = total + rᵀA⁻¹r, in integers of any length."""

    def __init__(self, system: System, equations: Equations, inner: InnerSolver) -> None:
        super().__init__(equations, inner, system.vector)
        self._weights = system.weights.astype(object)
        self.total = fmpz(0)

    def step(self, useful_bits: int) -> tuple[ExactIntegers, int]:
        before = self.residual
        correction, shift = super().step(useful_bits)
        gain = (self._weights * correction).dot(self.residual + (before << shift))
        self.total = (self.total << 2 * shift) + gain
        return correction, shift

    def tail(self) -> int:
        """Bound rᵀA⁻¹r from above, as the lifting does."""
        weighted = self._weights * self.residual
        return int(weighted.dot(weighted)) * len(weighted) ** 2


def form_enclosures(system: System, digits: int, progress: Progress) -> Iterator[tuple[fmpq, fmpq]]:
    """Yield bounds on bᵀA⁻¹b that narrow without end; about `digits` will be wanted."""
    equations = _equations_of(system)
    bits = (10**digits * len(system) ** 3).bit_length() // 2 + equations.diagonal_bits // 2
    for inner in inner_solvers(equations, bits):
        with suppress(SolverStalledError):
            form = _Form(system, equations, inner)
            while True:
                progress("Proving digits", form.bits, bits)
                with one_blas_thread():
                    form.step(bits)
                scale, tail = fmpz(1) << 2 * form.bits, form.tail()
                while not tail:
                    yield fmpq(form.total, scale), fmpq(form.total, scale)
                yield fmpq(form.total, scale), fmpq(form.total + tail, scale)


def exact_form(system: System, progress: Progress) -> fmpq:
    """Return bᵀA⁻¹b."""
    equations, most_bits = _equations_of(system), system.determinant_bits

    def lift(inner: InnerSolver) -> fmpq:
        form = _Form(system, equations, inner)
        # Each bit of the solution gives two of the form.
        narrow(
            lambda: (form.tail(), 2 * form.bits),
            lambda n: form.step(-(-n // 2)),
            most_bits,
            progress,
        )
        return fraction_within(form.total, form.tail(), 2 * form.bits, most_bits)

    return solved(equations, most_bits, lift)


def _equations_of(system: System) -> Equations:
    kinds = np.arange(len(system.entries))
    links = SparseMatrix(system.offsets, system.columns, kinds, -system.entries.astype(object))
    return Equations(system.diagonal.astype(object), links)

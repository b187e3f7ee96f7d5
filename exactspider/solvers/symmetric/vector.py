"""The whole solution vector by lifting, checked by exact substitution."""

import numpy as np
from flint import fmpz

from exactspider.errors import SolverStalledError
from exactspider.solvers.dense import Solution
from exactspider.solvers.reconstruction import fraction_within, narrow
from exactspider.solvers.symmetric.lifting import Lifting
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.progress import Progress


def lift_vector(lifting: Lifting, progress: Progress) -> Solution:
    """Solve M·x = v exactly. Memory grows as the square of the number of unknowns."""
    system = lifting.system
    # Each entry of A⁻¹r is at most n²·|r|, which the bound on the tail exceeds.
    error = lifting.largest_tail
    scaled, bits = _lifted_digits(lifting, 2 * error, progress), lifting.state.bits

    denominator = fmpz(1)
    numerators: list[tuple[fmpz, fmpz]] = []
    for index, approximation in enumerate(map(fmpz, scaled)):
        product = approximation * denominator
        nearest = (product + (fmpz(1) << (bits - 1))) >> bits
        if abs(product - (nearest << bits)) > error * denominator:
            entry = fraction_within(approximation - error, 2 * error, bits, system.determinant_bits)
            denominator = denominator.lcm(entry.q)
            nearest = (entry * denominator).p
        numerators.append((nearest, denominator))
        progress("Reconstructing", index, len(system))
    solution = np.array([top * (denominator // bottom) for top, bottom in numerators], dtype=object)

    for row, value in enumerate(system.vector.tolist()):
        span = slice(system.offsets[row], system.offsets[row + 1])
        terms = solution[system.columns[span]] * system.entries[span].astype(object)
        if int(system.diagonal[row]) * solution[row] + terms.sum() != value * denominator:
            raise SolverStalledError("the lifted vector does not solve the system")
    return Solution([solution.tolist()], denominator)


def _lifted_digits(lifting: Lifting, width: int, progress: Progress) -> ExactIntegers:
    """Join the digits of all steps, pieces of like length first, which avoids quadratic cost."""
    pieces: list[tuple[ExactIntegers, int]] = []

    def join() -> None:
        (low, low_bits), (high, high_bits) = pieces.pop(), pieces.pop()
        pieces.append(((high << low_bits) + low, high_bits + low_bits))

    def step(_lacking: int) -> None:
        digits, bits = lifting.step()
        pieces.append((digits.astype(object), bits))
        while len(pieces) > 1 and pieces[-2][1] < 2 * pieces[-1][1]:
            join()

    narrow(lambda: (width, lifting.state.bits), step, lifting.system.determinant_bits, progress)
    while len(pieces) > 1:
        join()
    return pieces[0][0]

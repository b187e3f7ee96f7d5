"""A dense matrix in any precision, as LU factors in blocks that FLINT multiplies."""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpz

from exactspider.errors import SolverStalledError
from exactspider.support.numbers.precision import working_precision

# FLINT's own factors are several times slower than its products, and cannot be interrupted.
_BLOCK = 48


class DenseCore:
    """Factors `matrix`/2^`bits`, whose leading blocks need no exchange of rows.

    The balls serve as floating-point numbers of `bits` bits: their radii are dropped.
    """

    def __init__(self, matrix: Sequence[Sequence[fmpz]], bits: int) -> None:
        self._bits = bits
        self._parts = parts = [slice(n, n + _BLOCK) for n in range(0, len(matrix), _BLOCK)]
        with working_precision(bits):
            unit = arb(2) ** -bits
            # These become the inverted pivots, with the columns below and the rows beside them.
            self._blocks = blocks = [
                [arb_mat([row[columns] for row in matrix[rows]]) * unit for columns in parts]
                for rows in parts
            ]
            for k, pivot_row in enumerate(blocks):
                pivot_row[k] = _inverse(pivot_row[k])
                for j in range(k + 1, len(parts)):
                    onward = (pivot_row[k] * pivot_row[j]).mid()
                    for row in blocks[k + 1 :]:
                        row[j] = (row[j] - row[k] * onward).mid()

    def solve(self, right_side: Sequence[fmpz], transposed: bool) -> list[fmpz]:
        """Solve with the matrix or its transpose, and round to integers."""

        def times(i: int, j: int, vector: arb_mat) -> arb_mat:
            return (
                vector * self._blocks[j][i] if transposed else self._blocks[i][j] * vector
            ).mid()

        rows = [arb_mat([right_side[part]]) for part in self._parts]
        x, count = rows if transposed else [row.transpose() for row in rows], len(rows)
        with working_precision(self._bits):
            for k in range(count):
                for j in range(k):
                    x[k] -= times(k, j, x[j])
                x[k] = times(k, k, x[k])
            for k in reversed(range(count - 1)):
                later = [times(k, j, x[j]) for j in range(k + 1, count)]
                x[k] -= times(k, k, sum(later[1:], later[0]))
        return [_floor(entry) for part in x for entry in part.entries()]


def _inverse(block: arb_mat) -> arb_mat:
    size = block.nrows()
    identity = arb_mat(size, size, 1)
    try:
        return block.solve(identity, algorithm="approx").mid()
    except ZeroDivisionError:
        raise SolverStalledError("a pivot was lost in the rounding") from None


def _floor(number: arb) -> fmpz:
    mantissa, exponent = number.mid().man_exp()
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent

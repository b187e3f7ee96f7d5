"""The FLINT call of a dense solve. Run as a script, it answers one request on its pipes."""

import pickle
import sys
from typing import cast

from flint import fmpq_mat, fmpz_mat

Entry = tuple[int, int, int]


def assemble(size: int, entries: list[Entry]) -> fmpz_mat:
    """Add (row, column, value) entries up into a square matrix."""
    matrix = fmpz_mat(size, size)
    for row, column, value in entries:
        matrix[row, column] += value
    return matrix


def solve(entries: list[Entry], right_sides: list[list[int]]) -> tuple[list[list[int]], int]:
    """Return the numerators of each solution and their common denominator."""
    solution = assemble(len(right_sides[0]), entries).solve(fmpz_mat(right_sides).transpose())
    numerators, denominator = cast(fmpq_mat, solution).transpose().numer_denom()
    return [[*map(int, column)] for column in numerators.tolist()], int(denominator)


if __name__ == "__main__":
    pickle.dump(solve(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)

"""Dense exact solves with FLINT."""

import pickle
import subprocess
import sys
import time
from dataclasses import dataclass

from flint import fmpz

from exactspider.errors import WorkerError
from exactspider.solvers import dense_worker
from exactspider.solvers.dense_worker import Entry
from exactspider.solvers.system import System
from exactspider.support.progress import Progress
from exactspider.support.runtime.children import child_process

# FLINT holds the interpreter until it is done, so longer solves run in a process of their own.
_IN_PROCESS_SECONDS = 0.7


@dataclass(frozen=True)
class Solution:
    """Solution vectors, as integers over one common denominator."""

    columns: list[list[fmpz]]
    denominator: fmpz


def solve_dense(entries: list[Entry], right_sides: list[list[int]], progress: Progress) -> Solution:
    """Solve a non-singular system, given as (row, column, value) with repeats adding up."""
    size = len(right_sides[0])
    if size == 0:
        return Solution([[] for _ in right_sides], fmpz(1))
    expected = expected_seconds(size, max(abs(value) for _, _, value in entries).bit_length())
    if expected * len(right_sides) < _IN_PROCESS_SECONDS:
        columns, denominator = dense_worker.solve(entries, right_sides)
    else:
        columns, denominator = _solve_apart(entries, right_sides, expected, progress)
    return Solution([[*map(fmpz, column)] for column in columns], fmpz(denominator))


def system_entries(system: System) -> list[Entry]:
    """List the entries of the system's matrix M."""
    rows, columns, values = (x.tolist() for x in (system.rows, system.columns, system.entries))
    diagonal = [(i, i, value) for i, value in enumerate(system.diagonal.tolist())]
    return [*diagonal, *zip(rows, columns, values, strict=True)]


def expected_seconds(size: int, entry_bits: int) -> float:
    """Estimate the time of a dense solve with one right side."""
    return (size / 850) ** 3 * max(1, entry_bits / 5) ** 2


def _solve_apart(
    entries: list[Entry], right_sides: list[list[int]], expected: float, progress: Progress
) -> tuple[list[list[int]], int]:
    request = pickle.dumps((entries, right_sides))
    command = [sys.executable, "-P", dense_worker.__file__]
    began = time.monotonic()
    with child_process(command) as worker:
        assert worker.stdin is not None
        worker.stdin.write(request)
        while True:
            try:
                reply, _ = worker.communicate(timeout=0.25)
                break
            except subprocess.TimeoutExpired:
                spent = time.monotonic() - began
                total = max(expected, 1.1 * spent)
                progress("Dense solve (estimated)", int(10 * spent), int(10 * total) + 1)
    if worker.returncode:
        raise WorkerError(
            f"the dense solve of {len(right_sides[0]):,} unknowns ended with status "
            f"{worker.returncode}, probably for lack of memory"
        )
    result: tuple[list[list[int]], int] = pickle.loads(reply)
    return result

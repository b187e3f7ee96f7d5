"""One interface over the two exact solvers, choosing between them by size."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from flint import fmpq, fmpz

from exactspider import limits
from exactspider.errors import SolverStalledError, TooLargeError, UnsupportedError
from exactspider.solvers.certified.forms import exact_form, form_enclosures
from exactspider.solvers.dense import Solution, expected_seconds, solve_dense, system_entries
from exactspider.solvers.reconstruction import fraction_within, narrow
from exactspider.solvers.symmetric.checkpoints import Checkpoints
from exactspider.solvers.symmetric.inner import FloatSolver, choose_inner_solver
from exactspider.solvers.symmetric.lifting import Lifting
from exactspider.solvers.symmetric.residual_bound import Forest
from exactspider.solvers.symmetric.vector import lift_vector
from exactspider.solvers.system import System
from exactspider.support.progress import Progress, silent
from exactspider.support.runtime.blas import one_blas_thread

Result = TypeVar("Result")

# Where the two solvers take equally long; see docs/performance.md.
LIFTING_FROM_UNKNOWNS = 300
_TYPICAL_STEP_BITS = 44
_QUICK_DENSE_SECONDS = 0.1
# From here on, the iterations that a forest's closer bound saves repay growing it.
_FOREST_FROM_ENTRIES = 500_000
# What the bound on the error and the cancellation in D usually cost.
_SLACK_BITS = 10
_SETTING_A_LIMIT = "setting --max-configurations (max_configurations= in Python)"


class ExactSolver:
    """Solves integer systems exactly.

    `choice` is "auto", "dense" or "lifting". A dense solve of more than `dense_limit` unknowns is
    refused. `method` names the solver that did the work.
    """

    def __init__(
        self,
        choice: str = "auto",
        dense_limit: int | None = None,
        checkpoint_folder: Path | None = None,
        progress: Progress = silent,
        inner: Callable[[System, int], FloatSolver] = choose_inner_solver,
    ) -> None:
        self.choice, self.dense_limit, self.progress = choice, dense_limit, progress
        self.checkpoints = Checkpoints(checkpoint_folder)
        self.method = "lifting" if choice == "lifting" else "dense"
        self._inner = inner

    @contextmanager
    def part(self, index: int, count: int) -> Iterator[None]:
        """Report the solve inside as one of `count` of about equal length."""
        whole = self.progress
        self.progress = lambda stage, done, total: whole(stage, index * total + done, count * total)
        try:
            yield
        finally:
            self.progress = whole

    def quadratic_form(self, system: System) -> fmpq:
        """Return bᵀA⁻¹b."""
        if not system.vector.any():
            return fmpq(0)
        if not system.fits_machine_words and self._prefers_long_words(system):
            return self._long_form(system)
        return self._either(system, self._lifted_form, self._dense_form)

    def solution(self, system: System) -> Solution:
        """Return A⁻¹b."""
        if not system.vector.any():
            return Solution([[fmpz(0)] * len(system)], fmpz(1))
        return self._either(system, self._lifted_solution, self._dense_solution)

    def enclosures(self, system: System, digits: int) -> Iterator[tuple[fmpq, fmpq]]:
        """Yield bounds on bᵀA⁻¹b that narrow without end; about `digits` will be wanted."""
        if system.vector.any() and system.fits_machine_words and self._prefers_lifting(system):
            try:
                yield from self._lifted_enclosures(system, digits)
            except SolverStalledError:
                if self.choice == "lifting":
                    raise
        if system.vector.any() and self._prefers_long_words(system):
            self.method = "lifting"
            yield from form_enclosures(system, digits, self.progress)
        exact = self._dense_form(system) if system.vector.any() else fmpq(0)
        while True:
            yield exact, exact

    def admit_general(self, unknowns: int) -> None:
        """Refuse, before it is built, a system that is not to be solved densely."""
        if self.choice == "lifting":
            raise UnsupportedError(
                "lifting a fraction needs symmetric rates; use the dense solver, or ask for digits"
            )
        if self.dense_limit is not None and unknowns > self.dense_limit:
            raise TooLargeError(
                f"this needs a dense solve of {unknowns:,} unknowns, past the limit of "
                f"{self.dense_limit:,}",
                advice=f"{_SETTING_A_LIMIT} lifts it",
            )

    def _prefers_lifting(self, system: System) -> bool:
        return self.choice == "lifting" or (
            self.choice == "auto" and len(system) >= LIFTING_FROM_UNKNOWNS
        )

    def _prefers_long_words(self, system: System) -> bool:
        dense_seconds = expected_seconds(len(system), int(system.diagonal.max()).bit_length())
        is_slow = self.choice == "auto" and dense_seconds > _QUICK_DENSE_SECONDS
        return is_slow or self._prefers_lifting(system)

    def _long_form(self, system: System) -> fmpq:
        work = system.determinant_bits * len(system.entries)
        if self.dense_limit is not None and work > limits.LONG_RATES_WORK:
            raise TooLargeError(
                f"with rates this long the fraction has up to {system.determinant_bits:,} bits, "
                "and would take hours",
                advice=f"{_SETTING_A_LIMIT} lifts the limit",
            )
        self.method = "lifting"
        return exact_form(system, self.progress)

    def _either(
        self, system: System, lifted: Callable[[System], Result], dense: Callable[[System], Result]
    ) -> Result:
        if self._prefers_lifting(system):
            try:
                result = lifted(system)
            except SolverStalledError:
                if self.choice == "lifting":
                    raise
            else:
                self.method = "lifting"
                return result
        return dense(system)

    def _lifting(self, system: System, steps: int) -> Lifting:
        if not system.fits_machine_words:
            raise SolverStalledError("the rates are too far apart for lifting in 64-bit words")
        return Lifting(system, self._inner(system, steps))

    def _lifted_enclosures(self, system: System, digits: int) -> Iterator[tuple[fmpq, fmpq]]:
        forest = Forest.spanning(system) if len(system.entries) >= _FOREST_FROM_ENTRIES else None
        slack = _SLACK_BITS + (0 if forest else len(system).bit_length())
        wanted = (10**digits).bit_length() // 2 + slack
        lifting = self._lifting(system, -(-wanted // _TYPICAL_STEP_BITS))
        while True:
            done = lifting.state.bits
            self.progress("Lifting", min(done, wanted - 1), wanted)
            # Past the estimate, each step doubles the bits beyond it.
            lacking = wanted - done if done < wanted else done - wanted
            with one_blas_thread():
                lifting.step(max(lacking, _SLACK_BITS))
            self.method = "lifting"
            yield lifting.enclosure(forest)

    def _lifted_form(self, system: System) -> fmpq:
        lifting = self._lifting(system, system.determinant_bits // _TYPICAL_STEP_BITS)
        width = lifting.largest_tail
        with one_blas_thread(), self.checkpoints.guarding(lifting) as after_step:

            def step(_lacking: int) -> None:
                lifting.step()
                after_step()

            narrow(
                lambda: (width, 2 * lifting.state.bits),
                step,
                system.determinant_bits,
                self.progress,
            )
        _, bits, total = lifting.state
        return fraction_within(total, lifting.tail(), 2 * bits, system.determinant_bits)

    def _lifted_solution(self, system: System) -> Solution:
        lifting = self._lifting(system, 2 * system.determinant_bits // _TYPICAL_STEP_BITS)
        with one_blas_thread():
            return lift_vector(lifting, self.progress)

    def _dense_solution(self, system: System) -> Solution:
        self.admit_general(len(system))
        return solve_dense(system_entries(system), [system.vector.tolist()], self.progress)

    def _dense_form(self, system: System) -> fmpq:
        solution = self._dense_solution(system)
        terms = zip(system.weights.tolist(), system.vector.tolist(), *solution.columns, strict=True)
        return fmpq(sum(w * v * x for w, v, x in terms), solution.denominator)

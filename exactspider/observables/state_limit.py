"""How large an absorbing chain may be, for a fraction and for proven digits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.support.numbers.inputs import WholeNumber, limit_or, whole_number
from exactspider.support.numbers.rational import Rational, decimal_text
from exactspider.support.progress import Progress

if TYPE_CHECKING:
    from exactspider.solvers.absorption import Accrual

_RAISE_THE_LIMIT = "raise the limit with --max-states (max_states= in Python)"


@dataclass(frozen=True)
class StateLimit:
    """The most `states` and `work` allowed, and the `advice` for a request past them."""

    states: int
    work: int | None
    advice: str

    @classmethod
    def of_fractions(cls, max_states: WholeNumber | None, bounds_function: str) -> StateLimit:
        """Return the limits on an exact result; `bounds_function` names the way around them."""
        advice = f"ask for proven digits with --digits ({bounds_function}), or {_RAISE_THE_LIMIT}"
        if max_states is None:
            return cls(limits.PASSAGE_EXACT_STATES, limits.PASSAGE_EXACT_WORK, advice)
        return cls(whole_number(max_states, "max_states", 1), None, advice)

    @classmethod
    def of_digits(cls, max_states: WholeNumber | None) -> StateLimit:
        """Return the limit on proven digits."""
        states = limit_or(limits.PASSAGE_BOUNDS_STATES, max_states, "max_states")
        return cls(states, None, _RAISE_THE_LIMIT)

    def refusal(self, likely: int = 0) -> TooLargeError:
        """Build the error for a chain that is too large, with about `likely` states if known."""
        if likely <= self.states:
            return TooLargeError(f"this takes more than {self.states:,} states", advice=self.advice)
        size = f"{likely:,}" if likely < 10**12 else decimal_text(Rational(likely), 2)
        return TooLargeError(
            f"this takes about {size} states, past the limit of {self.states:,}", advice=self.advice
        )

    def fraction(self, accrual: Accrual, progress: Progress) -> Rational:
        """Solve exactly, unless that is too much work."""
        try:
            return accrual.exact(self.work, progress)
        except TooLargeError as error:
            raise TooLargeError(f"{error}, which would take too long", advice=self.advice) from None

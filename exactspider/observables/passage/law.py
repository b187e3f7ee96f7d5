"""The distribution of the time until a chain is absorbed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from exactspider.model.bounds import Bounds
from exactspider.solvers.absorption import Accrual
from exactspider.solvers.certified.absorbing import enclose_extremes
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    non_negative_number,
    significant_digits,
)
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent
from exactspider.support.wording import counted


@dataclass(frozen=True, eq=False, repr=False)
class PassageLaw:
    """The distribution of a time T, such as an exit time, known through proven bounds.

    `exit_time_law` and `lattice_unbinding_law` make one. Its fields are internal.

    Examples
    --------
    One leg on the chain is a site away after an exponential time of rate 2:

    >>> from exactspider import Spider, exit_time_law
    >>> law = exit_time_law(Spider(1, 0, lattice="chain"), 1)
    >>> f"{law.mean():.6f}", f"{law.transform(1):.6f}"
    ('0.500000', '0.666667')
    """

    chain: MarkovChain
    # In proportion to the chance of starting in each state.
    starts: ExactIntegers
    iterate: bool = False
    is_envelope: bool = False

    def __repr__(self) -> str:
        return f"<PassageLaw on {counted(len(self.chain), 'state')}>"

    def mean(self, *, digits: WholeNumber = 15, progress: Progress | None = None) -> Bounds:
        """Enclose the mean of T to `digits` significant digits."""
        wanted, progress = significant_digits(digits), progress or silent
        if not self.is_envelope or not len(self.chain):
            return mean_time(self).enclosed(wanted, progress)
        ones, starts = np.ones(len(self.chain), dtype=np.int64), np.flatnonzero(self.starts)
        least, greatest = enclose_extremes(
            self.chain, ones, starts, wanted, iterate=self.iterate, progress=progress
        )
        return Bounds(least.lower, greatest.upper).rounded(wanted)

    def transform(
        self, s: Number, *, digits: WholeNumber = 15, progress: Progress | None = None
    ) -> Bounds:
        """Enclose the Laplace transform, the mean of exp(-sT), to `digits` decimal places.

        It is the chance that T comes before an independent event of rate `s`.
        """
        rate = non_negative_number(s, "s")
        if not rate:
            return Bounds.exactly(1)
        # The earlier of T and that event has the mean (1 - transform)/s.
        earlier = replace(self, chain=self.chain.also_ending_at(rate))
        chance = 1 - earlier.mean(digits=digits, progress=progress) * rate
        return Bounds(max(chance.lower, Rational(0)), chance.upper)

    def envelope(self) -> PassageLaw:
        """Return the law whose bounds hold for each of this one's starts, and for any mixture."""
        return replace(self, is_envelope=True)


def mean_time(law: PassageLaw) -> Accrual:
    """Return the mean of the time over the law's starts, still to be solved for."""
    ones, count = np.ones(len(law.chain), dtype=np.int64), int(law.starts.sum())
    return Accrual(law.chain, ones, law.starts, Fraction(1, max(count, 1)), iterate=law.iterate)

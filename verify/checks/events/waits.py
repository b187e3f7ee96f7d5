"""Testing the number of hops against the true rates, and the law of the waits.

Each array has an entry for each row but the last, and describes the wait that follows that row.
"""

import math
from dataclasses import replace

import numpy as np

from exactspider.support.numbers.arrays import Flags, Floats
from verify.checks.statistics.comparisons import (
    Comparison,
    Sensitivity,
    compare_clock,
    compare_share,
    compare_uniform,
    worst_of,
)
from verify.reading.layouts.event_log import EventLog
from verify.reading.precision import Precision

# The share of walkers whose logs may end before the time up to which waits are used.
_EARLY_SHARE = 0.05
# A wait is not judged singly if the rounding is more than this share of the shortest mean wait.
_COARSEST = 0.5
_TAIL_SHARES = (0.1, 0.01, 0.001)


class Waits:
    """A log's waits, under the total rates after each row.

    `totals` has one row or, with memory, one for the legs on products and one for those on
    substrates. `uniforms` holds each wait's place in its true law, between 0 and 1, or NaN if
    the wait cannot be judged. These are independent uniform numbers whatever came before.
    """

    def __init__(self, log: EventLog, totals: Floats, precision: Precision) -> None:
        self.log, self.totals, self.precision = log, totals, precision
        self.rates = totals.sum(axis=0)
        self.cutoff = self._cutoff()
        self.early = log.lasts[(log.times[log.lasts] < self.cutoff) & (self.cutoff < math.inf)]
        # A log without starts lacks the walkers that never hopped, so its first waits are short.
        self.used = log.is_hop[1:] & (log.start_is_logged | log.is_hop[:-1])
        self.ended = self.used & (log.times[1:] <= self.cutoff)
        self.lengths = np.diff(np.minimum(log.times, self.cutoff)).clip(0) * self.used
        self.widths = None if precision == Precision() else precision.at(log.times)
        self.uniforms = self._uniforms()

    def _cutoff(self) -> float:
        """Return the time up to which waits are used.

        A run that stops at a set time leaves out each walker's last wait, which is a long one.
        Cutting earlier avoids that bias. Runs of a set number of hops leave nothing out.
        """
        log = self.log
        ends, hops = log.times[log.lasts], log.lasts - log.firsts
        mobile = self.rates[log.lasts] > 0
        if not mobile.any() or np.ptp(hops[mobile]) == 0:
            return math.inf
        return float(np.quantile(ends[mobile], _EARLY_SHARE, method="lower"))

    def _uniforms(self) -> Floats:
        rates, judged = self.rates[:-1], self.ended
        if self.widths is not None:
            judged = judged & (self.widths[:-1] * rates.max(initial=0) <= _COARSEST)
        uniforms = np.where(judged, -np.expm1(-rates * self.lengths), np.nan)
        if self.cutoff < math.inf:
            # A wait is seen only if it ends before the cutoff.
            room = (self.cutoff - self.log.times[:-1]).clip(0)
            uniforms /= np.maximum(-np.expm1(-rates * room), 1e-300)
        return uniforms

    def _clock(self, sites: str, totals: Floats, made: Flags) -> list[Comparison]:
        """Count hops against the time integral of their rate, on one kind of `sites` or all."""
        exposure, early = float(totals[:-1] @ self.lengths), self.early
        # Each early walker either stopped, or waited on for an exponential time of mean 1 at most.
        unseen = float(totals[early] @ (self.cutoff - self.log.times[early]))
        unseen = min(unseen, len(early) + 4 * math.sqrt(len(early)) + 4)
        blur = 0.0
        if self.widths is not None:
            # Moving a hop's time changes the integral by the jump of the rate at that hop.
            jumps = np.diff(totals[:-1] * self.ended, prepend=0, append=0)
            blur = float(np.abs(jumps) @ self.widths) / 2
        if exposure <= 0:
            return []
        least, most = max(exposure - blur, exposure * 1e-9), exposure + unseen + blur
        name = f"hop rate / true rate, on {sites}" if sites else "hop rate / true rate"
        test = compare_clock(name, int(np.count_nonzero(made)), exposure, (least, most))
        return [replace(test, kind=f"clock {sites}")]

    def clocks(self, on_substrate: Flags | None) -> list[Comparison]:
        """Test the hop rate. With memory some rows are `on_substrate`, and each kind has a test."""
        if on_substrate is None:
            return self._clock("", self.rates, self.ended)
        left = np.take_along_axis(self.log.latest[:, :-1], self.log.legs[None, 1:], axis=0)[0]
        return [
            *self._clock("products", self.totals[0], self.ended & ~on_substrate[left]),
            *self._clock("substrates", self.totals[1], self.ended & on_substrate[left]),
        ]

    def law(self) -> list[Comparison]:
        """Test that the waits are exponential, in the bulk and in both tails."""
        name, judged = "waits' distance from exponential", ~np.isnan(self.uniforms)
        uniforms, sensitivity = np.sort(self.uniforms[judged]), None
        coarseness = firsts = 0.0
        if self.widths is not None:
            # Rounding hides whatever is quicker than its step.
            shares = (self.widths * self.rates)[:-1]
            hidden = float(shares[self.log.is_hop[1:]].clip(0, 1).mean())
            sensitivity = Sensitivity(1e12, hidden, aspect="rounding")
            if not len(uniforms):
                blind = replace(sensitivity, information=0)
                return [Comparison(name, 0, 0, (0, 1), 1, blind, kind="waits")]
            coarseness = float(shares[judged].mean())
            # Times that were cut off, not rounded, shorten the first waits.
            firsts = float(np.mean(~self.log.is_hop[:-1][judged]))
        if not len(uniforms):
            return []
        doubtful = len(self.early) / len(uniforms)
        bulk = compare_uniform(name, uniforms, doubtful + coarseness * (coarseness + firsts) / 2)
        tails = _tails(uniforms, doubtful + coarseness + firsts)
        return [replace(bulk, sensitivity=sensitivity, kind="waits"), tails]


def _tails(uniforms: Floats, doubt: float) -> Comparison:
    """Count the sorted `uniforms` near 0 and near 1, whose chances are off by `doubt` at most."""
    count, tests = len(uniforms), []
    for share in _TAIL_SHARES:
        short, not_long = np.searchsorted(uniforms, (share, 1 - share))
        chances = share / (1 + doubt), min(share * (1 + doubt), 1)
        for end, hits in (("shortest", int(short)), ("longest", count - int(not_long))):
            detail = (
                f"The waits are not exponential at the true rate: {hits:,} of {count:,} are in "
                f"the range that should hold the {end} {100 * share:g} %"
            )
            test = compare_share("share of very short or long waits", hits, count, *chances)
            tests.append(replace(test, detail=detail, kind="tails"))
    return worst_of(tests)

"""The hops of a part of a legal log, each with its wait and the chances that the rules gave it."""

import numpy as np

from exactspider.support.numbers.arrays import Flags
from verify import limits
from verify.checks.events.choices import distinct_states
from verify.checks.events.waits import Waits
from verify.predictions.rules import Rules, standard_form
from verify.reading.layouts.event_log import EventLog
from verify.values import Integers

# Walkers are left out in blocks, so that those that remain have their neighbours.
_BLOCK = 16
_SHARP_FIRST_WAIT = 0.002


def _sampled_rows(log: EventLog, most: int) -> Integers:
    """Pick about `most` rows: whole walkers from all over the log, of which the last may be cut."""
    sizes = log.lasts - log.firsts + 1
    kept = np.arange(len(sizes)) // _BLOCK % max(1, len(log) // most) == 0
    rows = np.flatnonzero(np.repeat(kept, sizes))
    hops = np.flatnonzero(log.is_hop[rows[:most]])
    return rows[: hops[-1] + 1] if len(hops) else rows[: log.leg_count]


class History:
    """Arrays with a row for each hop, in the log's order.

    Attributes
    ----------
    ages
        The number of hops that the walker had made before.
    legs, directions, sources
        Which leg hops, by which of the gait's hops, and from which site.
    waits
        The place in its true law of the wait before the hop, or NaN.
    leg_chances, direction_chances
        The true chance of each leg, and of each direction for the leg that hops.
    shapes, shape_sites
        The number of the configuration that the hop leaves, and the sites of each number.
    rates_before, rates_after
        The total rate of the hops that are open.
    leaves_new_site, finds_new_site
        Whether the leg is the first on the site that it leaves, and on the one that it reaches.
    own_previous
        The same leg's previous hop, or -1.
    """

    def __init__(self, waits: Waits, rules: Rules, on_substrate: Flags | None) -> None:
        choices = waits.log.leg_count * len(rules.hops)
        rows = _sampled_rows(
            waits.log, min(limits.DEPENDENCE_ROWS, limits.DEPENDENCE_CHOICES // choices)
        )
        log = waits.log if len(rows) == len(waits.log) else waits.log.selected(rows)
        self.rules, self.first_leg_label = rules, log.first_leg_label
        hops = np.flatnonzero(log.is_hop)
        starts = np.repeat(log.firsts, log.lasts - log.firsts + 1)[hops]
        self.ages, self.legs = hops - starts - log.leg_count, log.legs[hops]
        placed = log.latest[self.legs, hops - 1]
        self.sources = log.sites[placed]
        self.directions = rules.directions_of(log.sites[hops] - self.sources)
        self.waits = waits.uniforms[rows[hops] - 1]
        if waits.widths is not None:
            # Times that were cut off, not rounded, shorten the first waits.
            is_blurred = (waits.widths * waits.rates)[rows[hops] - 1] > _SHARP_FIRST_WAIT
            self.waits[(self.ages == 0) & is_blurred] = np.nan
        self.rates_before, self.rates_after = waits.rates[rows[hops] - 1], waits.rates[rows[hops]]
        self.leaves_new_site, self.finds_new_site = log.is_fresh[placed], log.is_fresh[hops]
        self.own_previous = np.where(log.is_hop, np.cumsum(log.is_hop) - 1, -1)[placed]
        flags = np.zeros((log.leg_count, len(hops)), dtype=bool)
        if on_substrate is not None:
            flags = on_substrate[rows][log.latest[:, hops - 1]]
        placements = log.placements(hops - 1)
        numbers, examples = distinct_states(placements, flags)
        sites = placements.take(examples, axis=2)
        unlabelled = standard_form(sites.transpose(2, 0, 1))
        shapes, firsts = distinct_states(
            unlabelled.transpose(1, 2, 0), np.zeros((1, len(sites.T)), bool)
        )
        self.shapes, self.shape_sites = shapes[numbers], unlabelled[firsts]
        rates = rules.rates(sites, flags[:, examples])
        by_leg = rates.sum(axis=1)
        self.leg_chances = (by_leg / by_leg.sum(axis=0)).T[numbers]
        self.direction_chances = rates[self.legs, :, numbers] / by_leg[self.legs, numbers, None]

    def __len__(self) -> int:
        return len(self.ages)

"""The registry of faults, each with a spider and settings for which it matters."""

from enum import IntEnum
from typing import NamedTuple
from zlib import crc32

from .spiders import Spider


class Setting(NamedTuple):
    spider: Spider
    times: tuple = (1, 2, 5, 10, 20, 50, 100)
    walkers: int = 40


class Fault(NamedTuple):
    """`alters` is "hops" (and so all output), "positions" alone or "visited" alone."""

    name: str
    bug: str
    effect: str
    setting: Setting
    style: str
    alters: str


TRIPOD = Setting(Spider(3, 2))
WIDE = Setting(Spider(3, 3))
ROUND = Setting(Spider(3, 3, "euclidean"))
QUADRUPED = Setting(Spider(4, 2))
SLOWED = Setting(Spider(3, 2, r=0.25))
HASTENED = Setting(Spider(3, 2, r=2.0))
LONG = Setting(Spider(3, 2), times=(10, 100, 1000, 3000), walkers=2)
DENSE = Setting(Spider(3, 2), times=tuple(k / 10 for k in range(1, 51)))

# A row gives the name, the setting, the style, the bug and its effect on the process.
# fmt: off
CLOCK = [
    ("mean_wait", TRIPOD, "gillespie",
     "Each wait is the mean, 1 / total rate.", "Waits do not fluctuate; D is right."),
    ("uniform_wait", TRIPOD, "gillespie",
     "Waits are uniform with the right mean.", "Waits vary too little; D is right."),
    ("log10_wait", TRIPOD, "gillespie",
     "The wait uses log10 for the natural logarithm.", "Time runs 2.3 times too fast."),
    ("rate_per_leg", TRIPOD, "gillespie",
     "A leg has rate 1 in all, not per direction.", "Time runs 4 times too slowly."),
    ("blocked_hops_counted", TRIPOD, "gillespie",
     "The total rate includes blocked hops.", "All shapes are left equally fast."),
    ("stale_total", TRIPOD, "gillespie",
     "The wait uses the previous total rate.", "Waits belong to the shape before."),
    ("clamped_wait", TRIPOD, "gillespie",
     "A guard against log(0) clamps u at 0.01.", "The longest 1 % of waits are cut."),
    ("wait_used_twice", TRIPOD, "gillespie",
     "A buffered exponential serves two steps.", "Waits are correlated in pairs."),
    ("ticking_clock", TRIPOD, "gillespie",
     "Waits are rounded up to ticks of 0.01.", "Times lie on a grid and run slow."),
    ("float32_clock", LONG, "gillespie",
     "The clock is summed in single precision.", "Late waits are coarse or zero."),
    ("hop_before_wait", TRIPOD, "gillespie",
     "A hop is stamped before its wait is added.", "Each hop comes one wait early."),
    ("fixed_step", TRIPOD, "rejection",
     "Every attempt takes the same time.", "Waits are geometric; D is right."),
]
CHOICE = [
    ("leg_first", TRIPOD, "gillespie",
     "A movable leg is drawn, then one of its hops.", "Hemmed-in legs hop too often."),
    ("last_hop_missed", TRIPOD, "gillespie",
     "The draw among n hops stops at n - 1.", "The last hop is lost; it drifts."),
    ("rounded_choice", TRIPOD, "gillespie",
     "The index is round(u (n - 1)).", "The first and last hops get half weight."),
    ("modulo_bias", TRIPOD, "rejection",
     "A random byte is taken modulo 4 L.", "One leg tries 5 % too often."),
    ("legs_in_turn", TRIPOD, "rejection",
     "The legs attempt in a fixed order.", "A leg seldom hops twice running."),
    ("second_try", TRIPOD, "rejection",
     "A blocked leg tries one more direction.", "Hemmed-in legs hop too often."),
    ("direction_typo", TRIPOD, "gillespie",
     "The direction table has up in place of down.", "The spider drifts upwards."),
    ("no_step_back", TRIPOD, "gillespie",
     "A leg may not undo the last hop.", "The walk is persistent."),
]
RULES = [
    ("strict_span", WIDE, "gillespie",
     "The span is tested with < for <=.", "The widest shapes never occur."),
    ("span_plus_one", TRIPOD, "gillespie",
     "The span is one too large.", "Legs stand too far apart."),
    ("manhattan_span", TRIPOD, "gillespie",
     "Von Neumann is read as abs(dx) + abs(dy).", "Diagonal shapes are missing."),
    ("span_not_squared", ROUND, "gillespie",
     "The squared distance is compared with the span.", "The spider is too small."),
    ("truncated_distance", ROUND, "gillespie",
     "The distance is truncated to an integer.", "Legs stand a little too far apart."),
    ("no_exclusion", TRIPOD, "gillespie",
     "Occupied sites are not refused.", "Legs share sites."),
    ("ring_of_legs", QUADRUPED, "gillespie",
     "The span binds only legs next in number.", "Opposite legs stray apart."),
    ("last_leg_unchecked", TRIPOD, "gillespie",
     "The loop over other legs stops one short.", "Legs ignore the last leg."),
    ("walls", TRIPOD, "gillespie",
     "Hops beyond 12 sites from the origin are refused.", "The spread saturates late."),
    ("stale_rates", TRIPOD, "gillespie",
     "Only the moved leg's hops are refreshed.", "Other legs follow outdated rules."),
    ("blocked_clock_runs", TRIPOD, "next_reaction",
     "A blocked hop keeps its clock.", "Freed hops often fire at once."),
    ("all_clocks_one_draw", TRIPOD, "next_reaction",
     "Clocks set together share a draw.", "Hops come in bursts."),
]
CHANCE = [
    ("one_draw_for_both", TRIPOD, "gillespie",
     "One number sets the wait and the hop.", "The wait foretells the hop."),
    ("randu", TRIPOD, "gillespie",
     "The generator is RANDU.", "Triples of draws lie on 15 planes."),
    ("rand_15_bits", TRIPOD, "gillespie",
     "Draws have 15 bits, as with a small RAND_MAX.", "Waits take 32,768 values."),
    ("short_period", TRIPOD, "gillespie",
     "The generator has a period of 6,075.", "Walkers repeat stretches of each other."),
    ("low_bits", TRIPOD, "rejection",
     "Directions are a congruential state modulo 4.", "Directions tried cycle."),
    ("same_seed", TRIPOD, "gillespie",
     "Every walker gets the same seed.", "Walkers are copies, or nearly."),
    ("seed_from_clock", TRIPOD, "gillespie",
     "Seeds come from a clock that ticks every 4 walkers.", "Walkers come in fours."),
    ("overlapping_streams", TRIPOD, "gillespie",
     "Each stream starts 100 draws after the last.", "Walkers are shifted copies."),
    ("reseeded_in_loop", TRIPOD, "gillespie",
     "The seed is set again every 100 steps.", "Each walker repeats itself."),
]
BETWEEN_WALKERS = [
    ("legs_not_reset", TRIPOD, "gillespie",
     "A walker starts where the last one ended.", "Starts wander from the origin."),
    ("clock_not_reset", TRIPOD, "gillespie",
     "The clock is reduced by the duration, not zeroed.", "First hops come late."),
    ("start_not_drawn", TRIPOD, "gillespie",
     "The first configuration replaces a uniform draw.", "Early times are biased."),
]
MEMORY = [
    ("memory_ignored", SLOWED, "gillespie",
     "A site is marked before it is looked up.", "Only starting sites are slow."),
    ("memory_reversed", SLOWED, "gillespie",
     "The rate r applies on products.", "Old ground is slow and new ground fast."),
    ("rate_of_target", SLOWED, "gillespie",
     "The rate is that of the site hopped to.", "Legs avoid new sites."),
    ("starts_as_products", SLOWED, "gillespie",
     "Legs start at rate 1.", "The first hops come early."),
    ("starts_unmarked", SLOWED, "gillespie",
     "Starting sites are not marked.", "They are substrates a second time."),
    ("memory_per_leg", SLOWED, "gillespie",
     "Each leg has its own visited set.", "A site is a substrate for every leg."),
    ("memory_not_cleared", SLOWED, "gillespie",
     "The visited set outlives the walker.", "Later walkers find products."),
    ("memory_wraps", SLOWED, "gillespie",
     "The visited grid wraps at 16 sites.", "Some far substrates act as products."),
    ("whole_spider_slowed", SLOWED, "gillespie",
     "One leg on a substrate slows all legs.", "Legs on products are too slow."),
    ("bound_ignores_r", HASTENED, "rejection",
     "The attempt rate assumes r <= 1.", "Memory has no effect."),
    ("clocks_not_rescaled", SLOWED, "next_reaction",
     "Clocks outlive a change of rate.", "Old rates linger."),
]
POSITIONS = [
    ("sampled_after_hop", TRIPOD, "gillespie",
     "Samples are taken after the hop that passes them.", "They are a hop ahead."),
    ("one_sample_per_hop", DENSE, "gillespie",
     "An if for a while fills one sample per hop.", "Close samples run ahead."),
    ("sample_index_late", TRIPOD, "gillespie",
     "Each sample is stored one slot late.", "Positions are of the time before."),
    ("interpolated", TRIPOD, "gillespie",
     "The centre is interpolated between hops.", "Positions leave the lattice."),
    ("first_leg_as_centre", TRIPOD, "gillespie",
     "The first leg stands for the centre.", "The spread gains an offset."),
    ("integer_centre", TRIPOD, "gillespie",
     "The centre uses integer division.", "Positions are rounded down."),
    ("box_centre", TRIPOD, "gillespie",
     "The centre is the middle of the bounding box.", "The offset changes; D is right."),
    ("wrapped_centre", TRIPOD, "gillespie",
     "The centre is not unwrapped from a box of 32.", "Far walkers jump back."),
]
VISITED = [
    ("starts_not_counted", TRIPOD, "gillespie",
     "The count begins at zero.", "Counts are L too small."),
    ("starts_counted_again", TRIPOD, "gillespie",
     "Starting sites are counted but not marked.", "Counts are up to L too big."),
    ("first_leg_counted", TRIPOD, "gillespie",
     "Only the first leg marks new sites.", "Counts are too small."),
    ("counted_per_leg", TRIPOD, "gillespie",
     "Each leg's own sites are added up.", "Shared sites count several times."),
    ("counts_not_cleared", TRIPOD, "gillespie",
     "The counted set outlives the walker.", "Later walkers count little."),
    ("counts_wrap", TRIPOD, "gillespie",
     "The counting grid wraps at 16 sites.", "Late counts are a little too small."),
    ("counted_after_hop", TRIPOD, "gillespie",
     "Counts are read after the hop that passes them.", "They are a hop ahead."),
]
# fmt: on

FAULTS = {
    name: Fault(name, bug, effect, setting, style, alters)
    for alters, rows in [
        ("hops", CLOCK + CHOICE + RULES + CHANCE + BETWEEN_WALKERS + MEMORY),
        ("positions", POSITIONS),
        ("visited", VISITED),
    ]
    for name, setting, style, bug, effect in rows
}

# Codes come from the names, so that a new row cannot renumber cached machine code.
Bug = IntEnum("Bug", {name.upper(): crc32(name.encode()) for name in FAULTS})

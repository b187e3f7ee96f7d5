"""The paper's claims about the biped and the tripod with memory, against their long-time laws."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product

import numpy as np

import exactspider
from exactspider import MemoryLaw, Spider
from verify.paper import printed
from verify.paper.claims import (
    STANDARD_ERRORS,
    Claim,
    DataFile,
    Judgement,
    Section,
    allowed,
    difference,
    exactly,
    judge_gap,
    judge_interval,
    rounding_of,
)
from verify.paper.runs import BIPED, NAMES, SLOWDOWNS, TRIPOD, Laws, Runs, Simulations, papers_fit
from verify.simulation.fits import Parameter, fit, forms_for
from verify.simulation.uncertainty import Extrapolation

# The narrowest biped and tripod that can move on the chain.
CHAIN_SPIDERS = {BIPED: Spider(2, 2, lattice="chain"), TRIPOD: Spider(3, 3, lattice="chain")}
CHAIN_SLOWDOWNS = (*(n / 10 for n in range(10, 0, -1)), 0.05)
_FIGURES = {"D": "Fig. 2", "A": "Fig. 3"}
# Stands for the paper's few hundred time units, generously.
_EARLY_TIME = 1000


@dataclass(frozen=True)
class Readings:
    """A quantity at infinite time, and what the paper's fit makes of it at finite times."""

    limit: Extrapolation
    fitted: Parameter

    def __sub__(self, other: "Readings") -> "Readings":
        return Readings(difference(self.limit, other.limit), self.fitted - other.fitted)


def readings(simulations: Simulations, spider: Spider, r: float, symbol: str) -> Readings:
    """Return ``"D"`` or ``"A"`` on the plane. Without memory the limit needs no simulation."""
    if r == 1:
        known = float(exactspider.diffusion(spider).value) * (1 if symbol == "D" else 4 * math.pi)
        limit = Extrapolation(known, 0, (known, known))
    else:
        limit = getattr(simulations.laws[spider, r], symbol)
    return Readings(limit, papers_fit(simulations.fits, spider, r, symbol).amplitude)


@cache
def chain_laws(spider: Spider) -> list[MemoryLaw]:
    """Return the law at each of `CHAIN_SLOWDOWNS`."""
    return [exactspider.memory_law(spider, r) for r in CHAIN_SLOWDOWNS]


def section(simulations: Simulations) -> Section:
    """Test the claims on Figs. 2 and 3."""
    return Section(
        "Memory: the biped and the tripod",
        "The biped has span 1 and the tripod span 2, both starting in a row on new sites. The "
        "paper's claims are about long times, but its D and A are fits of Eqs. 24 and 23 at "
        "finite times. A share of order 1/ln t of the time is lost on new sites, so at small r "
        "such fits lie far below the limits. The verdicts rest on estimates of the limits, from "
        "two clocks that leave that share out. That both clocks tend to the true time is an "
        "argument, not a proof. Each row also gives the paper's fit to our own runs.",
        [
            *_slower_is_faster(simulations),
            *_on_the_chain(),
            *_overtaking(simulations),
            *_visited_early(simulations.fits),
        ],
        (_limits(simulations.laws), *_tables(simulations.fits)),
        ("memory", "visited"),
    )


def _larger(place: str, subject: str, gap: Readings) -> Claim:
    limit = f"at long times {gap.limit}"
    if math.isnan(gap.limit.value):
        limit = "no long-time estimate, as the clocks are too far apart"
    ours = f"{limit}; the paper's fit gives {gap.fitted}"
    return Claim(place, subject, "positive", ours, judge_gap(gap.limit))


def _slower_is_faster(simulations: Simulations) -> Iterator[Claim]:
    def gain(spider: Spider, symbol: str, fast: float, slow: float) -> Readings:
        before, after = (readings(simulations, spider, r, symbol) for r in (fast, slow))
        return after - before

    for (symbol, place), spider in product(_FIGURES.items(), (BIPED, TRIPOD)):
        for fast, slow in pairwise((1.0, 0.6, 0.2, 0.05)):
            subject = f"{NAMES[spider]}: {symbol}(r = {slow:g}) − {symbol}(r = {fast:g})"
            yield _larger(place, subject, gain(spider, symbol, fast, slow))
    subject = "gain in D from r = 1 to 0.2: the tripod's less the biped's"
    yield _larger("text on Fig. 2", subject, gain(TRIPOD, "D", 1, 0.2) - gain(BIPED, "D", 1, 0.2))


def _on_the_chain() -> Iterator[Claim]:
    for symbol, (namesake, spider) in product(_FIGURES, CHAIN_SPIDERS.items()):
        values = [float(getattr(law, symbol)) for law in chain_laws(spider)]
        yield Claim(
            "Sec. V B, from earlier work",
            f"{symbol} on the chain: {NAMES[namesake]} of span {spider.span}",
            "rises as r falls",
            f"{values[0]:.6f} at r = 1 to {values[-1]:.6f} at r = {CHAIN_SLOWDOWNS[-1]:g}, in "
            f"{len(values) - 1} steps; computed from the chain's law, which rests on an argument",
            exactly(all(before < after for before, after in pairwise(values))),
        )


def _overtaking(simulations: Simulations) -> Iterator[Claim]:
    for symbol, place in _FIGURES.items():
        plain = readings(simulations, BIPED, 1, symbol)
        leads = {r: readings(simulations, TRIPOD, r, symbol) - plain for r in SLOWDOWNS}
        yield _larger(place, f"{symbol}: tripod at r = 0.4 less biped without memory", leads[0.4])
        subject = f"{symbol}: r at which the tripod beats the biped without memory"
        yield threshold(place, subject, [*leads.values()])
    for r in SLOWDOWNS[-2:]:
        tripod, biped = (readings(simulations, spider, r, "D") for spider in (TRIPOD, BIPED))
        yield _larger(_FIGURES["D"], f"D: tripod less biped, both at r = {r:g}", tripod - biped)


def threshold(place: str, subject: str, leads: Sequence[Readings]) -> Claim:
    """Judge the claim that the `leads`, one for each of `SLOWDOWNS`, are positive at r ≲ 0.6."""
    low, high = map(_crossing, zip(*(allowed(lead.limit) for lead in leads), strict=True))
    fitted, claimed = _crossing([lead.fitted.value for lead in leads]), float(printed.OVERTAKING_R)
    ours = (
        f"at long times below a threshold between {low:.2f} and {high:.2f}, errors included; "
        f"the paper's fit puts it at {fitted:.2f}"
    )
    # The paper says that such an r suffices, which a higher threshold leaves true.
    suffices = low >= claimed - rounding_of(printed.OVERTAKING_R)
    verdict = Judgement.SUPPORTED if suffices else judge_interval(low, high, claimed)
    return Claim(place, subject, f"r ≲ {printed.OVERTAKING_R}", ours, verdict)


def _crossing(leads: Sequence[float]) -> float:
    """Interpolate the largest r at which a lead turns positive; 0 if it never does."""
    for (fast, behind), (slow, ahead) in pairwise(zip(SLOWDOWNS, leads, strict=True)):
        if behind <= 0 < ahead:
            return fast + (slow - fast) * behind / (behind - ahead)
    return 0


def _visited_early(runs: Runs) -> Iterator[Claim]:
    for spider in (BIPED, TRIPOD):
        plain = runs[spider, 1].visited
        times, notes, is_behind = plain.times, [], False
        for r in SLOWDOWNS[1:]:
            slowed = runs[spider, r].visited
            lead = slowed.means() - plain.means()
            last = np.flatnonzero(lead <= 0)[-1]
            ahead = f"{float(f'{times[last + 1]:.2g}'):,g}" if lead[-1] > 0 else "not yet"
            short = f", {-lead[-1] / plain.means()[-1]:.0%} short" if lead[-1] <= 0 else ""
            notes.append(f"{ahead} (r = {r:g}{short})")
            margin = STANDARD_ERRORS * np.hypot(slowed.errors(), plain.errors())
            is_behind |= bool((lead < -margin)[times >= _EARLY_TIME].any())
        unrefuted = Judgement.AGREES if times[-1] >= _EARLY_TIME else Judgement.UNRESOLVED
        yield Claim(
            "text on Fig. 3",
            f"{NAMES[spider]}: time from which <N> exceeds that without memory",
            "about a few hundred, with no r named",
            f"roughly, from noisy curves up to t = {times[-1]:,g}: {', '.join(notes)}",
            Judgement.SLIP if is_behind else unrefuted,
        )


def _limits(laws: Laws) -> DataFile:
    rows: list[dict[str, object]] = []
    for ((spider, r), law), symbol in product(laws.items(), _FIGURES):
        run = {"legs": spider.legs, "span": spider.span.floor, "r": r, "hops": law.marks[-1]}
        limit = getattr(law, symbol)
        numbers = [None] * 4 if law.clocks_apart else [limit.value, limit.error, *limit.range]
        columns = dict(zip(("value", "error", "low", "high"), numbers, strict=True))
        rows.append({**run, "clock_ratio": law.clock_ratio, "parameter": symbol, **columns})
    return DataFile("limits", "The long-time estimates with their errors and ranges", rows)


def _tables(runs: Runs) -> tuple[DataFile, ...]:
    fits: list[dict[str, object]] = []
    curves: list[dict[str, object]] = []
    for (spider, r), run in runs.items():
        key = {"lattice": spider.lattice, "legs": spider.legs, "span": spider.span.floor, "r": r}
        for form in forms_for(spider):
            for symbol, parameter in fit(form, getattr(run, form.quantity)).parameters.items():
                law_columns = {"law": form.formula, "parameter": symbol}
                fits.append({**key, **law_columns, **parameter.columns("value")})
        names = ("time", "msd", "msd_error", "visited", "visited_error")
        means = run.msd.means(), run.msd.errors(), run.visited.means(), run.visited.errors()
        rows = np.column_stack([run.msd.times, *means]).tolist()
        curves += [{**key, **dict(zip(names, row, strict=True))} for row in rows]
    return (
        DataFile("fits", "The paper's fits to every run", fits),
        DataFile("curves", "<R²> and <N> against time for every run", curves),
    )

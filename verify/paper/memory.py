"""The paper's claims about spiders that slow down on new sites, against simulation."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

import exactspider
from exactspider import Spider
from exactspider.support.numbers.arrays import Floats
from verify.paper import printed
from verify.paper.claims import (
    STANDARD_ERRORS,
    Claim,
    DataFile,
    Judgement,
    Section,
    judge_positive,
    judge_value,
    rounding_of,
    with_drift,
)
from verify.paper.runs import (
    BIPED,
    CHAIN_BIPED,
    CHAIN_LEG,
    FEW_SLOWDOWNS,
    ONE_LEG,
    SLOWDOWNS,
    TRIPOD,
    Runs,
)
from verify.paper.visited import ONE_LEG_B
from verify.simulation.fits import DRIFT_RATIO, Fit, Parameter, fit, fit_replicas, forms_for
from verify.simulation.run import simulate
from verify.simulation.uncertainty import Estimate

NAMES = {
    ONE_LEG: "one leg on the plane",
    CHAIN_LEG: "one leg on the chain",
    CHAIN_BIPED: "chain biped",
    BIPED: "biped",
    TRIPOD: "tripod",
}
_ONE_LEG_AMPLITUDES = {ONE_LEG: 4 * math.pi, CHAIN_LEG: 4 / math.sqrt(math.pi)}
_FIGURES = {"D": "Fig. 2", "A": "Fig. 3"}
# Stands for the paper's few hundred time units, generously.
_EARLY_TIME = 1000


def law(runs: Runs, spider: Spider, r: float, symbol: str) -> Fit:
    """Fit the law from which the paper takes this spider's ``"D"`` or ``"A"``."""
    form = forms_for(spider)["DA".index(symbol)]
    return fit(form, getattr(runs[spider, r], form.quantity))


def sections(runs: Runs, seed: int) -> list[Section]:
    """Test the claims on one leg, and those on the biped and the tripod."""
    return [
        Section(
            "Memory: one leg",
            "A leg leaves a site that no leg had visited before at rate r per direction. For one "
            "leg this changes only the clock: in d dimensions <R²> = 2d·τ exactly, with the leg's "
            "own time τ = t − (1/r − 1)·<N′>/2d, where N′ counts the visited sites that it has "
            "left. As N/t vanishes, τ/t tends to 1 and the leading order is unchanged. The first "
            "rows measure D and A against τ at the end of the run. The paper's fits against t "
            "follow; on the plane they converge slowly.",
            [_which_sites_are_slow(seed), *_one_leg_clock(runs), *_one_leg_fits(runs)],
        ),
        Section(
            "Memory: the biped and the tripod",
            "The biped has span 1 and the tripod span 2, both starting in a row on new sites. "
            "D comes from Eq. 24 and A from Eq. 23. The smaller r is, the later "
            "those laws become valid, as the drift shows.",
            [*_slower_is_faster(runs), *_overtaking(runs), *_visited_early(runs)],
            _tables(runs),
            ("memory", "visited"),
        ),
    ]


def _which_sites_are_slow(seed: int) -> Claim:
    # Rates 1 on new sites and 1/2 on old ones are r = 2 on a clock that runs at half speed.
    time = 2000
    run = simulate(CHAIN_LEG, time / 2, r=2, seed=seed)
    literal = Estimate.mean_of(run.squared_displacements()[:, -1] / (2 * time))
    return Claim(
        "Sec. V A, first paragraph",
        "the rates, with D = 1 at every r",
        "1 on new sites, r on visited ones",
        f"the reverse: as printed, r = 1/2 gives <R²>/2t = {literal} on the chain at t = {time}",
        Judgement.SLIP if abs(literal.deviation(1)) > STANDARD_ERRORS else Judgement.WITHIN_ERROR,
    )


def _one_leg_clock(runs: Runs) -> Iterator[Claim]:
    for spider, r in product(_ONE_LEG_AMPLITUDES, FEW_SLOWDOWNS[1:]):
        run, rate = runs[spider, r], 2 * spider.dimension
        end = run.msd.times[-1]
        columns = [np.abs(run.msd.times - time).argmin() for time in (end, end / DRIFT_RATIO)]
        times = run.msd.times[columns]
        msd, visited = run.msd.replicas()[:, columns], run.visited.replicas()[:, columns]
        # N′ is N or N − 1; late in the run the difference is far below the error.
        clock = times - (1 / r - 1) * visited / rate
        growth = clock / np.log(ONE_LEG_B * clock) if spider == ONE_LEG else np.sqrt(clock)
        for symbol, claimed, replicas in (
            ("D", 1.0, msd / (rate * clock)),
            ("A", _ONE_LEG_AMPLITUDES[spider], visited / growth),
        ):
            measured = Parameter.from_replicas(*replicas.T)
            yield Claim(
                "Sec. V A",
                f"{symbol} on the leg's own clock, {NAMES[spider]}, r = {r:g}",
                f"{claimed:.4g}, as without memory",
                with_drift(measured),
                judge_value(measured, claimed),
            )


def _one_leg_fits(runs: Runs) -> Iterator[Claim]:
    for spider, visiting in _ONE_LEG_AMPLITUDES.items():
        for symbol, claimed, place in (("D", 1, "Eq. 22"), ("A", visiting, "Eq. 23")):
            fits = {r: law(runs, spider, r, symbol) for r in FEW_SLOWDOWNS}
            control = f"without memory the same fit gives {fits[1].amplitude}"
            for r in FEW_SLOWDOWNS[1:]:
                fitted = fits[r]
                subject = f"fitted {symbol}, {NAMES[spider]}, r = {r:g}"
                texts = f"{claimed:.4g}", f"{with_drift(fitted.amplitude)}; {control}"
                yield Claim(place, subject, *texts, judge_value(fitted.amplitude, claimed))
            mild, strong = (fits[r].correction for r in FEW_SLOWDOWNS[1:])
            holds = judge_positive(mild) == judge_positive(strong - mild) == Judgement.AGREES
            yield Claim(
                place,
                f"correction {fits[1].form.symbols[1]}, {NAMES[spider]}",
                "positive, and falling with r",
                f"{strong} at r = {FEW_SLOWDOWNS[2]:g}, {mild} at r = {FEW_SLOWDOWNS[1]:g}",
                Judgement.AGREES if holds else Judgement.UNRESOLVED,
            )


def _larger(place: str, subject: str, gap: Parameter) -> Claim:
    return Claim(place, subject, "positive", with_drift(gap), judge_positive(gap))


def _slower_is_faster(runs: Runs) -> Iterator[Claim]:
    for symbol, place in _FIGURES.items():
        for spider in (BIPED, TRIPOD):
            for fast, slow in pairwise((1.0, 0.6, 0.2, 0.05)):
                before, after = (law(runs, spider, r, symbol).amplitude for r in (fast, slow))
                subject = f"{NAMES[spider]}: {symbol}(r = {slow:g}) − {symbol}(r = {fast:g})"
                yield _larger(place, subject, after - before)
    before, after = (law(runs, CHAIN_BIPED, r, "D").amplitude for r in (1, 0.5))
    yield _larger("Eq. 24", "chain biped, span 2: D(r = 0.5) − D(r = 1)", after - before)
    tripod, biped = (
        law(runs, spider, 0.2, "D").amplitude - _exact(spider) for spider in (TRIPOD, BIPED)
    )
    subject = "gain in D from r = 1 to 0.2: the tripod's less the biped's"
    yield _larger("text on Fig. 2", subject, tripod - biped)


def _exact(spider: Spider) -> Parameter:
    return Parameter(float(exactspider.diffusion(spider).value), 0, Estimate(0, 0))


def _overtaking(runs: Runs) -> Iterator[Claim]:
    for symbol, place in _FIGURES.items():
        plain = _exact(BIPED) if symbol == "D" else law(runs, BIPED, 1, symbol).amplitude
        subject = f"{symbol}: tripod at r = 0.4 less biped without memory"
        yield _larger(place, subject, law(runs, TRIPOD, 0.4, symbol).amplitude - plain)
        crossing, claimed = _crossing(runs, symbol), printed.OVERTAKING_R
        verdict, ours = Judgement.UNRESOLVED, "no crossing in some resamplings"
        if math.isfinite(crossing.error + crossing.drift.error):
            verdict = judge_value(crossing, float(claimed), rounding_of(claimed))
            ours = with_drift(crossing)
        subject = f"{symbol}: r below which the tripod beats the biped without memory"
        yield Claim(place, subject, f"about {claimed}", ours, verdict)
        for r in SLOWDOWNS[-2:]:
            tripod, biped = (law(runs, spider, r, symbol).amplitude for spider in (TRIPOD, BIPED))
            yield _larger(place, f"{symbol}: tripod less biped, both at r = {r:g}", tripod - biped)


def _crossing(runs: Runs, symbol: str) -> Parameter:
    """Interpolate the largest r at which the tripod draws level with the biped without memory."""
    form = forms_for(TRIPOD)["DA".index(symbol)]

    def crossings(end: float) -> Floats:
        def amplitudes(spider: Spider, r: float) -> Floats:
            return fit_replicas(form, getattr(runs[spider, r], form.quantity), end)[0]

        level = _exact(BIPED).value if symbol == "D" else amplitudes(BIPED, 1)
        gaps = [amplitudes(TRIPOD, r) - level for r in SLOWDOWNS]
        found = np.full(len(gaps[0]), np.nan)
        for (high, behind), (low, ahead) in pairwise(zip(SLOWDOWNS, gaps, strict=True)):
            here = np.isnan(found) & (behind < 0) & (ahead >= 0)
            found[here] = (low + (high - low) * ahead / (ahead - behind))[here]
        return found

    end = runs[TRIPOD, 1].msd.times[-1]
    return Parameter.from_replicas(crossings(end), crossings(end / DRIFT_RATIO))


def _visited_early(runs: Runs) -> Iterator[Claim]:
    for spider in (BIPED, TRIPOD):
        plain = runs[spider, 1].visited
        times, notes, is_behind = plain.times, [], False
        for r in SLOWDOWNS[1:]:
            slowed = runs[spider, r].visited
            lead = slowed.means() - plain.means()
            last = np.flatnonzero(lead <= 0)[-1]
            ahead = f"{float(f'{times[last + 1]:.2g}'):,g}" if lead[-1] > 0 else "not yet"
            notes.append(f"{ahead} (r = {r:g})")
            margin = STANDARD_ERRORS * np.hypot(slowed.errors(), plain.errors())
            is_behind |= bool((lead < -margin)[times >= _EARLY_TIME].any())
        unrefuted = Judgement.AGREES if times[-1] >= _EARLY_TIME else Judgement.UNRESOLVED
        yield Claim(
            "text on Fig. 3",
            f"{NAMES[spider]}: time from which <N> exceeds that without memory",
            "a few hundred",
            f"up to t = {times[-1]:,g}: {', '.join(notes)}",
            Judgement.SLIP if is_behind else unrefuted,
        )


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
        DataFile("fits", "Every fit of every run", fits),
        DataFile("curves", "<R²> and <N> against time for every run", curves),
    )

"""The paper's section on von Neumann spiders, against the engine."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import comb

import exactspider
from exactspider import Spider
from verify.paper import printed
from verify.paper.claims import (
    Claim,
    Judgement,
    Section,
    exactly,
    identity,
    rounding_of,
    simulated_entry,
)
from verify.simulation.diffusion import estimate_diffusion


def solved(spider: Spider) -> Fraction:
    """Return D by enumeration and a linear solve, never by one of the formulas under test."""
    return exactspider.diffusion(spider, solver="dense", cache=False).value


def section(walkers: int, seed: int) -> Section:
    """Check its formulas and Table I."""
    return Section(
        "Von Neumann spiders",
        "The span limits max(|dx|, |dy|). Formulas are compared with an enumeration of the "
        "configurations and an exact solve. Beside each entry of Table I that the paper simulated "
        "stands our own simulation, which shares no code with the solve.",
        [*_counting(), *_bipeds(), *_table(walkers, seed), *_trends()],
        figures=("configurations",),
    )


def _counting() -> Iterator[Claim]:
    spiders = [(legs, span) for span in (1, 2, 3) for legs in range(1, min(5, (span + 1) ** 2) + 1)]
    counts = (
        (
            comb((s + 1) ** 2, legs) - 2 * comb(s * (s + 1), legs) + comb(s * s, legs),
            len(exactspider.hop_rates(Spider(legs, s))),
        )
        for legs, s in spiders
    )
    formula = "binom((S+1)², L) − 2 binom(S(S+1), L) + binom(S², L)"
    yield identity("Eq. 4", formula, "L ≤ 5, S ≤ 3", counts, "number of configurations")
    crowded = [(legs, s) for s in (1, 2) for legs in range(1, (s + 1) ** 2 + 1)]
    crowded += [(legs, 3) for legs in range(12, 17)]
    mobility = (
        (legs <= s * (s + 1), exactspider.diffusion(Spider(legs, s)).value > 0)
        for legs, s in crowded
    )
    yield identity("Eq. 3", "L ≤ S(S+1)", "S ≤ 2, and L ≥ 12 at S = 3", mobility, "mobile spiders")


def _bipeds() -> Iterator[Claim]:
    spans, scope = range(1, 9), "S = 1 to 8"
    exact = [solved(Spider(2, span)) for span in spans]
    rates = [exactspider.hop_rates(Spider(2, span)).values() for span in spans]
    means = [Fraction(sum(totals)) / len(totals) for totals in rates]
    formulas = (
        ("Eq. 6", "the biped's D", "(1 − 1/(2S))/2", [(2 - Fraction(1, s)) / 4 for s in spans]),
        ("Eq. 9", "D from the total rates", "Σω/(4L²C)", [mean / 16 for mean in means]),
    )
    for place, subject, formula, values in formulas:
        yield identity(place, formula, scope, zip(values, exact, strict=True), subject)
    per_direction = zip([2 - Fraction(1, s) for s in spans], [m / 4 for m in means], strict=True)
    yield identity("Eq. 10", "2 − 1/S", scope, per_direction, "mean rate per direction")
    as_printed = means[0] / 4 / 16
    yield Claim(
        "Eqs. 8 and 10",
        "the ω that Eq. 7 takes",
        f"the rate per direction, which gives D = {as_printed} at S = 1",
        f"the total rate, which gives D = {exact[0]}",
        exactly(as_printed == exact[0]),
    )
    graph = exactspider.configuration_graph(Spider(2, 1))
    edges = graph.out_edges([((0, 0), (1, 0))], data=True)
    hops = Counter(tuple(edge["shift"]) for *_, edge in edges)
    along, across = hops[Fraction(1, 2), 0], hops[0, Fraction(1, 2)]
    yield Claim(
        "text before Eq. 7",
        "rates of a biped in one configuration",
        "the same in every direction",
        f"the same in opposite directions, which is all Eq. 7 needs: side by side at S = 1, rate "
        f"{along} along the legs and {across} across",
        exactly(along == across),
    )


def _table(walkers: int, seed: int) -> Iterator[Claim]:
    for (legs, span), text in printed.DTAB.items():
        spider = Spider(legs, span)
        exact = exactspider.diffusion(spider).value
        subject = f"D for L = {legs}, S = {span}"
        if legs <= 2:
            holds = abs(Fraction(text) - exact) <= rounding_of(text)
            yield Claim("Table I", subject, text, str(exact), exactly(holds))
            continue
        own_seed = (seed << 8) | (legs << 4) | span
        simulated = estimate_diffusion(spider, walkers=walkers, lag=span**2, seed=own_seed)
        yield simulated_entry("Table I", subject, text, float(exact), f"we simulate {simulated}")


def _trends() -> Iterator[Claim]:
    values = [[exactspider.diffusion(Spider(n, s)).value for s in (2, 3)] for n in range(2, 6)]
    orders = [narrow < wide for narrow, wide in values]
    orders += [many < few for column in zip(*values, strict=True) for few, many in pairwise(column)]
    pairs = ((True, order) for order in orders)
    claim = "falls with L, rises with S"
    yield identity("text on Table I", claim, "neighbouring entries", pairs, "D")
    tripod, time = Spider(3, 2), 20
    diffusive = 4 * exactspider.diffusion(tripod).value * time
    correction = exactspider.msd_correction(tripod)
    remainder = exactspider.msd(tripod, time).midpoint / (diffusive * (1 + correction / time)) - 1
    yield Claim(
        "Eq. 12",
        "<R²> of the span-2 tripod, uniform start",
        "4Dt (1 + a/t)",
        f"a = {float(correction):.6f}; relative remainder {float(remainder):.0e} at t = {time}",
        Judgement.AGREES if abs(remainder) < 1e-9 else Judgement.SLIP,
    )

"""The paper's Euclidean bipeds and its appendix, against the engine and the Gauss count."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import pairwise

import exactspider
from exactspider import Spider, closed_forms
from verify.gauss import gauss_count
from verify.paper import printed
from verify.paper.claims import Claim, DataFile, Section, exactly, identity, root
from verify.paper.von_neumann import solved

Separation = tuple[int, int]

_LONGEST = 11


def biped(squared: int) -> Spider:
    """Return the Euclidean biped of this squared span."""
    return Spider(2, f"sqrt({squared})", "euclidean")


def squared_spans(longest: int) -> list[int]:
    """List the squared lattice distances from 2 to `longest`²."""
    squares = {x * x + y * y for x in range(longest + 1) for y in range(x + 1)}
    return sorted(square for square in squares if 2 <= square <= longest**2)


@cache
def rates(squared: int) -> dict[Separation, Fraction]:
    """Map each separation of the two legs to the total hop rate."""
    totals = exactspider.hop_rates(biped(squared))
    return {(x, y): rate for (_, (x, y)), rate in totals.items()}


def sections() -> list[Section]:
    """Check Table III, the formulas around it, and the appendix."""
    values = {squared: solved(biped(squared)) for squared in squared_spans(_LONGEST)}
    rows: list[dict[str, object]] = [
        {"span_squared": n, "configurations": len(rates(n)), "D": str(value)}
        for n, value in values.items()
    ]
    return [
        Section(
            "Euclidean bipeds",
            "The span ℓ limits the straight-line distance. Rows of Table III give the number of "
            "configurations C, then D, then (1/2 − D)·C.",
            [*_table(values), *_formulas(values)],
            (DataFile("euclidean-bipeds", f"Exact D for every span up to {_LONGEST}", rows),),
            ("euclidean",),
        ),
        Section(
            "Appendix: hop rates of Euclidean bipeds",
            "The total rate out of a configuration, which is named by the separation of its legs. "
            "0 means that the span forbids it.",
            [*_rate_tables(), *_increments()],
            figures=("biped-rates",),
        ),
    ]


def _table(values: dict[int, Fraction]) -> Iterator[Claim]:
    for squared, row in printed.EUCTAB.items():
        count, value = len(rates(squared)), values[squared]
        ours = [count, value, (Fraction(1, 2) - value) * count]
        holds = [*map(Fraction, row.split())] == ours
        texts = ", ".join(row.split()), ", ".join(map(str, ours))
        yield Claim("Table III", f"ℓ = {root(squared)}", *texts, exactly(holds))


def _formulas(values: dict[int, Fraction]) -> Iterator[Claim]:
    scope = f"every ℓ up to {_LONGEST}"
    counts = (((gauss_count(n) - 1) // 2, len(rates(n))) for n in values)
    yield identity("text after Eq. 14", "(points in the disk − 1)/2", scope, counts, "C")
    formula = (((1 - Fraction(math.isqrt(n) + 1, len(rates(n)))) / 2, values[n]) for n in values)
    yield identity("Eq. 14", "(1 − (⌊ℓ⌋ + 1)/C)/2", scope, formula, "D")
    falls = [n for m, n in pairwise(values) if values[n] < values[m] and n in printed.EUCTAB]
    claimed, found = (", ".join(map(root, spans)) for spans in (printed.FALLS, falls))
    holds = set(printed.FALLS) <= set(falls)
    yield Claim("text on Table III", "spans at which D falls", claimed, found, exactly(holds))
    span = 10**5
    ratios = (
        closed_forms.euclidean_biped_configurations(span) / (math.pi * span**2 / 2),
        float(Fraction(1, 2) - closed_forms.euclidean_biped(span)) * math.pi * span,
    )
    yield Claim(
        "Table III, Eq. 20",
        "large ℓ",
        "C ≈ πℓ²/2, 1/2 − D ≈ 1/(πℓ)",
        "exact over asymptotic at ℓ = 100,000: {:.6f} and {:.6f}".format(*ratios),
        exactly(all(abs(ratio - 1) < 2 / span for ratio in ratios)),
    )


def _rate_tables() -> Iterator[Claim]:
    listings = [("Appendix, text", n, listed) for n, listed in printed.APPENDIX_RATES.items()]
    for place, columns, table in (
        ("Table IV", printed.DIAGTAB_COLUMNS, printed.DIAGTAB),
        ("Table V", printed.KNIGHTTAB_COLUMNS, printed.KNIGHTTAB),
    ):
        listings += [
            (place, n, dict(zip(columns, map(int, row), strict=True))) for n, row in table.items()
        ]
    for place, squared, listed in listings:
        ours = [rates(squared).get(separation, 0) for separation in listed]
        names = [f"({x},{y})" for x, y in listed]
        columns_text = " ".join(names) if len(names) < 7 else f"{names[0]} to {names[-1]}"
        yield Claim(
            place,
            f"ℓ = {root(squared)}: {columns_text}",
            " ".join(map(str, listed.values())),
            " ".join(map(str, ours)),
            exactly([*listed.values()] == ours),
        )


def _increments() -> Iterator[Claim]:
    pairs = []
    for shorter, longer in pairwise(squared_spans(_LONGEST)):
        before, after = rates(shorter), rates(longer)
        born = [(x, y) for x, y in after.keys() - before.keys() if 0 <= y <= x]
        kinds = ["linear" if y == 0 else "diagonal" if x == y else "knight" for x, y in born]
        steps = zip(*(printed.INCREMENTS[kind] for kind in kinds), strict=True)
        ours = [len(after) - len(before), sum(after.values()) - sum(before.values())]
        pairs.append(([*map(sum, steps)], ours))
    formula = ", ".join(f"{kind} {step}" for kind, step in printed.INCREMENTS.items())
    subject = "what new configurations add to C and to the sum of rates"
    yield identity("Eqs. A5 to A7", formula, f"every ℓ up to {_LONGEST}", pairs, subject)

"""The paper's sections on large spans and on unbinding, against the engine."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import factorial

import exactspider
from exactspider import LargeSpan, Spider
from verify.paper.claims import Claim, Judgement, Section, exactly, identity
from verify.paper.von_neumann import solved

SPANS = {3: "2..12", 4: "2..8"}


def section() -> Section:
    """Check the chain's formulas and the conjecture for the plane."""
    return Section(
        "Large spans and the chain",
        "On the chain a leg hops one site at rate p and two at rate (1 − p)/4, each way. "
        "On the plane the paper conjectures that 1/L − D falls as 1/S. Counting the hops that "
        "the span blocks proves that the amplitude is at least (L − 1)/L², and so positive. "
        "That it is no larger rests on an argument, and on the extrapolations below.",
        [*_chain(), *_conjecture()],
    )


def unbinding_section() -> Section:
    """Check the formulas for unbinding."""
    return Section(
        "Unbinding",
        "An attached leg detaches at rate 1 and a detached one attaches at rate λ. The paper "
        "solves the model without a lattice, which the rows below check. The whole report's "
        "first picture compares it with the exact solution on the lattice.",
        [*_unbinding()],
    )


def _chain() -> Iterator[Claim]:
    pairs = (
        ((1 - Fraction(legs - 1, span)) / legs, solved(Spider(legs, span, lattice="chain")))
        for legs in range(1, 6)
        for span in range(max(1, legs - 1), 9)
    )
    yield identity("Eqs. 17 and 18", "(1 − (L−1)/S)/L", "L ≤ 5, S ≤ 8", pairs, "D on the chain")

    def formula(span: int, p: Fraction) -> Fraction:
        return (1 - (2 - p) / span) / 2

    def jumping(span: int, p: Fraction, passing: bool) -> Fraction:
        gait = {1: p, -1: p, 2: (1 - p) / 4, -2: (1 - p) / 4}
        return solved(Spider(2, span, lattice="chain", gait=gait, passing=passing))

    text, half = "(1 − (2−p)/S)/2", Fraction(1, 2)
    cases = [(span, p) for span in range(2, 8) for p in (Fraction(1, 5), half, Fraction(1))]
    pairs = ((formula(*case), jumping(*case, passing=False)) for case in cases)
    yield identity("Eq. 19", text, "S = 2 to 7, p = 1/5, 1/2, 1", pairs, "biped that may not pass")
    for subject, span, passing in (("biped that may leapfrog", 3, True), ("span 1", 1, False)):
        claimed, ours = formula(span, half), jumping(span, half, passing)
        where = f"at S = {span}, p = 1/2"
        texts = f"{text} without conditions: {claimed} {where}", f"{ours} {where}"
        yield Claim("Eq. 19", subject, *texts, exactly(claimed == ours))


@cache
def approach(legs: int) -> LargeSpan:
    """Return proven values of S·(1/L − D), at spans that take a moment."""
    return exactspider.large_span(legs, SPANS[legs])


def _conjecture() -> Iterator[Claim]:
    for series in map(approach, SPANS):
        limit, last = float(series.amplitude), series.rows[-1]
        is_confirmed = abs(series.amplitude_estimate - limit) <= series.amplitude_error
        yield Claim(
            "Eqs. 16 and 21",
            f"S·(1/L − D) for L = {series.legs}",
            "tends to a positive constant",
            f"tends to {series.amplitude} = {limit:.4f}; proven values up to S = {last.span}, "
            f"where it is {last.scaled:.4f}, extrapolate to {series.amplitude_text}",
            Judgement.AGREES if is_confirmed else Judgement.UNRESOLVED,
        )


def _unbinding() -> Iterator[Claim]:
    def term(legs: int, a: int, b: int) -> Fraction:
        above = factorial(legs - b) * factorial(b - 1)
        return Fraction(above, factorial(a - b) * factorial(legs - a + b))

    def double_sum(legs: int) -> list[Fraction]:
        return [
            sum((term(legs, a, b) for b in range(1, a + 1)), Fraction()) for a in range(1, legs + 1)
        ]

    def leading_terms(n: Fraction) -> list[Fraction]:
        third = (n - 1) / 2 + 1 / (n - 1) + 2 / (n * (n - 1) * (n - 2))
        return [1 / n, 1 + 1 / (n * (n - 1)), third]

    exact = {
        legs: [
            exactspider.exact_number(coefficient, "a coefficient")
            for coefficient in exactspider.unbinding_polynomial(legs).all_coeffs()
        ]
        for legs in range(1, 21)
    }
    pairs = ((double_sum(legs), coefficients) for legs, coefficients in exact.items())
    yield identity("Eq. 30", "a double sum", "L ≤ 20", pairs, "mean time, as a polynomial in λ")
    pairs = ((leading_terms(Fraction(legs)), exact[legs][:3]) for legs in range(3, 21))
    text = "λ^(L−1)/L and the next two terms"
    yield identity("Eq. 29, and after Eq. 30", text, "L = 3 to 20", pairs, "mean time at large λ")

    legs, rates = 4, (10, 100, 1000)
    times = [Fraction(rate ** (legs - 1), legs) for rate in rates]
    bounds = map(exactspider.attached_probability, [legs] * len(rates), rates, times)
    ratios = [float(bound.midpoint) * math.e for bound in bounds]
    yield Claim(
        "Eqs. 25 to 28",
        f"probability of being attached, L = {legs}",
        "exp(−Lt/λ^(L−1)) for λ ≫ 1",
        "exact over asymptotic at t = λ³/4: "
        + ", ".join(f"{ratio:.4f} (λ = {rate})" for rate, ratio in zip(rates, ratios, strict=True)),
        exactly(all(abs(x - 1) < 2 * legs / rate for rate, x in zip(rates, ratios, strict=True))),
    )

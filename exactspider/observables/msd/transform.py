"""Turning the terms of the `sweeps` back into a function of time."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import arb, arb_poly, fmpz, fmpz_poly

from exactspider.model.bounds import Bounds
from exactspider.support.precision import working_precision
from exactspider.support.rational import to_flint


def inverse_transform(
    poles: Sequence[int], terms: Sequence[int], widths: Mapping[Fraction, Fraction]
) -> dict[Fraction, Bounds]:
    """Enclose e^t·y(t) at each time of `widths`, within its positive width.

    With σ the `poles` and z the `terms`, the Laplace transform of y at p is the sum over k of
    2·z[k]/(σ[k] + p) times the product of (σ[j] − p)/(σ[j] + p) over j < k.
    """
    numerator, denominator = fmpz_poly(0), fmpz_poly(1)
    for pole, term in zip(poles[::-1], terms[::-1], strict=True):
        numerator = 2 * term * denominator + fmpz_poly([pole, -1]) * numerator
        denominator *= fmpz_poly([pole, 1])
    near_poles = {}
    for pole, order in Counter(poles).items():
        shift = fmpz_poly([-pole, 1])
        top, bottom = numerator(shift), denominator(shift)
        near_poles[pole] = [(top[n], bottom[order + n]) for n in range(order)]
    found: dict[Fraction, Bounds] = {}
    bits = 256
    while len(found) < len(widths):
        with working_precision(bits):
            residues = {pole: _residue(series) for pole, series in near_poles.items()}
            for time in widths.keys() - found.keys():
                t, width = arb(to_flint(time)), arb(to_flint(widths[time]))
                value = sum((f(t) * ((1 - pole) * t).exp() for pole, f in residues.items()), arb(0))
                if 4 * value.rad() < width:
                    # Adding the width keeps a value that is all but 0 from making a long fraction.
                    blurred = value + width.upper() + arb(0, (width / 8).upper()) - width.upper()
                    found[time] = Bounds.from_ball(blurred)
        bits *= 2
    return found


def _residue(series: Sequence[tuple[fmpz, fmpz]]) -> arb_poly:
    """Return the polynomial in t that one pole adds, from the series of a quotient around it."""
    top, bottom = ([arb(term) for term in terms] for terms in zip(*series, strict=True))
    quotient: list[arb] = []
    for n, term in enumerate(top):
        known = sum((bottom[n - j] * quotient[j] for j in range(n)), arb(0))
        quotient.append((term - known) / bottom[0])
    return arb_poly([term / arb.fac_ui(n) for n, term in enumerate(reversed(quotient))])

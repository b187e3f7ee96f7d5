"""Turning the terms of the `sweeps` back into a function of time."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice

from flint import arb, arb_mat, arb_poly

from exactspider.model.bounds import Bounds
from exactspider.solvers.certified.equations import magnitude
from exactspider.solvers.certified.refinement import bits_over
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.numbers.precision import working_precision
from exactspider.support.numbers.rational import to_flint

# Steps are taken in batches, which keeps the memory from growing as the square of their number.
_BATCH = 64
_GUARD_BITS = 64


def inverse_transform(
    poles: Sequence[int], terms: ExactIntegers, widths: Mapping[Fraction, Fraction]
) -> dict[Fraction, list[Bounds]]:
    """Enclose e^t·y(t) for each row z of `terms` and each time, within its positive width.

    With σ the `poles`, the Laplace transform of y at p is the sum over k of 2·z[k]/(σ[k] + p)
    times the product of (σ[j] − p)/(σ[j] + p) over j < k.
    """
    # The parts of the poles cancel by up to about two bits for each step.
    bits = bits_over(magnitude(terms), min(widths.values())) + 2 * len(poles) + _GUARD_BITS
    while True:
        with working_precision(bits):
            times = [arb(to_flint(time)) for time in widths]
            first, *others = (_part(poles, pole, terms, times) for pole in set(poles))
            values = sum(others, first).transpose().tolist()
            rows = [*zip(values, (arb(to_flint(x)) for x in widths.values()), strict=True)]
            if all(4 * value.rad() < width for row, width in rows for value in row):
                found = [[_blurred(value, width.upper()) for value in row] for row, width in rows]
                return dict(zip(widths, found, strict=True))
        bits *= 2


def _blurred(value: arb, width: arb) -> Bounds:
    # Adding the width keeps a value that is all but 0 from making a long fraction.
    return Bounds.from_ball(value + width + arb(0, (width / 8).upper()) - width)


def _part(poles: Sequence[int], pole: int, terms: ExactIntegers, times: list[arb]) -> arb_mat:
    """Return what one pole adds, with a row for each row of `terms` and a column for each time."""
    order, rows = poles.count(pole), [[((1 - pole) * t).exp() for t in times]]
    for n in range(1, order):
        rows.append([power * t / n for power, t in zip(rows[-1], times, strict=True)])
    powers, total = arb_mat(rows), arb_mat(len(terms), len(times))
    parts = _principal_parts(poles, pole)
    for first in range(0, len(poles), _BATCH):
        left = arb_mat(terms[:, first : first + _BATCH].tolist())
        middle = arb_mat([part + [0] * (order - len(part)) for part in islice(parts, _BATCH)])
        total += left * middle * powers if len(terms) < len(times) else left * (middle * powers)
    return total


def _principal_parts(poles: Sequence[int], pole: int) -> Iterator[list[arb]]:
    """Yield the coefficients of 1/x, 1/x², … in the factor of each z[k], for x = p + `pole`."""
    # The series in x is kept highest power first, so that dividing polynomials truncates it.
    later = poles.count(pole)
    series = arb_poly([2]).left_shift(later - 1)
    for other in poles:
        if other == pole:
            later -= 1
        else:
            series = series.left_shift(1) // arb_poly([1, other - pole])
        yield series.right_shift(later).coeffs()
        series = series * (other + pole) - series.right_shift(1)

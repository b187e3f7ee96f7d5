"""Recovering a fraction from a narrow interval, in nearly linear time."""

from collections.abc import Callable

from flint import fmpq, fmpz

from exactspider.errors import SolverStalledError
from exactspider.support.progress import Progress

# Precision beyond what uniqueness needs. It makes the search simple, and a chance hit unthinkable.
SPARE_BITS = 64
_PLAIN_EUCLID_BITS = 96

Rows = tuple[fmpz, fmpz, fmpz, fmpz]


def narrow(
    measure: Callable[[], tuple[int, int]],
    step: Callable[[int], object],
    denominator_bits: int,
    progress: Progress,
) -> None:
    """Take steps until `fraction_within` can single out a fraction.

    `measure` gives the interval's width and scale bits, and `step` takes the bits still lacking.
    """
    while True:
        width, scale_bits = measure()
        if not (lacking := _bits_lacking(width, scale_bits, denominator_bits)):
            return
        progress("Lifting", scale_bits, scale_bits + lacking)
        step(lacking)


def _bits_lacking(width: int, scale_bits: int, denominator_bits: int) -> int:
    return width and max(0, width.bit_length() + 2 * denominator_bits + SPARE_BITS - scale_bits)


def fraction_within(lower: int | fmpz, width: int, scale_bits: int, denominator_bits: int) -> fmpq:
    """Find the fraction with a denominator under 2^`denominator_bits` in an interval.

    The interval is [`lower`, `lower` + `width`] / 2^`scale_bits`, and must be narrower than
    2^-(2·`denominator_bits` + `SPARE_BITS`). Two such fractions lie further apart than that, so
    the final test proves the result whatever the search did.
    """
    if _bits_lacking(width, scale_bits, denominator_bits):
        raise ValueError("the interval is too wide to single out one fraction")
    scale = fmpz(1) << scale_bits
    if not width:
        return fmpq(lower, scale)
    whole, part = divmod(fmpz(lower), scale)
    stop_bits = scale_bits - denominator_bits - SPARE_BITS // 2
    _, _, numerator, denominator = _euclid(scale, part, stop_bits)
    found = whole - fmpq(numerator, denominator)
    excess = (found.p << scale_bits) - lower * found.q
    if found.q.bit_length() > denominator_bits or not 0 <= excess <= width * found.q:
        raise SolverStalledError("the lifted digits belong to no admissible fraction")
    return found


def _euclid(a: fmpz, b: fmpz, stop_bits: int) -> Rows:
    """Run Euclid's algorithm on a ≥ b ≥ 0 until b has at most `stop_bits` bits.

    Returns (s, t, u, v), the last two remainders being s·a + t·b and u·a + v·b. Runs of steps are
    found from the leading bits alone, recursively, as in the half-gcd algorithm.
    """
    s, t, u, v = fmpz(1), fmpz(0), fmpz(0), fmpz(1)
    stride = (a.bit_length() - stop_bits) // 2 + 1
    while b.bit_length() > stop_bits:
        length = a.bit_length()
        shed = min(stride, length - stop_bits)
        if shed > _PLAIN_EUCLID_BITS and length - b.bit_length() < shed:
            dropped = max(0, length - 2 * shed - 16)
            e, f, g, h = _euclid(a >> dropped, b >> dropped, length - shed - dropped)
            a, b = e * a + f * b, g * a + h * b
            s, t, u, v = e * s + f * u, e * t + f * v, g * s + h * u, g * t + h * v
            # The dropped bits may spoil the last steps: restore signs and order.
            if a < 0:
                a, s, t = -a, -s, -t
            if b < 0:
                b, u, v = -b, -u, -v
            if a < b:
                a, b, s, t, u, v = b, a, u, v, s, t
            if b.bit_length() <= stop_bits:
                break
        quotient, remainder = divmod(a, b)
        a, b, s, t, u, v = b, remainder, u, v, s - quotient * u, t - quotient * v
    return s, t, u, v

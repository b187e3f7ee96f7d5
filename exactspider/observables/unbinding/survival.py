"""How long a spider stays attached: proven bounds from ball arithmetic."""

from flint import arb, arb_mat

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.observables.unbinding.moments import accumulated_until_lost, read_attached
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    non_negative_number,
    significant_digits,
    whole_number,
)
from exactspider.support.numbers.precision import working_precision
from exactspider.support.numbers.rational import Rational, check_result_size, to_flint


def decay_rate(legs: WholeNumber, rate: Number, *, digits: WholeNumber = 15) -> Bounds:
    """Enclose the rate γ at which the probability of being attached decays in the end.

    At large λ it tends to the paper's L/λ^(L-1).

    Parameters
    ----------
    legs, rate
        As in `unbinding_time`.
    digits
        The bounds are at most 10^-`digits` of the value apart.

    Returns
    -------
    Bounds
        An interval that contains γ.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If so many legs and digits would take more than about a minute.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. VI.

    Examples
    --------
    >>> f"{decay_rate(legs=2, rate=10):.6f}"
    '0.155711'
    """
    count, attachment = whole_number(legs, "legs", 1), non_negative_number(rate, "rate")
    digits = significant_digits(digits)
    check_result_size(count, attachment)
    bits = 4 * digits + 64
    _admit(count * bits * (500 + bits // 8))
    with working_precision(bits):
        ball = arb(to_flint(attachment))
        values = [arb(1)] * count
        while True:
            # For a positive vector u, 1/γ lies between the least and greatest of Gu/u.
            mapped = accumulated_until_lost(values, ball)
            hull = values[0] / mapped[0]
            for before, after in zip(values, mapped, strict=True):
                hull = hull.union(before / after)
            if hull.rel_accuracy_bits() > 3.33 * digits + 4:
                return Bounds.from_ball(hull).rounded(digits)
            values = [(value / mapped[-1]).mid() for value in mapped]


def attached_probability(
    legs: WholeNumber,
    rate: Number,
    time: Number,
    *,
    attached: WholeNumber | None = None,
    digits: WholeNumber = 15,
) -> Bounds:
    """Enclose the probability that the spider is still attached at a given time.

    Parameters
    ----------
    legs, rate, attached
        As in `unbinding_time`.
    time
        The time.
    digits
        The bounds are at most 10^-`digits` of the value apart.

    Returns
    -------
    Bounds
        An interval that contains the probability.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        Past about 200 legs, or if the probability is under about e^-200000.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. VI.

    Examples
    --------
    >>> f"{attached_probability(legs=1, rate=0, time=1):.6f}"
    '0.367879'
    """
    count, attachment = whole_number(legs, "legs", 1), non_negative_number(rate, "rate")
    duration, digits = non_negative_number(time, "time"), significant_digits(digits)
    start = read_attached(attached, count)
    if not start or not duration:
        certain = Rational(start > 0)
        return Bounds(certain, certain)
    squarings = int(duration * count * (attachment + 2)).bit_length()
    bits = 4 * digits + 2 * squarings + 64
    _admit(count**3 * (squarings + 20) * (bits // 16))
    if duration * decay_rate(count, attachment, digits=2).lower > limits.SURVIVAL_EXPONENT:
        raise TooLargeError(
            f"at this time the probability is of order e^-{limits.SURVIVAL_EXPONENT} or less, "
            "too small to write as a fraction"
        )
    while True:
        with working_precision(bits):
            generator = arb_mat(count, count)
            for row in range(count):
                down, up = to_flint(duration * (row + 1)), to_flint(duration * attachment)
                up *= count - row - 1
                generator[row, row] = -down - up
                if row:
                    generator[row, row - 1] = down
                if row + 1 < count:
                    generator[row, row + 1] = up
            ball = sum(generator.exp().tolist()[start - 1], arb(0))
            if ball.rel_accuracy_bits() > 3.33 * digits + 4:
                bounds = Bounds.from_ball(ball).rounded(digits)
                return Bounds(bounds.lower, min(bounds.upper, Rational(1)))
        bits *= 2


def _admit(work: int) -> None:
    if work > limits.SURVIVAL_WORK:
        raise TooLargeError(
            f"this needs about {work // limits.SURVIVAL_WORK + 1:,} times the work allowed",
            advice="ask for fewer legs or digits",
        )

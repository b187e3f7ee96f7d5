"""Reading the simulators' arguments."""

import reprlib
from fractions import Fraction

from exactspider import InvalidValueError, Spider, TooLargeError, exact_number

MAX_ATTEMPTS = 10**13
MAX_SIMULATED_LEGS = 1000
# With fewer walkers, the scatter between them is a poor measure of the error.
MIN_WALKERS = 100

_SMALLEST, _LARGEST = Fraction(1, 10**100), 10**100


def count_from(value: object, name: str, minimum: int) -> int:
    """Read an integer that is at least `minimum`."""
    number = exact_number(value, name)
    if number.denominator != 1 or not minimum <= number <= _LARGEST:
        raise InvalidValueError(
            f"{name} must be a whole number from {minimum} to 1e100, not {_shown(value)}"
        )
    return number.numerator


def positive_float(value: object, name: str, *, or_zero: bool = False) -> float:
    """Read a positive number of a size that floating point multiplies safely."""
    number = exact_number(value, name)
    if not (_SMALLEST <= number <= _LARGEST or (or_zero and number == 0)):
        raise InvalidValueError(
            f"{name} must be {'zero or ' * or_zero}positive (1e-100 to 1e100), not {_shown(value)}"
        )
    return float(number)


def check_spider(spider: object) -> None:
    """Refuse what the simulator cannot hold."""
    if not isinstance(spider, Spider):
        raise InvalidValueError(f"expected a Spider, not {_shown(spider)}")
    if spider.legs > MAX_SIMULATED_LEGS:
        raise TooLargeError(f"the simulator takes at most {MAX_SIMULATED_LEGS:,} legs")
    for _, rate in spider.gait:
        positive_float(rate, "the gait's rate")


def check_attempts(attempts: float) -> None:
    """Refuse a run that would take days."""
    if attempts > MAX_ATTEMPTS:
        raise TooLargeError(
            f"this run costs about {attempts:.1e} attempts and the limit is {MAX_ATTEMPTS:.0e}; "
            "ask for less, or split it over several seeds"
        )


def _shown(value: object) -> str:
    is_huge = isinstance(value, int) and abs(value) > _LARGEST
    return "a number past 1e100" if is_huge else reprlib.repr(value)

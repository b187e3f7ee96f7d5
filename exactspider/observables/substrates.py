"""The memory rule's arguments: the rate on substrates, and what the legs start on."""

from exactspider.errors import InvalidValueError
from exactspider.model.inputs import exact_number, quoted
from exactspider.model.rational import Rational


def read_substrate_rate(r: object) -> Rational:
    """Read the factor by which a leg on a substrate is slowed."""
    rate = exact_number(r, "r")
    if rate <= 0:
        raise InvalidValueError(f"r must be positive, not {quoted(r)}")
    return rate


def starts_on_substrates(start_on: object) -> bool:
    """Read the `start_on` argument."""
    if start_on not in ("substrates", "products"):
        raise InvalidValueError(f"start_on must be substrates or products, not {quoted(start_on)}")
    return start_on == "substrates"

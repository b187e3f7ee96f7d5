"""Labels and numbers of a network as text that loses nothing."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from exactspider import limits
from exactspider.errors import InvalidNetworkError
from exactspider.model.gait import vector_text
from exactspider.model.results.cartesian import Gram
from exactspider.network.hop_list import HopList
from exactspider.support.numbers.inputs import Vector, quoted
from exactspider.support.numbers.rational import Rational, decimal_text, round_significant


def label_text(label: Hashable) -> str:
    """Write a state's label; a spider's configuration comes out as `--start` takes it."""
    if isinstance(label, tuple) and label and all(isinstance(site, tuple) for site in label):
        return " ".join(map(vector_text, label))
    return str(label)


def require_distinct(labels: Sequence[Hashable], read_back: Iterable[Hashable]) -> None:
    """Refuse to write two labels that would be read as one."""
    first: dict[Hashable, Hashable] = {}
    for label, name in zip(labels, read_back, strict=True):
        if name in first:
            raise InvalidNetworkError(
                f"the states {quoted(first[name])} and {quoted(label)} are the same as text; "
                "give one another label"
            )
        first[name] = label


def number_text(value: Fraction) -> str:
    """Write a decimal if one is exact, and otherwise a fraction."""
    places = value.denominator.bit_length()
    if value.denominator > 1 and pow(10, places, value.denominator) == 0:
        digits = value.numerator.bit_length() + places
        if abs(round_significant(value, 1).adjusted()) < limits.MAX_EXPONENT:
            return decimal_text(value, digits)
    return str(Rational(value))


def rate_texts(listed: HopList) -> dict[int, str]:
    """Write each distinct rate."""
    return {rate: number_text(rate * listed.rate_unit) for rate in set(listed.rates.values())}


def shift_texts(listed: HopList) -> dict[Vector, str]:
    """Write each distinct shift, with commas between its coordinates."""
    shifts = {shift for _, _, shift in listed.rates}
    texts = {x: number_text(x * listed.shift_unit) for x in set().union(*shifts)}
    return {shift: ",".join([texts[x] for x in shift]) for shift in shifts}


def gram_text(gram: Gram) -> str:
    """Write a matrix as ``1,0.5; 0.5,1``."""
    return "; ".join(",".join(map(number_text, row)) for row in gram)

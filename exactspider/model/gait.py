"""Gaits: the hop vectors that a leg may try, each with its rate."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from exactspider.errors import InvalidValueError
from exactspider.model.lattice import Lattice
from exactspider.support.numbers.inputs import (
    Number,
    Vector,
    components,
    lattice_vector,
    non_negative_number,
    quoted,
    words,
)
from exactspider.support.numbers.rational import Rational

Gait = tuple[tuple[Vector, Rational], ...]
# The keys of a Mapping are invariant, so no one type would admit both ints and tuples of them.
GaitLike: TypeAlias = (
    Mapping[Any, Number] | Iterable[tuple[Iterable[Number] | Number, Number]] | str
)

# Blanks that part no hops, as in "1:(1 - p) * k". A sign with none after it begins a hop.
_INSIDE_A_RATE = re.compile(r" ?[*^] ?| ?[-+] |\( | \)")


def plain_gait(lattice: Lattice) -> Gait:
    """Return the paper's gait: rate 1 to each neighbouring site."""
    return tuple((vector, Rational(1)) for vector in lattice.neighbours)


def gait_rates(value: object, lattice: Lattice) -> dict[Vector, object]:
    """Read the hops of ``{vector: rate}``, such pairs, or text like ``"1,0:2 -1,0:1/2"``."""
    pairs: list[list[object]]
    if isinstance(value, str):
        tight = _INSIDE_A_RATE.sub(lambda match: match[0].strip(), " ".join(value.split()))
        pairs = [[*word.split(":")] if ":" in word else [word, 1] for word in words(tight)]
    elif isinstance(value, Iterable):
        pairs = [*map(components, value.items() if isinstance(value, Mapping) else value)]
    else:
        pairs = []
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InvalidValueError(
            f"gait must map hop vectors to rates, as in '1,0:2 -1,0:1/2', not {quoted(value)}"
        )
    rates: dict[Vector, object] = {}
    for hop, rate in pairs:
        vector = lattice_vector(hop, lattice.dimension, "the gait's hop")
        if not any(vector):
            raise InvalidValueError("the gait's hops must not include the zero vector")
        if vector in rates:
            raise InvalidValueError(f"the gait lists the hop {quoted(hop)} twice")
        rates[vector] = rate
    return rates


def read_gait(value: object, lattice: Lattice) -> Gait:
    """Read a gait of numbers, sorted and without zero rates, so that equal gaits compare equal."""
    if value is None:
        return plain_gait(lattice)
    given = gait_rates(value, lattice)
    rates = {hop: non_negative_number(rate, "the gait's rate") for hop, rate in given.items()}
    if not any(rates.values()):
        raise InvalidValueError("the gait needs at least one positive rate")
    return tuple(sorted((vector, rate) for vector, rate in rates.items() if rate))


def vector_text(vector: Iterable[object]) -> str:
    """Write coordinates the way the command line reads them."""
    return ",".join(map(str, vector))


def gait_text(gait: Gait) -> str:
    """Write a gait so that `read_gait` reads it back."""
    return " ".join(f"{vector_text(vector)}:{rate}" for vector, rate in gait)

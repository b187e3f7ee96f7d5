"""Legal hops from leg coordinates, for questions where the spider's place matters."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from operator import add, sub
from typing import NamedTuple

from exactspider.model.spider import Configuration, Spider, within_span
from exactspider.support.numbers.inputs import Vector


class Move(NamedTuple):
    """One leg's hop, and the sorted legs after it."""

    origin: Vector
    destination: Vector
    rate: Fraction
    legs: Configuration


def legal_moves(spider: Spider, legs: Configuration) -> Iterator[Move]:
    """Yield the hops open to a spider whose legs stand on `legs`."""
    for origin in legs:
        others = [site for site in legs if site != origin]
        for hop, rate in spider.gait:
            destination = tuple(map(add, origin, hop))
            if destination in others:
                continue
            if not spider.passing and any((x < origin) != (x < destination) for x in others):
                continue
            after = tuple(sorted([*others, destination]))
            pairs = pairwise(after) if spider.centipede else ((destination, x) for x in others)
            if all(within_span(spider, [*map(sub, a, b)]) for a, b in pairs):
                yield Move(origin, destination, rate, after)

"""Which results ship in data/."""

from collections.abc import Iterator

from exactspider.model.lattice import EUCLIDEAN, LATTICES
from exactspider.model.ranges import read_spans
from exactspider.model.spider import Spider
from exactspider.observables.counting import count_configurations

UNBINDING_LEGS = range(1, 21)
# A copy of the tables from version 0.1.0 lacks these.
LATER_SPIDERS = tuple(Spider(legs, 5) for legs in range(6, 10))
# Exact D at span 4 is shipped for 6 legs or fewer, and from 21 on, where the spider cannot move.
ENCLOSED_SPIDERS = (*(Spider(legs, 4) for legs in range(7, 21)), *LATER_SPIDERS)

_MOST_EUCLIDEAN_CONFIGURATIONS = 30_000


def exact_spiders() -> Iterator[Spider]:
    """Yield the spiders whose fractions ship."""
    for span in range(1, 5):
        every_count = (Spider(legs, span) for legs in range(1, (span + 1) ** 2 + 1))
        yield from (spider for spider in every_count if spider not in ENCLOSED_SPIDERS)
    for legs, longest in ((2, 20), (3, 10), (4, 6), (5, 5)):
        yield from (Spider(legs, span) for span in range(5, longest + 1))
    for distance in read_spans("1..20", EUCLIDEAN, LATTICES["square"]):
        yield Spider(2, distance, EUCLIDEAN)
    for legs in range(3, 7):
        for distance in read_spans("1..5", EUCLIDEAN, LATTICES["square"]):
            spider = Spider(legs, distance, EUCLIDEAN)
            if 0 < count_configurations(spider) <= _MOST_EUCLIDEAN_CONFIGURATIONS:
                yield spider

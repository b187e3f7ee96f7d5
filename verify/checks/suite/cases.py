"""The standard set of spiders."""

from dataclasses import dataclass
from typing import Any, Literal

from exactspider import Spider
from exactspider.support.numbers.inputs import Number, WholeNumber, one_of, whole_number
from exactspider.support.wording import counted
from verify import limits
from verify.checks.statistics.verdict import round_up
from verify.options import TOLERANCE, Criteria
from verify.values import Placement

# The first time is shorter than one leg's mean wait, where fixed time steps show.
_TIMES = (0.0, 0.1, 0.7, 4.0)
# Enough for a conclusive verdict at the default tolerance, by the lattice's dimension.
_WALKERS = {1: 36_000, 2: 18_000, 3: 13_000}
_MEMORY_WALKERS, _MEMORY_HOPS, _MEMORY_R = 3_000, 30, 0.25
# Positions show memory only once the legs have had time to come back to their trail.
_MEMORY_TIMES = (0.0, 0.5, 4.0, 8.0, 12.0, 16.0)
_SHAPES = (
    ("one-leg", 1, 1, "the clock, the 2d factor, fixed time steps"),
    ("biped", 2, 2, "exclusion, blocked hops, < for <=, the mean of the legs"),
    ("tripod", 3, 2, "the metric, the span between all pairs"),
    ("quadruped", 4, 3, "the span between all pairs, crowding"),
)


@dataclass(frozen=True, repr=False)
class Case:
    """One run that a simulator is asked for.

    Attributes
    ----------
    name, exposes
        A fixed name, and the mistakes that the case is there for.
    spider
        The spider; `legs`, `span`, `metric` and `lattice` give its fields as plain values.
    start
        Each leg's site, in lattice coordinates.
    walkers, seed
        The number of independent walkers, and a seed that the simulator may use.
    times
        When to record positions, 0 included. It is empty if an event log is wanted.
    r, hops
        For memory: the rate on substrates, and for an event log the hops of each walker.
    """

    name: str
    exposes: str
    spider: Spider
    start: Placement
    walkers: int
    seed: int
    times: tuple[float, ...] = ()
    r: float = 1.0
    hops: int = 0

    def __repr__(self) -> str:
        return f"<Case {self.name}: {counted(self.walkers, 'walker')} of {self.spider!r}>"

    @property
    def legs(self) -> int:
        """The number of legs."""
        return self.spider.legs

    @property
    def span(self) -> int:
        """The span, which is a whole number in every standard case."""
        return self.spider.span.floor

    @property
    def metric(self) -> str:
        """``"von-neumann"`` for max(|dx|, |dy|), ``"manhattan"`` or ``"euclidean"``."""
        return self.spider.metric

    @property
    def lattice(self) -> str:
        """The lattice's name."""
        return self.spider.lattice


def standard_cases(
    *,
    lattice: str = "square",
    metric: str | None = None,
    memory: bool | Literal["events", "positions"] = False,
    tolerance: Number = TOLERANCE,
    seed: WholeNumber = 0,
) -> tuple[Case, ...]:
    """List the standard runs for one lattice and metric, large enough for `tolerance`.

    Parameters
    ----------
    lattice, metric
        As for a `Spider`.
    memory
        Adds two runs with memory. With ``"positions"`` they ask for positions like the others, and
        with ``"events"`` or True for an event log.
    tolerance
        The relative error that a pass must rule out. It sets the numbers of walkers.
    seed
        The number from which each case's own seed is made.

    Returns
    -------
    tuple of Case
        The runs, the smallest spider first.

    Raises
    ------
    InvalidValueError
        If the lattice or the metric is unknown, or a number is out of range.

    Examples
    --------
    >>> [(case.legs, case.span) for case in standard_cases()]
    [(1, 1), (2, 2), (3, 2), (4, 3)]
    """
    growth = (TOLERANCE / Criteria.read(tolerance).tolerance) ** 2
    growth = max(growth, growth**0.75)
    first_seed, cases = whole_number(seed, "the seed", 0, limits.MAX_COUNT), list[Case]()

    def add(name: str, legs: int, span: int, exposes: str, walkers: int, **fields: Any) -> None:
        spider = Spider(legs, span, metric, lattice)
        start = tuple((leg, *[0] * (spider.dimension - 1)) for leg in range(legs))
        name = f"{spider.lattice}-{spider.metric}-{name}"
        size, case_seed = round_up(walkers * growth), 100 * first_seed + len(cases) + 1
        cases.append(Case(name, exposes, spider, start, size, case_seed, **fields))

    dimension = Spider(1, 1, metric, lattice).dimension
    # On the cubic lattice the quadruped has too many configurations for a quick check.
    for name, legs, span, exposes in _SHAPES[: 3 if dimension == 3 else None]:
        # On the chain, L legs in span L - 1 cannot move.
        span = max(span, legs + 1) if dimension == 1 and legs > 2 else span
        add(name, legs, span, exposes, _WALKERS[dimension], times=_TIMES)
    if isinstance(memory, str):
        one_of(memory, "memory", ("events", "positions"))
    exposes = "r on the wrong kind of site"
    for name, legs in (("one-leg-memory", 1), ("biped-memory", 2)) if memory else ():
        if memory == "positions":
            walkers = _WALKERS[dimension] // 2
            add(f"{name}-positions", legs, legs, exposes, walkers, r=_MEMORY_R, times=_MEMORY_TIMES)
        else:
            add(name, legs, legs, exposes, _MEMORY_WALKERS, r=_MEMORY_R, hops=_MEMORY_HOPS)
    return tuple(cases)

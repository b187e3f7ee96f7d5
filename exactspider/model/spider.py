"""The spider: legs, span, metric, lattice and gait, validated and in a standard form."""

import shlex
from collections.abc import Hashable, Iterable, Sized
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache, reduce
from itertools import combinations, pairwise
from typing import Any, TypeAlias

from exactspider import limits
from exactspider.errors import InvalidStartError, InvalidValueError
from exactspider.model.gait import Gait, GaitLike, gait_text, plain_gait, read_gait, vector_text
from exactspider.model.lattice import (
    EUCLIDEAN,
    LATTICES,
    MANHATTAN,
    Lattice,
    Matrix,
    lattice_named,
    metric_formula,
    metric_named,
    point_group,
    transform,
)
from exactspider.model.span import Span, SpanLike, read_span
from exactspider.support.numbers.inputs import (
    Number,
    Vector,
    WholeNumber,
    components,
    lattice_vector,
    quoted,
    whole_number,
    words,
)
from exactspider.support.wording import counted

Configuration = tuple[Vector, ...]
# Leg coordinates: a sequence such as [(0, 0), (1, 0)], or text such as "0,0 1,0".
Sites: TypeAlias = Iterable[Iterable[Number] | Number] | str
# Where a walker begins: a spider's legs, a network's state, "uniform" or "equilibrium".
Start: TypeAlias = Sites | Hashable


class _Drawn(StrEnum):
    EQUILIBRIUM = "equilibrium"


# Tested with `is`, which tells it from a network's state of the same name.
EQUILIBRIUM = _Drawn.EQUILIBRIUM
_NO_PASSING = "_asked_for_no_passing"


@dataclass(frozen=True, init=False, repr=False)
class Spider:
    """Legs on distinct lattice sites, any two at most `span` apart.

    Spiders that obey the same rules compare equal: the span is lowered to the longest lattice
    distance within it.

    Parameters
    ----------
    legs
        A positive whole number.
    span
        A number, or text such as ``"5/2"``, ``"sqrt(5)"``, ``"√5"`` or ``"2*sqrt(2)"``.
    metric
        ``"von-neumann"`` or ``"chebyshev"`` for max(|dx|, |dy|), ``"manhattan"`` or
        ``"euclidean"``. The default is von Neumann, or Euclidean on the triangular lattice.
    lattice
        ``"square"``, ``"chain"``, ``"cubic"`` or ``"triangular"``.
    gait
        Hop vectors in lattice coordinates, mapped to their rates. The default is rate 1 to each
        neighbouring site.
    passing
        Whether a leg on the chain may jump over another.
    centipede
        On the chain, limit only the distance between neighbouring legs.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.

    Examples
    --------
    >>> Spider(legs=3, span="2.3", metric="euclidean")
    Spider(legs=3, span='sqrt(5)', metric='euclidean')
    """

    legs: int
    span: Span
    metric: str
    lattice: str
    gait: Gait
    passing: bool
    centipede: bool

    def __init__(
        self,
        legs: WholeNumber,
        span: SpanLike,
        metric: str | None = None,
        lattice: str = "square",
        *,
        gait: GaitLike | None = None,
        passing: bool = True,
        centipede: bool = False,
    ) -> None:
        geometry = lattice_named(lattice)
        metric = metric_named(metric, geometry)
        hops = read_gait(gait, geometry)
        for name, flag in (("passing", passing), ("centipede", centipede)):
            if flag not in (True, False):
                raise InvalidValueError(f"{name} must be True or False, not {quoted(flag)}")
        if geometry.dimension != 1 and (centipede or not passing):
            rule = "centipedes" if centipede else "legs that may not pass"
            raise InvalidValueError(f"{rule} exist only on the chain")
        vars(self).update(
            legs=whole_number(legs, "legs", 1, limits.MAX_LEGS),
            span=read_span(span, metric, geometry),
            metric=metric,
            lattice=geometry.name,
            gait=hops,
            passing=bool(passing) or all(abs(vector[0]) == 1 for vector, _ in hops),
            centipede=bool(centipede),
        )
        # It makes no difference to this gait, but may to one that replaces it.
        if self.passing and not passing:
            vars(self)[_NO_PASSING] = True

    def __repr__(self) -> str:
        return f"Spider({', '.join(f'{k}={value!r}' for k, value in _arguments(self).items())})"

    def __str__(self) -> str:
        span = f"span {self.span} between neighbours" if self.centipede else f"span {self.span}"
        return f"{counted(self.legs, 'leg')}, {span}, {self.rules}"

    @property
    def rules(self) -> str:
        """The `setting`, and whatever is unusual about the hops."""
        gait = [] if self.has_plain_gait else [f"gait {gait_text(self.gait)}"]
        return ", ".join([self.setting, *gait, *["no passing"] * (not self.passing)])

    @property
    def geometry(self) -> Lattice:
        """The lattice as an object, with its `gram` matrix of basis dot products."""
        return LATTICES[self.lattice]

    @property
    def dimension(self) -> int:
        """The number of coordinates of a site."""
        return self.geometry.dimension

    @property
    def metric_formula(self) -> str:
        """The distance between two legs, written out."""
        return metric_formula(self.metric, self.geometry)

    @property
    def setting(self) -> str:
        """The metric and the lattice, in words."""
        return f"{self.metric} metric {self.metric_formula}, {self.lattice} lattice"

    @property
    def has_plain_gait(self) -> bool:
        """Whether each leg hops at rate 1 to each neighbouring site."""
        return self.gait == plain_gait(self.geometry)

    @property
    def has_symmetric_gait(self) -> bool:
        """Whether every hop has the same rate as its reverse."""
        return set(self.gait) == {(tuple(-x for x in hop), rate) for hop, rate in self.gait}

    def check_start(self, start: Start) -> Configuration:
        """Read a placement of this spider's legs.

        Parameters
        ----------
        start
            Leg coordinates, as a sequence or as text like ``"0,0 1,0"``.

        Returns
        -------
        tuple
            The coordinates of each leg, in the order given.

        Raises
        ------
        InvalidStartError
            If they are not a legal placement of the legs.

        Examples
        --------
        >>> Spider(legs=2, span=1).check_start("1,1 0,0")
        ((1, 1), (0, 0))
        """
        items = words(start) if isinstance(start, str) else components(start)
        try:
            sites = tuple(lattice_vector(item, self.dimension, "the start's leg") for item in items)
        except InvalidValueError as error:
            raise InvalidStartError(str(error)) from None
        if len(sites) != self.legs:
            raise InvalidStartError(f"the start places {len(sites)} leg(s), not {self.legs}")
        for one, other in pairwise(sorted(sites)) if self.centipede else combinations(sites, 2):
            if one == other:
                raise InvalidStartError(f"the start puts two legs on {vector_text(one)}")
            if not within_span(self, [a - b for a, b in zip(one, other, strict=True)]):
                raise InvalidStartError(
                    f"the start's legs {vector_text(one)} and {vector_text(other)} are more than "
                    f"the span {self.span} apart"
                )
        return sites


def _arguments(spider: Spider) -> dict[str, object]:
    """Return the arguments that make this spider, without those that are the default."""
    span = spider.span.floor if spider.span.is_whole else str(spider.span)
    arguments: dict[str, object] = {"legs": spider.legs, "span": span}
    if spider.metric != metric_named(None, spider.geometry):
        arguments["metric"] = spider.metric
    if spider.lattice != "square":
        arguments["lattice"] = spider.lattice
    if not spider.has_plain_gait:
        arguments["gait"] = gait_text(spider.gait)
    if not spider.passing:
        arguments["passing"] = False
    if spider.centipede:
        arguments["centipede"] = True
    return arguments


def with_gait(spider: Spider, gait: GaitLike | None) -> Spider:
    """Return the spider that the same arguments would have made with another gait."""
    passing = spider.passing and _NO_PASSING not in vars(spider)
    shape = spider.legs, spider.span, spider.metric, spider.lattice
    return Spider(*shape, gait=gait, passing=passing, centipede=spider.centipede)


def within_span(spider: Spider, offset: Any) -> Any:
    """Tell whether two legs may stand `offset` apart; its coordinates may be integers or arrays."""
    if spider.metric == EUCLIDEAN:
        return spider.geometry.squared_length(offset) <= spider.span.squared
    if spider.metric == MANHATTAN:
        return sum(abs(x) for x in offset) <= spider.span.floor
    return reduce(lambda a, b: a & b, (abs(x) <= spider.span.floor for x in offset))


def symmetry_matrices(spider: Spider) -> tuple[Matrix, ...]:
    """List the lattice symmetries that keep the gait, the identity among them."""
    return _symmetries_of(spider.geometry, spider.gait)


@lru_cache(maxsize=64)
def _symmetries_of(lattice: Lattice, gait: Gait) -> tuple[Matrix, ...]:
    return tuple(
        matrix
        for matrix in point_group(lattice)
        if {(transform(matrix, hop), rate) for hop, rate in gait} == set(gait)
    )


def chosen_start(walker: Any, start: Start | None) -> Start | None:
    """Read `start`: None for a uniform draw, `EQUILIBRIUM`, or else one state, still unchecked."""
    word = start.strip().lower() if isinstance(start, str) else ""
    if word not in ("uniform", EQUILIBRIUM):
        if word.isalpha() and isinstance(walker, Spider):
            raise InvalidStartError(
                f"unknown start {quoted(start)}; give the legs' sites, uniform or equilibrium"
            )
        return start
    if hasattr(walker, "states"):
        with suppress(InvalidStartError):
            walker.states.locate(start)
            return start
    return None if word == "uniform" else EQUILIBRIUM


def given_state(walker: Any, start: Start | None) -> Start | None:
    """Return `start` if it is one state, and None if it is drawn at random."""
    return None if (start := chosen_start(walker, start)) is EQUILIBRIUM else start


def require_spider(value: object) -> Spider:
    """Refuse anything that is not a `Spider`."""
    if not isinstance(value, Spider):
        raise InvalidValueError(f"expected a Spider, not {quoted(value)}")
    return value


def title_of(walker: Spider | Sized) -> str:
    """Name a spider or a network, for a plot."""
    if isinstance(walker, Spider):
        return str(walker)
    return f"A network of {counted(len(walker), 'state')}"


def simulating(spider: Spider, *options: object) -> str:
    """Write the command that simulates this spider, for a refusal to offer."""
    words = ["exactspider-verify", "simulate"]
    for name, value in _arguments(spider).items():
        words += (
            [f"--{'no-' * (not value)}{name}"] if type(value) is bool else [f"--{name}", str(value)]
        )
    return shlex.join([*words, *map(str, options)])

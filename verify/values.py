"""The kinds of value that every part of `verify` passes around, and the reading of a start."""

from collections.abc import Hashable
from functools import lru_cache
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

import exactspider
from exactspider import ImpossibleSpiderError, InvalidStartError, Spider, TooLargeError
from exactspider.model import Sites
from exactspider.support.numbers.arrays import Floats as Floats
from verify import limits

Integers = NDArray[np.signedinteger[Any]]
# Each leg's site, in lattice coordinates.
Placement = tuple[tuple[int, ...], ...]
Start: TypeAlias = Placement | Literal["uniform"]
# The least and the greatest that a value may be.
Range = tuple[float, float]

AXES = "xyz"
_LISTED_CONFIGURATIONS = 20_000


def sites_text(sites: Any) -> str:
    """Write leg coordinates the way ``--start`` reads them."""
    return " ".join(",".join(str(int(x)) for x in site) for site in sites)


def basis(spider: Spider) -> Floats:
    """Return the lattice's basis vectors as Cartesian rows, the first along x."""
    return np.linalg.cholesky(np.array(spider.geometry.gram, dtype=float)).astype(np.float64)


def read_placement(spider: Spider, start: Sites) -> Placement:
    """Read a legal start that is near enough to the origin for floating-point positions."""
    legs = spider.check_start(start)
    if any(abs(x) > limits.START_COORDINATE for leg in legs for x in leg):
        raise TooLargeError(f"a start's coordinates may be at most {limits.START_COORDINATE:.0e}")
    return legs


def named_draw(start: object) -> str | None:
    """Return "uniform" or "equilibrium" if a user's `start` asks for that, and else None."""
    word = start.strip().lower() if isinstance(start, str) else None
    return word if word in ("uniform", "equilibrium") else None


def read_start(spider: Spider, start: object) -> Start | None:
    """Read a spider's start, if one is given. With a symmetric gait, equilibrium is uniform."""
    if (draw := named_draw(start)) is None:
        return None if start is None else read_placement(spider, cast("Sites", start))
    if draw == "equilibrium":
        if not spider.has_symmetric_gait:
            raise InvalidStartError(
                "a spider's equilibrium is drawn only if each hop is as fast as its reverse; "
                "give the legs' sites, or uniform"
            )
        require_one_class(spider, "an equilibrium")
    return "uniform"


def require_one_class(spider: Spider, needing: str) -> None:
    """Refuse a spider that is known to have several closed classes."""
    if (count := len(closed_classes(spider))) > 1:
        raise InvalidStartError(
            f"{needing} belongs to one class, and this spider has {count:,}; give the legs' sites"
        )


@lru_cache(maxsize=16)
def closed_classes(spider: Spider) -> tuple[tuple[Placement, int], ...]:
    """List an example and the size of each closed class, largest first; none for a large spider."""
    import networkx

    try:
        graph = exactspider.configuration_graph(spider, max_configurations=_LISTED_CONFIGURATIONS)
    except (TooLargeError, ImpossibleSpiderError):
        return ()
    classes = [(min(members), len(members)) for members in networkx.attracting_components(graph)]
    return tuple(sorted(classes, key=lambda found: (-found[1], found[0])))


def read_state(start: object) -> Hashable:
    """Read a network's start, which may be any label."""
    try:
        hash(start)
    except TypeError:
        raise InvalidStartError("a network's start must be one of its states") from None
    return start

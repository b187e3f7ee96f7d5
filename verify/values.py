"""The kinds of value that every part of `verify` passes around."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import InvalidStartError, Spider, TooLargeError
from exactspider.model import Sites
from exactspider.support.arrays import Flags as Flags
from exactspider.support.arrays import Floats as Floats
from verify import limits

Integers = NDArray[np.signedinteger[Any]]
# Each leg's site, in lattice coordinates.
Placement = tuple[tuple[int, ...], ...]
# The least and the greatest that a value may be.
Range = tuple[float, float]

AXES = "xyz"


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


def is_uniform(start: object) -> bool:
    """Tell whether a user's `start` asks for a uniformly drawn configuration."""
    return isinstance(start, str) and start.strip().lower() == "uniform"


def read_state(start: object) -> Hashable:
    """Read a network's start, which may be any label."""
    try:
        hash(start)
    except TypeError:
        raise InvalidStartError("a network's start must be one of its states") from None
    return start

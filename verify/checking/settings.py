"""What the user says about the simulation, and how strictly to judge it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import InvalidValueError, Spider, exact_number

Floats = NDArray[np.float64]
Integers = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]
Sites = tuple[tuple[int, ...], ...]

TOLERANCE = 0.05
FALSE_ALARM_RATE = 0.001


def bounded(value: object, name: str, lowest: float = 1e-100, highest: float = 1e100) -> float:
    """Read a number between `lowest` and `highest`."""
    number = exact_number(value, name)
    if number <= 0 < lowest:
        raise InvalidValueError(f"{name} must be positive")
    if not Fraction(str(lowest)) <= number <= Fraction(str(highest)):
        raise InvalidValueError(f"{name} must lie between {lowest:g} and {highest:g}")
    return float(number)


def counted(value: object, name: str, lowest: int) -> int:
    """Read a whole number of at least `lowest`."""
    number = exact_number(value, name)
    if number.denominator != 1 or not lowest <= number < 2**63:
        raise InvalidValueError(f"{name} must be a whole number of at least {lowest}")
    return int(number)


def _share(value: object, name: str, lowest: float) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        value = exact_number(value.strip()[:-1], name) / 100
    return bounded(value, f"{name} (a share such as 0.05 or 5%)", lowest, 0.5)


@dataclass(frozen=True)
class Criteria:
    """The relative error that a pass must rule out, and the false-alarm rate of a report."""

    tolerance: float = TOLERANCE
    false_alarm_rate: float = FALSE_ALARM_RATE

    @classmethod
    def read(cls, tolerance: object, false_alarm_rate: object) -> "Criteria":
        """Validate a user's values."""
        return cls(
            _share(tolerance, "the tolerance", 1e-6),
            _share(false_alarm_rate, "the false-alarm rate", 1e-9),
        )


@dataclass(frozen=True)
class Setup:
    """The spider that was simulated, its start, its memory and the user's units."""

    spider: Spider
    start: Sites | None = None
    uniform_start: bool = False
    spacing: float = 1.0
    hop_rate: float = 1.0
    r: Fraction = Fraction(1)
    start_on: str = "substrates"

    @classmethod
    def read(
        cls,
        spider: Spider,
        start: object,
        spacing: object,
        hop_rate: object,
        r: object = 1,
        start_on: str = "substrates",
    ) -> "Setup":
        """Validate a user's values."""
        if not isinstance(spider, Spider):
            raise InvalidValueError(f"expected a Spider, not a {type(spider).__name__}")
        if start_on not in ("substrates", "products"):
            raise InvalidValueError("start_on must be 'substrates' or 'products'")
        bounded(r, "r", 1e-12, 1e12)
        uniform = isinstance(start, str) and start.strip().lower() == "uniform"
        return cls(
            spider,
            None if start is None or uniform else spider.check_start(start),
            uniform,
            bounded(spacing, "the spacing"),
            bounded(hop_rate, "the hop rate"),
            exact_number(r, "r"),
            start_on,
        )

    @property
    def subject(self) -> str:
        """The spider and whatever departs from the paper's conventions."""
        parts = [str(self.spider)]
        if self.r != 1:
            parts.append(f"r = {float(self.r):g} starting on {self.start_on}")
        if self.spacing != 1:
            parts.append(f"spacing {self.spacing:g}")
        if self.hop_rate != 1:
            parts.append(f"hop rate {self.hop_rate:g}")
        return ", ".join(parts)


def sites_text(sites: Any) -> str:
    """Write leg coordinates the way ``--start`` reads them."""
    return " ".join(",".join(str(int(x)) for x in site) for site in sites)


def basis(spider: Spider) -> Floats:
    """Return the lattice's basis vectors as Cartesian rows, the first along x."""
    return np.linalg.cholesky(np.array(spider.geometry.gram, dtype=float)).astype(np.float64)

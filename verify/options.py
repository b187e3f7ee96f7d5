"""What the user says about the simulation, and how strictly to judge it.

The keywords that the checks share are listed in `CheckOptions`, and read once, into a `Setup`.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypedDict, Unpack

from exactspider import InvalidValueError, Spider, exact_number
from exactspider.model import Sites, require_spider
from exactspider.support.inputs import Number, StartOn, positive_float, starts_on_substrates
from verify.values import Placement, is_uniform

TOLERANCE = 0.05
FALSE_ALARM_RATE = 0.001


class CriteriaOptions(TypedDict, total=False):
    """How strictly to judge: the part of `CheckOptions` that every check takes."""

    tolerance: Number
    false_alarm_rate: Number


class SuiteOptions(CriteriaOptions, total=False):
    """The part of `CheckOptions` that a standard case leaves open."""

    spacing: Number
    hop_rate: Number


class CheckOptions(SuiteOptions, total=False):
    """The keywords that the checks share.

    Attributes
    ----------
    start
        The legs' sites at time 0, or ``"uniform"`` for a uniformly drawn configuration. By
        default every start is allowed for, unless the data show the legs.
    r
        For event logs: the factor on a leg's rates while it stands on a site that no leg had
        visited before. The default, 1, means no memory.
    start_on
        Whether the starting sites are ``"substrates"``, the default, or ``"products"``.
    spacing, hop_rate
        The distance between neighbouring sites, and a leg's rate per direction, in your units.
        Both are 1 by default.
    tolerance
        The relative error that a pass must rule out, such as 0.05, the default, or ``"2%"``.
    false_alarm_rate
        The most that a correct simulator's chance of failing may be; 0.001 by default.
    """

    start: Sites | None
    r: Number
    start_on: StartOn


def bounded(value: Number, name: str, lowest: float, highest: float = 1e100) -> float:
    """Read a number between `lowest` and `highest`."""
    number = exact_number(value, name)
    if number <= 0 < lowest:
        raise InvalidValueError(f"{name} must be positive")
    if not Fraction(str(lowest)) <= number <= Fraction(str(highest)):
        raise InvalidValueError(f"{name} must lie between {lowest:g} and {highest:g}")
    return float(number)


def _share(value: Number, name: str, lowest: float) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        value = exact_number(value.strip()[:-1], name) / 100
    return bounded(value, f"{name} (a share such as 0.05 or 5%)", lowest, 0.5)


@dataclass(frozen=True)
class Criteria:
    """The relative error that a pass must rule out, and the false-alarm rate of a report."""

    tolerance: float
    false_alarm_rate: float

    @classmethod
    def read(
        cls, tolerance: Number = TOLERANCE, false_alarm_rate: Number = FALSE_ALARM_RATE
    ) -> "Criteria":
        """Validate a user's `CriteriaOptions`."""
        return cls(
            _share(tolerance, "the tolerance", 1e-6),
            _share(false_alarm_rate, "the false-alarm rate", 1e-9),
        )


@dataclass(frozen=True)
class Setup:
    """The spider that was simulated, its start and memory, the user's units, and the criteria."""

    spider: Spider
    start: Placement | None
    uniform_start: bool
    r: Fraction
    start_on: StartOn
    spacing: float
    hop_rate: float
    criteria: Criteria

    @classmethod
    def read(
        cls,
        spider: Spider,
        *,
        start: Sites | None = None,
        r: Number = 1,
        start_on: StartOn = "substrates",
        spacing: Number = 1,
        hop_rate: Number = 1,
        **criteria: Unpack[CriteriaOptions],
    ) -> "Setup":
        """Validate a user's `CheckOptions`."""
        require_spider(spider)
        bounded(r, "r", 1e-12, 1e12)
        uniform = is_uniform(start)
        return cls(
            spider,
            start=None if start is None or uniform else spider.check_start(start),
            uniform_start=uniform,
            r=exact_number(r, "r"),
            start_on="substrates" if starts_on_substrates(start_on) else "products",
            spacing=positive_float(spacing, "the spacing"),
            hop_rate=positive_float(hop_rate, "the hop rate"),
            criteria=Criteria.read(**criteria),
        )

    def refuse_memory(self) -> None:
        """Raise if there is memory, for data that cannot show whether it is right."""
        if self.r != 1:
            raise InvalidValueError("memory (--r) can be checked only in an event log")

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

"""What the user says about the simulation, and how strictly to judge it.

The keywords that the checks share are listed in `CheckOptions`, and read once, into a `Setup`.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypedDict, Unpack

from exactspider import InvalidValueError, Network, Spider, UnsupportedError, exact_number
from exactspider.model import Sites, require_spider
from exactspider.support.numbers.inputs import (
    Number,
    StartOn,
    WholeNumber,
    positive_float,
    starts_on_substrates,
    whole_number,
)
from exactspider.support.progress import Progress, silent
from exactspider.support.wording import counted
from verify import limits
from verify.values import Placement, read_start, read_state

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
    reference_walkers: WholeNumber
    progress: Progress | None


class CheckOptions(SuiteOptions, total=False):
    """The keywords that the checks share.

    Attributes
    ----------
    start
        The legs' sites at time 0 or a network's state; or ``"uniform"`` or ``"equilibrium"``, as
        in `simulate`. By default every start is allowed for, unless the data show the legs. A
        comparison with a simulation needs the start.
    r
        The factor on a leg's rates while it stands on a site that no leg had visited before.
        The default, 1, means no memory.
    start_on
        Whether the starting sites are ``"substrates"``, the default, or ``"products"``.
    spacing, hop_rate
        The distance between neighbouring sites, and a leg's rate per direction, in your units.
        Both are 1 by default.
    tolerance
        The relative error that a pass must rule out, such as 0.05, the default, or ``"2%"``.
    false_alarm_rate
        The most that a correct simulator's chance of failing may be; 0.001 by default.
    reference_walkers
        Where the data are compared with a simulation, its number of walkers. By default it has
        five for each of yours, or as many as a few minutes allow.
    progress
        Called with a stage's name, the work done and its total, during whatever may take long.
    """

    start: Sites | Hashable | None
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
    """The spider that was simulated, its start and memory, the user's units, and the criteria.

    With a `network`, whose walkers start in `state`, `spider` is a single leg that only tells the
    readers the number of axes. A case `in_suite` gets no notes on how its causes were sought.
    """

    spider: Spider
    start: Placement | None
    uniform_start: bool
    r: Fraction
    start_on: StartOn
    spacing: float
    hop_rate: float
    criteria: Criteria
    reference_walkers: int | None = None
    network: Network | None = None
    state: Hashable | None = None
    in_suite: bool = False
    progress: Progress = field(default=silent, compare=False)

    @classmethod
    def read(
        cls,
        spider: Spider,
        *,
        start: Sites | Hashable | None = None,
        r: Number = 1,
        start_on: StartOn = "substrates",
        spacing: Number = 1,
        hop_rate: Number = 1,
        reference_walkers: WholeNumber | None = None,
        progress: Progress | None = None,
        **criteria: Unpack[CriteriaOptions],
    ) -> "Setup":
        """Validate a user's `CheckOptions`."""
        bounded(r, "r", 1e-12, 1e12)
        for hop, rate in require_spider(spider).gait:
            bounded(rate, "a rate of the gait", 1 / limits.CHECKED_RATE, limits.CHECKED_RATE)
            bounded(max(map(abs, hop)), "the length of a hop", 1, limits.START_COORDINATE)
        if reference_walkers is not None:
            bounds = limits.MIN_WALKERS, limits.ESTIMATE_WALKERS
            reference_walkers = whole_number(reference_walkers, "reference walkers", *bounds)
        legs = read_start(spider, start)
        return cls(
            spider,
            start=None if legs == "uniform" else legs,
            uniform_start=legs == "uniform",
            r=exact_number(r, "r"),
            start_on="substrates" if starts_on_substrates(start_on) else "products",
            spacing=positive_float(spacing, "the spacing"),
            hop_rate=positive_float(hop_rate, "the hop rate"),
            criteria=Criteria.read(**criteria),
            reference_walkers=reference_walkers,
            progress=progress or silent,
        )

    @classmethod
    def read_walker(cls, walker: Spider | Network, **options: Unpack[CheckOptions]) -> "Setup":
        """Like `read`, for the checks that take a network too."""
        if not isinstance(walker, Network):
            return cls.read(walker, **options)
        if walker.dimension > 3:
            raise UnsupportedError("a network can be checked in at most three dimensions")
        state = read_state(options.pop("start", None))
        if state is None and len(walker) == 1:
            state = "uniform"
        leg = Spider(1, 1, lattice=("chain", "square", "cubic")[walker.dimension - 1])
        setup = replace(cls.read(leg, **options), network=walker, state=state)
        if setup.r != 1:
            raise UnsupportedError("a network has no sites to remember, so it takes no --r")
        return setup

    def refuse_network(self, data: str) -> None:
        """Raise if the walker is a network, for `data` that only a spider can have checked."""
        if self.network is not None:
            raise UnsupportedError(
                f"a network cannot be checked from {data}; give its positions at fixed times"
            )

    def refuse_memory(self) -> None:
        """Raise if there is memory, for data that cannot show whether it is right."""
        if self.r != 1:
            raise InvalidValueError(
                "memory (--r) cannot be checked from exit times, unbinding times, or an estimate "
                "without --time"
            )

    @property
    def is_plain_spider(self) -> bool:
        """Whether the walker is a spider without memory, for which most is known exactly."""
        return self.r == 1 and self.network is None

    @property
    def has_start(self) -> bool:
        """Whether the options settle where the walkers start."""
        if self.network is not None:
            return self.state is not None
        return self.start is not None or self.uniform_start or self.spider.legs == 1

    @property
    def subject(self) -> str:
        """The spider and whatever departs from the paper's conventions."""
        parts = [str(self.spider)]
        if (network := self.network) is not None:
            parts = [f"a network of {counted(len(network), 'state')} in {network.dimension}D"]
        if self.r != 1:
            parts.append(f"r = {float(self.r):g} starting on {self.start_on}")
        if self.spacing != 1:
            parts.append(f"spacing {self.spacing:g}")
        if self.hop_rate != 1:
            parts.append(f"hop rate {self.hop_rate:g}")
        return ", ".join(parts)

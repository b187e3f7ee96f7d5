"""What the user says about the files, where their contents leave it open."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from exactspider import InvalidValueError
from exactspider.support.files.headings import read_column_names
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    components,
    one_of,
    positive_float,
    whole_number,
)
from exactspider.support.progress import Progress, silent

KINDS = ("positions", "hops", "events", "curve", "unbinding", "estimate")
QUANTITIES = ("D", "msd", "visited", "unbinding")


@dataclass(frozen=True)
class Form:
    """The keywords of `check_file` that describe the files. None leaves a matter to the data."""

    dimension: int
    kind: str | None = None
    columns: list[str] | None = None
    side_by_side: str | None = None
    quantity: str | None = None
    samples: int | None = None
    times: tuple[float, ...] | None = None
    frame_time: float | None = None
    window: float | None = None
    until: float | None = None
    # One time for each walker, until it unbinds or exits.
    holds_durations: bool = False
    # The other readings that `guesses` may try.
    time_comes_first: bool = False
    axes_are_reversed: bool = False
    first_frame: int = 0
    waits_follow: bool = False
    times_are_rounded: bool = False
    progress: Progress = field(default=silent, compare=False)

    @classmethod
    def read(
        cls,
        dimension: int,
        *,
        kind: str | None,
        columns: str | Sequence[str] | None,
        side_by_side: str | None,
        quantity: str | None,
        samples: WholeNumber | None,
        times: Number | Sequence[Number] | None,
        frame_time: Number | None,
        window: Number | None,
        until: Number | None,
        holds_durations: bool,
    ) -> "Form":
        """Validate a user's values."""
        if times is not None and frame_time is not None:
            raise InvalidValueError("give either the times (--times) or --frame-time, not both")
        return cls(
            dimension,
            _choice(kind, "kind", KINDS),
            read_column_names(columns),
            _choice(side_by_side, "side_by_side", ("walkers", "legs")),
            _choice(quantity, "quantity", QUANTITIES),
            None if samples is None else whole_number(samples, "samples", 2, 2**63 - 1),
            None if times is None else _times(times),
            _length(frame_time, "the frame time"),
            _length(window, "the window"),
            _length(until, "the time until which the runs went"),
            holds_durations,
        )

    @property
    def supplies_times(self) -> bool:
        """Whether the options say when each frame was taken."""
        return bool(self.frame_time or self.times)

    def refuse_unused(self, data: str, *used: str) -> None:
        """Refuse an option that would be ignored for these `data`."""
        for name in ("quantity", "samples", "window", "until"):
            if name not in used and getattr(self, name) is not None:
                raise InvalidValueError(f"--{name} does not go with {data}")


def _choice(value: str | None, name: str, choices: Sequence[str]) -> str | None:
    return None if value is None else one_of(value, name, choices)


def _length(value: Number | None, name: str) -> float | None:
    return None if value is None else positive_float(value, name)


def _times(times: object) -> tuple[float, ...]:
    return tuple(positive_float(time, "a time", or_zero=True) for time in components(times))

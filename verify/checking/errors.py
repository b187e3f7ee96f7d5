"""The error for data that cannot be judged."""

from exactspider import InvalidValueError


class InvalidDataError(InvalidValueError):
    """A simulator's output is malformed, incomplete or ambiguous."""


def refuse_cut_short(place: str, doubtful: str | None, fault: str) -> None:
    """Blame the file, not the simulator, for a fault on a last line that has no line end."""
    if place == doubtful:
        raise InvalidDataError(f"{place} {fault} and has no line end; was the file cut short?")

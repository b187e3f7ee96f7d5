"""The error for data that cannot be judged."""

from exactspider import InvalidValueError


class InvalidDataError(InvalidValueError):
    """A simulator's output is malformed, incomplete or ambiguous."""

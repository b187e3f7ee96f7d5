"""The callback through which long computations report."""

from collections.abc import Callable

# Called with the name of the stage, the work done and the stage's total.
Progress = Callable[[str, int, int], None]


def silent(stage: str, done: int, total: int) -> None:
    """Report nothing."""

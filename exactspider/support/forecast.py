"""Telling the user early that a fraction will take long, with proven digits for the meantime."""

import sys
from collections.abc import Callable
from time import monotonic

from exactspider.errors import ExactSpiderError
from exactspider.support.progress import Progress, silent

_LONG_SECONDS = 60
_MEASURING_SECONDS = 1.5
_SOLVING_STAGES = ("Lifting", "Dense solve")


def forecasting(progress: Progress, preview: Callable[[], str]) -> Progress:
    """Wrap `progress` so as to show `preview` and the time left, once a solve's pace is known."""
    return progress if progress is silent else _Forecast(progress, preview)


class _Forecast:
    def __init__(self, progress: Progress, preview: Callable[[], str]) -> None:
        self._progress, self._preview = progress, preview
        # When the present solve was first heard of, and the share of it that was done by then.
        self._first: tuple[float, float] | None = None
        self._is_told = False

    def __call__(self, stage: str, done: int, total: int) -> None:
        if not self._is_told and stage.startswith(_SOLVING_STAGES):
            self._measure(done / total)
        self._progress(stage, done, total)

    def _measure(self, share: float) -> None:
        now = monotonic()
        # A first step may load or compile code, so the clock starts after it.
        if self._first is None or share < self._first[1] or not self._first[1]:
            self._first = now, share
        spent, gained = now - self._first[0], share - self._first[1]
        if spent >= _MEASURING_SECONDS and gained > 0:
            left = spent * (1 - share) / gained
            if left > _LONG_SECONDS:
                self._tell(left)

    def _tell(self, seconds: float) -> None:
        from tqdm import tqdm

        self._is_told = True
        tqdm.write(f"The fraction will take about {_duration(seconds)}; Ctrl-C stops.", sys.stderr)
        try:
            tqdm.write(f"Meanwhile, {self._preview()} (proven)", sys.stderr)
        except ExactSpiderError as error:
            tqdm.write(f"There are no digits to show meanwhile: {error}", sys.stderr)


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"{seconds / length:,.0f} {unit}"
    return "a minute"

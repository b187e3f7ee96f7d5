"""Checking files, under each reading that they allow."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, Unpack

from exactspider import InvalidDataError, InvalidValueError, Network, Spider, TooLargeError
from exactspider.model import SpanLike
from exactspider.support.files.outputs import FilePath
from exactspider.support.numbers.inputs import Number, WholeNumber
from verify.checks.dispatch import judge_reading
from verify.options import CheckOptions, Setup
from verify.predictions.passage import Duration, read_duration
from verify.reading.form import Form
from verify.reading.formats.sources import read_source
from verify.reading.guesses import Guess, guesses_about
from verify.reading.records import Data
from verify.reporting.report import Report


def _under_another_reading(judge: Callable[[Form], Report], guesses: list[Guess]) -> Report | None:
    for guess in guesses:
        with suppress(InvalidValueError, TooLargeError):
            if guess.other and (report := judge(guess.other)).verdict != "fail":
                note = f"The data agree only if {guess.text}, so they were read that way."
                return replace(report, notes=(note, *report.notes))
    return None


def judge_data(
    load: Callable[[], Data], setup: Setup, form: Form, duration: Duration | None = None
) -> Report:
    """Judge what `load` gives. Data that had to be guessed at fail only under every reading."""
    held = [load()]
    if not (guesses := guesses_about(held[0], form)):
        # With no second reading to come, large data can be freed once they are rearranged.
        return judge_reading(held.pop, setup, form, duration)

    def judge(reading: Form) -> Report:
        return judge_reading(lambda: held[0], setup, reading, duration)

    doubts = [guess.text for guess in guesses if guess.other is None]
    try:
        report = judge(form)
    except InvalidDataError as error:
        if (other := _under_another_reading(judge, guesses)) is None:
            raise InvalidDataError("; ".join([str(error), *doubts])) from None
        return other
    if report.verdict != "fail":
        return report
    if (other := _under_another_reading(judge, guesses)) is not None:
        return other
    if doubts:
        raise InvalidDataError(f"the data fail, but may have been misread: {'; '.join(doubts)}")
    return report


def check_file(
    spider: Spider | Network,
    path: FilePath | Sequence[FilePath],
    *,
    kind: Literal["positions", "hops", "events", "curve", "unbinding", "estimate"] | None = None,
    columns: str | Sequence[str] | None = None,
    side_by_side: Literal["walkers", "legs"] | None = None,
    times: Number | Sequence[Number] | None = None,
    frame_time: Number | None = None,
    window: Number | None = None,
    until: Number | None = None,
    quantity: Literal["D", "msd", "visited", "unbinding"] | None = None,
    samples: WholeNumber | None = None,
    rate: Number | None = None,
    attached: WholeNumber | None = None,
    site_rate: Number | None = None,
    radius: SpanLike | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check a simulator's output files.

    Parameters
    ----------
    spider
        The spider that was simulated, or the `Network` of any other walker.
    path
        A file, a folder, or a list of them; ``"-"`` is standard input. A file is a text table,
        JSON Lines, ``.npy``, ``.npz``, Parquet or ``.xlsx``, and may be compressed.
    kind
        What the files hold; ``"hops"`` is the centre at every hop. By default the data tell, and
        a `rate`, `site_rate` or `radius` means one time for each walker.
    columns
        Names for the columns, in place of the header. An empty name leaves one out.
    side_by_side
        Whether columns such as x1, y1, x2, y2 belong to different walkers or to one walker's legs.
    times, frame_time
        For data that have no times: the time of each frame, or the time between frames.
    window
        Cut the runs into windows of this duration. A few long runs are cut without it.
    until
        For centres at every hop: the time until which every run went on.
    quantity
        What the column ``estimate`` holds, or which curve to check if the file has both.
    samples
        The number of walkers behind a curve, or of values behind its standard errors.
    rate, attached
        As in `check_unbinding_times`; `hop_rate` is then the rate of detachment.
    site_rate
        In place of `rate`, for unbinding on the lattice: the `rate` of
        `check_lattice_unbinding_times`.
    radius
        For exit times, as in `check_exit_times`.
    **options
        `start`, `spacing`, `hop_rate`, `tolerance` and the other keywords of `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If the file is malformed or ambiguous. The message names the line.
    MissingExtraError
        For Parquet or ``.xlsx`` without the extra ``formats``.
    StorageError
        If the file cannot be read.
    TooLargeError
        Past 20 million rows or 100 million numbers.

    Examples
    --------
    >>> with open("result.csv", "w") as file:
    ...     print("estimate,error", "0.1872,0.0002", sep="\\n", file=file)
    >>> check_file(Spider(legs=3, span=2), "result.csv").verdict
    'pass'
    """
    setup = Setup.read_walker(spider, **options)
    duration = read_duration(setup, rate, site_rate, radius, attached)
    form = Form.read(
        setup.spider.dimension,
        kind=kind,
        columns=columns,
        side_by_side=side_by_side,
        quantity=quantity,
        samples=samples,
        times=times,
        frame_time=frame_time,
        window=window,
        until=until,
        holds_durations=duration is not None,
    )
    load = partial(read_source, path, replace(form, progress=setup.progress))
    return judge_data(load, setup, form, duration)

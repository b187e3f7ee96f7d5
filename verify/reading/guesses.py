"""What had to be guessed about a table, and the other ordinary ways to read it."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from exactspider.support.files.columns import abridged
from verify.options import Setup
from verify.reading.form import Form
from verify.reading.layouts.clocks import counts_rows, order_is_assumed, sums_waits
from verify.reading.precision import look_rounded
from verify.reading.records import Data, Records, pieces_of

# Times are looked at in so many files, and only if there are at most so many different ones.
_MOST_FILES, _MOST_TIMES = 200, 10_000


class Guess(NamedTuple):
    """The `other` reading, and the `text` that says what it takes to be true.

    If only the user can supply it, `other` is None and the text names the option.
    """

    other: Form | None
    text: str


def _have_rounded_times(tables: list[Records]) -> bool:
    clocks = [table.columns["time"] for table in tables if "time" in table.columns]
    if not clocks or len(pd.unique(clocks[0][: 2 * _MOST_TIMES])) > _MOST_TIMES:
        return False
    times = np.unique(np.concatenate([pd.unique(clock) for clock in clocks]))
    return len(times) <= _MOST_TIMES and look_rounded(times[times > 0])


def guesses_about(data: Data, setup: Setup, form: Form) -> list[Guess]:
    """List what could turn a correct simulator's data into a failure."""
    tables = [one for one in islice(pieces_of(data), _MOST_FILES) if isinstance(one, Records)]
    if not tables:
        return []
    table, guesses = tables[0], []
    names, account = table.columns, table.account
    if order_is_assumed(table) and not any((names[n] % 1).any() for n in ("walker", "time")):
        text = "the first column is the time, and the second the walker"
        guesses.append(Guess(replace(form, time_comes_first=True), text))
    if counts_rows(table, form):
        text = "the first row comes one frame after the start"
        guesses.append(Guess(replace(form, first_frame=1), text))
        headed = [column for column in account.unused if not column.startswith("column ")]
        if headed and not form.columns:
            text = f"if {abridged(headed)} counts the frames, name it frame with --columns"
            guesses.append(Guess(None, text))
    if sums_waits(table, form):
        text = "each wait comes after its row, not before it"
        guesses.append(Guess(replace(form, waits_follow=True), text))
        restarts = (names["wait"][1:] == 0) & (names["wait"][:-1] > 0)
        restarts[table.breaks - 1] = False
        if "walker" not in names and restarts.any():
            row = table.where(int(restarts.argmax()) + 1)
            guesses.append(Guess(None, f"a new run may begin on {row}; add a column walker"))
    is_hop_ends = "leg" in names and "x" not in names and len(table.leg_labels) == 2
    if is_hop_ends and not form.side_by_side and not form.columns:
        text = (
            "if the numbered columns are the two ends of a hop, name its new site x with "
            "--columns; if they are legs, say --side-by-side legs"
        )
        guesses.append(Guess(None, text))
    if not form.holds_durations and _have_rounded_times(tables):
        text = "their times were rounded in printing"
        guesses.append(Guess(replace(form, times_are_rounded=True), text))
    return guesses

"""What had to be guessed about a table, and the other ordinary ways to read it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from exactspider.support.files.columns import abridged
from verify.reading.form import Form
from verify.reading.layouts.clocks import counts_rows, sums_waits
from verify.reading.layouts.orders import may_begin_with_time
from verify.reading.names import MEANS, SPREADS, is_coordinate
from verify.reading.precision import look_rounded
from verify.reading.records import Data, Records, pieces_of
from verify.values import AXES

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


def _other_orders(table: Records, form: Form) -> list[Guess]:
    assumed, guesses = table.account.assumed, []
    if may_begin_with_time(table) and not any((table.columns[n] % 1).any() for n in assumed[:2]):
        text = f"the first column is the {assumed[1]}, and the second the walker"
        guesses.append(Guess(replace(form, time_comes_first=True), text))
    if any(name.startswith("y") for name in assumed):
        text = f"the coordinates come in the order {','.join(AXES[: form.dimension][::-1])}"
        guesses += [Guess(replace(form, axes_are_reversed=True), text)] + [
            Guess(replace(form, time_comes_first=True, axes_are_reversed=True), f"{t}, and {text}")
            for _, t in guesses
        ]
    return guesses


def _other_readings(tables: list[Records], form: Form) -> Iterator[Guess]:
    yield from _other_orders(table := tables[0], form)
    if counts_rows(table, form):
        yield Guess(replace(form, first_frame=1), "the first row comes one frame after the start")
    if sums_waits(table, form):
        text = "each wait comes after its row, not before it"
        yield Guess(replace(form, waits_follow=True), text)
    if not form.holds_durations and _have_rounded_times(tables):
        yield Guess(replace(form, times_are_rounded=True), "their times were rounded in printing")


def _doubts_of_rows(table: Records, form: Form) -> Iterator[str]:
    names = table.columns
    if sums_waits(table, form) and "walker" not in names:
        restarts = (names["wait"][1:] == 0) & (names["wait"][:-1] > 0)
        restarts[table.breaks - 1] = False
        if restarts.any():
            place = table.where(int(restarts.argmax()) + 1)
            yield f"a new run may begin on {place}; add a column walker"
    if {"time", "leg"} <= names.keys() and not form.columns:
        times, walkers = names["time"][:_MOST_TIMES], names.get("walker", np.zeros(1))[:_MOST_TIMES]
        falls = np.count_nonzero(np.diff(times) < 0)
        if (np.diff(walkers) >= 0).all() and falls > 0.4 * len(times):
            yield "the times are unsorted; if that column holds waits, name it dt with --columns"


def _doubts_of_columns(table: Records, form: Form) -> Iterator[str]:
    names, account = table.columns, table.account
    headed = account.unused_headings
    if counts_rows(table, form) and headed:
        yield f"if {abridged(headed)} counts the frames, name it frame with --columns"
    if "leg" in names and "x" not in names and len(table.leg_labels) == 2 and not form.side_by_side:
        yield (
            "if the numbered columns are the two ends of a hop, name its new site x with "
            "--columns; if they are legs, say --side-by-side legs"
        )
    if form.holds_durations and "time" in names and "walker" not in names:
        others = [*headed, *(account.origins[name] for name in names if name != "time")]
        if others and (np.diff(names["time"]) > 0).all() and len(table) > 1:
            yield (
                f"a histogram or survival curve cannot be checked; if each row is one walker, "
                f"leave {abridged(others)} out with --columns"
            )
    if not names.keys().isdisjoint(MEANS):
        own = [shown for name, shown in account.origins.items() if not is_coordinate(name)]
        for before, column in pairwise(account.order):
            if before not in own and column in (account.origins.get(name) for name in SPREADS):
                yield f"{column} may belong to {before}; name the mean's own error with --columns"


def guesses_about(data: Data, form: Form) -> list[Guess]:
    """List what could turn a correct simulator's data into a failure."""
    tables = [one for one in islice(pieces_of(data), _MOST_FILES) if isinstance(one, Records)]
    if not tables:
        return []
    doubts = [*_doubts_of_rows(tables[0], form)]
    doubts += [] if form.columns else _doubts_of_columns(tables[0], form)
    return [*_other_readings(tables, form), *(Guess(None, text) for text in doubts)]

"""Telling which kind of data a table holds."""

import numpy as np

from exactspider import Spider
from verify.reading.form import Form
from verify.reading.names import MEANS, is_coordinate
from verify.reading.records import Records


def _holds_snapshots(table: Records, spider: Spider) -> bool:
    """Tell rows that list every leg at a few shared times from a log, which has one row a hop."""
    later = table.columns["time"][table.columns["time"] > 0]
    rows_per_time = len(table.codes("walker")[1]) * spider.legs
    # A log's first rows alone usually show too many different times.
    return all(len(later) > 0.9 * rows_per_time * len(np.unique(t)) for t in (later[:1000], later))


def _holds_counts(table: Records, form: Form) -> bool:
    """Tell each walker's own count of visited sites from means over walkers."""
    names = table.columns.keys()
    is_plain = names == {"walker", "time", "visited"} and form.samples is None
    return is_plain and not (table.columns["visited"] % 1).any()


def kind_of(table: Records, spider: Spider, form: Form) -> str:
    """Tell the kind from the columns. Unbinding times are known only by the user's word.

    Centres at each hop have the columns of positions, and are told from them later.
    """
    names = table.columns
    if "estimate" in names:
        return "estimate" if len(table) == 1 and form.quantity != "visited" else "curve"
    is_named = form.quantity in MEANS or any(mean in names for mean in MEANS)
    if is_named and not any(map(is_coordinate, names)):
        return "visited" if _holds_counts(table, form) else "curve"
    if "dx" in names and "x" not in names:
        return "events"
    if "leg" in names and "time" in names:
        return "positions" if spider.legs > 1 and _holds_snapshots(table, spider) else "events"
    return "positions"

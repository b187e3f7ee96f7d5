"""Telling which kind of data a table holds, and which of its columns that kind uses."""

import numpy as np

from exactspider import InvalidDataError, InvalidValueError, Spider
from verify.options import Setup
from verify.reading.form import Form
from verify.reading.layouts.hops import holds_hops
from verify.reading.layouts.side_by_side import one_walker_a_row
from verify.reading.names import MEANS, SPREADS, is_coordinate, is_spread
from verify.reading.records import Records
from verify.values import AXES

DESCRIPTIONS = {
    "positions": "positions at fixed times",
    "hops": "centres at each hop",
    "events": "an event log",
    "visited": "each walker's visited sites",
    "curve": "a curve",
    "estimate": "an estimate",
    "unbinding": "one time for each walker",
}


def _holds_snapshots(table: Records, spider: Spider) -> bool:
    """Tell rows that list every leg at a few shared times from a log, which has one row a hop."""
    later = table.columns["time"][table.columns["time"] > 0]
    rows_per_time = len(table.codes("walker")[1]) * spider.legs
    # A log's first rows alone usually show too many different times.
    return all(len(later) > 0.9 * rows_per_time * len(np.unique(t)) for t in (later[:1000], later))


def _holds_counts(table: Records, form: Form) -> bool:
    """Tell each walker's own count of visited sites from means over walkers."""
    names = table.columns.keys() - {"frame", "wait"}
    is_plain = names == {"walker", "time", "visited"} and form.samples is None
    return is_plain and not (table.columns["visited"] % 1).any()


def _coordinates_are_means(table: Records) -> bool:
    """Tell means of x and y beside <R²> from a walker's position beside its own R².

    The square of a mean stays below the mean square, and not in a fixed proportion.
    """
    columns, axes = table.columns, [axis for axis in AXES if axis in table.columns]
    if "visited" in columns and (columns["visited"] % 1).any():
        return True
    if "msd" not in columns or "msd" in table.faults or "leg" in columns:
        return False
    if not axes:
        return table.leg_labels == [2]
    moved = columns["msd"] > 0
    from_first, from_zero = (
        sum((columns[a][moved] - shift * columns[a][0]) ** 2 for a in axes) / columns["msd"][moved]
        for shift in (1, 0)
    )
    if not moved.any() or any(r.min() > 0.99 * r.max() > 0 for r in (from_first, from_zero)):
        return False
    return bool(from_first.max() < 1 and np.median(from_first) < 0.9)


def _holds_means(table: Records, form: Form) -> bool:
    """Tell a table of means, which may have those of x and y too, from one of walkers."""
    names = table.columns.keys()
    if form.kind or "estimate" in names:
        return form.kind in (None, "curve", "estimate")
    if not any(map(is_coordinate, names)):
        return form.quantity in MEANS or not names.isdisjoint(MEANS)
    if names.isdisjoint(MEANS):
        return False
    names_walkers = "walker" in names and table.names_walkers
    has_errors = any(map(is_spread, names)) and not names_walkers
    return bool(form.quantity == "msd" or form.samples or has_errors) or _coordinates_are_means(
        table
    )


def _kind_of(table: Records, setup: Setup, form: Form) -> str:
    names, spider = table.columns, setup.spider
    if "estimate" in names:
        return "estimate" if len(table) == 1 and form.quantity != "visited" else "curve"
    if form.holds_durations:
        return "unbinding"
    if _holds_means(table, form):
        return "visited" if _holds_counts(table, form) else "curve"
    if "dx" in names and "x" not in names:
        return "events"
    if "leg" in names and "time" in names:
        return "positions" if spider.legs > 1 and _holds_snapshots(table, spider) else "events"
    if "time" in names and ("x" in names or table.leg_labels) and holds_hops(table, setup):
        return "hops" if "x" in names else "events"
    return "positions"


def mean_of(table: Records, form: Form) -> str:
    """Choose the column of a curve's means. Of two curves, <R²> is taken unless the user says."""
    found = [name for name in MEANS if name in table.columns]
    if form.quantity in found:
        return str(form.quantity)
    if "estimate" in table.columns and not found:
        if form.quantity in ("D", *MEANS):
            return "estimate"
        raise InvalidDataError(
            f"{table.where(len(table) - 1)}: a file of an estimate must have one row; "
            "for a curve give --quantity msd, visited or D"
        )
    if found and form.quantity not in (None, *MEANS):
        raise InvalidValueError(f"--quantity is {form.quantity}, but the file holds {found[0]}")
    if form.quantity or not found:
        table.require(form.quantity if form.quantity in MEANS else "msd or visited")
    return found[0]


def _curve_columns(table: Records, form: Form) -> list[str]:
    mean, names = mean_of(table, form), table.columns
    spreads = (name for kind in SPREADS for name in (f"{mean}.{kind}", kind) if name in names)
    spread = next(spreads, "")
    if spread in SPREADS and all(name in names for name in MEANS):
        raise InvalidDataError(
            f"the file holds both msd and visited, and the column of {spread}s may be of either; "
            f"name it {mean}_{spread}, and choose one with --quantity"
        )
    return ["walker", mean, spread, *["samples"] * (form.samples is None)]


def columns_of(kind: str, table: Records, form: Form) -> list[str]:
    """List the columns that this kind of data uses, beside the time."""
    if kind == "curve":
        return _curve_columns(table, form)
    legs = [f"{axis}{leg}" for leg in table.leg_labels for axis in AXES]
    points = legs if legs and "x" not in table.columns else ["leg", *AXES]
    return {
        "positions": ["walker", *points, "visited"],
        "hops": ["walker", *points],
        "events": ["walker", *points, *(f"d{axis}" for axis in AXES if points != legs)],
        "visited": ["walker", "visited"],
        "estimate": ["estimate", "error", "samples"],
        "unbinding": ["walker"],
    }[kind]


def _refuse_positions_as_durations(table: Records) -> None:
    has_walkers = {"x", "walker"} <= table.columns.keys()
    if has_walkers and len(table.codes("walker")[1]) < len(table):
        raise InvalidDataError(
            "these are positions, not unbinding times or exit times; "
            "leave --rate, --site-rate and --radius out"
        )


def of_its_kind(table: Records, setup: Setup, form: Form) -> tuple[str, Records]:
    """Settle the kind of data, and return it with a table of just the columns that it uses."""
    if not _holds_means(table, form) or "visited@" in " ".join(table.columns):
        table = one_walker_a_row(table, setup, form)
    kind = form.kind or _kind_of(table, setup, form)
    if (
        kind == "events"
        and "dx" in table.columns
        and {"leg", "x"}.isdisjoint(table.columns)
        and setup.spider.legs > 1
    ):
        raise InvalidDataError(
            "the column leg is missing beside the steps dx; if they are the centre's displacements "
            "from its start, name them x and y with --columns"
        )
    if kind == "unbinding":
        _refuse_positions_as_durations(table)
    if kind == "positions" and "x" not in table.columns and not table.leg_labels:
        raise InvalidDataError(
            f"{table.account.lacking('x')}. A curve needs a column msd or visited. For unbinding "
            "times give --rate or --site-rate, and for exit times --radius"
        )
    table.require("estimate" if kind == "estimate" else "time")
    return kind, table.keeping({"time", *columns_of(kind, table, form)})

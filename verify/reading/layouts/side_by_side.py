"""Tables with a column, or a group of columns, for each walker."""

import re
from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError, InvalidValueError
from verify.options import Setup
from verify.reading.form import Form
from verify.reading.records import Records
from verify.values import AXES, basis

_NUMBERED = re.compile("([a-z]+)@?([0-9]+)")
_SAMPLE_ROWS = 1000
_SAMPLE_GROUPS = 100


def _holds_walkers(table: Records, setup: Setup) -> bool:
    """Tell walkers' centres from one walker's legs, which stand apart and move by whole sites."""
    spider, labels = setup.spider, table.leg_labels
    groups = [table.points(spider.dimension, f"{{}}{n}") for n in labels[:_SAMPLE_GROUPS]]
    rows = np.argsort(table.require("time")[0], kind="stable")[:_SAMPLE_ROWS]
    sites = np.stack([group[rows] for group in groups], axis=1) @ np.linalg.inv(basis(spider))
    sites = (sites - sites[0, 0]) / setup.spacing
    are_whole = np.abs(sites - np.rint(sites)).max() < 0.1 / spider.legs**0.5
    stand_apart = len(np.unique(sites[0].round(6), axis=0)) == len(groups)
    if len(labels) == spider.legs:
        if spider.legs == 1 or (are_whole and stand_apart):
            return False
        if not are_whole and not stand_apart:
            return True
    elif not (are_whole and stand_apart):
        return True
    raise InvalidDataError(
        f"the {len(labels):,} numbered groups of columns may be legs or walkers; "
        "say which with --side-by-side legs or --side-by-side walkers"
    )


def _stacked(table: Records) -> Records:
    groups: dict[str, dict[int, str]] = {}
    for name in table.columns:
        if match := _NUMBERED.fullmatch(name):
            if int(match[2]) in groups.setdefault(match[1], {}):
                raise InvalidDataError(f"two columns give {match[1]} of walker {match[2]}")
            groups[match[1]][int(match[2])] = name
    numbers = sorted({number for group in groups.values() for number in group})
    for stem, group in groups.items():
        if missing := [number for number in numbers if number not in group]:
            raise InvalidDataError(f"the column {stem} of walker {missing[0]} is missing")
    columns = {
        stem: np.concatenate(table.require(*(group[number] for number in numbers)))
        for stem, group in groups.items()
    }
    if "time" not in columns:
        columns["time"] = np.tile(table.require("time")[0], len(numbers))
    runs = table.codes("walker")[0] * float(len(numbers))
    columns["walker"] = (runs + np.arange(len(numbers))[:, None]).ravel()
    grouped = {name for group in groups.values() for name in group.values()}
    account = table.account.keeping(grouped | {"time", "walker"})
    origins = {name: text for name, text in account.origins.items() if name not in grouped}
    for stem, group in groups.items():
        ends = (account.origins[group[number]] for number in (numbers[0], numbers[-1]))
        origins[stem] = " to ".join(dict.fromkeys(ends))
    stacked = table.rearranged(columns, np.tile(np.arange(len(table)), len(numbers)))
    stacked = replace(stacked, account=replace(account, origins=origins), faults={})
    return stacked.noting(f"The columns were read as {len(numbers):,} walker(s) side by side.")


def one_walker_a_row(table: Records, setup: Setup, form: Form) -> Records:
    """Rewrite walkers that stand side by side, and leave legs that do so as they are."""
    names, said = table.columns, form.side_by_side
    are_marked = any("@" in name for name in names)
    if not are_marked and not table.leg_labels:
        if said:
            raise InvalidValueError("--side-by-side needs numbered columns, such as x1,y1,x2,y2")
        return table
    if are_marked and said == "legs":
        raise InvalidDataError("the headings are not those of legs; name these x1,y1,x2,y2,...")
    if are_marked and ("x" in names or table.leg_labels) and "x@" not in " ".join(names):
        return table
    if are_marked or said:
        return table if said == "legs" else _stacked(table)
    has_walkers = "walker" in names and table.names_walkers
    if has_walkers or form.kind == "events" or not set(AXES).isdisjoint(names):
        return table
    return _stacked(table) if _holds_walkers(table, setup) else table

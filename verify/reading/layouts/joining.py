"""Making one table of several files or sheets."""

from bisect import bisect
from collections import Counter
from dataclasses import replace
from itertools import accumulate

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.files.columns import Account
from exactspider.support.numbers.arrays import Floats
from verify.reading.form import Form
from verify.reading.layouts.blocks import table_of_block
from verify.reading.layouts.clocks import with_times
from verify.reading.layouts.orders import in_order
from verify.reading.layouts.runs import with_walkers
from verify.reading.records import Block, Data, Parts, Records, naming

_MOST_NOTES = 5


def _in_order_of_time(parts: dict[str, Records]) -> dict[str, Records] | None:
    """Sort the parts if each takes up where another ends, and so continues the same runs."""
    spans = sorted(
        (table.columns["time"].min(), table.columns["time"].max(), name)
        for name, table in parts.items()
    )
    firsts, lasts = (np.array([span[end] for span in spans]) for end in (0, 1))
    if (firsts[1:] >= lasts[:-1]).all() and (np.diff(firsts) > 0).all():
        return {name: parts[name] for *_, name in spans}
    return None


def _same_labels(tables: list[Records], name: str) -> tuple[list[Floats], list[str]]:
    """Number walkers or legs alike in all tables, though each has its own numbers for names."""
    if not any(name in table.labels for table in tables):
        return [table.columns[name] for table in tables], []
    known: dict[str, int] = {}
    numbered = []
    for table in tables:
        codes, values = table.codes(name)
        labels = table.labels.get(name)
        names = [labels[int(value)] if labels else f"{value:.15g}" for value in values]
        numbered.append(np.array([known.setdefault(n, len(known)) for n in names], float)[codes])
    return numbered, list(known)


def _other_walkers(tables: list[Records]) -> list[Floats]:
    """Number the walkers on from one table to the next."""
    numbered, count = [], 0.0
    for table in tables:
        codes, values = table.codes("walker")
        numbered.append(codes.astype(np.float64) + count)
        count += len(values)
    return numbered


def _by_part(remarks: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    """Merge each part's remarks, naming the part unless all have the same."""
    counts = Counter(remark for own in remarks.values() for remark in own)
    homes = {remark: name for name, own in reversed(remarks.items()) for remark in own}
    merged = [
        remark
        if count == len(remarks)
        else f"{homes[remark]}{' and others' * (count > 1)}: {remark}"
        for remark, count in counts.most_common()
    ]
    more = [f"... and {len(merged) - _MOST_NOTES:,} more"] * (len(merged) > _MOST_NOTES)
    return (*merged[:_MOST_NOTES], *more)


def _faults(parts: dict[str, Records], names: list[str]) -> dict[str, str]:
    """Find the columns that some part lacks, or has a bad entry in."""
    faults: dict[str, str] = {}
    for part, table in parts.items():
        for name in names:
            if name in table.faults:
                faults.setdefault(name, f"{part}: {table.faults[name]}")
            elif name not in table.columns and name not in faults:
                owner = next(other for other in parts if name in parts[other].columns)
                faults[name] = f"{owner} has the column {name}, which {part} lacks"
    return faults


def _stacked(parts: dict[str, Records], names: list[str], walkers: list[Floats] | None) -> Records:
    tables, places = list(parts.values()), [(name, table.where) for name, table in parts.items()]
    firsts = [0, *accumulate(map(len, tables[:-1]))]

    def where(row: int) -> str:
        name, within = places[part := bisect(firsts, row) - 1]
        return f"{name}, {within(row - firsts[part])}"

    breaks = np.concatenate([np.r_[0, t.breaks] + n for t, n in zip(tables, firsts, strict=True)])
    doubtful = next((f"{name}, {t.doubtful}" for name, t in parts.items() if t.doubtful), None)
    pieces = {
        name: [t.columns[name] if name in t.columns else np.zeros(len(t)) for t in tables]
        for name in names
    }
    labels = {}
    if "leg" in names:
        pieces["leg"], legs = _same_labels(tables, "leg")
        labels = {"leg": legs} if legs else {}
    if walkers:
        pieces["walker"] = walkers
    columns = {name: np.concatenate(piece) for name, piece in pieces.items()}
    return Records(columns, labels, doubtful=doubtful, where=where, breaks=breaks[1:])


def _account(parts: dict[str, Records]) -> Account:
    accounts = {name: table.account for name, table in parts.items()}
    return Account(
        {name: text for one in accounts.values() for name, text in one.origins.items()},
        tuple(dict.fromkeys(column for one in accounts.values() for column in one.unused)),
        _by_part({name: one.skipped for name, one in accounts.items()}),
        max(one.assumed for one in accounts.values()),
    )


def _joined(parts: dict[str, Records], form: Form, noun: str) -> Records:
    """Join tables that hold either runs of their own, or the same runs at later times."""
    names = list(dict.fromkeys(name for table in parts.values() for name in table.columns))
    faults = _faults(parts, names)
    if "estimate" in names and "time" not in names:
        raise InvalidDataError(f"the {noun} hold an estimate each; check them one at a time")
    for name in ("time", "walker", "leg"):
        if name in faults:
            raise InvalidDataError(faults[name])
    next(iter(parts.values())).require("time")
    names_walkers, walkers = "walker" in names, None
    if form.holds_durations:
        walkers = _other_walkers([*parts.values()]) if names_walkers else None
        reading = "were joined"
    elif ordered := _in_order_of_time(parts):
        parts, reading = ordered, "follow each other in time, and were read as the same run(s)"
        walkers = _same_labels([*parts.values()], "walker")[0] if names_walkers else None
    else:
        for name, table in parts.items():
            with naming(name):
                parts[name] = with_walkers(table, form)
        walkers, reading = _other_walkers([*parts.values()]), "were read as separate runs"
    notes = _by_part({name: table.notes for name, table in parts.items()})
    return replace(
        _stacked(parts, names, walkers),
        faults=faults,
        account=_account(parts),
        notes=(f"The {len(parts):,} {noun} {reading}.", *notes),
        names_walkers=names_walkers,
    )


def one_table(data: Data, form: Form) -> Records:
    """Return all the data as one table with times."""
    if isinstance(data, Block):
        return table_of_block(data, form)
    if not isinstance(data, Parts):
        return with_times(in_order(data, form), form)
    parts = {}
    for name, part in data.parts.items():
        with naming(name):
            parts[name] = one_table(part, form)
    if len(parts) > 1:
        table = _joined(parts, form, data.noun)
    else:
        table = replace(parts[name], faults=_faults(parts, [*parts[name].columns]))
    skipped = (*table.account.skipped, *data.skipped)
    return replace(table, account=replace(table.account, skipped=skipped))

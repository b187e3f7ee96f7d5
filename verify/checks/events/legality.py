"""Finding a log's first illegal hop, and saying what is wrong with it."""

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.files.columns import refuse_cut_short
from verify.checks.events.audit import Audit
from verify.checks.positions.wrapping import UNWRAP
from verify.predictions.rules import Rules
from verify.reading.layouts.event_log import EventLog
from verify.values import sites_text


def first_illegal(audit: Audit) -> int:
    """Of each walker's first illegal row, return the one that comes first in the user's table."""
    rows = np.flatnonzero(audit.illegal)
    rows = rows[np.unique(audit.log.walkers[rows], return_index=True)[1]]
    return int(rows[audit.log.rows[rows].argmin()])


def _refuse_misread(log: EventLog, row: int, rules: Rules) -> None:
    """Raise if the illegal row may be a legal hop that the table shows wrongly."""
    walker = np.flatnonzero((log.walkers == log.walkers[row]) & log.is_hop)
    if (log.times[walker] == log.times[row]).sum() > 1 and (np.diff(log.rows[walker]) < 0).any():
        raise InvalidDataError(
            f"{log.where(row)}: two hops of a walker have the same time and the rows are not in "
            "order, so their sequence is unknown; sort the rows or write more digits"
        )
    step = np.abs(log.sites[row] - log.sites[log.latest[log.legs[row], row - 1]])
    stride = np.abs(rules.hops).max()
    if step.max() > 2 * stride and step.max() >= np.ptp(log.sites[:, step.argmax()]) + 1 - stride:
        raise InvalidDataError(
            f"{log.where(row)}: the leg jumps {step.max()} sites, across the whole range of the "
            f"data; {UNWRAP}"
        )


def explain_illegal(log: EventLog, row: int, rules: Rules) -> str:
    """Say which rule a row breaks, or raise if the file may be to blame."""
    if not log.is_hop[row]:
        sites = log.sites[row : row + log.leg_count].astype(np.int64)
        return f"{log.where(row)}: in the start {sites_text(sites)}, {rules.breach(sites)}"
    _refuse_misread(log, row, rules)
    refuse_cut_short(log.where(row), log.doubtful, "is not a legal hop")
    before, after = log.placements(np.array([row - 1, row])).transpose(2, 0, 1)
    leg = log.legs[row]
    cause = f"so {rules.breach(after) or 'it jumps over another leg'}"
    if not (rules.hops == after[leg] - before[leg]).all(axis=1).any():
        cause = "which is not one hop"
    return (
        f"The first illegal hop is on {log.where(row)}: with the legs on {sites_text(before)}, "
        f"leg {leg + log.first_leg_label} goes to {sites_text([after[leg]])}, {cause}"
    )

"""The ordinary orders of columns that have no header, beside walker, time, x, y."""

from dataclasses import replace
from typing import Any

from verify.reading.form import Form
from verify.reading.names import is_coordinate
from verify.reading.records import Records
from verify.values import AXES


def may_begin_with_time(table: Records) -> bool:
    """Tell whether a first column of numbers was taken as the walker for want of a header."""
    return table.account.assumed[:1] == ("walker",) and "walker" not in table.labels


def in_order(table: Records, form: Form) -> Records:
    """Rename the columns as the `form` says. A first column with fractions is always the time."""
    account, axes, swaps = table.account, AXES[: form.dimension], {}
    if may_begin_with_time(table) and (
        form.time_comes_first or (table.columns["walker"] % 1).any()
    ):
        swaps = {"walker": account.assumed[1], account.assumed[1]: "walker"}
    if form.axes_are_reversed:
        mirror = str.maketrans(axes, axes[::-1])
        swaps |= {name: name.translate(mirror) for name in account.assumed if is_coordinate(name)}

    def renamed(named: dict[str, Any]) -> dict[str, Any]:
        return {swaps.get(name, name): value for name, value in named.items()}

    account = replace(account, origins=renamed(account.origins))
    return replace(
        table, columns=renamed(table.columns), faults=renamed(table.faults), account=account
    )

"""A simulator's output as it was read: a table, a block of arrays, or several of those."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.files.columns import Account, Columns
from exactspider.support.numbers.arrays import Floats
from verify.values import AXES, Integers


@dataclass(frozen=True)
class Records(Columns):
    """Columns under their standard names."""

    # False if the column of walkers was worked out, not read.
    names_walkers: bool = True

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of rows and of values."""
        return len(self), len(self) * len(self.columns)

    def keeping(self, names: Collection[str]) -> "Records":
        """Leave out all other columns, and refuse a bad entry in these."""
        columns = {name: column for name, column in self.columns.items() if name in names}
        self.require(*columns)
        return replace(self, columns=columns, account=self.account.keeping(columns))

    def deriving(self, name: str, column: Floats, origin: str, *used: str) -> "Records":
        """Add a column that was worked out, in place of those `used` for it."""
        columns = {n: values for n, values in self.columns.items() if n not in used}
        origins = {n: text for n, text in self.account.origins.items() if n not in used}
        account = replace(self.account, origins={**origins, name: origin})
        return replace(self, columns={**columns, name: column}, account=account)

    def rearranged(self, columns: dict[str, Floats], rows: Integers) -> "Records":
        """Take other `columns`, made from these `rows`. The `breaks` do not follow them."""
        where = self.where
        return replace(self, columns=columns, where=lambda row: where(rows[row]))

    def not_negative(self, name: str) -> Floats:
        """Return a column of times, waits or errors."""
        (column,) = self.require(name)
        if column.min() < 0:
            noun = name.rpartition(".")[2]
            raise InvalidDataError(f"{self.where(int(column.argmin()))}: the {noun} is negative")
        return column

    def points(self, dimension: int, pattern: str = "{}") -> Floats:
        """Stack coordinate columns, and refuse motion along an axis that the lattice lacks."""
        for name in (pattern.format(axis) for axis in AXES[dimension:]):
            if name in self.columns and np.ptp(self.columns[name]) > 0:
                raise InvalidDataError(
                    f"the column {name} varies, but the lattice has {dimension} "
                    "dimension(s); choose it with --lattice"
                )
        return np.stack(self.require(*map(pattern.format, AXES[:dimension])), axis=1)

    def codes(self, name: str, *, sort: bool = True) -> tuple[Integers, Floats]:
        """Number a column's distinct values in order; a missing column counts as constant."""
        if name not in self.columns:
            return np.zeros(len(self), dtype=np.int64), np.zeros(1)
        import pandas as pd

        codes, values = pd.factorize(self.columns[name], sort=sort)
        return codes, values

    @property
    def leg_labels(self) -> list[int]:
        """The legs that have columns of their own."""
        return sorted({int(name[1:]) for name in self.columns if name[1:].isdigit()})


@dataclass(frozen=True)
class Block:
    """Arrays with an axis for the walkers and one for the `times`."""

    times: Floats | None
    positions: Floats | None
    visited: Floats | None
    account: Account

    @property
    def values(self) -> Floats:
        """The positions, or the visited counts if there are only those."""
        return np.asarray(self.visited if self.positions is None else self.positions)

    @property
    def size(self) -> tuple[int, int]:
        """At least the numbers of rows and of values that a table of the same would have."""
        return 0, self.values.size


@dataclass(frozen=True)
class Parts:
    """Files or sheets, as the `noun` says, by name. `skipped` describes those left out."""

    parts: dict[str, "Data"]
    noun: str
    skipped: tuple[str, ...] = ()


Data: TypeAlias = Records | Block | Parts


def pieces_of(data: Data) -> Iterator[Records | Block]:
    """Yield every table and block."""
    if isinstance(data, Parts):
        for part in data.parts.values():
            yield from pieces_of(part)
    else:
        yield data


@contextmanager
def naming(part: str) -> Iterator[None]:
    """Begin a refusal with the name of the file or sheet."""
    try:
        yield
    except InvalidDataError as error:
        raise InvalidDataError(f"{part}: {error}") from None

"""A simulator's output as one table, whatever form it came in."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.arrays import Floats
from exactspider.support.text_tables.columns import Columns
from verify.values import AXES, Integers

# In a table joined from several files, each file's lines begin at a multiple of this.
FILE_STRIDE = 2**32


@dataclass(frozen=True)
class Records(Columns):
    """Columns under their standard names.

    Attributes
    ----------
    places
        For each file, the words before a line's number in a message.
    names_walkers
        False if the column of walkers was worked out, not read.
    is_timed
        Whether the options that supply times have been applied.
    """

    places: tuple[str, ...] = ("line",)
    names_walkers: bool = True
    is_timed: bool = False

    @property
    def where(self) -> Callable[[int], str]:
        """The function that names a row for a message. It keeps no column alive."""
        lines, places = self.lines, self.places
        if lines is None:
            return super().where
        return lambda row: f"{places[lines[row] // FILE_STRIDE]} {lines[row] % FILE_STRIDE}"

    @property
    def breaks(self) -> Integers:
        """The rows that follow a blank line, a comment, a repeated header or another file."""
        return np.flatnonzero(np.diff([0] if self.lines is None else self.lines) > 1) + 1

    def noting(self, note: str) -> "Records":
        """Add a note on what was assumed."""
        return replace(self, notes=(*self.notes, note))

    def require(self, *names: str) -> list[Floats]:
        """Return columns, or say which are missing."""
        if missing := [name for name in names if name not in self.columns]:
            found = [*self.columns][:12] + ["..."] * (len(self.columns) > 12)
            raise InvalidDataError(
                f"the column {missing[0]} is missing; the known columns found are "
                f"{', '.join(found)} (name others with --columns)"
            )
        return [self.columns[name] for name in names]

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

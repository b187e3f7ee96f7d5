"""A simulator's output as one table, whatever form it came in."""

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.arrays import Floats
from exactspider.support.text_tables.columns import Columns
from verify.values import AXES, Integers


class Records(Columns):
    """Columns under their standard names. One leg's coordinates are named like ``x2``."""

    def require(self, *names: str) -> list[Floats]:
        """Return columns, or say which are missing."""
        if missing := [name for name in names if name not in self.columns]:
            raise InvalidDataError(
                f"the column {missing[0]} is missing; the known columns found are "
                f"{', '.join(self.columns)} (name others with --columns)"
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

    def codes(self, name: str) -> tuple[Integers, Floats]:
        """Number a column's distinct values in order; a missing column counts as constant."""
        if name not in self.columns:
            return np.zeros(len(self), dtype=np.int64), np.zeros(1)
        import pandas as pd

        codes, values = pd.factorize(self.columns[name], sort=True)
        return codes, values

    @property
    def leg_labels(self) -> list[int]:
        """The legs that have columns of their own."""
        return sorted({int(name[1:]) for name in self.columns if name[1:].isdigit()})

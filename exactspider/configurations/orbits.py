"""One configuration from each orbit of a group of symmetries: the first in lexicographic order."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from exactspider.configurations.enumeration import configuration_batches
from exactspider.configurations.sites import SiteCodes
from exactspider.model.lattice import Matrix, transform
from exactspider.model.spider import Configuration
from exactspider.network.folding import Fixers, orbit_sizes
from exactspider.network.symmetry import Group
from exactspider.support.numbers.arrays import Integers
from exactspider.support.runtime.threads import in_order, slices

_BATCH_LEGS = 2**19


@dataclass(frozen=True, eq=False)
class Orbits:
    """Representatives as sorted `rows` of site codes, with the elements that fix each."""

    codes: SiteCodes
    group: Group
    rows: Integers
    fixers: Fixers

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def configurations(self) -> int:
        """The number of configurations in all the orbits."""
        return int(orbit_sizes(self.group, self.fixers).sum(dtype=np.int64))

    def label(self, orbit: int) -> Configuration:
        """Return the representative's leg coordinates, sorted, with the first leg at the origin."""
        return tuple(map(tuple, self.codes.decode(self.rows[orbit]).T.tolist()))

    def find(self, legs: Configuration) -> int | None:
        """Return the orbit of a legal placement of the legs, if it is one of these."""

        def row(matrix: Matrix) -> list[int]:
            codes = sorted(self.codes.encode(transform(matrix, leg)) for leg in legs)
            return [code - codes[0] for code in codes]

        least = min(map(row, self.group.matrices))
        orbit = bisect_left(range(len(self)), least, key=lambda i: self.rows[i].tolist())
        return orbit if orbit < len(self) and self.rows[orbit].tolist() == least else None

    def subset(self, members: Integers) -> Orbits:
        """Keep the sorted orbits `members`."""
        if len(members) == len(self):
            return self
        return replace(self, rows=self.rows[members], fixers=self.fixers[members])

    def regrouped(self, group: Group) -> Orbits:
        """Return the orbits of the same configurations under another group that keeps them."""
        if group is self.group:
            return self

        def images(batch: slice) -> tuple[Integers, Fixers]:
            turned = [_images(self.codes, m, self.rows[batch]) for m in self.group.matrices]
            return _representatives(self.codes, group, np.concatenate(turned))

        size = _BATCH_LEGS // (self.rows.shape[1] * len(self.group))
        rows, fixers = _joined(in_order(images, slices(len(self), size)))
        order = np.lexsort(rows.T[::-1])
        rows, fixers = rows[order], fixers[order]
        is_new = np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]
        return Orbits(self.codes, group, rows[is_new], fixers[is_new])


def list_orbits(codes: SiteCodes, group: Group, limit: int) -> Orbits:
    """List a spider's orbits, refusing more than `limit` configurations."""

    def chosen(listed: Callable[[], Integers]) -> tuple[Integers, Fixers]:
        return _representatives(codes, group, listed())

    return Orbits(codes, group, *_joined(in_order(chosen, configuration_batches(codes, limit))))


def _joined(pieces: Iterable[tuple[Integers, Fixers]]) -> tuple[Integers, Fixers]:
    rows, fixers = zip(*pieces, strict=True)
    return np.concatenate(rows), np.concatenate(fixers)


def _images(codes: SiteCodes, matrix: Matrix, rows: Integers) -> Integers:
    # NumPy sorts short rows fastest in 32 bits.
    turned = codes.turned(matrix, rows).astype(np.promote_types(codes.dtype, np.int32))
    turned.sort(axis=1)
    images: Integers = (turned - turned[:, :1]).astype(codes.dtype)
    return images


def _representatives(codes: SiteCodes, group: Group, rows: Integers) -> tuple[Integers, Fixers]:
    """Keep the rows that come before all their images."""
    fixers = np.ones(len(rows), dtype=np.uint16)
    for element in range(1, len(group)):
        images = _images(codes, group.matrices[element], rows)
        first_difference = (images != rows).argmax(axis=1) + rows.shape[1] * np.arange(len(rows))
        theirs, ours = images.take(first_difference), rows.take(first_difference)
        fixers[theirs == ours] |= 1 << element
        kept = np.flatnonzero(theirs >= ours)
        rows, fixers = rows.take(kept, axis=0), fixers.take(kept)
    return rows, fixers

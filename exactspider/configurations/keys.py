"""Finding a configuration's number from its legs, for millions at once.

A configuration's key is the sum of g^code over its legs, modulo 2^64. Moving one leg changes one
term, and a translation multiplies the sum by a power of g. The keys of all configurations are
checked to be distinct and only legal configurations are looked up, so no look-up can be wrong.
"""

import numpy as np
from numpy.typing import NDArray

from exactspider.support.arrays import Integers

Keys = NDArray[np.uint64]

MODULUS = 2**64
_GOLDEN = 0x9E3779B97F4A7C15


class KeyIndex:
    """A hash table from keys to row numbers of `rows`, whose codes run over `code_count` values."""

    def __init__(self, rows: Integers, code_count: int, base: int = _GOLDEN) -> None:
        self.base = base
        while not self._build(rows, code_count):
            self.base = (self.base * _GOLDEN + 2) % MODULUS

    def term(self, code: int) -> int:
        """Return g^code for a code of any size."""
        return pow(self.base, code, MODULUS)

    def keys_of(self, legs: Integers) -> Keys:
        """Return the keys of configurations given as columns of codes, in any order and place."""
        total = self.powers.take(legs).sum(axis=0, dtype=np.uint64)
        keys: Keys = total * self.powers.take(-legs.min(axis=0))
        return keys

    def find(self, keys: Keys) -> Integers:
        """Return the row with each key."""
        slots = self._home(keys)
        rows = self._table.take(slots)
        pending = np.flatnonzero(self.keys.take(rows) != keys)
        for distance in range(1, self._longest_probe + 1):
            rows[pending] = found = self._table.take(slots[pending] + distance, mode="wrap")
            pending = pending[self.keys.take(found) != keys[pending]]
            if not len(pending):
                break
        if len(pending):
            raise LookupError("a hop led outside the enumerated configurations")
        return rows

    def _home(self, keys: Keys) -> Integers:
        return (keys >> np.uint64(64 - self._slot_bits)).view(np.int64)

    def _build(self, rows: Integers, code_count: int) -> bool:
        """Fill the table; return False if two rows have the same key."""
        half = code_count // 2
        rising, falling = (
            np.cumprod(np.full(half, self.term(sign), dtype=np.uint64)) for sign in (1, -1)
        )
        self.powers = np.concatenate([np.ones(1, np.uint64), rising, falling[::-1]])
        self.keys = np.zeros(len(rows), dtype=np.uint64)
        for leg in rows.T:
            self.keys += self.powers.take(leg)
        ordered = np.sort(self.keys)
        if (ordered[1:] == ordered[:-1]).any():
            return False

        self._slot_bits = len(rows).bit_length() + 2
        self._table = np.full(2**self._slot_bits, -1, dtype=np.min_scalar_type(-2 * len(rows)))
        self._longest_probe = -1
        pending, slots = np.arange(len(rows)), self._home(self.keys)
        while len(pending):
            free = self._table[slots] < 0
            self._table[slots[free]] = pending[free]
            unplaced = self._table[slots] != pending
            pending, slots = pending[unplaced], (slots[unplaced] + 1) % len(self._table)
            self._longest_probe += 1
        # An empty slot may name any row, since the row's key is compared next.
        np.maximum(self._table, 0, out=self._table)
        return True

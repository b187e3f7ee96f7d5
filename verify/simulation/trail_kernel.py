"""`Trail.visit` as a compiled loop. Importing this module needs Numba."""

import numpy as np
from numpy.typing import NDArray

from exactspider.support.numbers.arrays import Flags
from exactspider.support.runtime.compiled import compiled
from verify.values import Integers


@compiled()
def mark(
    sites: Integers,
    moved: Flags,
    maps: Integers,
    shape: tuple[int, ...],
    side_bits: int,
    pool: NDArray[np.uint8],
    used: int,
    is_new: Flags,
) -> tuple[int, bool]:
    """Return the bytes of the pool in use, and whether it sufficed. Marking twice does no harm."""
    axes, walkers = len(shape) - 1, len(moved)
    page_bytes = 1 << (side_bits * axes - 3)
    movers, count = np.empty(walkers, np.uint32), 0
    for walker in range(walkers):
        movers[count] = walker
        count += int(moved[walker])
    # Separate passes without branches let the cache misses overlap.
    entries, bits, addresses = np.empty((3, count), np.uint32)
    is_inside = True
    for index in range(count):
        entry = bit = 0
        for axis in range(axes):
            site = sites[axis, movers[index]]
            is_inside &= 0 <= (site >> side_bits) < shape[axis]
            entry = entry * shape[axis] + (site >> side_bits)
            bit = (bit << side_bits) | (site & ((1 << side_bits) - 1))
        entries[index], bits[index] = entry * walkers + movers[index], bit
    if not is_inside:
        raise IndexError("a walker left the room made for it")
    for index in range(count):
        addresses[index] = maps[entries[index]] + (bits[index] >> 3)
    for index in range(count):
        address, mask = addresses[index], 1 << (bits[index] & 7)
        if address < page_bytes:
            if used + page_bytes > len(pool):
                return used, False
            maps[entries[index]] = used
            address, used = address + used, used + page_bytes
        is_new[movers[index]] |= (pool[address] & mask) == 0
        pool[address] |= mask
    return used, True

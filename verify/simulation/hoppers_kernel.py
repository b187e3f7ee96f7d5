"""The loop of `Hoppers`, compiled. Importing this module needs Numba."""

import numpy as np
from numpy.typing import NDArray

from exactspider.support.numbers.arrays import Floats
from exactspider.support.runtime.compiled import compiled
from verify.simulation.hop_table import DRAW_BITS, HopTable
from verify.values import Integers

# So many walkers take turns. The sites near them stay in the cache.
_ABREAST = 64


@compiled()
def follow(
    table: HopTable,
    draws: NDArray[np.uint64],
    states: Integers,
    anchors: Integers,
    sums: Floats,
    counts: Integers,
    corner: tuple[int, ...],
    maps: Integers,
    shape: tuple[int, ...],
    side_bits: int,
    pool: NDArray[np.uint8],
    used: int,
    first: int,
) -> tuple[int, int]:
    """Let the walkers from `first` on hop as `Hoppers` does, by `draws` (walker by hop).

    Return the bytes of the pool in use, and the first walker for which it might not suffice.
    """
    axes, walkers, tries = len(shape) - 1, len(states), table.cutoffs.shape[1]
    page_bytes, within = 1 << (side_bits * axes - 3), (1 << side_bits) - 1
    # Flat arrays have strides that the compiler knows, and unsigned indices need no test of sign.
    cutoffs, gains = table.cutoffs.reshape(-1), table.gains.reshape(-1)
    hops, pushes, index = table.hops.reshape(-1), table.pushes.reshape(-1), np.uint64
    chosen, addresses, masks, finders = np.empty((4, _ABREAST), np.int64)
    for begin in range(first, walkers, _ABREAST):
        if used + _ABREAST * draws.shape[1] * page_bytes > len(pool):
            return used, begin
        end = min(begin + _ABREAST, walkers)
        state_of, anchor_of = states[begin:end], anchors[begin:end].reshape(-1)
        sum_of = sums[begin:end].reshape(-1)
        for step in range(draws.shape[1]):
            # Separate passes without branches let the look-ups overlap.
            for walker in range(end - begin):
                state = state_of[walker]
                for column in range(3):
                    sum_of[index(3 * walker + column)] += gains[index(3 * state + column)]
                draw = np.int64(draws[index(begin + walker), step] >> index(64 - DRAW_BITS)) * tries
                cell = state * tries + (draw >> DRAW_BITS)
                chosen[walker] = 2 * cell + (draw >= cutoffs[index(cell)])
            for walker in range(end - begin):
                shift, tile, bit = chosen[walker] * (2 + 2 * axes) + 2, 0, 0
                for axis in range(axes):
                    anchor = anchor_of[index(walker * axes + axis)]
                    site = anchor - corner[axis] + hops[index(shift + axes + axis)]
                    if index(site >> side_bits) >= index(shape[axis]):
                        raise IndexError("a walker left the room made for it")
                    anchor_of[index(walker * axes + axis)] = anchor + hops[index(shift + axis)]
                    tile = tile * shape[axis] + (site >> side_bits)
                    bit = (bit << side_bits) | (site & within)
                entry = index(tile * walkers + begin + walker)
                if maps[entry] == 0:
                    maps[entry], used = used, used + page_bytes
                addresses[walker], masks[walker] = maps[entry] + (bit >> 3), 1 << (bit & 7)
            found = 0
            for walker in range(end - begin):
                is_new = (pool[index(addresses[walker])] & masks[walker]) == 0
                state_of[walker] = hops[index(chosen[walker] * (2 + 2 * axes) + is_new)]
                finders[index(found)] = walker
                found += is_new
            for number in range(found):
                finder = index(finders[number])
                pool[index(addresses[finder])] |= masks[finder]
                counts[index(begin) + finder] += 1
                factors = chosen[finder] * (axes + 1)
                push = pushes[index(factors + axes)]
                for axis in range(axes):
                    push += (
                        pushes[index(factors + axis)]
                        * anchor_of[index(finders[number] * axes + axis)]
                    )
                sum_of[index(3) * finder] += push
    return used, walkers

"""Undoing the rounding of printed coordinates."""

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Flags, Floats
from verify.options import Setup
from verify.values import basis

# C's %g and single precision both keep about six digits.
_RELATIVE_ROUNDING = 1e-5
_MOST_DECIMALS = 6
_MOST_STEPS = 1e15
_CHUNK_VALUES = 100_000


def last_place(values: Floats) -> float:
    """Return the unit of the last decimal place that the values use, judged by a spread of them."""
    sample = values.ravel()[:: max(1, values.size // 20_000) | 1]
    size = np.abs(sample).max()
    # Lengths in metres use no decimal place before the ninth.
    first = max(0, -int(np.floor(np.log10(size)))) if size > 1e-100 else 0
    for places in range(first, first + _MOST_DECIMALS + 1):
        scaled = sample * 10.0**places
        if (np.abs(scaled - np.rint(scaled)) <= 1e-4 + 2e-7 * np.abs(scaled)).all():
            return float(10.0**-places)
    return 0.0


def _round(points: Floats, origins: Floats | None, to_steps: Floats, nearest: Floats) -> Floats:
    """Fill `nearest` with the nearest grid points, in steps; return how far each one is."""
    misses = np.empty(points.shape[:-1])
    size = max(1, _CHUNK_VALUES // points[0].size)
    for begin in range(0, len(points), size):
        part = slice(begin, begin + size)
        steps = np.tensordot(points[part], to_steps, 1)
        shift = 0.0 if origins is None else origins[part] @ to_steps
        nearest[part] = np.rint(steps - shift) + shift
        misses[part] = np.maximum.reduce([*np.moveaxis(np.abs(steps - nearest[part]), -1, 0)])
    return misses


def snap(points: Floats, origins: Floats, setup: Setup, divisions: int) -> tuple[Floats, Flags]:
    """Convert Cartesian points to lattice coordinates, on a grid of `divisions` steps a site.

    Each point must lie on the grid itself, or on one through its origin. Return the coordinates,
    and the points that are further off than rounding explains; if there are any, nothing is moved.

    Raises
    ------
    InvalidDataError
        If the rounding is too coarse to tell the grid points apart.
    """
    to_steps = np.linalg.inv(basis(setup.spider)) * divisions / setup.spacing
    gain = np.abs(to_steps).sum(axis=0).max()
    furthest = max(points.max(), -points.min())
    rounding = gain * (last_place(points) / 2 + _RELATIVE_ROUNDING * furthest)
    if gain * furthest > _MOST_STEPS:
        raise InvalidDataError(
            "some coordinates lie over 10^15 steps from the origin, too far for a step to show"
        )
    nearest = np.empty(points.shape)
    for through, allowed in ((None, rounding), (origins, 2 * rounding)):
        misses = _round(points, through, to_steps, nearest)
        worst = misses.max()
        if (worst < 0.02 and worst <= allowed) or worst <= allowed < 0.5:
            nearest /= divisions
            return nearest, np.zeros(misses.shape, dtype=bool)
    if rounding >= 0.5 or worst <= allowed:
        raise InvalidDataError(
            f"the coordinates are not multiples of {setup.spacing / divisions:.6g}, and have too "
            "few digits to be rounded back to such multiples; write more digits, or give --spacing"
        )
    return np.matmul(points, to_steps / divisions, out=nearest), misses > allowed

"""The constant B of the long-time law, from mean hitting times on ever larger tori.

On a torus of n × n sites, a leg first stands on the origin after the mean time
n²·(ln(n/a) − κ)/(2πD) + O(1), and B = 4D·e^(−γ−1)/a². Lengths are in units in which a site has
area 1, and κ depends only on the torus's shape. Each torus gives ln B up to a series in 1/n².
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from flint import acb, arb

from exactspider.configurations.sizes import reach
from exactspider.errors import TooLargeError
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.results import Tensor
from exactspider.model.spider import Spider
from exactspider.network.graph import Network
from exactspider.observables.visited.placements import Placements, Region, hop_vectors
from exactspider.solvers.certified.absorbing import enclose_absorbing
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from exactspider.support.numbers.arrays import running_offsets
from exactspider.support.numbers.precision import working_precision
from exactspider.support.numbers.rational import to_flint
from exactspider.support.progress import Progress

BITS = 192

_LARGEST = Fraction(10**250)
# An extrapolation goes through this many tori at most, and at least.
_MOST_TORI, _FEWEST_TORI = 7, 3
# The hitting times need more digits than B, since extrapolating magnifies their errors.
_GUARD_DIGITS = 6
# The last torus has a side of about (this + digits) times the spider's extent.
_SIDES_PER_EXTENT = 2
# With more configurations at each site, LU factors fill up.
_MOST_CONFIGURATIONS_FOR_LU = 12


def require_room(spider: Spider, closed: Network, digits: int, limit: int) -> None:
    """Refuse a spider whose last torus is expected to have more than `limit` placements."""
    _require_torus(closed, (_SIDES_PER_EXTENT + digits) * _extent(spider, closed), digits, limit)


def root_determinant(tensor: Tensor) -> arb:
    """Return D over the area of a site, from the tensor in lattice coordinates."""
    (xx, xy), (_, yy) = tensor
    return arb(to_flint(xx * yy - xy * xy)).sqrt()


def extrapolated_b(
    spider: Spider, closed: Network, tensor: Tensor, digits: int, limit: int, progress: Progress
) -> Approximation:
    """Add tori until three extrapolations in a row agree to `digits` digits."""
    # Where diffusion is much slower in one direction, the series needs larger tori.
    (xx, xy), (_, yy) = tensor
    squared_stretch = (xx + yy) ** 2 / (4 * (xx * yy - xy * xy))
    extent = math.isqrt(math.floor(_extent(spider, closed) ** 2 * squared_stretch))
    _require_torus(closed, (_SIDES_PER_EXTENT + digits) * extent, digits, limit)
    side = 2 * extent
    logarithms: list[tuple[int, Bounds]] = []
    estimates: list[Bounds] = []
    while True:
        _require_torus(closed, side, digits, limit)
        time = mean_hitting_time(spider, closed, side, digits + _GUARD_DIGITS, progress)
        logarithms.append((side, _log_b(time, side, tensor)))
        if len(logarithms) >= _FEWEST_TORI:
            estimates.append(_at_infinity(logarithms[-_MOST_TORI:]))
        if len(estimates) >= 3:
            changes = [abs(b.midpoint - a.midpoint) for a, b in pairwise(estimates[-3:])]
            error = 2 * max(changes) + estimates[-1].width
            if error * 10**digits < 1:
                b = _exponential(estimates[-1].midpoint, error, digits)
                if b.error * 10**digits <= b.value:
                    return b
        side += 2 * math.ceil(side / 16)


def mean_hitting_time(
    spider: Spider, closed: Network, side: int, digits: int, progress: Progress
) -> Bounds:
    """Enclose the mean time until a leg stands on the origin of a torus, from a uniform start."""
    placements = Placements(spider, closed, side)
    points = np.indices((side * spider.legs,) * 2).reshape(2, -1).T
    region = Region(placements, np.unique(placements.standard(points)[0]))
    offsets, targets, kinds = region.hops()
    is_free = np.ones(len(region), dtype=bool)
    is_free[region.marked] = False
    numbers = np.where(is_free, np.cumsum(is_free) - 1, ABSORBED).astype(np.int32)
    counts = np.diff(offsets)
    kept = np.repeat(is_free, counts)
    rates = [rate * closed.hop_kinds.rate_unit for rate in closed.hop_kinds.rates]
    [total] = enclose_absorbing(
        MarkovChain(running_offsets(counts[is_free]), numbers[targets[kept]], kinds[kept], rates),
        np.ones(is_free.sum(), dtype=np.int64),
        [region.multiplicities[is_free]],
        digits,
        iterate=len(closed) > _MOST_CONFIGURATIONS_FOR_LU,
        progress=lambda stage, done, total: progress(f"Torus of side {side}", done, total),
    )
    return total * Fraction(1, side**2 * len(closed))


def _extent(spider: Spider, closed: Network) -> int:
    return reach(spider) + int(abs(hop_vectors(spider, closed)).max())


def _require_torus(closed: Network, side: int, digits: int, limit: int) -> None:
    if side**2 * len(closed) > limit * len(closed.states.symmetries):
        raise TooLargeError(
            f"{digits} digits of B need a torus with more than {limit:,} states for this spider",
            advice="ask for fewer, or raise the limit with --max-states (max_states= in Python)",
        )


def _log_b(time: Bounds, side: int, tensor: Tensor) -> Bounds:
    with working_precision(BITS):
        diffusivity, (xy, yy) = root_determinant(tensor), map(to_flint, tensor[1])
        # In coordinates that make the diffusion isotropic, the torus has this modulus.
        modulus = acb(arb(-xy), diffusivity) / yy
        # Kronecker's limit formula.
        shape = (2 * arb.pi() * modulus.imag.sqrt() * abs(modulus.modular_eta()) ** 2).log()
        constant = (4 * diffusivity).log() - arb.const_euler() - 1 + 2 * (shape - arb(side).log())
        slope = 4 * arb.pi() * diffusivity / side**2
        return Bounds.from_ball(constant) + Bounds.from_ball(slope) * time


def _at_infinity(values: Sequence[tuple[int, Bounds]]) -> Bounds:
    """Return the value at 0 of the polynomial in 1/side² through `values`."""
    total = Bounds.exactly(0)
    for side, value in values:
        others = (Fraction(side**2, side**2 - other**2) for other, _ in values if other != side)
        total += value * math.prod(others)
    return total


def _exponential(logarithm: Fraction, error: Fraction, digits: int) -> Approximation:
    with working_precision(BITS):
        value = Bounds.from_ball(arb(to_flint(logarithm)).exp()).midpoint
    if not 1 / _LARGEST < value < _LARGEST:
        raise TooLargeError("this spider's B is out of the range of floating-point numbers")
    return Approximation.rounded(value, value * error * (1 + error), digits)

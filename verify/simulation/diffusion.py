"""The Monte Carlo estimate of the diffusion coefficient."""

from dataclasses import dataclass

import numpy as np

from exactspider import Spider, UnsupportedError
from exactspider.model import Sites
from exactspider.support.arrays import Floats
from exactspider.support.inputs import Number, WholeNumber, positive_float, whole_number
from verify import limits
from verify.simulation import rules
from verify.simulation.arguments import check_attempts, check_spider, estimate_walkers
from verify.simulation.starts import starting_sites
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import Walkers, attempt_rate, even_batches, seeded, widest_batch

_SETTLING_LAGS, _MEASURED_LAGS = 3, 32
_LAG_TRIES = 4
_SIGNIFICANT = 4


@dataclass(frozen=True, repr=False)
class DiffusionEstimate(Estimate):
    """D with its standard error, the `tensor` and `velocity` in lattice coordinates, and `lag`."""

    tensor: tuple[tuple[Estimate, ...], ...]
    velocity: tuple[Estimate, ...]
    lag: float


def estimate_diffusion(
    spider: Spider,
    *,
    walkers: WholeNumber = 16_384,
    start: Sites | None = None,
    lag: Number | None = None,
    seed: WholeNumber = 0,
) -> DiffusionEstimate:
    """Estimate D, the tensor and the velocity of the class of configurations that `start` is in.

    Each walker settles for 3 lags and then makes 32 displacements ξ of one lag each. The tensor is
    [Cov(ξᵢ, ξᵢ) + Cov(ξᵢ, ξᵢ₊₁) + Cov(ξᵢ₊₁, ξᵢ)] / (2·lag), from which the constant term of <R²>
    cancels. Errors come from the scatter between walkers.

    Parameters
    ----------
    spider
        The spider to simulate.
    walkers, seed
        The number of spiders, at least 100, and the seed of their random numbers.
    start
        Leg coordinates. By default the legs stand in a row, or in a huddle if a row is too long.
    lag
        By default, the time that a leg needs to cross the body. If displacements two lags apart
        are measurably correlated, the run is repeated with a longer lag.

    Returns
    -------
    DiffusionEstimate
        D, the tensor and the velocity, each with its standard error.

    Raises
    ------
    UnsupportedError
        If displacements stay correlated, as when walkers end in classes of different velocity.
    TooLargeError
        If the run needs more than 10^7 walkers or 10^13 hop attempts.

    Examples
    --------
    >>> estimate = estimate_diffusion(Spider(legs=2, span=1), walkers=2000)
    >>> abs(estimate.deviation(1 / 4)) < 4
    True
    """
    check_spider(spider)
    sizes = even_batches(estimate_walkers(walkers), widest_batch(spider))
    sites, seed = (
        starting_sites(spider, start),
        whole_number(seed, "seed", 0, limits.MAX_COUNT),
    )
    lag = _crossing_time(spider) if lag is None else positive_float(lag, "lag")
    gram = np.array(spider.geometry.gram, dtype=float) / spider.dimension
    for trial in range(_LAG_TRIES):
        check_attempts(sum(sizes) * attempt_rate(spider) * lag * (_SETTLING_LAGS + _MEASURED_LAGS))
        batches = (
            _measure(Walkers(spider, sites, size, seeded(seed, trial, index)), lag)
            for index, size in enumerate(sizes)
        )
        velocities, tensors, echoes = map(np.concatenate, zip(*batches, strict=True))
        if abs(Estimate.mean_of(echoes).deviation(0)) < _SIGNIFICANT:
            value = Estimate.mean_of((tensors * gram).sum(axis=(1, 2)))
            tensor = tuple(tuple(map(Estimate.mean_of, row)) for row in tensors.transpose(1, 2, 0))
            velocity = tuple(map(Estimate.mean_of, velocities.T))
            return DiffusionEstimate(value.value, value.error, tensor, velocity, lag)
        lag *= 3
    raise UnsupportedError(
        f"displacements are still correlated at a lag of {lag / 3:g}; give a longer lag, or a "
        "start inside one closed class"
    )


def _crossing_time(spider: Spider) -> float:
    """Return the time for a leg to diffuse across the body along its slowest direction."""
    hops = np.array([hop for hop, _ in spider.gait], dtype=float)
    rates = np.array([float(rate) for _, rate in spider.gait])
    spreading = np.linalg.svd(hops * np.sqrt(rates)[:, None], compute_uv=False) ** 2
    slowest = spreading[np.linalg.matrix_rank(hops) - 1]
    width = rules.body_width(spider)
    room = (width + 1) ** spider.dimension / (1 if spider.metric == "von-neumann" else 2)
    # In a crowded body most hops are blocked.
    free_share = max(0.1, 1 - (spider.legs - 1) / room)
    return float((width + rules.longest_hop(spider)) ** 2 / max(slowest, 1e-200) / free_share)


def _measure(walkers: Walkers, lag: float) -> tuple[Floats, Floats, Floats]:
    """Return per walker: the velocity, the tensor and the covariance two lags apart."""
    walkers.advance(_SETTLING_LAGS * lag)
    path = [walkers.displacements()]
    for _ in range(_MEASURED_LAGS):
        walkers.advance(lag)
        path.append(walkers.displacements())
    # Axes: coordinate, lag, walker.
    steps = np.ascontiguousarray(np.diff(path, axis=0).transpose(2, 0, 1))
    velocities = steps.mean(axis=1).T / lag
    steps -= steps.mean(axis=(1, 2), keepdims=True)
    same, following, next_but_one = (
        np.einsum("isw,jsw->wij", steps[:, apart:], steps[:, : _MEASURED_LAGS - apart])
        / (_MEASURED_LAGS - apart)
        for apart in range(3)
    )
    tensors = (same + following + following.swapaxes(1, 2)) / (2 * lag)
    return velocities, tensors, np.trace(next_but_one, axis1=1, axis2=2)

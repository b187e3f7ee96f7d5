"""The Monte Carlo estimate of the diffusion coefficient."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from exactspider import Progress, Spider, TooLargeError, UnsupportedError
from exactspider.model import Sites
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    one_of,
    positive_float,
    whole_number,
)
from verify import limits
from verify.simulation import rules
from verify.simulation.arguments import check_attempts, check_spider, estimate_plan
from verify.simulation.batches import Batch
from verify.simulation.confinement import Confinement, confinement
from verify.simulation.starts import starting_sites
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import Ensemble, Walkers, attempt_rate, widest_batch
from verify.values import Placement, named_draw, require_one_class

_SETTLING_LAGS, _MEASURED_LAGS = 3, 32
_LAG_TRIES = 4
_SIGNIFICANT = 4
_WALKERS = 16_384
_FEWEST_LAGS, _MOST_LAGS = 4, 1000
_METHODS = ("displacements", "blocked-hops")
# For `affordable_run`: the attempts of one walker, and those of all times the legs they look at.
_QUICK_ATTEMPTS, _QUICK_WORK = 200_000, 5 * 10**9


class _Spread(NamedTuple):
    """Per walker: the velocity, the tensor, and the covariance two lags apart."""

    velocities: Floats
    tensors: Floats
    echoes: Floats


@dataclass(frozen=True, repr=False)
class DiffusionEstimate(Estimate):
    """D with its standard error.

    Attributes
    ----------
    tensor, velocity
        In lattice coordinates.
    lag, method
        How D was measured; see `estimate_diffusion`.
    confinement
        ``"frozen"`` or ``"caged"`` if the spider cannot travel from its start, else None.
    """

    tensor: tuple[tuple[Estimate, ...], ...]
    velocity: tuple[Estimate, ...]
    lag: float
    method: str = "displacements"
    confinement: Confinement | None = None

    def __str__(self) -> str:
        remark = f" ({self.confinement} start)" if self.confinement else ""
        return super().__str__() + remark


def estimate_diffusion(
    spider: Spider,
    *,
    walkers: WholeNumber = _WALKERS,
    start: Sites | None = None,
    lag: Number | None = None,
    seed: WholeNumber = 0,
    lags: WholeNumber = _MEASURED_LAGS,
    method: Literal["displacements", "blocked-hops", "auto"] = "displacements",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> DiffusionEstimate:
    """Estimate D, the tensor and the velocity of the class of configurations that `start` is in.

    Each walker settles for 3 lags and then makes displacements ξ of one lag each. The tensor is
    [Cov(ξᵢ, ξᵢ) + Cov(ξᵢ, ξᵢ₊₁) + Cov(ξᵢ₊₁, ξᵢ)] / (2·lag), from which the constant term of <R²>
    cancels. Errors come from the scatter between walkers.

    Parameters
    ----------
    spider
        The spider to simulate.
    walkers, seed
        The number of spiders, at least 100, and the seed of their random numbers.
    start
        As in `simulate`. It only chooses the class, so a drawn start needs a spider with one.
    lag
        By default, the time that a leg needs to cross the body. If displacements two lags apart
        are measurably correlated, the run is repeated with a longer lag.
    lags
        The number of displacements of each walker, from 4 to 1,000.
    method
        ``"displacements"`` follows the centre. ``"blocked-hops"`` follows the sum of the blocked
        hops, and subtracts its tensor from that of free legs, which is far more precise for a wide
        spider but needs a symmetric gait. ``"auto"`` takes whichever has the smaller error.
    executor, progress
        As in `simulate`.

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
    plan, sites = estimate_plan(walkers, seed, executor, progress), start_in_class(spider, start)
    lag = crossing_time(spider) if lag is None else positive_float(lag, "lag")
    lags = whole_number(lags, "lags", _FEWEST_LAGS, _MOST_LAGS)
    methods = _methods(spider, method)
    gram = np.array(spider.geometry.gram, dtype=float) / spider.dimension
    ensemble = Ensemble(spider, sites, sum_blocked="blocked-hops" in methods)
    for trial in range(_LAG_TRIES):
        check_attempts(plan.walkers * attempt_rate(spider) * lag * (_SETTLING_LAGS + lags))
        batches = [*plan.run(partial(_measure, ensemble, lag, lags), widest_batch(spider), trial)]
        measured = {
            name: _Spread(*map(np.concatenate, zip(*(b[name] for b in batches), strict=True)))
            for name in methods
        }
        values = {
            name: Estimate.mean_of((spread.tensors * gram).sum(axis=(1, 2)))
            for name, spread in measured.items()
        }
        best = min(methods, key=lambda name: values[name].error)
        velocities, tensors, echoes = measured[best]
        if abs(Estimate.mean_of(echoes).deviation(0)) < _SIGNIFICANT:
            tensor = tuple(tuple(map(Estimate.mean_of, row)) for row in tensors.transpose(1, 2, 0))
            velocity = tuple(map(Estimate.mean_of, velocities.T))
            value, kind = values[best], confinement(spider, sites)
            return DiffusionEstimate(value.value, value.error, tensor, velocity, lag, best, kind)
        lag *= 3
    raise UnsupportedError(
        f"displacements are still correlated at a lag of {lag / 3:g}; give a longer lag, or a "
        "start inside one closed class"
    )


def start_in_class(spider: Spider, start: Sites | None) -> Placement:
    """Read `start`. Walkers settle, so within one class any start is as good as a drawn one."""
    if draw := named_draw(start):
        require_one_class(spider, "D")
    return starting_sites(spider, None if draw else start)


def _methods(spider: Spider, method: str) -> tuple[str, ...]:
    if one_of(method, "method", ("auto", *_METHODS)) == "auto":
        return _METHODS if spider.has_symmetric_gait else _METHODS[:1]
    if method == "blocked-hops" and not spider.has_symmetric_gait:
        raise UnsupportedError("blocked hops give D only if each hop is as fast as its reverse")
    return (method,)


def affordable_run(spider: Spider) -> tuple[int, int]:
    """Return the walkers and lags of an estimate that takes at most about a minute, if any does."""
    check_spider(spider)
    per_lag = attempt_rate(spider) * crossing_time(spider)
    lags = int(np.clip(_QUICK_ATTEMPTS / per_lag, _FEWEST_LAGS, _MEASURED_LAGS))
    attempts = per_lag * (_SETTLING_LAGS + lags)
    if attempts > limits.WALKER_ATTEMPTS:
        raise TooLargeError(
            f"each walker would need {attempts:.1e} attempts to settle and be measured, and the "
            f"limit is {limits.WALKER_ATTEMPTS:.0e}; for so wide a span, see "
            "exactspider large-span"
        )
    walkers = _QUICK_WORK / (attempts * (spider.legs + 5))
    return int(np.clip(round(walkers, -2), limits.MIN_WALKERS, _WALKERS)), lags


def crossing_time(spider: Spider) -> float:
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


def _measure(ensemble: Ensemble, lag: float, lags: int, batch: Batch) -> dict[str, _Spread]:
    """Let the walkers settle, follow them for `lags`, and apply each method that they allow."""
    walkers, spider = Walkers(ensemble, batch), ensemble.spider
    centres, blocked, now = [], [], 0.0
    for duration in (_SETTLING_LAGS * lag, *[lag] * lags):
        for passed in walkers.advancing(duration):
            batch.tell_done((now + passed) / (lag * (_SETTLING_LAGS + lags)))
        now += duration
        centres.append(walkers.displacements())
        if walkers.blocked is not None:
            blocked.append(walkers.blocked.T / spider.legs)
    direct = _spread(centres, lag)
    if not blocked:
        return {"displacements": direct}
    # The tried hops are the made ones plus the blocked ones, and time reversal, which turns only
    # the made ones round, shows the two to be uncorrelated in equilibrium.
    free = sum(float(rate) * np.outer(hop, hop) for hop, rate in spider.gait)
    forbidden = _spread(blocked, lag)
    tensors = free / (2 * spider.legs) - forbidden.tensors
    return {"displacements": direct, "blocked-hops": _Spread(direct[0], tensors, forbidden.echoes)}


def _spread(path: list[Floats], lag: float) -> _Spread:
    # Axes: coordinate, lag, walker.
    steps = np.ascontiguousarray(np.diff(path, axis=0).transpose(2, 0, 1))
    velocities, lags = steps.mean(axis=1).T / lag, steps.shape[1]
    steps -= steps.mean(axis=(1, 2), keepdims=True)
    same, following, next_but_one = (
        np.einsum("isw,jsw->wij", steps[:, apart:], steps[:, : lags - apart]) / (lags - apart)
        for apart in range(3)
    )
    tensors = (same + following + following.swapaxes(1, 2)) / (2 * lag)
    return _Spread(velocities, tensors, np.trace(next_but_one, axis1=1, axis2=2))

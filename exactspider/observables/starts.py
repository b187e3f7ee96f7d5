"""The exact chance of starting in each state, for any question that averages over its starts."""

import numpy as np
from flint import fmpz

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.model.spider import EQUILIBRIUM, Start
from exactspider.network.classes import only_class
from exactspider.network.graph import Network, hop_sources, restrict
from exactspider.solvers.dense import solve_dense
from exactspider.solvers.dense_worker import Entry
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.progress import Progress


def start_weights(network: Network, start: Start | None, progress: Progress) -> ExactIntegers:
    """Return whole numbers in proportion to the chances, for a `chosen_start`."""
    if start is None:
        return np.ones(len(network), dtype=np.int64)
    if start is not EQUILIBRIUM:
        return np.bincount([network.states.locate(start)], minlength=len(network))
    closed = only_class(network)
    if network.symmetric:
        return np.bincount(closed, minlength=len(network))
    if len(closed) > limits.DENSE_UNKNOWNS:
        raise TooLargeError(
            f"the exact equilibrium of {len(closed):,} states with biased rates is past the limit "
            f"of {limits.DENSE_UNKNOWNS:,}",
            advice="give one state as the start, or uniform",
        )
    weights = np.zeros(len(network), dtype=object)
    weights[closed] = [abs(int(x)) for x in stationary_weights(restrict(network, closed), progress)]
    return weights


def stationary_weights(closed: Network, progress: Progress) -> list[fmpz]:
    """Return a multiple of the stationary law of a closed class, by a dense solve."""
    laplacian, inflow = grounded_laplacian(closed)
    balance = solve_dense([(j, i, value) for i, j, value in laplacian], [inflow], progress)
    return [balance.denominator, *balance.columns[0]]


def grounded_laplacian(closed: Network) -> tuple[list[Entry], list[int]]:
    """Return the Laplacian on all states but the first, and the rates from that one into them."""
    laplacian, inflow = [], [0] * len(closed)
    rates = np.array(closed.hop_kinds.rates, dtype=object)[closed.kinds]
    ends = hop_sources(closed).tolist(), closed.targets.tolist()
    for source, target, rate in zip(*ends, rates, strict=True):
        if not source:
            inflow[target] += rate
        else:
            laplacian.append((source - 1, source - 1, rate))
            if target:
                laplacian.append((source - 1, target - 1, -rate))
    return laplacian, inflow[1:]

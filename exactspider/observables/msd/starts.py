"""How the first state is drawn: as given, uniformly, or in equilibrium."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactspider.errors import InvalidStartError
from exactspider.model.spider import Spider, Start
from exactspider.network.classes import closed_classes
from exactspider.network.graph import Network, restrict
from exactspider.solvers.certified.chain import Chain
from exactspider.solvers.certified.closed import stationary_law
from exactspider.support.arrays import ExactIntegers, Integers
from exactspider.support.progress import Progress

UNIFORM, EQUILIBRIUM = "uniform", "equilibrium"


class Draw(NamedTuple):
    """States drawn in proportion to whole `weights`, none of them negative.

    The mean of a vector g is within `error`·(max g − min g) of its mean under the law meant.
    """

    weights: ExactIntegers
    error: Fraction = Fraction(0)

    @property
    def total(self) -> int:
        """The sum of the weights."""
        return int(self.weights.sum())


def random_start(walker: Spider | Network, start: Start | None) -> str | None:
    """Return `UNIFORM` or `EQUILIBRIUM` if `start` asks for that, and None if it is a state."""
    if start is None:
        return UNIFORM
    if isinstance(walker, Network):
        with suppress(InvalidStartError):
            walker.states.locate(start)
            return None
    word = start.strip().lower() if isinstance(start, str) else None
    return word if word in (UNIFORM, EQUILIBRIUM) else None


def uniform(size: int) -> Draw:
    """Draw any of `size` states."""
    return Draw(np.ones(size, dtype=np.int64))


def certain(size: int, state: int) -> Draw:
    """Always draw one state."""
    return Draw((np.arange(size) == state).astype(np.int64))


def only_class(network: Network) -> Integers:
    """Return the closed class on which the equilibrium lives."""
    first, *others = closed_classes(network)
    if others:
        raise InvalidStartError(
            f"this walker has {len(others) + 1:,} closed classes, and so no single equilibrium; "
            "give one state as the start, or uniform"
        )
    return first


def stationary(network: Network, closed: Integers, accuracy: Fraction, progress: Progress) -> Draw:
    """Draw from the stationary law of the class `closed`, with an error of about `accuracy`."""
    weights = np.zeros(len(network), dtype=object)
    if network.symmetric or len(closed) == 1:
        weights[closed] = 1
        return Draw(weights)
    part = restrict(network, closed)
    chain = Chain(part.offsets, part.targets, part.kinds, part.hop_kinds.rates)
    law = stationary_law(chain, accuracy, progress)
    weights[closed] = np.maximum(law.weights, 0)
    # Leaving out the negative weights moves a mean by no more than their share.
    return Draw(weights, law.error + Fraction(weights.sum() - law.total, law.total))

"""How the first state is drawn: as given, uniformly, or in equilibrium."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactspider.network.classes import only_class as only_class
from exactspider.network.graph import Network, restrict
from exactspider.solvers.certified.closed import stationary_law
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.support.numbers.arrays import ExactIntegers, Integers
from exactspider.support.progress import Progress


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


def uniform(size: int) -> Draw:
    """Draw any of `size` states."""
    return Draw(np.ones(size, dtype=np.int64))


def certain(size: int, state: int) -> Draw:
    """Always draw one state."""
    return Draw((np.arange(size) == state).astype(np.int64))


def stationary(network: Network, closed: Integers, accuracy: Fraction, progress: Progress) -> Draw:
    """Draw from the stationary law of the class `closed`, with an error of about `accuracy`."""
    weights = np.zeros(len(network), dtype=object)
    if network.symmetric or len(closed) == 1:
        weights[closed] = 1
        return Draw(weights)
    part = restrict(network, closed)
    chain = MarkovChain(part.offsets, part.targets, part.kinds, part.hop_kinds.rates)
    law = stationary_law(chain, accuracy, progress)
    weights[closed] = np.maximum(law.weights, 0)
    # Leaving out the negative weights moves a mean by no more than their share.
    return Draw(weights, law.error + Fraction(weights.sum() - law.total, law.total))

"""All of a spider's configurations, numbered, and how lattice symmetries permute them."""

from functools import cached_property

import numpy as np

from exactspider.configurations.keys import KeyIndex
from exactspider.configurations.orbits import list_orbits
from exactspider.configurations.sites import SiteCodes
from exactspider.model.lattice import Matrix
from exactspider.model.spider import Configuration, Spider, symmetry_matrices
from exactspider.network.symmetry import group_of
from exactspider.support.numbers.arrays import Integers
from exactspider.support.runtime.threads import slices

_BATCH_LEGS = 2**16


class ConfigurationSpace:
    """All configurations of `spider`, refused if there are more than `limit`."""

    def __init__(self, spider: Spider, limit: int) -> None:
        self.spider = spider
        self.codes = SiteCodes(spider)
        # Under the trivial group, each configuration is an orbit.
        self.orbits = list_orbits(self.codes, group_of(spider.dimension), limit)
        self.rows = self.orbits.rows

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def symmetries(self) -> tuple[Matrix, ...]:
        """The lattice symmetries that keep the gait."""
        return symmetry_matrices(self.spider)

    @cached_property
    def _index(self) -> KeyIndex:
        return KeyIndex(self.orbits)

    def label(self, state: int) -> Configuration:
        """Return the leg coordinates, sorted, with the first leg at the origin."""
        return self.orbits.label(state)

    def locate(self, start: object) -> int:
        """Return the number of the configuration with the legs at `start`."""
        state = self.orbits.find(self.spider.check_start(start))
        assert state is not None
        return state

    def numbers_of(self, legs: Integers) -> Integers:
        """Return the numbers of legal configurations, given as columns of codes in any order."""
        return self._index.find(self._index.keys_of(legs))[0]

    def image(self, matrix: Matrix, states: Integers) -> Integers:
        """Return the configurations that the symmetry `matrix` turns `states` into."""
        batches = slices(len(states), _BATCH_LEGS // self.spider.legs)
        turned = (self.codes.turned(matrix, self.rows[states[batch]].T) for batch in batches)
        return np.concatenate([*map(self.numbers_of, turned)])

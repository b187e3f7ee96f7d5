"""A spider's numbered configurations, and how lattice symmetries permute them."""

import numpy as np

from exactspider.configurations.enumeration import enumerate_configurations
from exactspider.configurations.keys import KeyIndex
from exactspider.configurations.sites import SiteCodes
from exactspider.model.lattice import Matrix
from exactspider.model.spider import Configuration, Spider, symmetry_matrices
from exactspider.support.arrays import Integers

_BATCH_LEGS = 2**16


class ConfigurationSpace:
    """All configurations of `spider`, refused if there are more than `limit`."""

    def __init__(self, spider: Spider, limit: int) -> None:
        self.spider = spider
        self.codes = SiteCodes(spider)
        self.rows = enumerate_configurations(self.codes, limit)
        self.keys = KeyIndex(self.rows, self.codes.count)
        self.symmetries = symmetry_matrices(spider)

    def __len__(self) -> int:
        return len(self.rows)

    def batches(self, count: int) -> list[slice]:
        """Cut `count` configurations into pieces whose work arrays stay in the CPU's cache."""
        size = max(1, _BATCH_LEGS // self.spider.legs)
        return [slice(first, first + size) for first in range(0, count, size)]

    def label(self, state: int) -> Configuration:
        """Return the leg coordinates, sorted, with the first leg at the origin."""
        return tuple(map(tuple, self.codes.decode(self.rows[state]).T.tolist()))

    def locate(self, start: object) -> int:
        """Return the number of the configuration with the legs at `start`."""
        codes = sorted(map(self.codes.encode, self.spider.check_start(start)))
        legs = np.array([[code - codes[0]] for code in codes])
        return int(self.keys.find(self.keys.keys_of(legs))[0])

    def image(self, matrix: Matrix, states: Integers) -> Integers:
        """Return the configurations that the symmetry `matrix` turns `states` into."""
        turned = self.codes.encode(np.array(matrix) @ self.codes.offsets)
        return np.concatenate(
            [
                self.keys.find(self.keys.keys_of(turned.take(self.rows[states[batch]].T)))
                for batch in self.batches(len(states))
            ]
        )

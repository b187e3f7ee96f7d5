"""Lattice offsets packed into single integers, so that a pair of legs is one table index."""

from functools import cached_property
from typing import Any

import numpy as np

from exactspider.configurations.sizes import reach
from exactspider.model.lattice import Matrix
from exactspider.model.spider import Spider, within_span
from exactspider.support.numbers.arrays import Integers


class SiteCodes:
    """Codes for the offsets between a spider's legs.

    Coding is linear and keeps lexicographic order. Tables over all offsets are laid out so that
    a negative code indexes from the end.
    """

    def __init__(self, spider: Spider) -> None:
        self.spider = spider
        self.reach = reach(spider)
        self.width = 2 * self.reach + 1
        self.count: int = self.width**spider.dimension
        self.dtype = np.min_scalar_type(-self.count)
        self._turned: dict[Matrix, Integers] = {}

    def encode(self, offset: Any) -> Any:
        """Pack coordinates, which may be integers or arrays."""
        code = 0
        for coordinate in offset:
            code = code * self.width + coordinate
        return code

    def decode(self, codes: Integers) -> Integers:
        """Unpack into coordinates, along a new first axis."""
        shape = (self.width,) * self.spider.dimension
        shifted = codes.astype(np.int64) + self.count // 2
        return np.array(np.unravel_index(shifted, shape)) - self.reach

    def turned(self, matrix: Matrix, codes: Integers) -> Integers:
        """Apply a symmetry to offsets that lie between two legs."""
        if matrix not in self._turned:
            self._turned[matrix] = self.encode(np.array(matrix) @ self.offsets).astype(self.dtype)
        return self._turned[matrix].take(codes)

    @cached_property
    def offsets(self) -> Integers:
        """The coordinates of every code, in table order."""
        half = self.count // 2
        return self.decode(np.r_[0 : half + 1, -half:0])

    @cached_property
    def ahead(self) -> Integers:
        """The positive codes within the span: the sites open to legs after the first."""
        codes = np.arange(1, self.count // 2 + 1)
        return np.asarray(codes[within_span(self.spider, self.decode(codes))], dtype=self.dtype)

"""The picture of all configurations."""

from itertools import combinations

import numpy as np
import pytest

from exactspider import Spider, TooLargeError, configuration_gallery


def drawn(spider):
    """Give the distances between the legs of each drawn configuration, and the text below it."""
    (axes,) = configuration_gallery(spider).axes
    for line, text in zip(axes.lines[1:], axes.texts, strict=True):
        legs = line.get_xydata()[1::2]
        yield sorted(round(np.hypot(*(a - b)) ** 2, 9) for a, b in combinations(legs, 2)), text


def test_the_biped_has_two_straight_and_two_diagonal_shapes():
    shapes = sorted((distances, text.get_text()) for distances, text in drawn(Spider(2, 1)))
    assert shapes == [([1], "4"), ([1], "4"), ([2], "4"), ([2], "4")]


def test_the_triangular_lattice_is_drawn_with_its_own_angles():
    spider = Spider(3, 1, lattice="triangular")
    assert [distances for distances, _ in drawn(spider)] == [[1, 1, 1]] * 2


@pytest.mark.parametrize("spider", [Spider(5, 3), Spider(2, 400, lattice="chain")])
def test_a_gallery_too_large_to_read_is_refused(spider):
    with pytest.raises(TooLargeError, match="at most 500 configurations"):
        configuration_gallery(spider)

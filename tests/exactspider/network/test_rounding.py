"""Networks whose numbers went through floating point before they were given."""

import itertools
import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import (
    InvalidNetworkError,
    Network,
    RoundingWarning,
    UnsupportedError,
    diffusion,
    msd_offset,
)

pytestmark = pytest.mark.filterwarnings("error::exactspider.RoundingWarning")


def all_linked(places):
    pairs = list(itertools.permutations(range(len(places)), 2))
    shifts = [np.subtract(places[j], places[i]) for i, j in pairs]
    return *zip(*pairs, strict=True), [1] * len(pairs), shifts


def test_motion_that_is_only_rounding_is_named_and_can_be_removed():
    hops = all_linked([0.1, 0.4, 0.7])
    with pytest.warns(RoundingWarning, match="no more than the rounding of the shifts"):
        assert 0 < diffusion(Network.from_arrays(*hops)).value < 1e-30
    assert diffusion(Network.from_arrays(*hops, rounding="keep")).value > 0
    (closed,) = diffusion(Network.from_arrays(*hops, rounding="remove")).classes
    assert (closed.kind, closed.value) == ("caged", 0)


def test_a_reverse_that_differs_in_the_last_bit_is_named_and_can_be_mended():
    hops = [0, 1, 1, 0], [1, 0, 0, 1], [1] * 4, [0.1 + 0.2, -0.3, 0.7, -0.7]
    with pytest.warns(RoundingWarning, match="2 hops differ .* only by rounding .at most 4e-17"):
        network = Network.from_arrays(*hops)
    assert diffusion(network).velocity == (Fraction(2, 10**17),)
    with pytest.raises(UnsupportedError, match=r'only by rounding.*rounding="remove"'):
        msd_offset(network)
    mended = Network.from_arrays(*hops, rounding="remove")
    assert (diffusion(mended).velocity, diffusion(mended).value) == ((0,), Fraction(1, 4))
    # The walker stays 0.2 from where equal steps would put it, on one side or the other.
    assert msd_offset(mended) == Fraction(2, 10) ** 2 / 2


@settings(max_examples=40)
@given(st.randoms(use_true_random=False), st.sampled_from([6, 10, 20]))
def test_removing_rounding_cages_one_axis_and_leaves_the_other(random, decimals):
    places = [[n + random.uniform(0.1, 0.5), 0.0] for n in range(4)]
    sources, targets, rates, shifts = all_linked(places)
    shifts = [*np.round(shifts, decimals), (0, 0.5), (0, -0.5)]
    hops = [*sources, 0, 0], [*targets, 0, 0], [*rates, 1, 1], shifts
    result = diffusion(Network.from_arrays(*hops, rounding="remove"))
    assert result.tensor == ((0, 0), (0, Fraction(1, 16)))


@pytest.mark.parametrize(
    "shifts", [[0.3, -0.301], [math.pi, -math.e], [math.pi, -math.pi], [1e-9, 1e-9]]
)
def test_real_differences_are_left_alone(shifts):
    hops = [0, 1], [1, 0], [1, 2], shifts
    with warnings.catch_warnings(action="error"):
        networks = Network.from_arrays(*hops), Network.from_arrays(*hops, rounding="remove")
    assert [network.to_arrays().shifts[:, 0].tolist() for network in networks] == [shifts] * 2


def test_a_gram_matrix_may_be_symmetric_only_up_to_rounding():
    lengths, k = np.diag([3.1, 5.2]), math.cos(math.radians(100))
    gram = lengths @ [[1, k], [k, 1]] @ lengths
    assert gram[0, 1] != gram[1, 0]
    hops = [0, 0], [0, 0], [1, 1], [(1, 1), (-1, -1)]
    value = diffusion(Network.from_arrays(*hops, gram=gram)).value
    assert float(value) == pytest.approx((3.1**2 + 5.2**2 + 2 * 3.1 * 5.2 * k) / 2, rel=1e-15)
    with pytest.raises(InvalidNetworkError, match="symmetric"):
        Network.from_arrays(*hops, gram=[[1, 0.5], [0.4, 1]])

"""SuperLU under a cap on memory gives an answer or one message, and never hangs or crashes."""

import sys

import pytest

from tests.conftest import ROOT
from tests.exactspider.helpers import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")

# Each cap is tried in a fork, in which BLAS has no workspace yet.
_UNDER_CAPS = """
import os, resource, signal
import numpy as np
import scipy.linalg.blas, scipy.sparse.csgraph, scipy.sparse.linalg, threadpoolctl
from exactspider import Network, TooLargeError
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.solvers.certified.floating import LUSolver
from verify.simulation.networks import Hopping

cells = np.arange({side}**3).reshape(({side},) * 3)
targets = np.stack([np.roll(cells, way, axis) for axis in range(3) for way in (1, -1)], -1).ravel()
sources, ones = np.repeat(cells.ravel(), 6), np.ones(len(targets), dtype=int)
equations = MarkovChain.from_hops(cells.size, sources, targets, ones - 1, [1]).equations
hopping = Hopping(tuple(range(cells.size)), sources, targets, 1.0 * ones, ones[:, None])
for megabytes in {caps}:
    if not os.fork():
        signal.alarm(20)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 10**6,) * 2)
        try:
            {call}
        except TooLargeError as error:
            os._exit(2 if "more memory" in str(error) else 1)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
CALLS = ["LUSolver(equations)", "hopping.chances('equilibrium')"]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.slow
def test_factors_that_do_not_fit_are_refused(call):
    statuses = run_python(_UNDER_CAPS.format(call=call, side=26, caps=[40, 100]), cwd=ROOT)
    assert statuses.split() == ["2", "2"]


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS)
def test_every_cap_gives_an_answer_or_a_refusal(call):
    statuses = run_python(_UNDER_CAPS.format(call=call, side=19, caps=range(30, 300, 17)), cwd=ROOT)
    assert set(statuses.split()) == {"0", "2"}

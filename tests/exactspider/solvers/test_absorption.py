import random
from fractions import Fraction

import numpy as np
import pytest

from exactspider import InvalidValueError, SolverStalledError
from exactspider.solvers.absorption import Accrual
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from tests.oracles import passage as passage_oracle
from tests.oracles.chains import FAULTS, random_hops, use_inner_solver


@pytest.fixture(autouse=True)
def _always_lift(monkeypatch):
    monkeypatch.setattr("exactspider.solvers.absorption._QUICK_DENSE_SECONDS", 0)
    monkeypatch.setattr("exactspider.solvers.absorption._LEAST_PART", 4)


def random_accrual(seed, decades):
    """Up to three unconnected chains with their states shuffled, and the value of a dense solve."""
    draw, hops, size = random.Random(seed), [], 0
    for _ in range(draw.randint(1, 3)):
        part = draw.choice([1, 2, 7, 12])
        hops += [(size + a, size + b, rate) for a, b, rate in random_hops(draw, part, decades)]
        hops.append((size, None, Fraction(str(draw.random()))))
        size += part
    names = dict(enumerate(draw.sample(range(size), size)))
    rows = {i: [(names.get(b), r) for a, b, r in hops if names[a] == i] for i in range(size)}
    gains, weights = ([draw.randint(-(10**20), 10**20) for _ in rows] for _ in range(2))
    (solution,) = passage_oracle.solve(rows, [gains])
    sources, targets = np.array([(names[a], names.get(b, ABSORBED)) for a, b, _ in hops]).T
    chain = MarkovChain.from_hops(
        size, sources, targets, np.arange(len(hops)), [h[2] for h in hops]
    )
    vectors = np.array(gains, dtype=object), np.array(weights, dtype=object)
    value = 5 + sum(weight * solution[i] for i, weight in enumerate(weights)) / 3
    return Accrual(chain, *vectors, Fraction(1, 3), Fraction(5)), value


@pytest.mark.parametrize(("seed", "decades"), [(s, d) for s in range(4) for d in (0, 6, 40)])
def test_fraction_and_digits_match_a_dense_solve(seed, decades):
    accrual, value = random_accrual(seed, decades)
    assert accrual.exact() == value
    bounds = accrual.enclosed(25)
    assert value in bounds
    assert bounds.width * 10**25 <= abs(value)


def test_digits_survive_cancellation():
    accrual, value = random_accrual(1, 3)
    rest = abs(value) / 10**40
    nearly_nothing = Accrual(
        accrual.chain, accrual.gains, accrual.weights, accrual.unit, accrual.offset - value + rest
    )
    bounds = nearly_nothing.enclosed(10)
    assert rest in bounds
    assert bounds.width * 10**10 <= rest


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_inner_solver_cannot_give_a_wrong_fraction(fault, monkeypatch):
    accrual, value = random_accrual(0, 1)
    use_inner_solver(monkeypatch, FAULTS[fault])
    if fault == "sloppy":
        assert accrual.exact() == value
    else:
        with pytest.raises(SolverStalledError):
            accrual.exact()


def test_a_chain_that_need_not_end_is_refused():
    hops = np.array([0, 0]), np.array([1, ABSORBED]), np.array([0, 0])
    ones = np.ones(2, dtype=np.int64)
    with pytest.raises(InvalidValueError, match="never ends"):
        Accrual(MarkovChain.from_hops(2, *hops, [1]), ones, ones).exact()

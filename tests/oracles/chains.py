"""Random chains and wrong inner solvers, for the tests of proven digits."""

from fractions import Fraction
from functools import partial

import networkx
import numpy as np

from exactspider.solvers.certified.floating import LUSolver


def random_hops(draw, size, decades):
    """(source, target, rate) on a one-way cycle, with no other hops, a few or many."""
    pairs = [(state, (state + 1) % size) for state in range(size)]
    extra = draw.choice([0, size // 2, 3 * size])
    pairs += [(draw.randrange(size), draw.randrange(size)) for _ in range(extra)]
    rates = (10 ** (decades * (draw.random() - 0.5)) * draw.randint(1, 3) for _ in pairs)
    return [(*pair, Fraction(str(rate))) for pair, rate in zip(pairs, rates, strict=True)]


def graph_of(hops):
    graph = networkx.MultiDiGraph()
    graph.add_edges_from((a, b, {"rate": rate, "shift": shift}) for a, b, rate, shift in hops)
    return graph


def use_inner_solver(monkeypatch, *makers):
    """Replace the inner solvers by those that `makers` make of the equations."""
    monkeypatch.setattr(
        "exactspider.solvers.certified.fallbacks._candidates",
        lambda equations, bits, iterate: [partial(make, equations) for make in makers],
    )


class Spoiled(LUSolver):
    def __init__(self, fault, equations):
        super().__init__(equations)
        self.fault = fault

    def solve(self, *arguments):
        return self.fault(super().solve(*arguments))


FAULTS = {
    name: partial(Spoiled, fault)
    for name, fault in {
        "sloppy": lambda x: x * (1 + np.cos(np.arange(len(x))) / 2**18),
        "zero": np.zeros_like,
        "negated": np.negative,
        "reversed": np.flip,
        "doubled": lambda x: 2 * x,
        "nan": lambda x: x * np.nan,
        "huge": lambda x: x * 1e200,
    }.items()
}


def free_cycle(size):
    """A ring with a name for each rate. Going once around it is one step."""
    steps = [(n, (n + 1) % size, int(n == size - 1)) for n in range(size)]
    return [hop for i, j, x in steps for hop in [(i, j, f"u{i}", x), (j, i, f"w{i}", -x)]]

"""A slow second route to the engine's results, which imports nothing from it.

Configurations come from trying every set of sites, and transport from perturbing the top
eigenvalue of the tilted generator, with no use of symmetry.
"""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, pairwise, product

import networkx
import numpy
import scipy
from flint import fmpq, fmpq_mat

DIMENSIONS = {"chain": 1, "square": 2, "triangular": 2, "cubic": 3}


class Rules:
    """A spider's rules, with the span given by its square."""

    def __init__(
        self,
        legs,
        squared,
        metric="von-neumann",
        lattice="square",
        gait=None,
        passing=True,
        centipede=False,
    ):
        self.legs, self.squared, self.metric, self.lattice = legs, squared, metric, lattice
        self.passing, self.centipede = passing, centipede
        self.axes = range(DIMENSIONS[lattice])
        near = product((-1, 0, 1), repeat=len(self.axes))
        self.gait = gait or {hop: 1 for hop in near if self.squared_length(hop) == 1}

    def arguments(self):
        """The keyword arguments of the matching Spider."""
        names = ("legs", "metric", "lattice", "gait", "passing", "centipede")
        return {"span": f"sqrt({self.squared})", **{name: getattr(self, name) for name in names}}

    def __repr__(self):
        return f"{self.legs}-legs-{self.metric}-{self.lattice}-sqrt{self.squared}"

    def squared_length(self, v):
        return sum(x * x for x in v) + (v[0] * v[1] if self.lattice == "triangular" else 0)

    def near(self, a, b):
        gap = [abs(x - y) for x, y in zip(a, b, strict=True)]
        if self.metric == "euclidean":
            return self.squared_length([x - y for x, y in zip(a, b, strict=True)]) <= self.squared
        return (sum(gap) if self.metric == "manhattan" else max(gap)) ** 2 <= self.squared

    def legal(self, sites):
        pairs = pairwise(sorted(sites)) if self.centipede else combinations(sites, 2)
        return len(set(sites)) == len(sites) and all(self.near(a, b) for a, b in pairs)

    def moves(self, sites):
        """Yield (origin, destination, hop, rate, sorted sites afterwards)."""
        for origin, (hop, rate) in product(sites, self.gait.items()):
            destination = tuple(x + dx for x, dx in zip(origin, hop, strict=True))
            others = [site for site in sites if site != origin]
            low, high = sorted((origin, destination))
            if not self.passing and any(low < site < high for site in others):
                continue
            if self.legal([*others, destination]):
                after = tuple(sorted([*others, destination]))
                yield origin, destination, hop, Fraction(rate), after

    def configurations(self):
        origin = (0,) * len(self.axes)
        reach = (math.isqrt(self.squared) + 1) * (self.legs if self.centipede else 2)
        box = product(range(-reach, reach + 1), repeat=len(self.axes))
        later = [s for s in box if s > origin and (self.centipede or self.near(s, origin))]
        found = [(origin,)]
        for _ in range(self.legs - 1):
            found = [(*c, s) for c in found for s in later if s > c[-1] and self.legal((*c, s))]
        return found

    def graph(self):
        graph = networkx.MultiDiGraph()
        graph.add_nodes_from(self.configurations())
        for sites in list(graph):
            for _, _, hop, rate, after in self.moves(sites):
                shift = tuple(Fraction(x, self.legs) for x in hop)
                graph.add_edge(sites, at_origin(after), rate=rate, shift=shift)
        return graph

    def value(self, tensor):
        slant = tensor[0][1] if self.lattice == "triangular" else 0
        return (sum(tensor[i][i] for i in self.axes) + slant) / len(self.axes)


def at_origin(sites):
    return tuple(tuple(x - y for x, y in zip(s, sites[0], strict=True)) for s in sites)


def _flint(value):
    return fmpq(Fraction(value).numerator, Fraction(value).denominator)


def _fraction(matrix):
    return Fraction(int(matrix[0, 0].p), int(matrix[0, 0].q))


def rate_matrix(graph, states, weight):
    """The sum of rate * weight(shift) over the hops between each two of `states`."""
    index = {state: number for number, state in enumerate(states)}
    matrix = fmpq_mat(len(states), len(states))
    for source, target, data in graph.edges(states, data=True):
        matrix[index[source], index[target]] += _flint(data["rate"] * weight(data["shift"]))
    return matrix


def generator(graph, states):
    matrix = rate_matrix(graph, states, lambda shift: 1)
    for number, row in enumerate(matrix.tolist()):
        matrix[number, number] -= sum(row)
    return matrix


def transport(graph, dimension):
    """Map each closed class, as a frozenset, to its tensor and velocity."""
    moving = networkx.DiGraph((a, b) for a, b, rate in graph.edges(data="rate") if rate)
    moving.add_nodes_from(graph)
    live = graph.edge_subgraph(e[:3] for e in graph.edges(keys=True, data="rate") if e[3]).copy()
    live.add_nodes_from(graph)
    classes = networkx.attracting_components(moving)
    return {frozenset(c): _class_transport(live, list(c), range(dimension)) for c in classes}


def _class_transport(graph, states, axes):
    ones = fmpq_mat([[1]] * len(states))
    flow = generator(graph, states)
    law = (flow + ones * ones.transpose()).transpose().solve(ones).transpose()
    tilts = [rate_matrix(graph, states, lambda shift, i=i: shift[i]) for i in axes]
    speeds = [law * tilt * ones for tilt in tilts]
    firsts = [(flow + ones * law).solve(ones * speeds[i] - tilts[i] * ones) for i in axes]

    def entry(i, j):
        second = rate_matrix(graph, states, lambda shift: shift[i] * shift[j])
        return _fraction(law * (second * ones + tilts[i] * firsts[j] + tilts[j] * firsts[i])) / 2

    return tuple(tuple(entry(i, j) for j in axes) for i in axes), tuple(map(_fraction, speeds))


def histories(rules, start, r, hops, on_substrates=True):
    """Follow every path of `hops` hops; return the mean time, sites visited and R squared."""
    start = tuple(sorted(start))
    law = {(start, frozenset(start if on_substrates else ()), frozenset(start)): Fraction(1)}
    time = 0
    for _ in range(hops):
        following = defaultdict(Fraction)
        for state, chance in law.items():
            exits = list(memory_moves(rules, state, r))
            total = sum(rate for rate, _ in exits)
            time += chance / total
            for rate, after in exits:
                following[after] += chance * rate / total
        law = following

    def squared(sites):
        moved = [sum(s[i] for s in sites) - sum(s[i] for s in start) for i in rules.axes]
        return Fraction(rules.squared_length(moved), rules.legs**2)

    visited = sum(chance * len(seen) for (_, _, seen), chance in law.items())
    return time, visited, sum(chance * squared(sites) for (sites, _, _), chance in law.items())


def memory_moves(rules, state, r):
    sites, fresh, seen = state
    for origin, destination, _, rate, after in rules.moves(sites):
        following = (after, fresh - {origin} | {destination} - seen, seen | {destination})
        yield rate * (r if origin in fresh else 1), following


def time_to_visit(rules, start, r, sites, on_substrates=True):
    """Solve the first-passage equations of all histories with fewer than `sites` sites."""
    start = tuple(sorted(start))
    states = [(start, frozenset(start if on_substrates else ()), frozenset(start))]
    index, entries = {states[0]: 0}, []
    for row, state in enumerate(states):
        for rate, after in memory_moves(rules, state, r):
            entries.append((row, row, rate))
            if len(after[2]) < sites:
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
                entries.append((row, index[after], -rate))
    matrix = fmpq_mat(len(states), len(states))
    for row, column, rate in entries:
        matrix[row, column] += _flint(rate)
    return _fraction(matrix.solve(fmpq_mat([[1]] * len(states))))


def floating_point_value(graph):
    """D along x of one class with symmetric rates, from its whole Laplacian."""
    index = {state: number for number, state in enumerate(graph)}
    drift, plain = numpy.zeros(len(graph)), 0.0
    for source, _, data in graph.edges(data=True):
        drift[index[source]] += float(data["rate"] * data["shift"][0])
        plain += float(data["rate"] * data["shift"][0] ** 2) / 2
    pairs = [(index[a], index[b], float(rate)) for a, b, rate in graph.edges(data="rate")]
    rows, columns, rates = zip(*pairs, strict=True)
    hops = scipy.sparse.csr_array((rates, (rows, columns)))
    corrector, _ = scipy.sparse.linalg.cg(
        scipy.sparse.diags_array(hops.sum(axis=1)) - hops, drift, rtol=1e-11
    )
    return (plain - drift @ corrector) / len(graph)

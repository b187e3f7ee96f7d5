"""D, its tensor, the velocity and the occupancies as formulas."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy

from exactspider.errors import InvalidValueError
from exactspider.model.gait import GaitLike
from exactspider.model.results import Kind
from exactspider.model.results.cartesian import Gram, Surd, cartesian_tensor, cartesian_vector
from exactspider.model.results.motion import entrywise
from exactspider.model.results.symbolic import ClassFormula, DiffusionFormula
from exactspider.model.spider import Spider, Start, given_state
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.network.rounding import Rounding
from exactspider.observables.formulas.transport import Hop, Motion, class_motion
from exactspider.observables.formulas.walkers import (
    SymbolicGait,
    SymbolicHops,
    Walker,
    posed,
    read_hops,
    read_spider,
)
from exactspider.observables.formulas.writing import Writer
from exactspider.solvers.symbolic.ratios import Ratio
from exactspider.support.files.outputs import FilePath
from exactspider.support.numbers.arrays import Integers
from exactspider.support.numbers.inputs import Number, WholeNumber
from exactspider.support.numbers.symbols import Expr
from exactspider.support.progress import Progress, silent

_COMBINED_TERMS = 100
_WORK_PER_CLASS = 2 * 10**6


def diffusion_formula(
    spider: Spider | Network | Iterable[Sequence[Any]] | FilePath,
    gait: GaitLike | None = None,
    *,
    start: Start | None = None,
    columns: str | Sequence[str] | None = None,
    gram: Iterable[Iterable[Number]] | None = None,
    rounding: Rounding = "warn",
    max_work: WholeNumber | None = None,
    progress: Progress | None = None,
) -> DiffusionFormula:
    """Return D, its tensor, the velocity and the occupancies as formulas in the rates.

    A rate or shift is a number, a SymPy expression, or text such as ``"k*exp(-F*d)"``. Symbols
    stand for positive numbers, and the formulas hold wherever every rate is positive.

    Parameters
    ----------
    spider
        A `Spider`; a list of hops, each (source, target, rate, shift); the path of a hop list; or
        a `Network`.
    gait
        For a spider, the hop vectors with their rates, in place of its own gait.
    start, progress
        As in `diffusion`.
    columns, gram, rounding
        As in `Network.from_file`.
    max_work
        Replaces the default limit on the work; 1e9 take about a second.

    Returns
    -------
    DiffusionFormula
        SymPy expressions in the caller's own symbols. A name in text becomes a plain `Symbol`.

    Raises
    ------
    InvalidValueError
        If a rate is malformed, or cannot be positive.
    TooLargeError
        If the formula takes more work than the limit.

    References
    ----------
    docs/formulas.md has the grammar of text, and the method.

    Examples
    --------
    >>> motor = diffusion_formula([("waiting", "loaded", "a", 0), ("loaded", "waiting", "b", "d")])
    >>> motor.velocity[0], motor.randomness
    (a*b*d/(a + b), d*(a**2 + b**2)/(a + b)**2)
    >>> diffusion_formula(Spider(legs=2, span=1), gait="1,0:p -1,0:q 0,1:1 0,-1:1").velocity
    (p/2 - q/2, 0)
    """
    walker: SymbolicGait | SymbolicHops
    if isinstance(spider, Spider):
        if columns is not None or gram is not None:
            raise InvalidValueError("columns and gram are for a list of hops, not for a spider")
        walker = read_spider(spider, gait)
    elif gait is not None:
        raise InvalidValueError("a gait is for a Spider; a list of hops has its own rates")
    else:
        walker = read_hops(spider, columns, gram, rounding)
    return solved(walker, start, max_work, progress or silent)


def solved(
    given: SymbolicGait | SymbolicHops, start: Start | None, max_work: object, progress: Progress
) -> DiffusionFormula:
    """Find the formulas of a walker that has been read."""
    walker = posed(given, max_work, progress)
    network, generators = walker.network, walker.generators
    classes, reachable = closed_classes(network), None
    start = given_state(given.spider if isinstance(given, SymbolicGait) else network, start)
    if start is not None:
        reached = reachable_from(network, network.states.locate(start))
        reachable = tuple(np.flatnonzero(np.isin([c[0] for c in classes], reached)).tolist())
    generators.ring.spend(len(classes) * _WORK_PER_CLASS)
    write = Writer(generators)
    leaving: list[list[Hop]] = [[] for _ in range(len(network))]
    for hop in walker.hops:
        leaving[hop.source].append(hop)
    try:
        formulas = tuple(_class_formula(walker, states, leaving, write) for states in classes)
    except ZeroDivisionError:
        raise InvalidValueError("no values of the symbols make all the rates positive") from None
    transient = np.setdiff1d(np.arange(len(network)), np.concatenate(classes))
    return DiffusionFormula(
        formulas,
        len(network),
        generators.symbols,
        walker.conditions,
        generators.related,
        reachable,
        tuple(map(network.states.label, transient.tolist())),
        given.notes if isinstance(given, SymbolicHops) else (),
    )


def _class_formula(
    walker: Walker, states: Integers, leaving: list[list[Hop]], write: Writer
) -> ClassFormula:
    closed, generators = restrict(walker.network, states), walker.generators
    numbers = {state: n for n, state in enumerate(states.tolist())}
    hops = [
        hop._replace(source=numbers[state], target=numbers[hop.target])
        for state in numbers
        for hop in leaving[state]
    ]
    gram, axes = closed.gram, range(closed.dimension)
    motion = class_motion(generators.ring, len(closed), hops, closed.states, len(gram))
    write.expect_factor(motion.occupancy[0])
    value = _form(gram, motion.tensor) / len(gram)
    is_at_rest = generators.may_be_zero(generators.reduced(value).top)
    kind: Kind = "frozen" if not hops else "caged" if is_at_rest else "mobile"
    drifting = [i for i in axes if not generators.may_be_zero(motion.velocity[i].top)]
    labels: list[Hashable] = [*map(closed.states.label, range(len(closed)))]

    def with_root(surd: Surd) -> Expr:
        return write(surd.factor) * sympy.sqrt(sympy.Rational(surd.square))

    return ClassFormula(
        len(closed),
        kind,
        labels[0],
        write(value),
        entrywise(write, motion.tensor),
        entrywise(write, motion.velocity),
        entrywise(with_root, cartesian_tensor(gram, motion.tensor)),
        entrywise(with_root, cartesian_vector(gram, motion.velocity)),
        _randomness(gram, motion, drifting, write) if drifting else None,
        dict(zip(labels, map(write, motion.occupancy), strict=True)),
    )


def _total(ratios: Iterable[Ratio]) -> Ratio:
    return reduce(Ratio.__add__, ratios)


def _form(weights: Sequence[Sequence[Any]], tensor: list[list[Ratio]]) -> Ratio:
    """Add up the entries of a tensor, each times its weight."""
    axes = range(len(tensor))
    return _total(tensor[i][j] * weights[i][j] for i in axes for j in axes)


def _dot(left: Iterable[Expr], right: Iterable[Any]) -> Expr:
    """Leave out the zeros, for which SymPy would ask at length if the other factor is finite."""
    return sympy.Add(*(a * b for a, b in zip(left, right, strict=True) if a != 0 and b != 0))


def _randomness(gram: Gram, motion: Motion, drifting: list[int], write: Writer) -> Expr:
    """Return 2D/v, where both are taken along the drift."""
    parts = [*motion.velocity, *(x for row in motion.tensor for x in row)]
    if len(drifting) > 1 and sum(len(x.top) + len(x.bottom) for x in parts) > _COMBINED_TERMS:
        # Multiplied out, this would be far longer than all the other formulas together.
        velocity = [*map(write, motion.velocity)]
        along = [_dot(velocity, row) for row in gram]
        spread = _dot(along, [_dot(along, map(write, row)) for row in motion.tensor])
        slowness = sympy.Pow(_dot(along, velocity), -sympy.S(3) / 2, evaluate=False)
        return sympy.Mul(2, spread, slowness, evaluate=False)
    # The velocity is its first entry times a direction, which is often far shorter than it.
    first = motion.velocity[drifting[0]]
    direction = {i: motion.velocity[i] / first for i in drifting}
    lowered = [_total(u * row[i] for i, u in direction.items()) for row in gram]
    square = _total(u * lowered[i] for i, u in direction.items())
    spread = _form([[a * b for b in lowered] for a in lowered], motion.tensor) / square * 2
    if len(drifting) == 1:
        return write(spread / first) / sympy.sqrt(write(square))
    return write(spread) / sympy.sqrt(write(first**2 * square))

"""Unbinding on the lattice, as formulas in the rate of attachment."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from exactspider.errors import TooLargeError
from exactspider.model.lattice import Matrix, point_group
from exactspider.model.results.symbolic import latex_label
from exactspider.model.spider import Spider
from exactspider.observables.formulas.generators import Generators
from exactspider.observables.formulas.writing import Writer
from exactspider.observables.state_limit import StateLimit
from exactspider.observables.unbinding.attachments import ONE_LEG, Attachments, keeping_x
from exactspider.observables.unbinding.from_one import count_of
from exactspider.observables.unbinding.lattice import (
    QUANTITIES,
    attachments_within,
    unbinding_spider,
)
from exactspider.solvers.symbolic.elimination import solve
from exactspider.solvers.symbolic.ratios import Ratio
from exactspider.solvers.symbolic.ring import Polynomial
from exactspider.support.numbers.formula_text import brief_formula, notebook_latex
from exactspider.support.numbers.inputs import Number, WholeNumber
from exactspider.support.numbers.symbols import Expr, read_expression
from exactspider.support.progress import Progress, silent

_ADVICE = "give the rate a number, and ask lattice_unbinding_bounds (--digits) for digits"
_WORK_PER_STATE, _WORK_PER_PAIR_OF_LEGS = 10**6, 5000


class LatticeUnbindingFormula:
    """The means of `LatticeUnbinding`, as SymPy expressions in the rate of attachment.

    Each is computed when it is first read, and raises `TooLargeError` then if it is past the limit.
    """

    def __init__(self, spider: Spider, rate: Expr, max_work: object, progress: Progress) -> None:
        self.spider, self.rate = spider, rate
        self._max_work, self._progress = max_work, progress

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_progress": silent}

    def __repr__(self) -> str:
        known = ", ".join(f"{name} {brief_formula(x)}" for name, x in self._known().items())
        return f"<LatticeUnbindingFormula {known}>"

    def _repr_latex_(self) -> str:
        return notebook_latex({latex_label(name): x for name, x in self._known().items()})

    @cached_property
    def time_from_one(self) -> Expr:
        """The mean time until no leg is attached, from one attached leg."""
        return self._written(_Chain.time_from_one)

    @cached_property
    def time_from_all(self) -> Expr:
        """The mean time until no leg is attached, from a uniformly drawn configuration of all."""
        return self._written(_Chain.time_from_all)

    @cached_property
    def square_run_from_one(self) -> Expr:
        """The mean squared distance from the first leg's site to the site the last one leaves."""
        return self._written(_Chain.square_run)

    def _written(self, mean: Callable[[_Chain], Ratio]) -> Expr:
        generators = Generators.of_rate(self.rate, "rate", _ADVICE, self._max_work, self._progress)
        return Writer(generators)(mean(_Chain(self.spider, generators.ratio(self.rate))))

    def _known(self) -> dict[str, Expr]:
        return {name: vars(self)[name] for name in QUANTITIES if name in vars(self)}


class _Chain:
    """Poses what `Attachments` does, with a ratio as the rate."""

    def __init__(self, spider: Spider, rate: Ratio) -> None:
        self.spider, self.rate, self.ring = spider, rate, rate.ring
        self.ring.spend(_WORK_PER_PAIR_OF_LEGS * spider.legs**2)
        # The mean time spent in one configuration of n + 1 legs, from one leg.
        self.stays = [rate**n * math.perm(spider.legs - 1, n) for n in range(spider.legs)]
        self.zero = Ratio.constant(self.ring, 0)

    def time_from_one(self) -> Ratio:
        counts = [count_of(self.spider, legs) for legs in range(self.spider.legs, 0, -1)]
        return sum((x * n for x, n in zip(self.stays, reversed(counts), strict=True)), self.zero)

    def time_from_all(self) -> Ratio:
        states = self._states(point_group(self.spider.geometry))
        times, bottom = self._until_one_leg(states, [1] * len(states.sizes))
        starts = (states.sizes * (states.attached == self.spider.legs)).tolist()
        total = sum((time * n for time, n in zip(times, starts, strict=True)), self.ring.zero)
        return self.time_from_one() + Ratio.of(self.ring, total, bottom * sum(starts))

    def square_run(self) -> Ratio:
        states = self._states(keeping_x(self.spider))
        drifts, squares, grid = states.centre_shifts()
        correctors, bottom = self._until_one_leg(states, drifts.tolist())
        weights, sums = (drifts * states.sizes).tolist(), [self.ring.zero] * self.spider.legs
        for legs, weight, corrector in zip(states.attached, weights, correctors, strict=True):
            sums[legs - 1] += corrector * weight
        plain = sum((x * n for x, n in zip(self.stays, squares, strict=True)), self.zero)
        pairs = zip(self.stays, sums, strict=True)
        correlated = sum((x * Ratio.of(self.ring, y) for x, y in pairs), self.zero)
        correlated *= (self.rate / grid) ** 2 * 2 / Ratio.of(self.ring, bottom)
        return (plain - correlated) * Fraction(self.spider.dimension, 4)

    def _states(self, symmetries: tuple[Matrix, ...]) -> Attachments:
        limit = StateLimit.of_digits(self.ring.max_work // _WORK_PER_STATE + 1)
        try:
            return attachments_within(
                self.spider, Fraction(1), symmetries, limit, self.ring.progress
            )
        except TooLargeError:
            raise self.ring.refusal("this spider has too many states for a formula") from None

    def _until_one_leg(
        self, states: Attachments, gains: list[int]
    ) -> tuple[list[Polynomial], Polynomial]:
        """Return what accrues from each state until one leg is left, over one denominator."""
        top, bottom, legs = self.rate.top, self.rate.bottom, self.spider.legs
        hops, counts = np.unique(states.hops, axis=1, return_counts=True)
        entries = [(ONE_LEG, ONE_LEG, self.ring.one)]
        for (source, target, attached), count in zip(hops.T.tolist(), counts.tolist(), strict=True):
            if source != ONE_LEG:
                rate = (top * (legs - attached) if attached else bottom) * count
                entries += [(source, source, rate), (source, target, -rate)]
        side = [bottom * (gain * (state != ONE_LEG)) for state, gain in enumerate(gains)]
        (column,), denominator = solve(self.ring, entries, [side])
        return column, denominator


def lattice_unbinding_formula(
    spider: Spider,
    rate: Number | sympy.Expr = "λ",
    *,
    max_work: WholeNumber | None = None,
    progress: Progress | None = None,
) -> LatticeUnbindingFormula:
    """Return the means of `lattice_unbinding` as formulas in the rate of attachment.

    Parameters
    ----------
    spider, progress
        As in `lattice_unbinding`.
    rate
        A symbol or an expression, in SymPy or as text, which stands for a positive number.
    max_work
        As in `diffusion_formula`, for each of the means.

    Returns
    -------
    LatticeUnbindingFormula
        The SymPy expressions `time_from_one`, `time_from_all` and `square_run_from_one`.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If the configurations cannot be counted, or on reading a mean that is past the limit.

    Examples
    --------
    >>> biped = lattice_unbinding_formula(Spider(legs=2, span=1))
    >>> biped.time_from_one, biped.time_from_all, biped.square_run_from_one
    (4*λ + 1, 4*λ + 3/2, 6*λ)
    """
    attachment = read_expression(rate, "rate", {})
    result = LatticeUnbindingFormula(
        unbinding_spider(spider), attachment, max_work, progress or silent
    )
    # As for numbers, the first mean is known at once, and bad input is refused here.
    result.time_from_one  # noqa: B018
    return result

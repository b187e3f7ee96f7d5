"""Unbinding on the lattice.

Attached legs do not hop. Each detaches at rate 1, and each detached leg attaches at rate λ to
each free site within the span of every attached leg.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, TypeVar, cast

import numpy as np

from exactspider import limits
from exactspider.configurations.sizes import has_count_formula, inscribed_side
from exactspider.configurations.space import ConfigurationSpace
from exactspider.errors import InvalidValueError, TooLargeError, UnsupportedError
from exactspider.model.bounds import Bounds
from exactspider.model.lattice import Matrix, point_group
from exactspider.model.spider import Sites, Spider, given_state, require_spider
from exactspider.observables.counting import count_configurations
from exactspider.observables.passage.law import PassageLaw
from exactspider.observables.state_limit import StateLimit
from exactspider.observables.unbinding.attachments import Attachments, keeping_x
from exactspider.observables.unbinding.from_one import count_of, time_from_one, with_legs
from exactspider.solvers.absorption import Accrual
from exactspider.support.notebook import html_table
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    non_negative_number,
    significant_digits,
    whole_number,
)
from exactspider.support.numbers.rational import Rational, brief
from exactspider.support.progress import Progress, silent

Value = TypeVar("Value", bound=Rational | Bounds)

QUANTITIES = ("time_from_one", "time_from_all", "square_run_from_one")


class LatticeUnbinding(Generic[Value]):
    """Means of unbinding on the lattice: fractions, or `Bounds` from `lattice_unbinding_bounds`.

    The time from one leg is known at once. The other two are computed when they are first read,
    and raise `TooLargeError` then if the spider is past the limit.

    Attributes
    ----------
    spider, rate
        The spider, and the rate λ at which a detached leg attaches to each site open to it.
    time_from_one
        The mean time until no leg is attached, from one attached leg.
    time_from_all
        The same from all legs attached, in a uniformly drawn configuration.
    square_run_from_one
        The mean squared distance from the site of that one leg to the site the last leg leaves.
    """

    def __init__(
        self,
        spider: Spider,
        rate: Rational,
        reach: StateLimit,
        digits: int | None,
        progress: Progress,
    ) -> None:
        self.spider, self.rate = spider, rate
        self._reach, self._digits, self._progress = reach, digits, progress
        self._from_one = time_from_one(spider, rate)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_progress": silent}

    def __repr__(self) -> str:
        known = ", ".join(f"{name} {text}" for name, text in self._known())
        return f"<LatticeUnbinding {known}>"

    def _repr_html_(self) -> str:
        note = f"{self.spider}; λ = {brief(self.rate)} for each site"
        return html_table(("quantity", "mean"), self._known(), note)

    @cached_property
    def time_from_one(self) -> Value:
        """The mean time until no leg is attached, from one attached leg."""
        exact = self._from_one
        return cast(Value, exact if self._digits is None else Bounds.exactly(exact))

    @cached_property
    def time_from_all(self) -> Value:
        """The mean time until no leg is attached, from a uniformly drawn configuration of all."""
        symmetries = point_group(self.spider.geometry)
        return self._solved(symmetries, lambda states: states.time_from_all(self._from_one))

    @cached_property
    def square_run_from_one(self) -> Value:
        """The mean squared distance from the first leg's site to the site the last one leaves."""
        return self._solved(keeping_x(self.spider), Attachments.square_run)

    def _solved(
        self, symmetries: tuple[Matrix, ...], pose: Callable[[Attachments], Accrual]
    ) -> Value:
        accrual = pose(
            attachments_within(self.spider, self.rate, symmetries, self._reach, self._progress)
        )
        if self._digits is None:
            return cast(Value, self._reach.fraction(accrual, self._progress))
        return cast(Value, accrual.enclosed(self._digits, self._progress))

    def _known(self) -> list[tuple[str, str]]:
        values = {"time_from_one": self.time_from_one} | vars(self)
        return [(name, _brief(values[name])) for name in QUANTITIES if name in values]


def lattice_unbinding(
    spider: Spider,
    rate: Number,
    *,
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> LatticeUnbinding[Rational]:
    """Return the exact mean unbinding times and run of a spider on the lattice.

    Attached legs do not hop, so the gait plays no part. Each detaches at rate 1, and each detached
    leg attaches at rate λ to each free site within the span of every attached leg.

    Parameters
    ----------
    spider
        The spider, which may not be a centipede.
    rate
        The rate λ, for one leg and one site.
    max_states
        Replaces the default limit on the states: the configurations of 1 to L legs, where mirror
        images and rotations may count as one.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    LatticeUnbinding
        The fractions `time_from_one`, `time_from_all` and `square_run_from_one`. The first has a
        closed form, and is known for a von Neumann spider of any size.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If the configurations cannot be counted, or on reading a value that is past the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. VI, poses
    the problem. docs/unbinding.md derives the results.

    Examples
    --------
    >>> biped = lattice_unbinding(Spider(legs=2, span=1), rate=10)
    >>> print(biped.time_from_one, biped.time_from_all, biped.square_run_from_one)
    41 83/2 60
    """
    limit = StateLimit.of_fractions(max_states, "lattice_unbinding_bounds")
    return LatticeUnbinding(*_read(spider, rate), limit, None, progress or silent)


def lattice_unbinding_bounds(
    spider: Spider,
    rate: Number,
    *,
    digits: WholeNumber = 15,
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> LatticeUnbinding[Bounds]:
    """Enclose the means of `lattice_unbinding`, also where their fractions are out of reach.

    Parameters
    ----------
    spider, rate, max_states, progress
        As in `lattice_unbinding`.
    digits
        The bounds are at most 10^-`digits` of the value apart.

    Returns
    -------
    LatticeUnbinding
        Bounds on `time_from_one`, `time_from_all` and `square_run_from_one`.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If the configurations cannot be counted, or on reading a value that is past the limit.

    Examples
    --------
    >>> f"{lattice_unbinding_bounds(Spider(legs=5, span=3), 1).time_from_all:.4f}"
    '95841.0234'
    """
    limit, wanted = StateLimit.of_digits(max_states), significant_digits(digits)
    return LatticeUnbinding(*_read(spider, rate), limit, wanted, progress or silent)


def lattice_unbinding_law(
    spider: Spider,
    rate: Number,
    *,
    attached: WholeNumber | None = None,
    start: Sites | None = None,
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> PassageLaw:
    """Return the distribution of the unbinding time on the lattice.

    Parameters
    ----------
    spider, rate, max_states, progress
        As in `lattice_unbinding`.
    attached
        The number of legs attached at first; all of them by default.
    start
        The sites of all legs. By default, or with "uniform", the configuration of the attached
        legs is drawn uniformly. By detailed balance, "equilibrium" is the same.

    Returns
    -------
    PassageLaw
        It gives proven bounds on the mean and on the Laplace transform.

    Raises
    ------
    InvalidValueError
        If `start` is given although not all legs are attached.
    TooLargeError
        Past the limit on states.

    Examples
    --------
    >>> law = lattice_unbinding_law(Spider(legs=3, span=2), 1, start="0,0 1,0 2,0")
    >>> f"{law.mean():.4f}"
    '123.9519'
    """
    spider, attachment = _read(spider, rate)
    held = spider.legs if attached is None else whole_number(attached, "attached", 1, spider.legs)
    is_uniform = given_state(spider, start) is None
    if not is_uniform and held < spider.legs:
        raise InvalidValueError("a start places all legs, so it does not go with fewer attached")
    symmetries, limit = point_group(spider.geometry), StateLimit.of_digits(max_states)
    states = attachments_within(spider, attachment, symmetries, limit, progress or silent)
    if is_uniform:
        starts = states.sizes * (states.attached == held)
    else:
        starts = np.bincount([states.state_of(start)], minlength=len(states.sizes))
    return PassageLaw(states.unbinding_chain(), starts)


def _read(spider: Spider, rate: Number) -> tuple[Spider, Rational]:
    attachment = non_negative_number(rate, "rate")
    return unbinding_spider(spider), attachment


def unbinding_spider(spider: Spider) -> Spider:
    """Return the spider without its gait, unless it has no unbinding on the lattice."""
    if require_spider(spider).centipede:
        raise UnsupportedError(
            "a centipede has no unbinding on the lattice: its span holds only between "
            "neighbouring legs, and a detached leg has no place in their order"
        )
    plain = with_legs(spider, spider.legs)
    surely_fit = (inscribed_side(plain) + 1) ** plain.dimension
    if plain.legs > surely_fit and (has_count_formula(plain) or not count_of(plain, plain.legs)):
        # The enumeration's refusal says how many legs fit.
        ConfigurationSpace(plain, limits.COUNTED_CONFIGURATIONS)
    return plain


def attachments_within(
    spider: Spider,
    rate: Fraction,
    symmetries: tuple[Matrix, ...],
    limit: StateLimit,
    progress: Progress,
) -> Attachments:
    """Count the states, and list them if they are few enough."""
    most, total = limit.states * len(symmetries), 0
    for legs in range(1, spider.legs + 1):
        try:
            total += count_configurations(with_legs(spider, legs), max_configurations=most)
        except TooLargeError:
            raise limit.refusal() from None
        if total > most:
            raise limit.refusal(-(-total // len(symmetries)) if legs == spider.legs else 0)
    return Attachments(spider, rate, symmetries, progress)


def _brief(value: Rational | Bounds) -> str:
    return value.brief if isinstance(value, Bounds) else brief(value)

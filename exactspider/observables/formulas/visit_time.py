"""The mean time to visit N sites of the chain, as a formula in r."""

from __future__ import annotations

from fractions import Fraction

import sympy

from exactspider.errors import TooLargeError
from exactspider.model.spider import Sites, Spider
from exactspider.observables.formulas.generators import Generators
from exactspider.observables.formulas.writing import Writer
from exactspider.observables.memory.starts import start_chances
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.memory.visit_time import sites_to_visit, visiting_time
from exactspider.support.numbers.inputs import Number, WholeNumber, starts_on_substrates
from exactspider.support.numbers.symbols import read_expression
from exactspider.support.progress import Progress

_ADVICE = "give r a number and ask time_to_visit (leave out --formula)"
_WORK_PER_STATE = 10**6


def time_to_visit_formula(
    spider: Spider,
    sites: WholeNumber,
    *,
    start: Sites,
    r: Number | sympy.Expr = "r",
    start_on: str = "substrates",
    max_work: WholeNumber | None = None,
    progress: Progress | None = None,
) -> sympy.Expr:
    """Return the mean time of `time_to_visit` as a formula in r.

    Parameters
    ----------
    spider, sites, start, start_on, progress
        As in `time_to_visit`.
    r
        A symbol or an expression, in SymPy or as text, which stands for a positive number.
    max_work
        As in `diffusion_formula`.

    Returns
    -------
    sympy.Expr
        The exact mean time.

    Raises
    ------
    UnsupportedError
        Off the chain, or if the spider may never visit that many sites.
    TooLargeError
        If the formula takes more work than the limit.

    Examples
    --------
    >>> time_to_visit_formula(Spider(1, 0, lattice="chain"), 4, start=[0])
    3*(r + 1)/(2*r)
    """
    goal, slow = sites_to_visit(spider, sites), read_expression(r, "r", {})
    generators = Generators.of_rate(slow, "r", _ADVICE, max_work, progress)
    ring, memory = generators.ring, ChainMemory(spider, Fraction(1), starts_on_substrates(start_on))
    states = ring.max_work // _WORK_PER_STATE + 1
    law = memory.first_states(start_chances(spider, start, states, ring.progress, ring.advice))
    try:
        time = visiting_time(memory, generators.ratio(slow), law, goal, states, ring.progress)
    except TooLargeError:
        raise ring.refusal() from None
    return Writer(generators)(time)

"""The declarations of unbinding, without a lattice and on one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from exactspider.errors import InvalidStartError, TooLargeError
from exactspider.model.question import (
    TIME,
    Missing,
    Numbers,
    Output,
    Question,
    Value,
    number_parameter,
)
from exactspider.model.spider import Spider
from exactspider.observables.unbinding.moments import (
    unbinding_moment,
    unbinding_time,
    unbinding_variance,
)
from exactspider.support.numbers.inputs import stored_number, whole_number
from exactspider.support.numbers.rational import shortened


def _as_fraction(text: str) -> str:
    return shortened(stored_number(text))


_RATE = replace(
    number_parameter("rate", "λ", "Rates at which a detached leg attaches."),
    shown=_as_fraction,
)
_ON_THE_LATTICE = {
    "time_from_one": Output("mean time from one leg", "Mean time from one leg"),
    "time_from_all": Output("mean time from all legs", "Mean time from all legs"),
    "square_run_from_one": Output("mean square run from one leg", "Mean square run from one leg"),
}


def _mean_times(legs: int, rates: list[str], attached: Any = None, **_: Any) -> Iterator[Numbers]:
    if attached is not None and whole_number(attached, "attached", 0) > legs:
        raise InvalidStartError(f"attached must be at most the number of legs, {legs}")
    return ({"mean_time": unbinding_time(legs, rate, attached=attached)} for rate in rates)


def _variances(legs: int, rates: list[str], attached: Any = None, **_: Any) -> Iterator[Numbers]:
    return ({"variance": unbinding_variance(legs, rate, attached=attached)} for rate in rates)


def _moments(legs: int, orders: list[str], progress: Any, **options: Any) -> Iterator[Numbers]:
    return ({"moment": unbinding_moment(legs, order, **options)} for order in orders)


def _decay_rates(legs: int, rates: list[str], digits: int, **_: Any) -> Iterator[Numbers]:
    from exactspider.observables.unbinding.survival import decay_rate

    return ({"decay_rate": decay_rate(legs, rate, digits=digits)} for rate in rates)


def _survival(legs: int, times: list[str], progress: Any, **options: Any) -> Iterator[Numbers]:
    from exactspider.observables.unbinding.survival import attached_probability

    return ({"attached_probability": attached_probability(legs, time=t, **options)} for t in times)


def _within_reach(result: object, name: str) -> Value:
    try:
        value: Value = getattr(result, name)
    except TooLargeError as error:
        return Missing("too-large", str(error))
    return value


def _on_the_lattice(spider: Spider, rates: list[str], **options: Any) -> Iterator[Numbers]:
    from exactspider.observables.unbinding import lattice

    solve: Any = (
        lattice.lattice_unbinding_bounds if "digits" in options else lattice.lattice_unbinding
    )
    for rate in rates:
        result = solve(spider, rate, **options)
        yield {name: _within_reach(result, name) for name in _ON_THE_LATTICE}


UNBINDING = Question(
    "unbinding",
    """The time until a spider has no leg attached.

    An attached leg detaches at rate 1, and a detached one attaches at rate lambda. Without --rate,
    the results are polynomials in lambda.

    \b
    Examples:
      exactspider unbinding --legs 4
      exactspider unbinding --legs 4 --rate 10 --variance --decay --time 100
    """,
    walkers="legs",
    function=_mean_times,
    outputs={"mean_time": Output("mean unbinding time", "Mean of the unbinding time")},
    parameter=_RATE,
    options=("attached", "digits"),
    heading="lambda = {}",
    convention="a leg detaches at rate 1 and attaches at rate lambda",
)
# What the command adds on request, at one rate at a time.
_further = partial(replace, UNBINDING, heading="")
VARIANCE = _further(
    function=_variances, outputs={"variance": Output("variance", "Variance of the unbinding time")}
)
MOMENT = _further(
    function=_moments,
    outputs={"moment": Output("moment", "Moment {} of the unbinding time")},
    parameter=number_parameter("order", "k", ""),
    options=("rate", "attached"),
)
DECAY = _further(
    function=_decay_rates,
    outputs={"decay_rate": Output("decay rate", "Decay rate")},
    options=("digits",),
    digits=15,
)
SURVIVAL = _further(
    function=_survival,
    outputs={"attached_probability": Output("chance", "Attached probability at t = {}")},
    parameter=TIME,
    options=("rate", "attached", "digits"),
    digits=15,
)
LATTICE_UNBINDING = Question(
    "lattice-unbinding",
    """The time until no leg is attached, and the run until then, on the lattice.

    Attached legs do not hop. Each detaches at rate 1, and each detached leg attaches at rate
    lambda to each free site within the span of every attached leg. The time from one leg has a
    closed form; the other values are left out, with the reason, where they are past the limit.

    \b
    Examples:
      exactspider lattice-unbinding --legs 3 --span 2 --rate 1
      exactspider lattice-unbinding --legs 3 --span 2 --formula
      exactspider lattice-unbinding --legs 6 --span 4 --rate 0.01,0.1,1 --digits 12 --plot six.png
    """,
    walkers="spider",
    function=_on_the_lattice,
    outputs=_ON_THE_LATTICE,
    parameter=replace(
        _RATE,
        help="Rates at which a detached leg attaches to each site open to it.",
        aliases=("site-rate",),
    ),
    options=("digits", "max_states"),
    heading="lambda = {}",
    ignores=("gait", "passing", "centipede"),
    convention="a leg detaches at rate 1 and attaches at rate lambda to each site",
    plot="passage:plot_lattice_unbinding",
)

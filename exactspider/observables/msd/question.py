"""The declarations of <R²> at finite times, and of its offset at long ones."""

from typing import Any

from exactspider.model.question import MEMORY, TIME, Missing, Numbers, Output, Question
from exactspider.support.numbers.rational import Rational


def _curve(walker: Any, times: list[str], **options: Any) -> list[Numbers]:
    from exactspider.observables.msd.curve import msd_curve

    return [{"msd": bounds} for bounds in msd_curve(walker, times, **options)]


def _offset(
    walker: Any, _: object, progress: Any, max_configurations: Any = None, start: Any = None
) -> list[Numbers]:
    from exactspider.observables.msd.offset import slope_and_offset

    slope, offset = slope_and_offset(walker, max_configurations, progress, start=start)
    a = Rational.from_flint(offset / slope) if slope else Missing("undefined", "D is 0")
    return [{"offset": Rational.from_flint(offset), "a": a}]


MSD = Question(
    "msd",
    """The mean squared displacement at finite times.

    Without --start, the first configuration is drawn uniformly, whereas exactspider-verify simulate
    starts the legs in a row. With --start equilibrium, it is drawn from the stationary law.
    --r gives a spider on the chain memory.

    \b
    Examples:
      exactspider msd --legs 3 --span 2 --time 0.25,1,10 --offset
      exactspider msd --network hops.csv --time 1e-12,1e-9 --start equilibrium --plot msd.png
      exactspider msd --legs 2 --span 2 --lattice chain --r 0.1 --time 1,10,100
    """,
    walkers="any",
    function=_curve,
    outputs={"msd": Output("mean squared displacement", "<R^2>({})", has_exponent=True)},
    parameter=TIME,
    options=("start", *MEMORY, "digits", "max_configurations"),
    digits=15,
    is_curve=True,
)
OFFSET = Question(
    "msd",
    "The limit of <R^2> - 2dDt, and a in 2dDt(1 + a/t).",
    walkers="any",
    function=_offset,
    outputs={"offset": Output("offset", "offset"), "a": Output("correction", "a")},
    options=("start", "max_configurations"),
)

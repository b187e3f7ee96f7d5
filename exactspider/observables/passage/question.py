"""The declaration of the mean exit time."""

from collections.abc import Iterator
from typing import Any

from exactspider.model.question import MEMORY, Numbers, Output, Parameter, Question
from exactspider.model.span import distance_size, squared_span


def _read(radius: Any) -> str:
    squared_span(radius, "radius")
    return "".join(str(radius).split())


def _mean_times(walker: Any, radii: list[str], **options: Any) -> Iterator[Numbers]:
    from exactspider.observables.passage.exit import exit_time, exit_time_bounds

    solve: Any = exit_time_bounds if "digits" in options else exit_time
    return ({"mean_time": solve(walker, radius, **options)} for radius in radii)


RADIUS = Parameter(
    "radius", "R", "Distances, e.g. 1,2.5,'sqrt(8)'.", _read, size=distance_size, shown=str
)
EXIT_TIME = Question(
    "exit-time",
    """The mean time until the centre is a given distance from where it began.

    The distance is Cartesian, and reaching the radius counts. Without --start, the first
    configuration is drawn uniformly. --r gives a spider on the chain memory.

    \b
    Examples:
      exactspider exit-time --legs 3 --span 2 --radius 1 --start "0,0 1,0 2,0"
      exactspider exit-time --legs 3 --span 2 --radius 1,2,5,10 --digits 10 --plot exit.png
    """,
    walkers="any",
    function=_mean_times,
    outputs={"mean_time": Output("mean exit time", "Mean time to radius {}")},
    parameter=RADIUS,
    options=("start", *MEMORY, "digits", "max_states"),
    plot="passage:plot_exit_times",
)

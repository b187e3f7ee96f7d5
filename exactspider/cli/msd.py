"""exactspider msd"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import echo_bounds, echo_exact, limit_option, proven_digits_option
from exactspider.cli.toolkit import start_option, walker_line, walker_options, walker_record
from exactspider.errors import InvalidValueError
from exactspider.model.spider import EQUILIBRIUM, Spider, chosen_start, given_state
from exactspider.support.commands import (
    echo_json,
    json_option,
    progress_bar,
    times_option,
)
from exactspider.support.inputs import non_negative_number, significant_digits
from exactspider.support.rational import Rational, decimal_text

if TYPE_CHECKING:
    from exactspider.network.graph import Network


@click.command("msd")
@walker_options
@times_option("Times, e.g. 0.5,1,10.")
@start_option
@click.option("--offset", is_flag=True, help="The limit of <R^2> - 2dDt, and a in 2dDt(1 + a/t).")
@proven_digits_option
@limit_option
@json_option
def command(
    walker: Spider | Network,
    times: list[str],
    start: str | None,
    offset: bool,
    digits: str,
    max_configurations: Any,
    as_json: bool,
) -> None:
    """The mean squared displacement at finite times.

    Without --start, the first configuration is drawn uniformly. With --start equilibrium, it is
    drawn from the stationary law.

    \b
    Examples:
      exactspider msd --legs 3 --span 2 --time 0.25,1,10 --offset
      exactspider msd --network hops.csv --time 1e-12,1e-9 --start equilibrium
    """
    from exactspider.observables.msd.curve import msd_curve
    from exactspider.observables.msd.offset import slope_and_offset
    from exactspider.store.records import bounds_record

    durations = [non_negative_number(time, "time") for time in times]
    chosen = chosen_start(walker, start)
    wanted = significant_digits(digits)
    if not times and not offset:
        raise InvalidValueError("give --time, --offset or both")
    if offset and given_state(walker, start) is not None:
        raise InvalidValueError("--offset is for a uniformly drawn start; leave --start out")
    fractions: dict[str, Rational | None] = {}
    with progress_bar() as progress:
        shared = {"max_configurations": max_configurations, "progress": progress}
        curve = msd_curve(walker, durations, start=start, digits=wanted, **shared) if times else ()
        if offset:
            slope, constant = slope_and_offset(walker, start=start, **shared)
            fractions["offset"] = Rational.from_flint(constant)
            fractions["a"] = Rational.from_flint(constant / slope) if slope else None
    points = list(zip(durations, curve, strict=True))
    if as_json:
        rows = [{"time": str(time), **bounds_record(bounds, wanted)} for time, bounds in points]
        exact = {name: None if value is None else str(value) for name, value in fractions.items()}
        echo_json({**walker_record(walker), "start": chosen, "msd": rows, **exact})
        return
    for time, bounds in points:
        echo_bounds(f"<R^2>({decimal_text(time)})", bounds, wanted)
    for name, value in fractions.items():
        if value is not None:
            echo_exact(name, value)
    click.echo(walker_line(walker))
    states = "configurations" if isinstance(walker, Spider) else "states"
    drawn = "drawn in equilibrium" if chosen is EQUILIBRIUM else chosen
    click.echo(f"Start: {f'drawn uniformly from the {states}' if drawn is None else drawn}")

"""exactspider-verify simulate, at fixed times"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from exactspider import InvalidValueError, Spider, exact_number
from exactspider.cli.toolkit import walker_line
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import positive_float
from exactspider.support.numbers.lists import read_values
from verify.cli.simulated_request import Named, Request, record
from verify.simulation import files
from verify.simulation.fits import Fit, check_fittable, fitting_times, forms_for
from verify.simulation.results import Simulation, conditions, summary_rows
from verify.simulation.run import read_times, simulate
from verify.values import sites_text

_DEFAULT_TIME, _DEFAULT_FIT_TIME, _DEFAULT_POINTS = 100, 1000, 10


def answer(request: Request) -> None:
    """Record the walkers at fixed times, write the files, and print the means."""
    times = _choose_times(request.end, request.points, request.times, request.fit)
    if request.fit:
        forms_for(request.walker)
        check_fittable(times, request.walkers)
    if request.no_visited and request.visited_out:
        raise InvalidValueError("--visited-out needs the counts that --no-visited skips")
    options = {n: getattr(request, n) for n in ("r", "start", "start_on", "memory_gb")}
    options["count_visited"] = not request.no_visited
    with request.running() as shared:
        run = simulate(request.walker, times, **options, **shared)
    if request.out:
        files.write_positions(run, request.out)
    if request.visited_out:
        files.write_visited(run, request.visited_out)
    if request.plot:
        run.plot(request.plot)
    fits = run.fits() if request.fit else ()
    if request.as_json:
        _echo_json(request, run, fits)
    else:
        request.echo_lines(*_summary(run, fits))


def _choose_times(end: str | None, points: int | None, times: str | None, fit: bool) -> Floats:
    if times is None and end is not None and ("," in end or ".." in end):
        end, times = None, end
    if times is not None:
        if end is not None or points is not None:
            raise InvalidValueError("give either --times, or one --time and --points")
        items = times.replace(",", " ").split()
        listed = [*map(str, read_values(items, "times"))] if ".." in times else items
        return np.array(read_times(listed))
    default = _DEFAULT_FIT_TIME if fit else _DEFAULT_TIME
    last = positive_float(default if end is None else end, "time")
    if fit and points is None:
        return fitting_times(last)
    points, exact = points or _DEFAULT_POINTS, exact_number(last, "time")
    return np.array([float(exact * step / points) for step in range(1, points + 1)])


def _summary(run: Simulation, fits: tuple[Fit, ...]) -> Iterator[str]:
    rows = summary_rows(run)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield str(run.spider) if isinstance(run.spider, Spider) else walker_line(run.spider)
    yield from (conditions(run), run.warning)
    yield from ("   ".join(map(str.rjust, row, widths)) for row in rows)
    for fit in fits:
        yield f"\n{fit.form.formula}, fitted from t = {fit.window[0]:.6g} to {fit.window[1]:.6g}"
        for symbol, parameter in fit.parameters.items():
            yield f"  {symbol} = {parameter}, drift over the last decade {parameter.drift}"


def _echo_json(request: Request, run: Simulation, fits: tuple[Fit, ...]) -> None:
    times, walkers = run.times.tolist(), len(run.positions)
    curves = {"msd": run.msd(), "visited": () if run.visited is None else run.mean_visited()}
    keys: dict[str, Any] = {"start": run.start, "warning": run.warning or None, "r": run.r}
    keys |= {"walkers": walkers, "times": times}
    keys |= {name: [*map(record, means)] or None for name, means in curves.items()}
    keys["fits"] = [
        {"equation": fit.form.equation, "formula": fit.form.formula, "window": fit.window}
        | {symbol: record(parameter) for symbol, parameter in fit.parameters.items()}
        for fit in fits
    ]
    named: list[Named] = [
        (name, name, mean, {"time": str(exact_number(time, "time"))})
        for name, means in curves.items()
        for time, mean in zip(times, means, strict=False)
    ]
    for fit in fits:
        named += [("fit", *item, {"formula": fit.form.formula}) for item in fit.parameters.items()]
    start = sites_text(run.start) if isinstance(run.start, tuple) else run.start
    request.echo_json(keys, {"start": start, "walkers": walkers}, named)

"""Curves, long runs, centres at each hop and other layouts, from `tests.oracles.simulators`."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import verify
from exactspider import Spider
from tests.oracles import simulators
from tests.verify.calibration.samples import batches, logs
from tests.verify.helpers import ROW, TIMES, TRIPOD, frame
from tests.verify.outputs import SHAPE, curve, hop_centres, squares

MANY = (0.01, 0.03, 0.1, 0.3, *np.arange(1, 17) / 2)
WINDOW, STEPS = 8, 8


def checked(text, spider=TRIPOD, **options):
    """Check one file's text, or a folder with a file for each of a list of texts."""
    with tempfile.TemporaryDirectory() as folder:
        for number, part in enumerate([text] if isinstance(text, str) else text):
            Path(folder, f"run{number}").write_text(part)
        return verify.check_file(spider, folder, **options)


def samples(shape, start, times, walkers, runs, seed, values):
    for count, batch_seed in batches(int(walkers * times[-1]), runs, seed):
        run = simulators.simulate(shape, times, walkers * count, seed=batch_seed, start=start)
        yield from np.split(values(run), count)


def curves(quantity, columns, walkers, runs, seed, *, shape=SHAPE, start=ROW, told=ROW, form=None):
    # A standard error from a handful of walkers needs their number, as the manual says.
    walkers = walkers if "walkers" in columns else max(walkers, 30)
    # The count of sites varies so little that some hundred walkers would rightly pass.
    walkers = walkers if quantity == "msd" or walkers > 300 else min(walkers, 100)
    values = squares if quantity == "msd" else lambda run: run.visited
    spider = Spider(shape.legs, shape.span)
    for sample in samples(shape, start, MANY, walkers, runs, seed, values):
        rows = curve(MANY, sample, quantity)[["time", quantity, *columns]]
        yield checked(rows.to_csv(index=False, float_format=form), spider, start=told, r=shape.r)


def averaged_curves(walkers, runs, seed):
    for sample in samples(SHAPE, ROW, MANY, 5 * max(walkers // 5, 4), runs, seed, squares):
        parts = (curve(MANY, part, "msd")[["time", "msd"]] for part in np.split(sample, 5))
        yield checked([part.to_csv(index=False) for part in parts], start=ROW)


def windows(shape, walkers, runs, seed):
    """One run with a window for every two walkers; each window holds several steps."""
    count = max(walkers // 2, 3)
    times = tuple(np.arange(count * STEPS + 1) * WINDOW / STEPS)
    for centres in samples(shape, None, times, 1, runs, seed, lambda run: run.centres):
        rows = frame(centres, times).drop(columns="walker")
        text = rows.to_csv(index=False, float_format="%.4f")
        yield checked(text, Spider(shape.legs, shape.span), window=WINDOW)


def hops(form, walkers, runs, seed, **options):
    for log in logs(SHAPE, ROW, 2, walkers, runs, seed):
        rows = hop_centres(log).round({"x": 3, "y": 3})
        rows["time"] = simulators.printed(rows.time, form)
        try:
            yield checked(rows.to_csv(index=False), start=ROW, **options)
        except verify.InvalidDataError as error:
            # A walker without a hop leaves the length of the runs open.
            if "--until" not in str(error):
                raise
            yield checked(rows.to_csv(index=False), start=ROW, until=2)


def long_hops(walkers, runs, seed):
    for log in logs(SHAPE, ROW, min(2 * walkers + 10, 15_000), 1, runs, seed):
        yield checked(hop_centres(log).to_csv(index=False, float_format="%.3f"), start=ROW)


def blocks_without_time_0(walkers, runs, seed):
    """The lopsided start has a mean displacement, and a centre that lies close to the origin."""
    start, times = ((-1, 0), (1, 0), (1, 1)), TIMES[1:]
    for run, centres in enumerate(
        samples(SHAPE, start, times, walkers, runs, seed, lambda r: r.centres)
    ):
        moved = centres - run % 2 * np.mean(start, axis=0)
        lines = frame(moved, times).iloc[:, 1:].to_csv(index=False).splitlines(keepends=True)
        text = "".join(line + "\n" * (n % 3 == 0) for n, line in enumerate(lines))
        yield checked(text, start=start)


def side_by_side(walkers, runs, seed):
    for centres in samples(SHAPE, ROW, TIMES, walkers, runs, seed, lambda run: run.centres):
        names = [f"{axis}{walker}" for walker in range(walkers) for axis in "xy"]
        rows = pd.DataFrame(centres.swapaxes(0, 1).reshape(len(TIMES), -1), TIMES, names)
        yield checked(rows.to_csv(index_label="time"), start=ROW)


SLOW, MEMORY = simulators.Spider(5, 2), SHAPE._replace(r=0.25)
SCENARIOS = {
    "curve of MSD with errors, 20 times": partial(curves, "msd", ["stderr"]),
    "curve of MSD with errors and walkers, printed `%.3f`": partial(
        curves, "msd", ["stderr", "walkers"], form="%.3f"
    ),
    "curve of MSD with the number of walkers": partial(curves, "msd", ["walkers"]),
    "the same, start not given": partial(curves, "msd", ["walkers"], told=None),
    "the same, five legs from a uniform start": partial(
        curves, "msd", ["walkers"], shape=SLOW, start=None, told="uniform"
    ),
    "five files of curves without errors": averaged_curves,
    "curve of visited sites with errors": partial(curves, "visited", ["stderr"]),
    "curve of visited sites with the number of walkers": partial(curves, "visited", ["walkers"]),
    "curve of MSD with memory, with errors": partial(curves, "msd", ["stderr"], shape=MEMORY),
    "curve of visited sites with memory, with the number of walkers": partial(
        curves, "visited", ["walkers"], shape=MEMORY
    ),
    "one long run in windows, tripod": partial(windows, SHAPE),
    "one long run in windows, five legs": partial(windows, SLOW),
    "centres at each hop": partial(hops, "%r"),
    "centres at each hop, times printed `%.2f`, with `--until`": partial(hops, "%.2f", until=2),
    "centres at each hop of one long run": long_hops,
    "blocks without time 0, as centres or displacements": blocks_without_time_0,
    "walkers side by side": side_by_side,
}

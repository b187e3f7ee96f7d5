"""Measuring the checker itself: python -m tests.checking.calibration TABLE

It prints the tables of docs/check-method.md. Correct positions come from `verify.simulate` and
faulty ones from the plain simulator; neither shares code with the checker.
"""

import time
from dataclasses import replace
from functools import partial

import click
import numpy as np

import verify
from exactspider import Spider
from tests.checking import plain
from tests.checking.faulty import simulate_log
from tests.checking.support import ROW, TIMES, TRIPOD, named
from verify.predictions.mistakes import MISTAKES
from verify.predictions.rules import Rules

BATCH_WALKERS = 200_000
SIZES = (3, 30, 300, 15_000)
# A part of each standard case's walkers keeps 300 runs affordable. The fainter mistakes get more.
WALKERS = dict.fromkeys(MISTAKES, 300) | {"no-exclusion": 900, "span-to-one-leg": 3000}


def batches(walkers, runs, seed):
    """Split runs into batches that are simulated at once; yield each one's runs and seed."""
    size = max(1, BATCH_WALKERS // walkers)
    for first in range(0, runs, size):
        yield min(size, runs - first), seed * 100_000 + first


def simulated(spider, start, times, walkers, seed):
    options = {"walkers": walkers, "start": start, "seed": seed, "count_visited": False}
    return verify.simulate(spider, times, **options)


def position_runs(spider, start, times, told, walkers, runs, seed):
    for count, batch_seed in batches(walkers, runs, seed):
        run = simulated(spider, start, times, walkers * count, batch_seed)
        for positions in np.split(run.positions, count):
            yield verify.check_positions(
                spider, run.times, positions, start=start if told else None
            )


def log_runs(r, until, size, runs, seed):
    """Check tripod logs with a tenth of `size` walkers: 20 hops each, or those before `until`."""
    hops, walkers = 20 if until is None else 50, -(-size // 10)
    for count, batch_seed in batches(walkers * 10, runs, seed):
        log = simulate_log(Rules(TRIPOD, r), ROW, hops, walkers * count, batch_seed)
        for parts in zip(*(np.split(column, count) for column in log.values()), strict=True):
            kept = parts[1] <= (until or np.inf)
            events = {name: part[kept] for name, part in zip(log, parts, strict=True)}
            yield verify.check_events(TRIPOD, events, r=r)


def unbinding_runs(walkers, runs, seed):
    for run in range(runs):
        times = plain.unbinding_times(3, 1, 1, walkers, seed * 100_000 + run)
        yield verify.check_unbinding_times(3, 1, times, attached=1)


def estimate_runs(walkers, runs, seed):
    options = {"quantity": "msd", "time": 4, "start": ROW, "samples": walkers}
    for count, batch_seed in batches(walkers, runs, seed):
        run = simulated(TRIPOD, ROW, 4, walkers * count, batch_seed)
        for squares in np.split(run.squared_displacements()[:, -1], count):
            # Equal values give no standard error, and are refused.
            if (error := squares.std(ddof=1) / np.sqrt(walkers)) > 1e-9:
                yield verify.check_estimate(TRIPOD, squares.mean(), error, **options)


# Each is called with the walkers of a run, the number of runs and a seed.
SCENARIOS = {
    "tripod, t = 0.1, 0.7, 4": partial(position_runs, TRIPOD, ROW, TIMES[1:], True),
    "tripod, rare hops: t = 0.001, 0.01, 0.1": partial(
        position_runs, TRIPOD, ROW, [0.001, 0.01, 0.1], True
    ),
    "tripod, t = 1, 2, 3, 4, start not given": partial(
        position_runs, TRIPOD, ROW, [1, 2, 3, 4], False
    ),
    "one leg on the chain, t = 1, 2, ... 20": partial(
        position_runs, Spider(1, 1, lattice="chain"), [(0,)], range(1, 21), True
    ),
    "biped with drift, t = 0.5, 3": partial(
        position_runs, Spider(2, 2, gait="1,0:2 -1,0:1/4 0,1:1/2 0,-1:1/2"), ROW[:2], [0.5, 3], True
    ),
    "caged tripod, t = 0.5, 1, 3": partial(
        position_runs, Spider(3, 1), [(0, 0), (1, 0), (0, 1)], [0.5, 1, 3], True
    ),
    "log, 20 hops each": partial(log_runs, 1, None),
    "log, stopped at t = 2": partial(log_runs, 1, 2),
    "log with memory, r = 0.1": partial(log_runs, 0.1, None),
    "unbinding times, from one leg of three": unbinding_runs,
    "estimate of ⟨R²⟩ with `--samples`": estimate_runs,
}


def print_row(*cells):
    click.echo("| " + " | ".join(f"{c:,}" if isinstance(c, int) else c for c in cells) + " |")


@click.group()
def main():
    """Print a table of measurements."""


@main.command()
@click.option("--runs", default=2000, help="For each small size; a quarter as many of the largest.")
def false_alarms(runs):
    """Count correct runs that fail, by sample size."""
    for seed, (name, scenario) in enumerate(SCENARIOS.items()):
        fails, passes, least = [], [], []
        for index, walkers in enumerate(SIZES):
            reports = list(scenario(walkers, runs // (4 if index == 3 else 1), 10 * seed + index))
            fails.append(sum(report.verdict == "fail" for report in reports))
            passes.append(sum(map(bool, reports)))
            least += [min(check.adjusted_p_value for check in r.checks) for r in reports]
        shares = (f"{np.mean(np.array(least) <= level):.4f}" for level in (0.01, 0.05))
        print_row(name, len(least), *fails, *shares, sum(passes[:3]), passes[3])


@main.command()
@click.option("--runs", default=300)
def mistakes(runs):
    """Count runs of the standard set in which each faulty simulator is caught, and named."""
    for mistake, walkers in WALKERS.items():
        simulator, seconds, reports = plain.simulator(mistake), 0, []
        for seed in range(runs):
            cases = verify.standard_cases(memory=mistake == "r-on-wrong-sites", seed=seed)
            cases = [replace(case, walkers=walkers) for case in cases]
            began = time.process_time()
            outputs = {case: simulator(case) for case in cases}
            seconds += time.process_time() - began
            reports.append(verify.check_simulator(outputs.get, cases))
        caught = sum(report.verdict == "fail" for report in reports)
        listed = sum(mistake in named(report) for report in reports)
        alone = sum(named(report) == [mistake] for report in reports)
        print_row(f"`{mistake}`", walkers, f"{seconds / runs:.2f}", caught, listed, alone)


@main.command()
@click.option("--runs", default=300)
def clock(runs):
    """Count runs in which a tripod's slightly wrong clock is caught."""
    settings = [(1.02, 200_000), (0.98, 200_000), (1.05, 14_000), (0.95, 14_000)]
    for index, (factor, walkers) in enumerate(settings):
        reports = []
        for seed in range(index * runs, (index + 1) * runs):
            run = simulated(TRIPOD, ROW, factor * np.array(TIMES[1:]), walkers, seed)
            reports.append(verify.check_positions(TRIPOD, TIMES, run.positions, start=ROW))
        caught = sum(report.verdict == "fail" for report in reports)
        reach = np.median([report.detectable_error for report in reports])
        print_row(f"{100 * factor - 100:+.0f} %", walkers, caught, f"{100 * reach:.1f} %")


if __name__ == "__main__":
    main()

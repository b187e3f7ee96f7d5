"""The commands that print each table."""

import time
from dataclasses import replace

import click
import numpy as np

import verify
from tests.checking import plain
from tests.checking.calibration.correct import SCENARIOS
from tests.checking.calibration.samples import simulated
from tests.checking.support import ROW, TIMES, TRIPOD, named
from verify.predictions.mistakes import MISTAKES

SIZES = (3, 30, 300, 15_000)
# A part of each standard case's walkers keeps 300 runs affordable. The fainter mistakes get more.
WALKERS = dict.fromkeys(MISTAKES, 300) | {"no-exclusion": 900, "span-to-one-leg": 3000}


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

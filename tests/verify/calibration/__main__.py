"""The commands that print each table."""

import math
import time
from collections import Counter
from dataclasses import replace
from itertools import chain

import click
import numpy as np

import verify
from tests.oracles import plain_simulator as plain
from tests.verify.calibration import careless
from tests.verify.calibration.correct import GROUPS, SCENARIOS, SIZES, seed_of
from tests.verify.calibration.samples import simulated
from tests.verify.faulty import MISTAKES
from tests.verify.helpers import ROW, TIMES, TRIPOD, named

# A part of each standard case's walkers keeps 300 runs affordable. The fainter mistakes get more.
WALKERS = dict.fromkeys(MISTAKES, 300) | {"no-exclusion": 900, "span-to-one-leg": 3000}


def print_row(*cells):
    click.echo("| " + " | ".join(f"{c:,}" if isinstance(c, int) else c for c in cells) + " |")


@click.group()
def main():
    """Print a table of measurements."""


def reports_within(seconds, reports):
    """Take reports until their CPU time is used up. The first one fills caches, and is free."""
    taken, end = [next(reports)], time.process_time() + seconds
    while time.process_time() < end and (report := next(reports, None)) is not None:
        taken.append(report)
    return taken


@main.command()
@click.option("--runs", default=200, help="For each small size; a tenth as many of the largest.")
@click.option("--seconds", default=math.inf, help="Stop each scenario after this much CPU time.")
@click.option("--only", default="", help="A part of the names of the scenarios to run.")
@click.option("--group", type=click.Choice([*GROUPS]), help="A module of scenarios to run.")
def false_alarms(runs, seconds, only, group):
    """Count correct runs that fail, among small samples and among large ones."""
    for name, scenario in GROUPS.get(group, SCENARIOS).items():
        if only not in name:
            continue
        samples = []
        for index, walkers in enumerate(SIZES):
            seed = seed_of(name, walkers)
            reports = scenario(walkers, runs // (10 if index == 3 else 1) or 1, seed)
            samples.append(reports_within(seconds / len(SIZES), iter(reports)))
        small, large = [*chain(*samples[:3])], samples[3]
        least = np.array([min(c.adjusted_p_value for c in r.checks) for r in small + large])
        fails = sum(report.verdict == "fail" for report in small + large)
        counts = (int((least <= level).sum()) for level in (0.01, 0.05))
        passes = (sum(map(bool, reports)) for reports in (small, large))
        print_row(name, len(small), len(large), fails, *counts, *passes)


@main.command()
@click.option("--runs", default=2)
@click.option("--form", "forms", type=click.Choice([*careless.FORMS]), multiple=True)
def faults(runs, forms):
    """Count the faulty simulators that are caught in every run, and the causes that are named."""
    for form in forms or careless.FORMS:
        check, names = careless.FORMS[form]
        namings, missed = Counter(), []
        for name in names:
            # The seed 0 is the one that the checks were developed with.
            outcomes = [careless.outcome(check, name, seed + 1) for seed in range(runs)]
            kinds = [careless.naming(name, causes) for end, causes in outcomes if end == "fail"]
            namings.update(kinds)
            if any(end in ("pass", "inconclusive") for end, _ in outcomes):
                missed.append(name)
            if len(kinds) < runs or {*kinds} - {"right", "none"}:
                click.echo(f"{form}, {name}: {outcomes}", err=True)
        counts = (namings[kind] for kind in ("right", "none", "several wrong", "wrong alone"))
        print_row(form, len(names), len(names) - len(missed), namings.total(), *counts)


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

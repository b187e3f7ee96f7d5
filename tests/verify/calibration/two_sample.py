"""The power of the checks against a simulation.

``python -m tests.verify.calibration.two_sample TABLE`` prints the tables of
docs/simulated-references.md.
"""

from unittest import mock

import click
import numpy as np

import verify
from exactspider import Spider
from tests.oracles import simulators
from tests.oracles.simulators import FAULTS
from tests.oracles.simulators.networks import NETWORK_FAULTS, PATCHWORK, walk_network
from tests.verify.calibration.careless import BLOCK, RIGHT_CAUSES, outcome
from tests.verify.helpers import ROW, TRIPOD, as_network

TIMES = np.array([0, 0.5, 4, 8, 12, 16])
# About the fewest with which a correct simulator passes.
WALKERS = {"positions": 6000, "visited": 1000, "network": 10_000}
CAUSES = RIGHT_CAUSES | {
    "memory_ignored": {"memory-ignored"},
    "bound_ignores_r": {"memory-ignored"},
    "starts_as_products": {"start-on-wrong-sites"},
    "starts_not_counted": {"starts-not-counted"},
}

# Looking for causes would take most of the time.
verdicts_only = mock.patch("verify.checks.simulated.check.diagnose_sample", lambda first, *_: first)


def check_spider(form, fault, seed, r=0.25):
    """Run a fault's own spider, which is given the memory `r` if it has none."""
    shape = FAULTS[fault].setting.spider if fault else simulators.Spider(3, 2)
    shape = shape._replace(r=r) if shape.r == 1 else shape
    start = None if fault == "start_not_drawn" else BLOCK[: shape.legs]
    run = simulators.simulate(shape, TIMES, WALKERS[form], seed=seed, fault=fault, start=start)
    spider = Spider(shape.legs, shape.span, shape.metric.replace("_", "-"))
    options = {"start": start or "uniform", "r": shape.r}
    if form == "visited":
        return verify.check_visited(spider, TIMES, run.visited, **options)
    return verify.check_positions(spider, TIMES, run.centres, **options)


def check_network(fault, seed):
    positions = walk_network(PATCHWORK, TIMES, WALKERS["network"], seed=seed, fault=fault)
    return verify.check_positions(as_network(PATCHWORK), TIMES, positions, start=0)


def altering(*outputs, memory=None):
    return [
        name
        for name, fault in FAULTS.items()
        if fault.alters in outputs and memory in (None, fault.setting.spider.r != 1)
    ]


FORMS = {
    "positions with memory": (
        lambda fault, seed: check_spider("positions", fault, seed),
        altering("hops", "positions"),
    ),
    "visited counts with memory": (
        lambda fault, seed: check_spider("visited", fault, seed),
        altering("hops", memory=True) + altering("visited"),
    ),
    "visited counts without memory": (
        lambda fault, seed: check_spider("visited", fault, seed, r=1.0),
        altering("visited"),
    ),
    "positions on a network": (check_network, NETWORK_FAULTS),
}


@click.group()
def main():
    """Print a table of measurements."""


@main.command()
@click.option("--runs", default=2)
@verdicts_only
def faults(runs):
    """Count, for each form of data, the runs of faulty simulators that are stopped."""
    for form, (check, names) in FORMS.items():
        correct = [outcome(check, None, seed)[0] for seed in range(runs)]
        results = {name: [outcome(check, name, seed) for seed in range(runs)] for name in names}
        missed = {
            name: verdicts
            for name, found in results.items()
            if (verdicts := [v for v, _ in found if v in ("pass", "inconclusive")])
        }
        stopped = runs * len(names) - sum(map(len, missed.values()))
        click.echo(f"| {form} | {len(names)} | {len(names) - len(missed)} | {stopped} |")
        click.echo(f"  correct: {correct}\n  missed: {missed}")


@main.command()
def causes():
    """Print the causes that are named for each fault of memory, from positions."""
    for name in altering("hops", memory=True):
        verdict, found = outcome(FORMS["positions with memory"][0], name, 0)
        is_wrong = len(found) == 1 and found[0] not in CAUSES.get(name, ())
        click.echo(f"| {name} | {verdict} | {', '.join(found)} | {'wrong' * is_wrong} |")


def clocked(form, factor, seed):
    """Check a simulator whose clock runs `factor` times as fast as it should."""
    if form == "network":
        positions = walk_network(PATCHWORK, factor * TIMES, WALKERS[form], seed=seed)
        return verify.check_positions(as_network(PATCHWORK), TIMES, positions, start=0)
    shape = simulators.Spider(3, 2, r=0.25)
    run = simulators.simulate(shape, factor * TIMES, WALKERS[form], seed=seed, start=ROW)
    if form == "visited":
        return verify.check_visited(TRIPOD, TIMES, run.visited, start=ROW, r=0.25)
    return verify.check_positions(TRIPOD, TIMES, run.centres, start=ROW, r=0.25)


@main.command()
@click.option("--runs", default=25)
@verdicts_only
def clock(runs):
    """Count the runs that fail when the clock is 5 % off, which is the default tolerance."""
    for form, walkers in WALKERS.items():
        for factor in (0.95, 1.05):
            reports = [clocked(form, factor, seed) for seed in range(runs)]
            verdicts = [report.verdict for report in reports]
            reach = 100 * np.median([report.detectable_error for report in reports])
            counts = " | ".join(str(verdicts.count(v)) for v in ("fail", "inconclusive", "pass"))
            click.echo(f"| {form} | {walkers:,} | {factor} | {counts} | {reach:.1f} % |")


if __name__ == "__main__":
    main()

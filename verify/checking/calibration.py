"""Measuring the checker itself: ``python -m verify.checking.calibration TABLE``.

It prints the tables of docs/check-statistics.md. Correct positions come from `verify.simulate`,
which shares no code with the checker.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import click
import numpy as np

import verify
from exactspider import Spider
from verify.checking.faulty import simulate_centres, simulate_log, with_mistake
from verify.checking.mistakes import MISTAKES
from verify.checking.report import Report
from verify.checking.rules import Rules
from verify.checking.settings import Floats, Sites
from verify.checking.suite import Case, check_simulator, standard_cases

# Called with the walkers of a run, the number of runs and a seed.
Scenario = Callable[[int, int, int], Iterator[Report]]

_TRIPOD, _ROW = Spider(3, 2), ((0, 0), (1, 0), (2, 0))
_BATCH_WALKERS = 200_000


def _batches(walkers: int, runs: int, seed: int) -> Iterator[tuple[int, int]]:
    """Split runs into batches that are simulated at once; yield each one's runs and seed."""
    size = max(1, _BATCH_WALKERS // walkers)
    for first in range(0, runs, size):
        yield min(size, runs - first), seed * 100_000 + first


def position_runs(
    spider: Spider, start: Sites, times: list[float], told: bool, walkers: int, runs: int, seed: int
) -> Iterator[Report]:
    """Check correct positions, with the start `told` or not."""
    for count, batch_seed in _batches(walkers, runs, seed):
        run = verify.simulate(
            spider,
            times,
            walkers=walkers * count,
            start=start,
            seed=batch_seed,
            count_visited=False,
        )
        for positions in np.split(run.positions, count):
            yield verify.check_positions(
                spider, run.times, positions, start=start if told else None
            )


def log_runs(r: float, until: float | None, walkers: int, runs: int, seed: int) -> Iterator[Report]:
    """Check correct logs of a tripod: 20 hops a walker, or those made before the time `until`."""
    hops = 20 if until is None else 50
    for count, batch_seed in _batches(walkers * 10, runs, seed):
        log = simulate_log(Rules(_TRIPOD, r), _ROW, hops, walkers * count, batch_seed)
        for parts in zip(*(np.split(column, count) for column in log.values()), strict=True):
            kept = parts[1] <= (until or np.inf)
            events = {name: part[kept] for name, part in zip(log, parts, strict=True)}
            yield verify.check_events(_TRIPOD, events, r=r)


def unbinding_times(legs: int, rate: float, attached: int, walkers: int, seed: int) -> Floats:
    """Simulate the number of attached legs until it is 0."""
    random, held, times = np.random.default_rng(seed), np.full(walkers, attached), np.zeros(walkers)
    while len(who := np.flatnonzero(held)):
        total = held[who] + rate * (legs - held[who])
        times[who] += random.exponential(1 / total)
        held[who] += np.where(random.random(len(who)) * total < held[who], -1, 1)
    return times


def unbinding_runs(attached: int, walkers: int, runs: int, seed: int) -> Iterator[Report]:
    """Check correct unbinding times of three legs at λ = 1."""
    for count, batch_seed in _batches(walkers, runs, seed):
        for times in np.split(unbinding_times(3, 1, attached, walkers * count, batch_seed), count):
            yield verify.check_unbinding_times(3, 1, times, attached=attached)


def estimate_runs(walkers: int, runs: int, seed: int) -> Iterator[Report]:
    """Check a tripod's mean R² at t = 4 with the standard error of its own sample."""
    options: dict[str, Any] = {"quantity": "msd", "time": 4, "start": _ROW, "samples": walkers}
    for count, batch_seed in _batches(walkers, runs, seed):
        run = verify.simulate(
            _TRIPOD, 4, walkers=walkers * count, start=_ROW, seed=batch_seed, count_visited=False
        )
        for squares in np.split(run.squared_displacements()[:, -1], count):
            # Equal values give no standard error, and are refused.
            if (error := squares.std(ddof=1) / np.sqrt(walkers)) > 1e-9:
                yield verify.check_estimate(_TRIPOD, squares.mean(), error, **options)


SCENARIOS: dict[str, Scenario] = {
    "tripod, t = 0.1, 0.7, 4": partial(position_runs, _TRIPOD, _ROW, [0.1, 0.7, 4], True),
    "tripod, rare hops: t = 0.001, 0.01, 0.1": partial(
        position_runs, _TRIPOD, _ROW, [0.001, 0.01, 0.1], True
    ),
    "tripod, t = 1, 2, 3, 4, start not given": partial(
        position_runs, _TRIPOD, _ROW, [1, 2, 3, 4], False
    ),
    "one leg on the chain, t = 1, 2, ... 8": partial(
        position_runs, Spider(1, 1, lattice="chain"), ((0,),), [*range(1, 9)], True
    ),
    "biped with drift, t = 0.5, 3": partial(
        position_runs,
        Spider(2, 2, gait="1,0:2 -1,0:1/4 0,1:1/2 0,-1:1/2"),
        _ROW[:2],
        [0.5, 3],
        True,
    ),
    "log, 20 hops each": partial(log_runs, 1, None),
    "log, stopped at t = 2": partial(log_runs, 1, 2),
    "log with memory, r = 0.1": partial(log_runs, 0.1, None),
    "unbinding times, from one leg of three": partial(unbinding_runs, 1),
    "estimate of <R²> with `--samples`": estimate_runs,
}


def faulty_simulator(mistake: str | None) -> Callable[[Case], Any]:
    """Return a simulator for the standard set that makes one mistake, or none."""

    def simulator(case: Case) -> Any:
        rules = with_mistake(Rules(case.spider, case.r), mistake)
        if case.hops:
            return simulate_log(rules, case.start, case.hops, case.walkers, case.seed)
        return simulate_centres(rules, case.start, np.array(case.times), case.walkers, case.seed)

    return simulator


def _row(*cells: object) -> None:
    click.echo("| " + " | ".join(f"{c:,}" if isinstance(c, int) else str(c) for c in cells) + " |")


@click.group()
def main() -> None:
    """Print a table of measurements."""


@main.command()
@click.option("--runs", default=2000, help="For each small size; a quarter as many of the large.")
def false_alarms(runs: int) -> None:
    """Count correct runs that fail, by sample size."""
    for seed, (name, scenario) in enumerate(SCENARIOS.items()):
        sizes = (3, 10, 100, 1000) if name.startswith("log") else (3, 30, 300, 15_000)
        cells, least = [], []
        for index, walkers in enumerate(sizes):
            reports = list(scenario(walkers, runs // (4 if index == 3 else 1), 10 * seed + index))
            fails, passes = (sum(r.verdict == v for r in reports) for v in ("fail", "pass"))
            cells.append(f"{fails}" + f" ({passes} pass)" * bool(passes))
            least += [min(check.adjusted_p_value for check in r.checks) for r in reports]
        _row(
            name,
            *cells,
            len(least),
            *(f"{np.mean(np.array(least) <= a):.4f}" for a in (0.01, 0.05)),
        )


@main.command()
@click.option("--runs", default=300)
@click.option("--share", default=0.1, help="The part of each case's walkers to simulate.")
def mistakes(runs: int, share: float) -> None:
    """Count runs of the standard set in which each faulty simulator is caught, and named."""
    for mistake in MISTAKES:
        simulator, seconds = faulty_simulator(mistake), [0.0]

        def timed(case: Case, run: Any = simulator, spent: list[float] = seconds) -> Any:
            began = time.process_time()
            output = run(case)
            spent[0] += time.process_time() - began
            return output

        caught = named = alone = 0
        for seed in range(runs):
            cases = standard_cases(memory=mistake == "r-on-wrong-sites", seed=seed)
            report = check_simulator(
                timed, [replace(c, walkers=int(c.walkers * share)) for c in cases]
            )
            found = [finding.mistake for finding in report.diagnosis]
            caught += report.verdict == "fail"
            named += mistake in found
            alone += found == [mistake]
        _row(f"`{mistake}`", caught, named, alone, f"{seconds[0] / runs:.2f} s")


@main.command()
@click.option("--runs", default=100)
def clock(runs: int) -> None:
    """Count runs in which a tripod's slightly wrong clock is caught."""
    times = np.array([0, 0.1, 0.7, 4])
    settings = [(1.02, 200_000), (0.98, 200_000), (1.05, 14_000), (0.95, 14_000)]
    for index, (factor, walkers) in enumerate(settings):
        caught, reach = 0, []
        for seed in range(index * runs, (index + 1) * runs):
            run = verify.simulate(
                _TRIPOD,
                factor * times[1:],
                walkers=walkers,
                start=_ROW,
                seed=seed,
                count_visited=False,
            )
            report = verify.check_positions(_TRIPOD, times, run.positions, start=_ROW)
            caught += report.verdict == "fail"
            reach.append(report.detectable_error or np.inf)
        _row(f"{factor - 1:+.0%}", walkers, f"{caught} of {runs}", f"{np.median(reach):.1%}")


if __name__ == "__main__":
    main()

"""Refusing runs that the simulator cannot hold or finish."""

from concurrent.futures import Executor

from exactspider import Progress, Spider, TooLargeError
from exactspider.model import require_spider
from exactspider.support.numbers.inputs import WholeNumber, positive_float, whole_number
from verify import limits
from verify.simulation.batches import Plan


def check_spider(spider: Spider) -> None:
    """Refuse what the simulator cannot hold."""
    if require_spider(spider).legs > limits.SIMULATED_LEGS:
        raise TooLargeError(f"the simulator takes at most {limits.SIMULATED_LEGS:,} legs")
    for _, rate in spider.gait:
        positive_float(rate, "the gait's rate")


def check_attempts(attempts: float) -> None:
    """Refuse a run that would take days."""
    if attempts > limits.ATTEMPTS:
        raise TooLargeError(
            f"this run costs about {attempts:.1e} attempts and the limit is {limits.ATTEMPTS:.0e}",
            advice="ask for less, or split it over several seeds",
        )


def check_events(events: float, walkers: int, exact: str) -> None:
    """Refuse to follow for days an unbinding that takes so many `events`."""
    # The last few walkers take as long per event as ten thousand do.
    if events * max(walkers, 10**4) > limits.UNBINDING_EVENTS:
        raise TooLargeError(
            f"unbinding takes about {events:.0e} events a walker or more, too many to simulate; "
            f"use fewer legs or walkers, a lower rate, or the exact {exact}"
        )


def read_seed(seed: WholeNumber) -> int:
    """Read a `seed` argument."""
    return whole_number(seed, "seed", 0, limits.MAX_COUNT)


def estimate_plan(
    walkers: WholeNumber, seed: WholeNumber, executor: Executor | None, progress: Progress | None
) -> Plan:
    """Read the arguments that every estimate takes."""
    count = whole_number(walkers, "walkers", limits.MIN_WALKERS, limits.MAX_COUNT)
    if count > limits.ESTIMATE_WALKERS:
        raise TooLargeError(f"an estimate takes at most {limits.ESTIMATE_WALKERS:,} walkers")
    return Plan(count, read_seed(seed), executor, progress)

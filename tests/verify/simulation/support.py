"""What the simulator's tests share, including a simulator written as plainly as possible."""

import math
import random

from click.testing import CliRunner

from verify.cli.main import main

# A correct estimate is this many standard errors off once in 16,000 times.
TOLERANCE = 4
STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


def assert_agrees(estimate, exact, *, within):
    """Require agreement, and a standard error of at most the share `within` of the value."""
    assert abs(estimate.deviation(float(exact))) < TOLERANCE, (str(estimate), float(exact))
    assert estimate.error <= within * abs(float(exact))


def assert_alike(one, other):
    """Require two independent estimates to agree."""
    assert abs(one.value - other.value) < TOLERANCE * math.hypot(one.error, other.error)


def invoke(line):
    """Run an exactspider-verify command line in this process."""
    return CliRunner().invoke(main, line, catch_exceptions=False)


def plain_walk(legs, span, time, r, draw: random.Random):
    """Run one von Neumann spider by Gillespie's method; return its R² and visited sites."""
    rates = {(x, 0): r for x in range(legs)}
    visited, start = set(rates), [sum(axis) for axis in zip(*rates, strict=True)]
    while (time := time - draw.expovariate(4 * sum(rates.values()))) > 0:
        ((x, y),) = draw.choices(list(rates), rates.values())
        dx, dy = draw.choice(STEPS)
        target = x + dx, y + dy
        others = [leg for leg in rates if leg != (x, y)]
        if all(0 < max(abs(target[0] - u), abs(target[1] - v)) <= span for u, v in others):
            del rates[x, y]
            rates[target] = 1 if target in visited else r
            visited.add(target)
    end = [sum(axis) for axis in zip(*rates, strict=True)]
    return (math.dist(start, end) / legs) ** 2, len(visited)

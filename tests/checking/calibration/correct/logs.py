"""Event logs from `tests.simulators`, in each of its styles and as users print them.

A log has a tenth as many walkers as the size that is asked for, rounded up.
"""

from functools import partial

import verify
from tests import simulators
from tests.checking.calibration.samples import first_rows, logs, reprinted
from tests.checking.support import ROW, TRIPOD


def log_runs(size, runs, seed, *, until, style, r=1, start=ROW, rewrite=lambda log: log):
    shape = simulators.Spider(3, 2, r=r)
    for log in logs(shape, start, until, -(-size // 10), runs, seed, style):
        yield verify.check_events(TRIPOD, rewrite(log), r=r, start=start)


SCENARIOS = {
    "log, 20 hops each": partial(
        log_runs, until=14, style="gillespie", rewrite=partial(first_rows, count=23)
    ),
    "log to t = 3, by rejection, random starts": partial(
        log_runs, until=3, style="rejection", start=None
    ),
    "log with memory, r = 0.1, a clock for each hop": partial(
        log_runs, until=15, style="next_reaction", r=0.1
    ),
    "log to t = 4, times printed with `%.2f`": partial(
        log_runs, until=4, style="gillespie", rewrite=partial(reprinted, form="%.2f")
    ),
}

"""Checking the output of each faulty simulator, in samples that let a correct one pass."""

import math

import numpy as np

import verify
from exactspider import Spider
from tests.oracles.simulators import FAULTS, simulate

BLOCK = [(0, 0), (1, 0), (0, 1), (1, 1)]
SHORT_TIMES = (0, 0.1, 0.7, 4)
SHORT_WALKERS, LONG_WALKERS = 18_000, 3000
# The walkers of a log share this much time, which makes about 100,000 hops of the tripod. Those
# that are slowed by memory get more.
LOGGED_TIME = 15_000

# The causes that describe a fault. Any other is wrong, and so is any for a fault not listed.
RIGHT_CAUSES = {
    "mean_wait": {"fixed-time-steps"},
    "fixed_step": {"fixed-time-steps"},
    "ticking_clock": {"fixed-time-steps"},
    "log10_wait": {"clock-rate"},
    "rate_per_leg": {"clock-per-leg"},
    "blocked_hops_counted": {"blocked-hop-redrawn"},
    "hop_before_wait": {"recorded-late"},
    "sampled_after_hop": {"recorded-late"},
    "no_step_back": {"dependent-hops"},
    "strict_span": {"strict-span"},
    "manhattan_span": {"wrong-metric"},
    "no_exclusion": {"no-exclusion"},
    "memory_reversed": {"r-on-wrong-sites"},
    "memory_ignored": {"memory-ignored"},
    "bound_ignores_r": {"memory-ignored"},
    "starts_as_products": {"start-on-wrong-sites"},
    "starts_not_counted": {"starts-not-counted"},
    "same_seed": {"shared-seed"},
    "seed_from_clock": {"shared-seed"},
    "overlapping_streams": {"shared-seed"},
    "reseeded_in_loop": {"shared-seed"},
    "short_period": {"shared-seed"},
}


def _run(name, times, walkers, seed):
    """Return a faulty run, and the spider and the options to check it with."""
    shape = FAULTS[name].setting.spider
    start = None if name == "start_not_drawn" else BLOCK[: shape.legs]
    run = simulate(shape, times, walkers, seed=seed, fault=name, start=start)
    spider = Spider(shape.legs, shape.span, shape.metric.replace("_", "-"))
    return run, spider, {"start": start or "uniform", "r": shape.r}


def check_log(name, seed):
    shape, times, _ = FAULTS[name].setting
    walkers = round(LOGGED_TIME / times[-1] / math.sqrt(min(shape.r, 1)))
    run, spider, options = _run(name, times[-1:], walkers, seed)
    return verify.check_events(spider, run.log, **options)


def _check_positions(name, times, walkers, seed):
    run, spider, options = _run(name, times[1:], walkers, seed)
    centres = np.concatenate([run.starts.mean(axis=1, keepdims=True), run.centres], axis=1)
    return verify.check_positions(spider, times, centres, **options)


def check_short_run(name, seed):
    return _check_positions(name, SHORT_TIMES, SHORT_WALKERS, seed)


def check_long_run(name, seed):
    times = [time for time in FAULTS[name].setting.times if time <= 100]
    return _check_positions(name, [0, *times], LONG_WALKERS, seed)


# Each form of data, with the faults that can show in it. `two_sample` has the other forms.
_MOVING = [n for n, f in FAULTS.items() if f.alters != "visited" and f.setting.spider.r == 1]
FORMS = {
    "log": (check_log, [name for name, fault in FAULTS.items() if fault.alters == "hops"]),
    "short run": (check_short_run, _MOVING),
    "long run": (check_long_run, _MOVING),
}


def outcome(check, name, seed):
    """Return the verdict, or "refused", and the causes that were named."""
    try:
        report = check(name, seed)
    except verify.InvalidDataError:
        return "refused", []
    return report.verdict, [finding.mistake for finding in report.diagnosis]


def naming(name, causes):
    """Say how well the causes that were named describe the fault."""
    if not causes:
        return "none"
    if RIGHT_CAUSES.get(name, set()) & {*causes}:
        return "right"
    return "wrong alone" if len(causes) == 1 else "several wrong"

"""Testing a mean against that of simulated walkers.

Each of the user's walkers forms a group with a few of ours from the same start. If both simulators
are right, the user's is equally likely to be any member of its group, whatever the values. The
p-value is Chernoff's bound on that choice, so it holds for every law and every size of sample.
"""

import math

import numpy as np

from exactspider.support.numbers.arrays import Floats
from verify.checks.statistics.comparisons import Comparison, Sensitivity

# Chernoff's bound needs about this many times the deviation that the normal law would.
_LOSS = 1.15
# Within this many standard deviations the bound is close to 1, and not worth working out.
_UNREMARKABLE = 1.2
# Differences below this share of the values are rounding.
_ROUNDING = 1e-9


def p_value(groups: Floats) -> float:
    """Bound the two-sided chance of the first row's sum, if each column were shuffled."""
    centred = groups - groups.mean(axis=0)
    surplus, variance = float(centred[0].sum()), float(np.vdot(centred, centred)) / len(groups)
    noise = _ROUNDING * float(np.abs(groups[0]).sum())
    if abs(surplus) <= max(noise, _UNREMARKABLE * math.sqrt(variance)):
        return 1.0
    # At the tilt 1 a normal law would have its best bound. Any other tilt gives a bound too.
    exponents = (centred - centred[0]) * (surplus / variance)
    peaks = exponents.max(axis=0)
    exponents -= peaks

    def log_bound(log_tilt: float) -> float:
        tilt = math.exp(log_tilt)
        return float(tilt * peaks.sum() + np.log(np.exp(tilt * exponents).mean(axis=0)).sum())

    # Only now, since loading it would slow the checks that simulate nothing.
    from scipy import optimize

    best = optimize.minimize_scalar(log_bound, bounds=(-4, 4), options={"xatol": 0.1})
    return min(1.0, 2 * math.exp(min(best.fun, 0)))


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / math.sqrt(values.size) if np.ptp(values) else 0.0


def compare_groups(
    kind: str, name: str, groups: Floats, *, time: float | None = None, detail: str = ""
) -> Comparison:
    """Test the user's values, the first row of `groups`, against ours in the other rows."""
    theirs, ours = groups[0], groups[1:]
    mean = float(ours.mean())
    return Comparison(
        name,
        float(theirs.mean()),
        _standard_error(theirs),
        (mean, mean),
        p_value(groups),
        time=time,
        detail=detail,
        reference_error=_standard_error(ours),
        kind=kind,
    )


def sensitivity(groups: Floats, aspect: str) -> Sensitivity:
    """Say how small a relative error of the mean `compare_groups` would see.

    The spread is that of both samples, so a few wild values cannot hide an error and still pass.
    """
    members, walkers = groups.shape
    variance = float(groups.var(axis=0, ddof=1).mean()) * members / (members - 1) * _LOSS**2
    information = walkers * float(groups[1:].mean()) ** 2 / variance if variance else 0.0
    # Where no walker has hopped yet, the number needed is then a first guess and not absurd.
    information = max(information, 0.5)
    return Sensitivity(information, caution=1 + 3 / math.sqrt(walkers), aspect=aspect)

"""Finding the known mistakes whose predictions fit a failed sample of positions."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exactspider import TooLargeError
from exactspider.support.numbers.arrays import Floats
from verify.checks.diagnosis import CLOCK_RATE, FIT_LEVEL, Search, clock_finding, fit_of
from verify.checks.positions.motion import Motion, Steps
from verify.checks.statistics.verdict import noted
from verify.predictions.mistakes import FIXED_STEPS, Finding, Variant, variants
from verify.predictions.rules import Rules
from verify.reporting.report import Report
from verify.values import Integers, basis

_WHOLE_SITES = (
    "Every centre is a whole number of sites from its start: is it one leg's position, rounded, or "
    "divided as an integer?"
)
_OTHER_CAUSES = "Check that the options describe your spider, and that no periodic box wraps it."
_DEPENDENT_HOPS = Finding(
    "dependent-hops",
    "hops depend on earlier ones, as when a hop back is drawn again; only a time as short as one "
    "hop, or an event log, tells that from wrong rates",
)
# The numbers of hops that may be remembered, and the most that this is taken to change <R²> by.
_MEMORIES = (0.5, 1, 2, 4, 8, 16)
_MOST_DEPENDENCE = 3.5
_MOST_FIXED_STEPS = 10
_NARROW = 0.01
_PREDICTION_ERROR = 1e-6
# Fewer displacements may share a factor by chance.
_TELLING_MOVES = 30
_GRID_MOVES, _MOST_GRIDS, _IN_PHASE = 300, 10_000, 0.9
_MOST_PLACEMENTS = 200_000
# These shift <R²> by about one hop, so a slightly wrong unit can look just like them.
_SLIGHT = {FIXED_STEPS.mistake, "recorded-late"}


def _predicted_steps(rules: Rules, motion: Motion, steps: Steps) -> float:
    # An error of one hop at both ends of a step cancels.
    plain = replace(rules, fixed_steps=0.0, overshoot="nothing")
    squares = {length: motion.starts.settled_square(plain, length) for length in {*steps.lengths}}
    return float(steps.weights @ [squares[length] for length in steps.lengths])


def _unsettled_share(rules: Rules, motion: Motion, steps: Steps) -> float:
    """Return the part of the steps' sum that is owed to the start, if `rules` hold."""
    plain, starts = replace(rules, fixed_steps=0.0, overshoot="nothing"), motion.starts
    first, last = (
        starts.moments(plain, time)[1].sum(axis=1) - starts.settled_square(plain, time)
        for time in (steps.since * motion.setup.hop_rate, motion.times[-1])
    )
    excess = float(abs(last - first).max() * steps.weights.max())
    return excess / max(_predicted_steps(rules, motion, steps), 1e-12)


def _moment_fit(rules: Rules, motion: Motion) -> float:
    """Return the adjusted p-value of <R²> and the squared steps under `rules`."""
    means = [sample.mean for sample in motion.samples]
    predicted = motion.starts.predicted_msd(rules, motion.times[motion.chosen].tolist(), means)
    tests = [(*pair, _PREDICTION_ERROR) for pair in zip(motion.samples, predicted, strict=True)]
    if (steps := motion.steps) and rules.overshoot != "hop":
        # The prediction is for legs that have forgotten their start, which these may not have.
        blur = 2 * (steps.slack + _unsettled_share(rules, motion, steps))
        tests.append((steps.sample, _predicted_steps(rules, motion, steps), blur))
    return len(tests) * min(
        replace(sample, grain=sample.grain * rules.scale**2).p_value(
            (mean / (1 + blur), mean * (1 + blur))
        )
        for sample, mean, blur in tests
    )


def _fit(rules: Rules, motion: Motion) -> float:
    """Return the adjusted p-value of the sample under `rules`, by the tests that judged it."""
    if (fit := 2 * _moment_fit(rules, motion)) < FIT_LEVEL:
        return fit
    tests = motion.directions(rules)
    if not motion.is_off_lattice:
        with suppress(TooLargeError):
            tests += motion.increments.comparisons(rules)
    return min(fit, 2 * fit_of(tests), 1.0)


def _finer_fixed_steps(true: Rules, motion: Motion) -> list[Variant]:
    """List fixed steps that divide the first time, and in which a hop is not always tried."""
    tries = true.attempt_rate * motion.times[1]
    counts = range(math.floor(tries) + 1, _MOST_FIXED_STEPS + 1)
    return [Variant(FIXED_STEPS, replace(true, fixed_steps=count / tries)) for count in counts]


def _dependence_fit(motion: Motion) -> float:
    """Tell how well <R²> fits hops that remember a few earlier ones.

    That leaves the first hop alone, and after some more it changes <R²> by a constant factor.
    """
    true = np.mean(motion.exact, axis=1)
    hops, best = motion.grain**-1 * true, 0.0
    for memory in _MEMORIES:
        reached = 1 + np.expm1(-hops / memory) / (hops / memory)
        excess = (motion.samples[-1].mean / true[-1] - 1) / reached[-1]
        if 1 / _MOST_DEPENDENCE < 1 + excess < _MOST_DEPENDENCE:
            p_values = [
                sample.p_value((low * factor, high * factor))
                for sample, (low, high), factor in zip(
                    motion.samples, motion.exact, 1 + excess * reached, strict=True
                )
            ]
            best = max(best, len(p_values) * min(p_values))
    return best


def _fitted_factors(true: Rules, motion: Motion) -> list[tuple[float, Finding]]:
    """Try a free factor on lengths, or else one on the clock."""

    def ratio(rules: Rules) -> float:
        steps = motion.steps
        if steps and steps.slack < steps.sample.error / max(steps.sample.mean, 1e-300):
            return steps.sample.mean / max(_predicted_steps(rules, motion, steps), 1e-300)
        predicted = float(motion.starts.moments(rules, motion.times[-1])[1].sum(axis=1).mean())
        return motion.samples[-1].mean / max(predicted, 1e-300)

    area, rules = ratio(true), true
    if not 1e-100 < area < 1e100:
        return []
    # Wrong lengths stay on the lattice only if they are a whole multiple of the true ones.
    if motion.is_off_lattice or _skips_sites(motion):
        if (scale := _lattice_scale(motion, area**0.5)) is None:
            return []
        text = f"lengths are {scale:.3g} times the true ones; check the unit of length (--spacing)"
        return [(_fit(replace(true, scale=scale), motion), Finding("length-scale", text))]
    for _ in range(8):
        rules = replace(true, clock=min(max(rules.clock * ratio(rules), 1e-12), 1e12))
    return [(_fit(rules, motion), clock_finding(rules.clock))]


def _last_moves(motion: Motion) -> Floats:
    """Return the displacements at the last time, in lattice coordinates."""
    return motion.moves[:, -1] @ np.linalg.inv(basis(motion.setup.spider))


def _lattice_scale(motion: Motion, rough: float) -> float | None:
    """Find a factor near `rough` that explains the grid on which the displacements lie."""
    if not motion.is_off_lattice:
        return max(round(rough), 1)
    hops = _last_moves(motion)[:_GRID_MOVES].ravel() * motion.setup.spider.legs / rough
    if not len(hops := hops[np.abs(hops) > 0.1]):
        return None
    doubt = 1 + 0.02 + 3 / math.sqrt(len(motion.moves))
    count = min(int(64 * np.abs(hops).max() * math.log(doubt)), _MOST_GRIDS) + 50
    factors = np.geomspace(1 / doubt, doubt, count)
    # Moves that are whole numbers of hops are in phase.
    phases = np.cos(2 * np.pi * hops / factors[:, None]).mean(axis=1)
    factor = factors[phases.argmax()]
    whole = np.rint(hops / factor)
    return float(rough * (hops @ whole) / (whole @ whole)) if phases.max() > _IN_PHASE else None


def _skips_sites(motion: Motion) -> bool:
    """Tell whether the displacements have a common factor that the hops lack."""
    hops = np.rint(_last_moves(motion) * motion.setup.spider.legs).clip(-(2**62), 2**62)
    factor, natural = (np.gcd.reduce(a.astype(np.int64).ravel()) for a in (hops, motion.rules.hops))
    return bool(factor > natural and np.count_nonzero(hops) > _TELLING_MOVES)


def _moves_by_whole_sites(motion: Motion) -> bool:
    sites = _last_moves(motion)
    is_telling = motion.setup.spider.legs > 1 and int(np.count_nonzero(sites)) > _TELLING_MOVES
    return is_telling and np.allclose(sites, np.rint(sites))


def diagnose_spread(report: Report, motion: Motion, legs: Integers | None) -> Report:
    """Add the mistakes that fit <R²> and, if the `legs` are known, allow their placements."""
    true, search, placements = motion.rules, Search(motion.setup), None
    if legs is not None:
        placements = legs.reshape(-1, *legs.shape[2:]).transpose(1, 2, 0)
        illegal = ~true.legal(placements)
        placements = placements[:, :, illegal][:, :, :_MOST_PLACEMENTS] if illegal.any() else None
    try:
        # A mistake that changes next to nothing must not be blamed for a narrow failure.
        if placements is None and not motion.is_off_lattice and _fit(true, motion) > _NARROW:
            return report
    except TooLargeError as error:
        return noted(report, f"No mistake was tried: {error}.")
    # Every known mistake keeps the legs on the lattice.
    known = [] if motion.is_off_lattice else variants(true) + _finer_fixed_steps(true, motion)
    allowed = [v for v in known if placements is None or v.rules.legal(placements).all()]
    search.try_each(allowed, lambda rules: _fit(rules, motion))
    if placements is None and {finding.mistake for finding in search.found} <= _SLIGHT:
        try:
            search.fits += _fitted_factors(true, motion)
        except TooLargeError:
            search.untried.append(CLOCK_RATE)
    is_legal = placements is None and not motion.is_off_lattice and not _skips_sites(motion)
    if search.found and is_legal and _dependence_fit(motion) > _NARROW:
        return search.explain(report, also=[_DEPENDENT_HOPS], wants_log=True)
    if not search.found and legs is None:
        advice = _WHOLE_SITES if _moves_by_whole_sites(motion) else _OTHER_CAUSES
        return search.explain(report, advice, wants_log=True)
    return search.explain(report, wants_log=len(search.found) != 1)

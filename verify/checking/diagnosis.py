"""Finding the known mistakes whose predicted <R²> fits a failed sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactspider import TooLargeError
from verify.checking.expectations import Starts
from verify.checking.mistakes import clock_finding, ranked, variants
from verify.checking.report import Finding, Report
from verify.checking.rules import Rules
from verify.checking.settings import Integers
from verify.checking.statistics import SkewedMean

# A mistake fits unless the data reject it at this level.
FIT_LEVEL = 0.001
_PREDICTION_ERROR = 1e-6
_MOST_PLACEMENTS = 200_000


@dataclass(frozen=True)
class Observation:
    """The sample of R² at one time, in lattice units."""

    time: float
    sample: SkewedMean


def _fit(
    rules: Rules, observations: Sequence[Observation], starts: Starts, area: float = 1
) -> float:
    """Return the adjusted p-value of the sample under `rules`, with R² scaled by `area`."""
    times, means = zip(*((s.time, s.sample.mean / area) for s in observations), strict=True)
    p_values = []
    for seen, msd in zip(
        observations, area * starts.predicted_msd(rules, times, means), strict=True
    ):
        sample = replace(seen.sample, grain=seen.sample.grain * rules.scale**2 * area)
        p_values.append(
            sample.p_value((msd * (1 - _PREDICTION_ERROR), msd * (1 + _PREDICTION_ERROR)))
        )
    return min(1.0, len(p_values) * min(p_values))


def _fitted_factors(
    true: Rules, observations: Sequence[Observation], starts: Starts
) -> list[tuple[float, Finding]]:
    """Try a free factor on the clock, and one on lengths, each set by the last time."""
    last = observations[-1]

    def ratio(rules: Rules) -> float:
        predicted = float(starts.moments(rules, last.time)[1].sum(axis=1).mean())
        return last.sample.mean / max(predicted, 1e-300)

    area, rules = ratio(true), true
    if not 1e-100 < area < 1e100:
        return []
    for _ in range(8):
        rules = replace(true, clock=min(max(rules.clock * ratio(rules), 1e-12), 1e12))
    text = f"lengths are {area**0.5:.3g} times the true ones; check the unit of length (--spacing)"
    return [
        (_fit(rules, observations, starts), clock_finding(rules.clock)),
        (_fit(true, observations, starts, area), Finding("length-scale", text)),
    ]


def diagnose_spread(
    report: Report, observations: Sequence[Observation], starts: Starts, legs: Integers | None
) -> Report:
    """Add the mistakes that fit <R²> and, if the `legs` are known, allow their placements."""
    true, fits, untried = Rules(starts.spider), [], []
    placements = None
    if legs is not None:
        placements = legs.reshape(-1, *legs.shape[2:]).transpose(1, 2, 0)
        illegal = ~true.legal(placements)
        placements = placements[:, :, illegal][:, :, :_MOST_PLACEMENTS] if illegal.any() else None
    try:
        # Mistakes in <R²> cannot explain a failure that lies elsewhere, as in the drift.
        if placements is None and _fit(true, observations, starts) > 100 * report.false_alarm_rate:
            return report
    except TooLargeError as error:
        return replace(report, notes=(*report.notes, f"No mistake was tried: {error}."))
    for variant in variants(true):
        if placements is None or variant.rules.legal(placements).all():
            try:
                fits.append((_fit(variant.rules, observations, starts), variant.finding))
            except TooLargeError:
                untried.append(variant.finding.mistake)
    if placements is None and all(p_value < FIT_LEVEL for p_value, _ in fits):
        try:
            fits = _fitted_factors(true, observations, starts)
        except TooLargeError:
            untried.append("clock-rate")
    diagnosis = ranked(fit for fit in fits if fit[0] >= FIT_LEVEL)
    notes = list(report.notes)
    if untried:
        notes.append(f"Too large to try: {', '.join(dict.fromkeys(untried))}.")
    if len(diagnosis) != 1:
        notes.append("An event log would tell more.")
    return replace(report, diagnosis=diagnosis, notes=tuple(notes))

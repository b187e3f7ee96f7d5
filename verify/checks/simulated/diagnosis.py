"""Finding the known mistakes that fit failed walkers, by simulating each that our simulator can."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from exactspider import InvalidValueError, Spider, TooLargeError
from exactspider.support.progress import silent
from verify.checks.diagnosis import FIT_LEVEL, Search, Tests, failed_tests, fit_of
from verify.checks.simulated.reference import EASY_WORK, work_per_walker
from verify.checks.simulated.sample import Sample
from verify.checks.statistics.verdict import noted
from verify.options import Setup
from verify.predictions.mistakes import Finding, variants, with_span
from verify.predictions.rules import Rules
from verify.reporting.report import Report

# So many of the user's walkers rule out most mistakes.
_FIRST_LOOK = 300
_IGNORED = Finding("memory-ignored", "new sites are left as fast as visited ones, as if r were 1")


def _spider_under(rules: Rules) -> Spider:
    spider, span = rules.spider, str(rules.spider.span)
    if rules.strict:
        is_round = spider.metric == "euclidean"
        span = f"sqrt({spider.span.squared - 1})" if is_round else str(spider.span.floor - 1)
    return with_span(spider, span, rules.metric or spider.metric)


def _can_be_simulated(rules: Rules) -> bool:
    plain = replace(rules, clock=1.0, scale=1.0, metric=None, strict=False, swapped_sites=False)
    return plain == Rules(rules.spider, rules.r)


def _setup_under(rules: Rules, setup: Setup) -> Setup:
    """Express a mistake as other options for our simulator."""
    # Rates of 1 and r are r times the rates 1/r and 1.
    clock, r = (
        (rules.clock * rules.r, 1 / setup.r) if rules.swapped_sites else (rules.clock, setup.r)
    )
    return replace(setup, spider=_spider_under(rules), hop_rate=setup.hop_rate * clock, r=r)


def _memory_mistakes(setup: Setup) -> Iterator[tuple[Finding, Setup]]:
    if setup.r != 1:
        yield _IGNORED, replace(setup, r=Fraction(1))
        other = replace(
            setup, start_on="products" if setup.start_on == "substrates" else "substrates"
        )
        kind = other.start_on
        text = f"the starting sites act as {kind}; if they should, give --start-on {kind}"
        yield Finding("start-on-wrong-sites", text), other


def _fit(sample: Sample, setup: Setup, failed: Tests) -> float:
    """Return how well the walkers fit `setup`: 0 if it does not allow their start."""
    if (
        sample.starts is not None
        and not Rules(setup.spider).legal(sample.starts.transpose(1, 2, 0)).all()
    ):
        return 0.0
    fit = 0.0
    for stride in sorted({max(1, len(sample) // _FIRST_LOOK), 1}, reverse=True):
        part = sample.every(stride)
        sized = setup if stride == 1 else replace(setup, reference_walkers=None)
        fit = fit_of(part.comparisons(part.reference(sized), setup, use_exact=False), failed)
        if fit < FIT_LEVEL:
            break
    return fit


def diagnose_sample(report: Report, sample: Sample, setup: Setup) -> Report:
    """Add the mistakes under which the walkers pass every test."""
    is_costly = work_per_walker(setup, sample.times[-1]) * 10 * _FIRST_LOOK > EASY_WORK
    if setup.network is not None or is_costly:
        reason = "a network has none" if not is_costly else "the runs are too long to simulate each"
        return noted(report, f"No known mistake was tried: {reason}.")
    # A failure that only the exact values show is too slight for simulations to tell its cause.
    failed = failed_tests(report)
    if _fit(sample, setup, failed) >= FIT_LEVEL:
        return report
    # The search has its own bar, which those of its simulations would displace.
    search, quiet = Search(setup), replace(setup, progress=silent)

    def fit(rules: Rules) -> float:
        moves = None if sample.moves is None else sample.moves / rules.scale
        # A mistake may leave no room for the legs, or for their start.
        with suppress(InvalidValueError, TooLargeError):
            return _fit(replace(sample, moves=moves), _setup_under(rules, quiet), failed)
        return 0.0

    known = variants(Rules(setup.spider, float(setup.r)))
    search.try_each(_memory_mistakes(quiet), lambda other: _fit(sample, other, failed))
    search.try_each([variant for variant in known if _can_be_simulated(variant.rules)], fit)
    tried = {finding.mistake for _, finding in search.fits}
    others = dict.fromkeys(finding.mistake for finding, _ in known if finding.mistake not in tried)
    return search.explain(report, f"Not tried: {', '.join(others)}.", wants_log=True)

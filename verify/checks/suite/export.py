"""The cases and their exact values as JSON, for simulators in other languages."""

from collections.abc import Sequence
from typing import Any

from exactspider import __version__, after_hops, diffusion, msd_curve
from exactspider.support.numbers.inputs import Number
from verify.checks.suite.cases import Case
from verify.options import FALSE_ALARM_RATE, Criteria
from verify.values import sites_text

FORMAT_VERSION = 1
_EXPORTED_HOPS = 4
_FIELDS = ("name", "exposes", "legs", "span", "metric", "lattice", "start", "walkers", "seed")


def _exported(case: Case, criteria: Criteria) -> dict[str, Any]:
    spider = case.spider
    document: dict[str, Any] = {name: getattr(case, name) for name in _FIELDS}
    document["distance"] = spider.metric_formula
    arguments = ["--legs", case.legs, "--span", case.span, "--metric", case.metric]
    arguments += ["--lattice", case.lattice, "--start", sites_text(case.start)]
    arguments += ["--tolerance", criteria.tolerance]
    arguments += ["--false-alarm-rate", f"{criteria.false_alarm_rate:.6g}"]
    if case.times and case.r != 1:
        document.update(output="positions", times=case.times, r=case.r)
    elif case.times:
        value = diffusion(spider, start=case.start).value
        document.update(output="positions", times=case.times, D=str(value), msd=[])
        curve = msd_curve(spider, case.times, start=case.start)
        for time, bounds in zip(case.times, curve, strict=True):
            lower, upper = bounds.decimals(12)
            document["msd"].append({"time": time, "lower": lower, "upper": upper})
    else:
        means = after_hops(spider, start=case.start, hops=_EXPORTED_HOPS, r=case.r)
        exact = {name: str(getattr(means, name)) for name in ("time", "visited", "msd")}
        document.update(output="events", r=case.r, hops=case.hops)
        document["after_hops"] = {"hops": _EXPORTED_HOPS, **exact}
    if "r" in document:
        arguments += ["--r", case.r]
    return {**document, "check_arguments": [str(argument) for argument in arguments]}


def suite_document(cases: Sequence[Case], tolerance: Number) -> dict[str, Any]:
    """Describe cases and their exact values for other languages.

    The cases share the default false-alarm rate, so that it holds for all their checks together.
    """
    criteria = Criteria.read(tolerance, FALSE_ALARM_RATE / len(cases))
    return {
        "version": FORMAT_VERSION,
        "exactspider": __version__,
        "rules": (
            "Legs stand on distinct sites, any two at most the span apart. Each hops at rate 1 per "
            "direction, or r on a site that no leg had visited (the starting sites are such). "
            "Positions are the Cartesian mean of the legs; starts are in lattice coordinates."
        ),
        "cases": [_exported(case, criteria) for case in cases],
    }

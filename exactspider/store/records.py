"""Spiders and results as JSON data, for the cache and for output."""

from collections.abc import Hashable
from typing import Any

from exactspider.model.bounds import Bounds
from exactspider.model.gait import gait_text
from exactspider.model.results import ClassBounds, ClosedClass, Diffusion, Enclosure
from exactspider.model.spider import Spider
from exactspider.support.inputs import exact_number
from exactspider.support.rational import Rational, decimal_text

Record = dict[str, Any]


def spider_record(spider: Spider) -> Record:
    """Describe a spider fully; equal spiders, and only those, give equal records."""
    return {
        "legs": spider.legs,
        "span": str(spider.span),
        "metric": spider.metric,
        "metric_formula": spider.metric_formula,
        "lattice": spider.lattice,
        "gait": gait_text(spider.gait),
        "passing": spider.passing,
        "centipede": spider.centipede,
    }


def bounds_record(bounds: Bounds | None, digits: int) -> Record:
    """Write an enclosure as decimals, rounded outward."""
    lower, upper = (None, None) if bounds is None else bounds.decimals(digits)
    return {"lower": lower, "upper": upper}


def result_record(result: Diffusion | Enclosure) -> Record:
    """Write a result with every fraction in full; what classes disagree on is None."""
    record: Record = {
        "configurations": result.configurations,
        "method": result.method,
        "source": result.source,
    }
    if isinstance(result, Diffusion):
        classes = [*map(_exact_class_record, result.classes)]
        positions = range(len(classes)) if result.reachable is None else result.reachable
        shared = _agreed([classes[i] for i in positions], ("D", "decimal", "tensor", "velocity"))
        record["transient"] = result.transient
        if result.reachable is not None:
            record["reachable"] = list(result.reachable)
    else:
        classes = [_enclosed_class_record(closed, result.digits) for closed in result.classes]
        shared = _agreed(classes, ("D",)) | bounds_record(result.hull, result.digits)
        record["digits"] = result.digits
    return {**shared, **record, "classes": classes}


def read_result(record: Record, source: str) -> Diffusion | Enclosure:
    """Rebuild what `result_record` wrote, for a result without a start."""
    count, method = record["configurations"], record["method"]
    if "digits" not in record:
        return Diffusion(tuple(map(_read_exact_class, record["classes"])), count, method, source)
    classes = tuple(map(_read_enclosed_class, record["classes"]))
    return Enclosure(classes, count, record["digits"], method, source)


def _agreed(classes: list[Record], names: tuple[str, ...]) -> Record:
    first = classes[0]
    shared = {
        name: first[name] if all(other[name] == first[name] for other in classes) else None
        for name in names
    }
    if "decimal" in shared and shared["D"] is None:
        shared["decimal"] = None
    return shared


def _exact_class_record(closed: ClosedClass) -> Record:
    return {
        "size": closed.size,
        "kind": closed.kind,
        "D": str(closed.value),
        "decimal": decimal_text(closed.value),
        "tensor": [[*map(str, row)] for row in closed.tensor],
        "velocity": [*map(str, closed.velocity)],
        "example": closed.example,
    }


def _enclosed_class_record(closed: ClassBounds, digits: int) -> Record:
    return {
        "size": closed.size,
        "kind": closed.kind,
        "D": None if closed.value is None else str(closed.value),
        **bounds_record(closed.bounds, digits),
        "example": closed.example,
    }


def _number(text: str) -> Rational:
    return exact_number(text, "a stored number")


def _read_example(record: Record) -> Hashable:
    return tuple(map(tuple, record["example"]))


def _read_exact_class(record: Record) -> ClosedClass:
    return ClosedClass(
        record["size"],
        record["kind"],
        _number(record["D"]),
        tuple(tuple(map(_number, row)) for row in record["tensor"]),
        tuple(map(_number, record["velocity"])),
        _read_example(record),
    )


def _read_enclosed_class(record: Record) -> ClassBounds:
    return ClassBounds(
        record["size"],
        record["kind"],
        Bounds(_number(record["lower"]), _number(record["upper"])),
        _read_example(record),
        None if record["D"] is None else _number(record["D"]),
    )

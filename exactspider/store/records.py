"""Spiders and results as JSON data, for the cache and for output."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict
from itertools import chain
from typing import TYPE_CHECKING, Any

from exactspider.errors import ClassesDifferError, UnsupportedError
from exactspider.model.answer import value_record
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.gait import gait_text
from exactspider.model.question import Value
from exactspider.model.results import ClassBounds, ClosedClass, Diffusion, Enclosure, MotionBounds
from exactspider.model.results.cartesian import (
    Gram,
    cartesian_tensor,
    cartesian_vector,
    orthonormal,
)
from exactspider.model.results.motion import entrywise, named_entries
from exactspider.model.spider import Spider
from exactspider.support.files.documents import sha256
from exactspider.support.numbers.inputs import stored_number
from exactspider.support.numbers.rational import decimal_text

if TYPE_CHECKING:
    from exactspider.network.graph import Network

Record = dict[str, Any]

_MOTION = ("tensor", "velocity", "cartesian_tensor", "cartesian_velocity")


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


def read_spider(record: Mapping[str, Any]) -> Spider:
    """Rebuild the spider that `spider_record` described, among whatever other keys."""
    shape = (record[key] for key in ("legs", "span", "metric", "lattice"))
    return Spider(*shape, **{key: record[key] for key in ("gait", "passing", "centipede")})


def walker_identity(walker: Spider | Network | int) -> Record:
    """Describe a walker so that only one with the same states and hops has the same record."""
    if isinstance(walker, int):
        return {"legs": walker}
    return spider_record(walker) if isinstance(walker, Spider) else {"network": _digest(walker)}


def _digest(network: Network) -> str:
    kinds, labels = network.hop_kinds, [*map(network.states.label, range(len(network)))]
    numbers: tuple[Any, ...] = (
        *kinds.rates,
        *chain(*kinds.shifts),
        kinds.rate_unit,
        kinds.shift_unit,
    )
    # Python refuses to write very long integers in decimal.
    texts = ["{:x}/{:x}".format(*x.as_integer_ratio()) for x in (*numbers, *chain(*network.gram))]
    described = repr((labels, len(kinds.rates), texts, network.rounding, network.removes_rounding))
    arrays = (network.offsets, network.targets, network.kinds)
    return sha256(b"".join([described.encode(), *(a.astype("<i8").tobytes() for a in arrays)]))


def stored_value(value: Value) -> Record:
    """Write a number so that `read_value` gives it back exactly."""
    if isinstance(value, Bounds):
        return {"lower": str(value.lower), "upper": str(value.upper)}
    return asdict(value) if isinstance(value, Approximation) else {"exact": str(value)}


def read_value(record: Record) -> Value:
    """Rebuild what `stored_value` wrote."""
    if "error" in record:
        return Approximation(float(record["value"]), float(record["error"]))
    return stored_number(record["exact"]) if "exact" in record else _read_bounds(record)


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
        "drifts_apart": result.drifts_apart,
    }
    if isinstance(result, Diffusion):
        classes = [*map(_exact_class_record, result.classes)]
        positions = range(len(classes)) if result.reachable is None else result.reachable
        shared = _agreed([classes[i] for i in positions], ("D", "decimal", *_MOTION))
        record["transient"] = result.transient
        if result.reachable is not None:
            record["reachable"] = list(result.reachable)
    else:
        classes = [_enclosed_class_record(closed, result.digits) for closed in result.classes]
        shared = _agreed(classes, ("D",)) | bounds_record(result.hull, result.digits)
        shared |= {name: _shared_motion(result, name) for name in _MOTION}
        record["digits"] = result.digits
    if result.drifts_apart:
        shared = dict.fromkeys(shared)
    return {**shared, **record, "classes": classes}


def diffusion_numbers(result: Diffusion | Enclosure, setting: Record) -> list[Record]:
    """Describe each class's D, and the entries of its tensor and velocity, as numbers."""
    classes: Sequence[Any] = getattr(result, "relevant_classes", result.classes)
    digits, records = getattr(result, "digits", None), []
    for number, closed in enumerate(classes, start=1):
        motion: Any = getattr(closed, "motion", closed)
        values: Record = {"D": getattr(closed, "bounds", closed.value)}
        values |= named_entries(motion.tensor, motion.velocity) if motion else {}
        where = setting | ({"class": number} if len(classes) > 1 else {})
        records += [value_record("diffusion", n, where, v, digits) for n, v in values.items()]
    return records


def read_result(record: Record, source: str, gram: Gram) -> Diffusion | Enclosure:
    """Rebuild what `result_record` wrote, for a result without a start."""
    count, method = record["configurations"], record["method"]
    if "digits" not in record:
        exact = tuple(_read_exact_class(closed, gram) for closed in record["classes"])
        return Diffusion(exact, count, method, source)
    classes = tuple(map(_read_enclosed_class, record["classes"]))
    drifts_apart = record.get("drifts_apart", False)
    return Enclosure(classes, count, record["digits"], method, source, drifts_apart)


def _agreed(classes: list[Record], names: tuple[str, ...]) -> Record:
    first = classes[0]
    shared = {
        name: first[name] if all(other[name] == first[name] for other in classes) else None
        for name in names
        if name in first
    }
    if "decimal" in shared and shared["D"] is None:
        shared["decimal"] = None
    return shared


def _shared_motion(result: Enclosure, name: str) -> Any:
    try:
        return _entries_record(result.shared(name), result.digits)
    except (ClassesDifferError, UnsupportedError):
        return None


def _entries_record(entries: Any, digits: int) -> Any:
    return entrywise(lambda entry: bounds_record(entry, digits), entries)


def _exact_class_record(closed: ClosedClass) -> Record:
    motion: Record = {"tensor": closed.tensor, "velocity": closed.velocity}
    if closed.gram and closed.gram != orthonormal(len(closed.gram)):
        motion["cartesian_tensor"] = cartesian_tensor(closed.gram, closed.tensor)
        motion["cartesian_velocity"] = cartesian_vector(closed.gram, closed.velocity)
    return {
        "size": closed.size,
        "kind": closed.kind,
        "D": str(closed.value),
        "decimal": decimal_text(closed.value),
        **{name: entrywise(str, entries) for name, entries in motion.items()},
        "example": closed.example,
    }


def _enclosed_class_record(closed: ClassBounds, digits: int) -> Record:
    motion = vars(closed.motion) if closed.motion else dict.fromkeys(_MOTION)
    return {
        "size": closed.size,
        "kind": closed.kind,
        "D": None if closed.value is None else str(closed.value),
        **bounds_record(closed.bounds, digits),
        **{name: entries and _entries_record(entries, digits) for name, entries in motion.items()},
        "example": closed.example,
    }


def _read_example(record: Record) -> Hashable:
    label = record["example"]
    return label if isinstance(label, int | str) else tuple(map(tuple, label))


def _read_exact_class(record: Record, gram: Gram) -> ClosedClass:
    return ClosedClass(
        record["size"],
        record["kind"],
        stored_number(record["D"]),
        tuple(tuple(map(stored_number, row)) for row in record["tensor"]),
        tuple(map(stored_number, record["velocity"])),
        _read_example(record),
        gram,
    )


def _read_bounds(record: Record) -> Bounds:
    return Bounds(stored_number(record["lower"]), stored_number(record["upper"]))


def _read_enclosed_class(record: Record) -> ClassBounds:
    motion = None
    if record.get("tensor") is not None:
        motion = MotionBounds(*entrywise(_read_bounds, [record[name] for name in _MOTION]))
    value = None if record["D"] is None else stored_number(record["D"])
    size, kind = record["size"], record["kind"]
    return ClassBounds(size, kind, _read_bounds(record), _read_example(record), value, motion)

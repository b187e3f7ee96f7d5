"""Reading a walker whose rates and shifts may hold symbols."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from exactspider.configurations.graph import network_of
from exactspider.errors import (
    InvalidDataError,
    InvalidNetworkError,
    InvalidValueError,
    TooLargeError,
)
from exactspider.model.gait import gait_rates
from exactspider.model.results.cartesian import Gram
from exactspider.model.spider import Spider, with_gait
from exactspider.network.graph import Network, assemble, hop_sources, list_of_hops, settle_rounding
from exactspider.network.hop_arrays import numbered, plain_labels, shift_dimension
from exactspider.network.hop_columns import require_few_for_formula
from exactspider.network.hop_file import read_table
from exactspider.network.hop_list import Column, HopList, gather, read_gram
from exactspider.network.rounding import CHOICES, Rounding
from exactspider.observables.formulas.generators import Generators
from exactspider.observables.formulas.transport import Hop
from exactspider.solvers.symbolic.ratios import Ratio
from exactspider.support.files.headings import read_column_names
from exactspider.support.numbers.inputs import FinalLimit, Vector, components, one_of, quoted
from exactspider.support.numbers.symbols import Expr, read_expression, symbols_by_name
from exactspider.support.progress import Progress

ADVICE = (
    "give some of the symbols numbers, or give all of them numbers and ask diffusion_bounds "
    "(--digits) for digits"
)
_WORK_PER_HOP = 40_000


class SymbolicHops(NamedTuple):
    """A user's hops as (source, target, rate, shift), whose states are positions in `labels`."""

    labels: Sequence[Hashable]
    rows: list[tuple[int, int, Expr, tuple[Expr, ...]]]
    gram: Gram
    notes: tuple[str, ...] = ()


class SymbolicGait(NamedTuple):
    """A spider, and the rates that replace its own."""

    spider: Spider
    rates: dict[Vector, Expr]


@dataclass(frozen=True)
class Walker:
    """The `hops`, and a `network` in which the same states reach each other by made-up rates."""

    network: Network
    hops: list[Hop]
    generators: Generators
    conditions: tuple[Expr, ...]


def read_spider(spider: Spider, gait: object) -> SymbolicGait:
    """Read a gait, or without one take the spider's own."""
    given = gait_rates(spider.gait if gait is None else gait, spider.geometry)
    known = symbols_by_name(given.values())
    rates = {hop: read_expression(rate, "the gait's rate", known) for hop, rate in given.items()}
    return SymbolicGait(with_gait(spider, dict.fromkeys(rates, 1)), rates)


def read_hops(walker: object, columns: Any, gram: object, rounding: Rounding) -> SymbolicHops:
    """Read a path, a `Network` or a list of hops."""
    if isinstance(walker, str | os.PathLike):
        try:
            return _with_rounding_settled(_from_file(walker, columns, gram), rounding)
        except InvalidDataError as error:
            raise InvalidDataError(f"{walker}: {error}") from None
    if columns is not None:
        raise InvalidValueError("columns names the columns of a file")
    if not isinstance(walker, Network):
        return _with_rounding_settled(_from_list(walker, gram), rounding)
    if gram is not None:
        raise InvalidValueError("a Network has its own gram")
    require_few_for_formula(len(walker.targets))
    listed = list_of_hops(walker)
    rows = [
        (source, target, sympy.Rational(rate * listed.rate_unit), _scaled(shift, listed.shift_unit))
        for (source, target, shift), rate in listed.rates.items()
    ]
    return SymbolicHops(listed.labels, rows, listed.gram)


def _scaled(shift: Vector, unit: Fraction) -> tuple[Expr, ...]:
    return tuple(sympy.Rational(x * unit) for x in shift)


def _from_file(path: Any, columns: Any, gram: object) -> SymbolicHops:
    listed = read_table(
        path, gram, read_column_names(columns), lambda text, name: read_expression(text, name, {})
    )
    rates, *axes = ([column.values[code] for code in column.codes] for column in listed.columns)
    rows = [*zip(listed.sources, listed.targets, rates, zip(*axes, strict=True), strict=True)]
    notes = listed.notes(len({(source, target, shift) for source, target, _, shift in rows}))
    return SymbolicHops(listed.labels, rows, read_gram(listed.gram, len(axes)), tuple(notes))


def _coordinates(shift: object) -> list[object]:
    if not isinstance(shift, str):
        return components(shift)
    text = shift.strip()
    return [*(text[1:-1] if "," in text and text[0] + text[-1] == "()" else text).split(",")]


def _from_list(walker: object, gram: object) -> SymbolicHops:
    if not isinstance(walker, Iterable) or isinstance(walker, Mapping | bytes):
        raise InvalidValueError(
            f"expected a Spider, a list of hops or the path of a hop list, not {quoted(walker)}"
        )
    given: list[list[Any]] = []
    for hop in walker:
        fields = [] if isinstance(hop, str | Mapping) else components(hop)
        if len(fields) != 4:
            raise InvalidNetworkError(
                f"hop {len(given)} must be (source, target, rate, shift), not {quoted(hop)}"
            )
        given.append([*fields[:3], *_coordinates(fields[3])])
        require_few_for_formula(len(given))
    if not given:
        raise InvalidNetworkError("the list of hops is empty")
    dimension = shift_dimension(hop[3:] for hop in given)
    labels, ends = numbered(plain_labels([hop[end] for end in (0, 1) for hop in given]))
    known, rows = symbols_by_name(value for hop in given for value in hop[2:]), []
    for n, (_, _, rate, *shift) in enumerate(given):
        try:
            step = tuple(read_expression(x, "shift", known) for x in shift)
            rows.append((ends[n], ends[n + len(given)], read_expression(rate, "rate", known), step))
        except InvalidValueError as error:
            raise InvalidNetworkError(f"hop {n}: {error}") from None
    return SymbolicHops(labels, rows, read_gram(gram, dimension))


def _with_rounding_settled(hops: SymbolicHops, rounding: Rounding) -> SymbolicHops:
    """Treat shifts that are all numbers as a `Network` does."""
    one_of(rounding, "rounding", CHOICES)
    rows = [row for row in hops.rows if row[2] != 0]
    if not rows or not all(x.is_Rational for *_, shift in rows for x in shift):
        return hops
    sources, targets, _, shifts = zip(*rows, strict=True)
    axes = [Column.of([(x.p, x.q) for x in axis]) for axis in zip(*shifts, strict=True)]
    # Each hop has its own bit as its rate, by which it is found again among those that were merged.
    bits = Column.of([(1 << n, 1) for n in range(len(rows))])
    before = gather(hops.labels, sources, targets, bits, axes, hops.gram)
    after, _ = settle_rounding(before, rounding)
    for (source, target, shift), members in after.rates.items() - before.rates.items():
        for n in (n for n in range(members.bit_length()) if members >> n & 1):
            rows[n] = source, target, rows[n][2], _scaled(shift, after.shift_unit)
    return hops._replace(rows=rows)


def posed(walker: SymbolicGait | SymbolicHops, max_work: object, progress: Progress) -> Walker:
    """List the hops as ratios, without those whose rate is 0."""
    if isinstance(walker, SymbolicGait):
        rates, shifts = [*walker.rates.values()], []
    else:
        rates, shifts = [row[2] for row in walker.rows], [x for row in walker.rows for x in row[3]]
    generators = Generators([*rates, *shifts], ADVICE, max_work, progress)
    conditions = generators.uncertain_rates(rates, "a rate")
    if isinstance(walker, SymbolicGait):
        return Walker(*_spider_hops(walker, generators), generators, conditions)
    return Walker(*_listed_hops(walker, generators), generators, conditions)


def _spider_hops(gait: SymbolicGait, generators: Generators) -> tuple[Network, list[Hop]]:
    ring, legs = generators.ring, gait.spider.legs
    rates = {hop: ratio for hop, rate in gait.rates.items() if (ratio := generators.ratio(rate))}
    if not rates:
        raise InvalidValueError("the gait needs at least one positive rate")
    # Equal rates get the same number, so that this spider has just the right symmetries.
    numbers = {hop: [*rates.values()].index(rate) + 1 for hop, rate in rates.items()}
    most = ring.max_work // (_WORK_PER_HOP * legs * len(rates)) + 1
    try:
        network = network_of(with_gait(gait.spider, numbers), FinalLimit(most), ring.progress)
    except TooLargeError:
        raise ring.refusal("this spider has too many configurations for a formula") from None
    kinds, by_kind = network.hop_kinds, []
    for shift in kinds.shifts:
        steps = [x * kinds.shift_unit for x in shift]
        rate = rates[tuple(int(x * legs) for x in steps)]
        by_kind.append((rate, tuple(Ratio.constant(ring, x) for x in steps)))
    columns = hop_sources(network).tolist(), network.targets.tolist(), network.kinds.tolist()
    return network, [Hop(s, t, *by_kind[kind]) for s, t, kind in zip(*columns, strict=True)]


def _listed_hops(listed: SymbolicHops, generators: Generators) -> tuple[Network, list[Hop]]:
    every = (
        Hop(source, target, generators.ratio(rate), tuple(map(generators.ratio, shift)))
        for source, target, rate, shift in listed.rows
    )
    hops = [hop for hop in every if hop.rate and (hop.source != hop.target or any(hop.shift))]
    links = {(hop.source, hop.target, (0,) * len(listed.gram)): 1 for hop in hops}
    unit = Fraction(1)
    return assemble(HopList(listed.labels, links, unit, unit, listed.gram), "keep"), hops

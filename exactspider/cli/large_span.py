"""exactspider large-span"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import jobs_option, limit_option, no_cache_option, plot_option
from exactspider.cli.toolkit import lattice_option, metric_option
from exactspider.model.answer import Answer
from exactspider.model.approximation import Approximation
from exactspider.model.ranges import read_leg_counts
from exactspider.store.records import Record, bounds_record, spider_record
from exactspider.support.commands import echo_json, json_option, progress_bar
from exactspider.support.numbers.records import with_numbers

if TYPE_CHECKING:
    from exactspider.tables.large_span import LargeSpan

_SHOWN_DIGITS = 7


@click.command("large-span")
@click.option("--legs", required=True, metavar="LIST", help="Leg counts: 3 or 3,4.")
@click.option(
    "--span", "--spans", required=True, metavar="LIST", help="At least six spans, e.g. 2..16."
)
@metric_option
@lattice_option
@plot_option
@jobs_option
@no_cache_option
@limit_option
@json_option
def command(
    legs: str, span: str, plot: str | None, jobs: str, no_cache: bool, as_json: bool, **options: Any
) -> None:
    """Proven values of S(1/L - D), and their limit at large span.

    \b
    Example:
      exactspider large-span --legs 3 --span 2..16 --plot tripod.png
    """
    from exactspider.support.runtime.executors import open_executor
    from exactspider.tables.large_span import large_span

    with open_executor(jobs) as executor, progress_bar() as progress:
        options |= {"executor": executor, "cache": not no_cache, "progress": progress}
        series = [large_span(count, span, **options) for count in read_leg_counts(legs)]
    if as_json:
        echo_json([*map(_document, series)])
    else:
        click.echo("\n".join(line for each in series for line in _lines(each)))
    if plot is not None:
        from exactspider.plots.large_span import plot_large_spans

        plot_large_spans(series).saved(plot)


def _lines(series: LargeSpan) -> Iterator[str]:
    yield f"{series.legs} legs, {series.rows[0].spider.setting}"
    yield f"{'S':>10}  S(D1/L - D), proven; D1 is the D of one leg"
    for row in series.rows:
        yield "{:>10}  [{}, {}]".format(str(row.span), *row.scaled.decimals(_SHOWN_DIGITS))
    if series.too_large:
        yield f"{len(series.too_large)} span(s) from {series.too_large[0]} on are too large."
    standing = "proven" if series.amplitude_is_proven else "proven as a lower bound only"
    closed_form = f"{series.amplitude} = {float(series.amplitude):.{_SHOWN_DIGITS}g}"
    yield f"Limit at large S: {closed_form} (closed form, {standing})"
    yield f"Extrapolated:     {series.amplitude_text} (an estimate, not proven)"


def _document(series: LargeSpan) -> Record:
    from exactspider.tables.large_span import DIGITS

    rows, numbers = [], []
    for row in series.rows:
        values, spider = {"D": row.value, "scaled": row.scaled}, spider_record(row.spider)
        rows.append(
            {"span": spider["span"], **{n: bounds_record(v, DIGITS) for n, v in values.items()}}
        )
        numbers += Answer("large-span", spider, values, DIGITS).records()
    estimate = Approximation(series.amplitude_estimate, series.amplitude_error)
    numbers += Answer(
        "large-span", spider | {"span": None}, {"amplitude_estimate": estimate}
    ).records()
    keys = {key: spider[key] for key in ("legs", "metric", "metric_formula", "lattice")}
    keys |= {"rows": rows, "too_large": [*map(str, series.too_large)]}
    keys |= {"amplitude": str(series.amplitude), "amplitude_value": float(series.amplitude)}
    for name in ("amplitude_is_proven", "amplitude_estimate", "amplitude_error"):
        keys[name] = getattr(series, name)
    return with_numbers(keys, numbers)

"""exactspider large-span"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import (
    jobs_option,
    limit_option,
    no_cache_option,
    plot_option,
    with_numbers,
)
from exactspider.cli.toolkit import lattice_option, metric_option
from exactspider.model.answer import value_record
from exactspider.model.approximation import Approximation
from exactspider.model.ranges import read_leg_counts
from exactspider.support.commands import echo_json, json_option, progress_bar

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
    from exactspider.store.records import bounds_record
    from exactspider.support.runtime.executors import open_executor
    from exactspider.tables.large_span import DIGITS, large_span

    with open_executor(jobs) as executor, progress_bar() as progress:
        options |= {"executor": executor, "cache": not no_cache, "progress": progress}
        series = [large_span(count, span, **options) for count in read_leg_counts(legs)]
    records = []
    for each in series:
        spider = each.rows[0].spider
        records.append(
            with_numbers(
                {
                    "legs": each.legs,
                    "metric": spider.metric,
                    "metric_formula": spider.metric_formula,
                    "lattice": spider.lattice,
                    "rows": [
                        {
                            "span": str(row.span),
                            "D": bounds_record(row.value, DIGITS),
                            "scaled": bounds_record(row.scaled, DIGITS),
                        }
                        for row in each.rows
                    ],
                    "too_large": [*map(str, each.too_large)],
                    "amplitude": str(each.amplitude),
                    "amplitude_value": float(each.amplitude),
                    "amplitude_is_proven": each.amplitude_is_proven,
                    "amplitude_estimate": each.amplitude_estimate,
                    "amplitude_error": each.amplitude_error,
                },
                _numbers(each),
            )
        )
        if as_json:
            continue
        click.echo(f"{each.legs} legs, {spider.setting}")
        click.echo(f"{'S':>10}  S(D1/L - D), proven; D1 is the D of one leg")
        for row in each.rows:
            click.echo(
                "{:>10}  [{}, {}]".format(str(row.span), *row.scaled.decimals(_SHOWN_DIGITS))
            )
        if each.too_large:
            click.echo(f"{len(each.too_large)} span(s) from {each.too_large[0]} on are too large.")
        standing = "proven" if each.amplitude_is_proven else "proven as a lower bound only"
        closed_form = f"{each.amplitude} = {float(each.amplitude):.{_SHOWN_DIGITS}g}"
        click.echo(f"Limit at large S: {closed_form} (closed form, {standing})")
        click.echo(f"Extrapolated:     {each.amplitude_text} (an estimate, not proven)")
    if as_json:
        echo_json(records)
    if plot is not None:
        from exactspider.plots.large_span import plot_large_spans

        plot_large_spans(series).saved(plot)


def _numbers(series: "LargeSpan") -> Iterator[dict[str, Any]]:
    from exactspider.store.records import spider_record
    from exactspider.tables.large_span import DIGITS

    for row in series.rows:
        for name, value in (("D", row.value), ("scaled", row.scaled)):
            yield value_record("large-span", name, spider_record(row.spider), value, DIGITS)
    limit = spider_record(row.spider) | {"span": None}
    estimate = Approximation(series.amplitude_estimate, series.amplitude_error)
    yield value_record("large-span", "amplitude_estimate", limit, estimate, None)

"""exactspider lattice-unbinding"""

from typing import Any

import click

from exactspider.cli.common import (
    echo_value,
    fraction_or_digits_option,
    list_option,
    plot_option,
    states_option,
)
from exactspider.cli.toolkit import spider_options
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.spider import Spider
from exactspider.support.commands import echo_json, json_option, progress_bar
from exactspider.support.inputs import non_negative_number, significant_digits
from exactspider.support.rational import shortened

_LABELS = {
    "time_from_one": "Mean time from one leg",
    "time_from_all": "Mean time from all legs",
    "square_run_from_one": "Mean square run from one leg",
}


@click.command("lattice-unbinding")
@spider_options
@list_option(
    "--rate",
    "--site-rate",
    "rates",
    metavar="LAMBDA,...",
    help="Rates at which a detached leg attaches to each site open to it.",
)
@fraction_or_digits_option
@states_option
@plot_option
@json_option
def command(
    spider: Spider,
    rates: list[str],
    digits: str | None,
    max_states: str | None,
    plot: str | None,
    as_json: bool,
) -> None:
    """The time until no leg is attached, and the run until then, on the lattice.

    Attached legs do not hop. Each detaches at rate 1, and each detached leg attaches at rate
    lambda to each free site within the span of every attached leg. The time from one leg has a
    closed form; the other values are left out, with the reason, where they are past the limit.

    \b
    Examples:
      exactspider lattice-unbinding --legs 3 --span 2 --rate 1
      exactspider lattice-unbinding --legs 6 --span 4 --rate 0.01,0.1,1 --digits 12 --plot six.png
    """
    from exactspider.observables.unbinding import lattice
    from exactspider.store.records import spider_record, value_record

    wanted = None if digits is None else significant_digits(digits)
    attachments = [non_negative_number(rate, "rate") for rate in rates]
    if plot is not None and not all(attachments):
        raise InvalidValueError("the plot's axes are logarithmic, so its rates must be positive")
    rows: list[dict[str, Any]] = []
    with progress_bar() as progress:
        options: dict[str, Any] = {"max_states": max_states, "progress": progress}
        for rate in attachments:
            result = (
                lattice.lattice_unbinding(spider, rate, **options)
                if wanted is None
                else lattice.lattice_unbinding_bounds(spider, rate, digits=wanted, **options)
            )
            rows.append({"rate": rate, **_within_reach(result)})
    if as_json:
        for_json = [
            row
            | {"rate": str(row["rate"])}
            | {name: value_record(row[name], wanted) for name in _LABELS if row[name] is not None}
            for row in rows
        ]
        echo_json({**spider_record(result.spider), "rates": for_json})
    else:
        for row in rows:
            _echo_row(row, wanted)
        click.echo(f"Spider: {result.spider}")
        click.echo("Convention: a leg detaches at rate 1 and attaches at rate lambda to each site")
    if plot is not None:
        from exactspider.tables.passage_plots import plot_lattice_unbinding

        plot_lattice_unbinding(spider, {row["rate"]: row["time_from_all"] for row in rows}, plot)


def _within_reach(result: object) -> dict[str, object]:
    """Read each value; one past the limit is None, and `left_out` has the reason."""
    values: dict[str, object] = dict.fromkeys(_LABELS)
    reasons = {}
    for name in _LABELS:
        try:
            values[name] = getattr(result, name)
        except TooLargeError as error:
            reasons[name] = str(error)
    return values | {"left_out": reasons}


def _echo_row(row: dict[str, Any], digits: int | None) -> None:
    click.echo(f"lambda = {shortened(row['rate'])}")
    for name, label in _LABELS.items():
        if row[name] is None:
            click.echo(f"{label} is left out: {row['left_out'][name]}")
        else:
            echo_value(label, row[name], digits)

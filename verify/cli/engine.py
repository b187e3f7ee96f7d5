"""exactspider-verify engine"""

from typing import TYPE_CHECKING

import click

from exactspider.support.commands import echo_json, json_option, progress_bar
from exactspider.support.numbers.records import JSON_VERSION, estimate_record, number_record

if TYPE_CHECKING:
    from verify.crosscheck import Agreement

_LAYOUT = "{:<28}{:<17}{:>14}  {:<22}{:>6}  {}"


@click.command("engine")
@click.option("--only", default="", metavar="TEXT", help="Run only cases whose name contains this.")
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the simulations.")
@json_option
def command(only: str, seed: int, as_json: bool) -> None:
    """Hold the exact results against Monte Carlo and Gauss counts.

    Covers every lattice, metric and kind of gait, finite times, unbinding and memory, in under a
    minute. An estimate agrees if it, or its range if it has one, is within 4.5 standard errors (z)
    of the exact value, and a count if it is equal. The exit status is 1 if any row disagrees.
    """
    from verify.crosscheck import cross_check

    with progress_bar() as progress:
        rows = cross_check(only=only, seed=seed, progress=progress)
    failures = sum(not row.agrees for row in rows)
    if as_json:
        lists = {"rows": [*map(_record, rows)], "numbers": [*map(_number, rows)]}
        echo_json({"version": JSON_VERSION, "agrees": not failures, **lists})
    else:
        click.echo(_LAYOUT.format("case", "quantity", "exact", "estimate or count", "z", "verdict"))
        for row in rows:
            click.echo(_line(row))
        click.echo(f"{len(rows) - failures} of {len(rows)} rows agree.")
    if failures:
        raise click.exceptions.Exit(1)


def _line(row: "Agreement") -> str:
    if isinstance(row.independent, int):
        exact, deviation = str(row.exact), ""
    else:
        exact = f"{float(row.exact):.7g}"
        deviation = f"{row.independent.deviation(float(row.exact)):+.1f}"
    verdict = "agrees" if row.agrees else "DISAGREES"
    # A range would not fit the column, so it follows the verdict.
    other = row.independent
    estimate, *extent = other.phrases() if hasattr(other, "phrases") else [str(other)]
    verdict = ", ".join([verdict, *extent])
    return _LAYOUT.format(row.case, row.quantity, exact, estimate, deviation, verdict)


def _range(row: "Agreement") -> dict[str, object]:
    return {"range": row.independent.range} if hasattr(row.independent, "range") else {}


def _record(row: "Agreement") -> dict[str, object]:
    other = row.independent
    return {
        "case": row.case,
        "quantity": row.quantity,
        "exact": str(row.exact),
        "estimate": other if isinstance(other, int) else other.value,
        "error": 0 if isinstance(other, int) else other.error,
        **_range(row),
        "agrees": row.agrees,
    }


def _number(row: "Agreement") -> dict[str, object]:
    heading, other = ("engine", row.quantity, {"case": row.case, **_range(row)}), row.independent
    if isinstance(other, int):
        return number_record(*heading, "exact", decimal=str(other), exact=str(other))
    return estimate_record(*heading, other.value, other.error)

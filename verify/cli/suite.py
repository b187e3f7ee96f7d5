"""exactspider-verify suite."""

from typing import Literal

import click

from exactspider.cli.toolkit import echo_json, lattice_option, metric_option


@click.command("suite")
@lattice_option
@metric_option
@click.option("--memory", is_flag=True, help="Add the cases with memory, which want event logs.")
@click.option("--memory-positions", is_flag=True, help="Add them, but ask for positions.")
@click.option("--tolerance", default="5%", metavar="E", help="Size the runs for this error.")
@click.option("--json", is_flag=True, expose_value=False, help="The output is JSON in any case.")
def command(
    lattice: str, metric: str | None, memory: bool, memory_positions: bool, tolerance: str
) -> None:
    """Print the standard set of spiders with its exact values, as JSON.

    Simulate each case in any language, then pass its file and its check_arguments to `check`.
    """
    from verify.checks.suite.cases import standard_cases
    from verify.checks.suite.export import suite_document

    kind: bool | Literal["positions"] = "positions" if memory_positions else memory
    cases = standard_cases(lattice=lattice, metric=metric, memory=kind, tolerance=tolerance)
    echo_json(suite_document(cases, tolerance))

"""exactspider-verify suite."""

import click

from exactspider.cli.toolkit import echo_json, lattice_option, metric_option


@click.command()
@lattice_option
@metric_option
@click.option("--memory", is_flag=True, help="Add the cases with memory, which want event logs.")
@click.option("--tolerance", default="5%", metavar="E", help="Size the runs for this error.")
@click.option("--json", is_flag=True, expose_value=False, help="The output is JSON in any case.")
def command(lattice: str, metric: str | None, memory: bool, tolerance: str) -> None:
    """Print the standard set of spiders with its exact values, as JSON.

    Simulate each case in any language, then pass its file and its check_arguments to `check`.
    """
    from verify.checks.suite.cases import standard_cases
    from verify.checks.suite.export import suite_document

    cases = standard_cases(lattice=lattice, metric=metric, memory=memory, tolerance=tolerance)
    echo_json(suite_document(cases, tolerance))

"""exactspider-verify suite."""

import click

from exactspider.cli.toolkit import echo_json, json_option


@click.command()
@click.option("--lattice", metavar="X", help="Only square, chain, cubic or triangular.")
@click.option("--metric", metavar="M", help="Only von-neumann, manhattan or euclidean.")
@click.option("--tolerance", default="0.05", metavar="E", help="Size the runs for this error.")
@json_option
def command(lattice: str | None, metric: str | None, tolerance: str, as_json: bool) -> None:
    """Print the standard set of spiders with its exact values, as JSON.

    Simulate each case in any language, then pass its file and its check_arguments to `check`.
    The output is JSON with or without --json.
    """
    from exactspider import Spider
    from verify.checking.suite import GEOMETRIES, standard_cases, suite_document

    wanted = Spider(1, 1, metric, lattice or "square")
    cases = [
        case
        for known_lattice, known_metric in GEOMETRIES
        if lattice is None or known_lattice == wanted.lattice
        if metric is None or known_metric == wanted.metric
        for case in standard_cases(
            lattice=known_lattice, metric=known_metric, memory=True, tolerance=tolerance
        )
    ]
    echo_json(suite_document(cases))

"""exactspider count"""

from typing import Any

import click

from exactspider.cli.common import limit_option
from exactspider.cli.toolkit import spider_options
from exactspider.model.gait import vector_text
from exactspider.model.spider import Spider
from exactspider.support.commands import echo_json, json_option


@click.command("count")
@spider_options
@click.option("--rates", is_flag=True, help="List each configuration with its total hop rate.")
@limit_option
@json_option
def command(spider: Spider, rates: bool, max_configurations: Any, as_json: bool) -> None:
    """The number of configurations, and their hop rates."""
    import exactspider
    from exactspider.store.records import spider_record

    count = exactspider.count_configurations(spider, max_configurations=max_configurations)
    listed = exactspider.hop_rates(spider, max_configurations=max_configurations) if rates else {}
    if as_json:
        rows = [{"legs": legs, "rate": str(rate)} for legs, rate in listed.items()]
        extra = {"rates": rows} if rates else {}
        echo_json({**spider_record(spider), "configurations": count, **extra})
        return
    click.echo(f"Configurations: {count:,}")
    click.echo(f"Spider: {spider}")
    for legs, rate in listed.items():
        click.echo(f"{' '.join(map(vector_text, legs))}  rate {rate}")

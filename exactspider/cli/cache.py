"""exactspider cache"""

import click

from exactspider.support.storage import cache_folder


@click.group("cache")
def command() -> None:
    """List or clear the cache of computed results.

    EXACTSPIDER_CACHE names its folder.
    """


@command.command("list")
def list_entries() -> None:
    """Show the cache's folder and entries."""
    from exactspider.store import cache

    entries = cache.entries()
    for entry in entries:
        click.echo(f"{entry.size:>11,} bytes  {entry.description}")
    click.echo(f"{len(entries):,} file(s) in {cache_folder()}")


@command.command("clear")
def clear_entries() -> None:
    """Delete cached results and checkpoints."""
    from exactspider.store import cache

    click.echo(f"Deleted {cache.clear():,} file(s) from {cache_folder()}")

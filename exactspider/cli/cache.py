"""exactspider cache"""

import click

from exactspider.support.commands import echo_json, json_option
from exactspider.support.files.documents import cache_folder


@click.group("cache")
def command() -> None:
    """List or clear the cache of computed results.

    EXACTSPIDER_CACHE names its folder.
    """


@command.command("list")
@json_option
def list_entries(as_json: bool) -> None:
    """Show the cache's folder and entries."""
    from exactspider.store import cache

    entries = cache.entries()
    if as_json:
        files = [{"path": str(e.path), "bytes": e.size, "content": e.description} for e in entries]
        echo_json({"folder": str(cache_folder()), "files": files})
        return
    for entry in entries:
        click.echo(f"{entry.size:>11,} bytes  {entry.description}")
    click.echo(f"{len(entries):,} file(s) in {cache_folder()}")


@command.command("clear")
@json_option
def clear_entries(as_json: bool) -> None:
    """Delete cached results and checkpoints."""
    from exactspider.store import cache

    deleted = cache.clear()
    if as_json:
        echo_json({"folder": str(cache_folder()), "deleted": deleted})
    else:
        click.echo(f"Deleted {deleted:,} file(s) from {cache_folder()}")

"""Public building blocks for commands about spiders; `exactspider-verify` is made of them too."""

import importlib
import json
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Any

import click

from exactspider.errors import ExactSpiderError
from exactspider.model.progress import Progress, silent
from exactspider.model.spider import Spider

Command = Callable[..., Any]

_BAR_DELAY_SECONDS = 0.5

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
start_option = click.option(
    "--start", metavar="SITES", help='Where the legs start, e.g. "0,0 1,0 2,0".'
)
metric_option = click.option(
    "--metric",
    metavar="M",
    help="von-neumann or chebyshev: max(|dx|, |dy|), the default; manhattan: |dx| + |dy|; "
    "euclidean.",
)
lattice_option = click.option(
    "--lattice", default="square", metavar="X", help="square (default), chain, cubic, triangular."
)
_SPIDER_OPTIONS = (
    click.option("--legs", required=True, metavar="L", help="Number of legs."),
    click.option(
        "--span", required=True, metavar="S", help="Most distance between legs: 2, 5/2, 'sqrt(5)'."
    ),
    metric_option,
    lattice_option,
    click.option(
        "--gait",
        metavar="HOPS",
        help='Hop vectors and rates, e.g. "1,0:2 -1,0:1 0,1:1/2 0,-1:1/2". '
        "Default: rate 1 to each neighbour.",
    ),
    click.option("--no-passing", is_flag=True, help="On the chain, no leg jumps over another."),
    click.option("--centipede", is_flag=True, help="On the chain, limit only neighbouring legs."),
)


def spider_options(command: Command) -> Command:
    """Add the options that describe a spider, and pass the result as `spider`."""

    @wraps(command)
    def with_spider(**options: Any) -> Any:
        spider = Spider(
            *(options.pop(name) for name in ("legs", "span", "metric", "lattice")),
            gait=options.pop("gait"),
            passing=not options.pop("no_passing"),
            centipede=options.pop("centipede"),
        )
        return command(spider=spider, **options)

    decorated: Command = with_spider
    for option in reversed(_SPIDER_OPTIONS):
        decorated = option(decorated)
    return decorated


def echo_json(document: object) -> None:
    """Print JSON to standard output."""
    click.echo(json.dumps(document, indent=2, allow_nan=False))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Give a progress callback that draws a bar with the time left, on a terminal only."""
    if not sys.stderr.isatty():
        yield silent
        return
    began = time.monotonic()
    bars: dict[str, Any] = {}

    def close() -> None:
        while bars:
            bars.popitem()[1].close()

    def report(stage: str, done: int, total: int) -> None:
        if time.monotonic() - began < _BAR_DELAY_SECONDS:
            return
        if stage not in bars or done < bars[stage].n:
            from tqdm import tqdm

            close()
            layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} spent, {remaining} left"
            bars[stage] = tqdm(
                desc=stage, total=total, initial=done, leave=False, bar_format=layout
            )
        bars[stage].total = total
        bars[stage].update(min(done, total) - bars[stage].n)

    try:
        yield report
    finally:
        close()


class Program(click.Group):
    """A group that imports a command only to run it, and ends on errors with one line.

    `modules` maps each command's name to the module whose `command` implements it.
    """

    def __init__(self, *arguments: Any, modules: Mapping[str, str], **options: Any) -> None:
        options["context_settings"] = {"help_option_names": ["-h", "--help"]}
        super().__init__(*arguments, **options)
        self.modules = modules

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.modules:
            return None
        command: click.Command = importlib.import_module(self.modules[cmd_name]).command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                # A console without λ or ± must not cost the user a result.
                stream.reconfigure(errors="backslashreplace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (ExactSpiderError, OSError) as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except MemoryError:
            click.echo("Error: this request needs more memory than the machine has", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


def _show_warning(message: Warning | str, *_where: Any, **_more: Any) -> None:
    click.echo(f"Warning: {message}", err=True)

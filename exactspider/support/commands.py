"""The building blocks of both programs' commands."""

import importlib
import json
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import click
from click.shell_completion import CompletionItem

from exactspider.errors import ExactSpiderError
from exactspider.support.files.console import steady_streams
from exactspider.support.progress import Progress, silent

Command = Callable[..., Any]

_BAR_DELAY_SECONDS = 0.5
# EX_SOFTWARE of sysexits.h.
_INTERNAL_ERROR = 70

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


class Suggested(click.ParamType[str]):
    """Text for which a shell offers `choices`. Unlike `click.Choice`, it leaves the validation,
    and with it the other spellings and the message, to the library."""

    name = "text"

    def __init__(self, choices: Iterable[str]) -> None:
        self.choices = tuple(choices)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return [CompletionItem(word) for word in self.choices if word.startswith(incomplete)]


def comma_separated(
    ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]
) -> list[str]:
    """Join the values of a repeated option, each of which may be a list with commas."""
    return [item for text in texts for item in text.split(",")]


def times_option(help: str) -> Callable[[Command], Command]:
    """Add ``--time`` or ``--times``, repeated or with commas, and pass the list as `times`."""
    return click.option(
        "--time",
        "--times",
        "times",
        multiple=True,
        metavar="T,...",
        callback=comma_separated,
        help=help,
    )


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

    `modules` maps each command's name to the module that has it, as `command` or in `COMMANDS`.
    `sibling` names the other program, to which its commands are pointed. `pointers` says where to
    go with an option that a command lacks.
    """

    def __init__(
        self,
        *arguments: Any,
        modules: Mapping[str, str],
        sibling: str = "",
        pointers: Mapping[str, str] | None = None,
        **options: Any,
    ) -> None:
        options["context_settings"] = {"help_option_names": ["-h", "--help"]}
        super().__init__(*arguments, **options)
        self.modules, self.sibling, self.pointers = modules, sibling, pointers or {}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.modules:
            return None
        module = importlib.import_module(self.modules[cmd_name])
        command: click.Command = getattr(module, "command", None) or module.COMMANDS[cmd_name]
        _keep_summaries_whole(command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if not ctx.resilient_parsing and name not in self.modules and self._sibling_has(name):
            ctx.fail(f"'{name}' belongs to the other program: run {self.sibling} {name}")
        return super().resolve_command(ctx, args)

    def _sibling_has(self, name: str) -> bool:
        from importlib.metadata import entry_points

        scripts = entry_points(group="console_scripts", name=self.sibling)
        return any(name in script.load().modules for script in scripts)

    def main(self, *arguments: Any, **options: Any) -> Any:
        with steady_streams():
            return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except click.NoSuchOption as error:
            if (pointer := self.pointers.get(error.option_name)) is None:
                raise
            raise click.UsageError(
                f"No such option {error.option_name}: {pointer}.", error.ctx
            ) from None
        except (click.ClickException, click.exceptions.Exit):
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
        except Exception:
            # Python would end with status 1, which here means that a check failed.
            click.echo(f"{traceback.format_exc()}Error: this is a bug in exactspider", err=True)
            ctx.exit(_INTERNAL_ERROR)


def _keep_summaries_whole(command: click.Command) -> None:
    """Have lists of commands wrap each summary, which click would cut off."""
    first_paragraph = (command.help or "").strip().partition("\n\n")[0]
    command.short_help = " ".join(first_paragraph.split())
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            _keep_summaries_whole(subcommand)


def _show_warning(message: Warning | str, *_where: Any, **_more: Any) -> None:
    click.echo(f"Warning: {message}", err=True)

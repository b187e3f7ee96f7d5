"""The options that describe a walker, for the commands of both programs and for your own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from exactspider.errors import InvalidDataError
from exactspider.model.lattice import LATTICES, METRICS
from exactspider.model.spider import Spider
from exactspider.support.commands import Command as Command
from exactspider.support.commands import Program as Program
from exactspider.support.commands import Suggested
from exactspider.support.commands import echo_json as echo_json
from exactspider.support.commands import json_option as json_option
from exactspider.support.commands import progress_bar as progress_bar
from exactspider.support.files.options import InputPath
from exactspider.support.wording import counted

if TYPE_CHECKING:
    from exactspider.network.graph import Network

start_option = click.option(
    "--start",
    type=Suggested(["uniform", "equilibrium"]),
    metavar="SITES",
    help='Where the legs start, e.g. "0,0 1,0 2,0"; or uniform or equilibrium, to draw them. '
    "For a network, a state.",
)
metric_option = click.option(
    "--metric",
    type=Suggested([*METRICS, "chebyshev"]),
    metavar="M",
    help="von-neumann or chebyshev: max(|dx|, |dy|), the default; manhattan: |dx| + |dy|; "
    "euclidean.",
)
lattice_option = click.option(
    "--lattice",
    type=Suggested(LATTICES),
    default="square",
    metavar="X",
    help="square (default), chain, cubic, triangular.",
)
centipede_option = click.option(
    "--centipede", is_flag=True, help="On the chain, limit only neighbouring legs."
)
_RULE_OPTIONS = (
    metric_option,
    lattice_option,
    click.option(
        "--gait",
        metavar="HOPS",
        help='Hop vectors and rates, e.g. "1,0:2 -1,0:1 0,1:1/2 0,-1:1/2". '
        "Default: rate 1 to each neighbour.",
    ),
    click.option("--no-passing", is_flag=True, help="On the chain, no leg jumps over another."),
    centipede_option,
)
_SPIDER_NAMES = ("legs", "span", "metric", "lattice", "gait", "no_passing", "centipede")
_NETWORK_OPTIONS = (
    click.option(
        "--network",
        type=InputPath("that --network reads"),
        is_eager=True,
        metavar="FILE",
        help="Any walker in place of a spider: a table with the columns source,target,dx,dy,rate.",
    ),
    click.option(
        "--rounding",
        type=Suggested(["warn", "remove", "keep"]),
        metavar="HOW",
        help="Where a network's shifts cancel only up to rounding: warn (default), remove or keep.",
    ),
)


def _describing_spiders(required: bool) -> tuple[Callable[[Command], Command], ...]:
    return (
        click.option("--legs", required=required, metavar="L", help="Number of legs."),
        click.option(
            "--span",
            required=required,
            metavar="S",
            help="Most distance between legs: 2, 5/2, 'sqrt(5)'.",
        ),
        *_RULE_OPTIONS,
    )


def _decorated(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def _take_spider(options: dict[str, Any]) -> Spider:
    *shape, gait, no_passing, centipede = map(options.pop, _SPIDER_NAMES)
    return Spider(*shape, gait=gait, passing=not no_passing, centipede=centipede)


def rule_options(command: Command) -> Command:
    """Add the options that describe a spider, apart from its legs and span."""
    return _decorated(command, _RULE_OPTIONS)


def spider_options(command: Command) -> Command:
    """Add the options that describe a spider, and pass the result as `spider`."""

    @wraps(command)
    def with_spider(**options: Any) -> Any:
        spider = _take_spider(options)
        return command(spider=spider, **options)

    return _decorated(with_spider, _describing_spiders(required=True))


def walker_options(command: Command) -> Command:
    """Like `spider_options`, with ``--network FILE`` too; pass either walker as `walker`.

    If the command has a flag `formula` that is set, the walker's rates may hold symbols.
    """
    # A command that reads a table of its own has the plain spelling for that one.
    options = getattr(command, "__click_params__", ())
    is_taken = any("--columns" in option.opts for option in options)
    columns_option = click.option(
        *["--columns"] * (not is_taken),
        "--network-columns",
        "network_columns",
        metavar="NAMES",
        help="Name the columns of the network's file, e.g. source,target,rate,dx.",
    )

    @wraps(command)
    def with_walker(
        network: str | None, rounding: Any, network_columns: Any, **options: Any
    ) -> Any:
        if network is not None:
            reading = {"rounding": rounding or "warn", "columns": network_columns}
            walker: Any = _take_network(network, reading, options)
        elif rounding is not None:
            raise click.UsageError("--rounding needs --network.")
        elif network_columns is not None:
            raise click.UsageError(f"--{'network-' * is_taken}columns needs --network.")
        elif missing := [name for name in ("legs", "span") if options[name] is None]:
            raise click.UsageError(f"Missing option '--{missing[0]}' (or give --network FILE).")
        elif options.get("formula"):
            from exactspider.observables.formulas.walkers import read_spider

            gait, options["gait"] = options["gait"], None
            walker = read_spider(_take_spider(options), gait)
        else:
            walker = _take_spider(options)
        return command(walker=walker, **options)

    spider = _describing_spiders(required=False)
    return _decorated(with_walker, (*spider, *_NETWORK_OPTIONS, columns_option))


def _take_network(path: str, reading: dict[str, Any], options: dict[str, Any]) -> Any:
    if options.get("formula"):
        from exactspider.observables.formulas.walkers import read_hops

        read: Callable[..., Any] = partial(read_hops, gram=None)
    else:
        from exactspider.network.graph import Network

        read = Network.from_file

    for name in _SPIDER_NAMES:
        del options[name]
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            flag = name.replace("_", "-")
            raise click.UsageError(f"--{flag} describes a spider; leave it out with --network.")
    try:
        network = read(path, **reading)
    except InvalidDataError as error:
        if "columns" not in options:
            raise
        raise InvalidDataError(str(error).replace("--columns", "--network-columns")) from None
    for note in network.notes:
        click.echo(f"Note: {note}", err=True)
    return network


def walker_record(walker: Spider | Network | int) -> dict[str, Any]:
    """Describe, for JSON, the walker that `walker_options` passed."""
    from exactspider.store.records import walker_identity

    if isinstance(walker, Spider | int):
        return walker_identity(walker)
    path = click.get_current_context().params["network"]
    sizes = {"states": len(walker), "hops": len(walker.targets), "dimension": walker.dimension}
    return {"network": path, **sizes, "notes": list(walker.notes)}


def walker_setting(walker: Spider | Network | int) -> dict[str, Any]:
    """Like `walker_record`, with just the fields that stand beside each number."""
    record = walker_record(walker)
    return {"network": record["network"]} if "network" in record else record


def walker_line(walker: Spider | Network) -> str:
    """Describe, for people, the walker that `walker_options` passed."""
    if isinstance(walker, Spider):
        return f"Spider: {walker}"
    record = walker_record(walker)
    sizes = (counted(record[noun + "s"], noun) for noun in ("state", "hop"))
    return f"Network: {record['network']}, {' and '.join(sizes)} in {walker.dimension}D"

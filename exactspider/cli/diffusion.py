"""exactspider diffusion"""

from __future__ import annotations

import shlex
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from exactspider.cli.common import (
    echo_numbers,
    formula_options,
    limit_option,
    no_cache_option,
    wants_formula,
)
from exactspider.cli.motion_text import classes_lines, number_lines
from exactspider.cli.toolkit import (
    start_option,
    walker_line,
    walker_options,
    walker_record,
    walker_setting,
)
from exactspider.errors import TooLargeError
from exactspider.model.results import Diffusion, Enclosure, values_text
from exactspider.model.spider import Spider
from exactspider.observables.diffusion.lookup import enclosure, exact_result
from exactspider.observables.diffusion.options import SOLVERS, OnlyDigitsError, Options
from exactspider.support.commands import (
    Suggested,
    json_option,
    progress_bar,
)
from exactspider.support.forecast import forecasting

if TYPE_CHECKING:
    from exactspider.network.graph import Network

_SOURCES = {"shipped": "from the shipped tables", "cache": "from the cache", "computed": "computed"}
_QUICK_DIGITS = 12
# These options serve the fraction, and are left out of the command for digits.
_FOR_FRACTIONS = ("solver", "no_checkpoint", "max_configurations")


@click.command("diffusion")
@walker_options
@start_option
@click.option("--digits", metavar="N", help="Prove N digits, for any rates and far larger walkers.")
@formula_options("Give formulas in the symbols that --gait or --network has as rates.")
@no_cache_option
@click.option(
    "--solver",
    type=Suggested(SOLVERS),
    default="auto",
    metavar="NAME",
    help="Force dense or lifting (default: by size).",
)
@click.option("--no-symmetry", is_flag=True, help="Solve without reducing by symmetry.")
@click.option("--no-checkpoint", is_flag=True, help="Neither save nor resume a long solve.")
@limit_option
@json_option
def command(
    walker: Spider | Network, start: str | None, digits: str | None, as_json: bool, **flags: Any
) -> None:
    """The exact diffusion coefficient D of a spider or a hopping network.

    A long solve that is interrupted resumes when the command is run again.

    \b
    Examples:
      exactspider diffusion --legs 3 --span 2
      exactspider diffusion --legs 4 --span 'sqrt(5)' --metric euclidean
      exactspider diffusion --legs 8 --span 4 --digits 30
      exactspider diffusion --network hops.csv --digits 12
      exactspider diffusion --legs 2 --span 1 --gait "1,0:p -1,0:q 0,1:1 0,-1:1" --formula

    The paper's closed forms in the legs and the span are in exactspider formula.
    """
    if wants_formula(("digits", "no_symmetry", *_FOR_FRACTIONS)):
        from exactspider.cli.symbolic import echo_diffusion

        echo_diffusion(walker, start, flags["max_work"], as_json)
        return
    from exactspider.store.records import diffusion_numbers, result_record

    result: Diffusion | Enclosure
    with progress_bar() as progress:
        options = Options(
            cache=not flags["no_cache"],
            solver=flags["solver"],
            symmetry=not flags["no_symmetry"],
            max_configurations=flags["max_configurations"],
            checkpoint=not flags["no_checkpoint"],
            progress=progress,
            caches_networks=True,
        )
        if digits is None:
            result = _fraction(walker, options, start)
        else:
            result = enclosure(walker, digits, options, start, with_motion=as_json)
    if start is not None:
        result.require_common_drift()
    if as_json:
        setting = walker_setting(walker) | ({} if start is None else {"start": start})
        echo_numbers(
            walker_record(walker) | result_record(result), diffusion_numbers(result, setting)
        )
        return

    describe = partial(number_lines, digits=getattr(result, "digits", None))
    is_spider = isinstance(walker, Spider)
    click.echo("\n".join(classes_lines(result, describe, is_spider)))
    noun = "configuration" if is_spider else "state"
    click.echo(walker_line(walker))
    click.echo(f"Convention: {_convention(walker)} -> {2 * walker.dimension}Dt")
    click.echo(
        f"{noun.capitalize()}s: {result.configurations:,}; method: {result.method}, "
        f"{_SOURCES[result.source]}"
    )


def _convention(walker: Spider | Network) -> str:
    if not isinstance(walker, Spider):
        return "R is the sum of the shifts, in the file's units; variance of R"
    rates = "rate 1 per direction; " if walker.has_plain_gait else ""
    moment = "<R^2>" if walker.has_symmetric_gait else "variance of R"
    return f"{rates}R is the mean of the legs; {moment}"


def _fraction(walker: Spider | Network, options: Options, start: str | None) -> Diffusion:
    """Compute the exact result, offering digits where it is slow or out of reach."""

    def preview() -> str:
        plain = Options(options.cache, max_configurations=options.max_configurations)
        return values_text(enclosure(walker, _QUICK_DIGITS, plain, start).classes)

    try:
        watched = replace(options, progress=forecasting(options.progress, preview))
        return exact_result(walker, watched, start)
    except OnlyDigitsError as error:
        raise TooLargeError(f"{error}: {_command_for_digits()}") from None


def _command_for_digits() -> str:
    context, words = click.get_current_context(), ["exactspider", "diffusion"]
    for option in context.command.params:
        name = str(option.name)
        is_given = context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        if is_given and name not in _FOR_FRACTIONS:
            value = context.params[name]
            words += [option.opts[0]] if value is True else [option.opts[0], str(value)]
    return shlex.join([*words, "--digits", str(_QUICK_DIGITS)])

"""exactspider formula"""

import inspect

import click

from exactspider import closed_forms
from exactspider.cli.common import echo_numbers
from exactspider.errors import InvalidValueError
from exactspider.model.answer import value_record, value_text
from exactspider.support.commands import Suggested, echo_json, json_option
from exactspider.support.numbers.inputs import quoted
from exactspider.support.numbers.rational import Rational


@click.command("formula")
@click.argument("name", type=Suggested(closed_forms.NAMES), required=False)
@click.option("--legs", metavar="L", help="Number of legs.")
@click.option("--span", metavar="S", help="Most distance between legs.")
@click.option("--p", metavar="P", help="Rate of the short hops.")
@click.option("--rate", metavar="LAMBDA", help="Attachment rate.")
@click.option("--r", metavar="R", help="Rate on a new site.")
@click.option("--passing/--no-passing", default=None, help="Whether a leg may jump over another.")
@json_option
def command(name: str | None, as_json: bool, **options: object) -> None:
    """Closed forms, most of them the paper's: list them, or evaluate NAME.

    \b
    Example:
      exactspider formula chain --legs 3 --span 4

    For formulas in the rates of any walker, see exactspider diffusion --formula.
    """
    given = {option: value for option, value in options.items() if value is not None}
    key = None if name is None else name.replace("-", "_")
    if (given or key is not None) and key not in closed_forms.NAMES:
        unknown = "" if name is None else f"unknown formula {quoted(name)}; "
        raise InvalidValueError(
            f"{unknown}name one of the formulas: {', '.join(closed_forms.NAMES)}",
            advice="exactspider diffusion --formula derives others",
        )
    if not given:
        names = closed_forms.NAMES if key is None else (key,)
        texts = {each: str(closed_forms.expression(each)) for each in names}
        if as_json:
            echo_json(texts)
        else:
            click.echo("\n".join(f"{each} = {text}" for each, text in texts.items()))
        return
    function = getattr(closed_forms, str(key))
    needed = list(inspect.signature(function).parameters)
    if set(needed) != set(given):
        flags = " ".join(f"--{option}" for option in needed).replace("--pass", "--[no-]pass")
        raise InvalidValueError(f"{key} takes exactly these options: {flags}")
    value = Rational(function(**given))
    if as_json:
        record = value_record("formula", str(key), given, value, None)
        echo_numbers({"formula": key, "value": str(value)}, [record])
    else:
        click.echo(value_text(str(key), value))

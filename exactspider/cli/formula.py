"""exactspider formula"""

import inspect

import click

from exactspider import closed_forms
from exactspider.cli.common import echo_numbers
from exactspider.errors import InvalidValueError
from exactspider.model.answer import value_record, value_text
from exactspider.support.commands import Suggested, echo_json, json_option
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
    """
    given = {option: value for option, value in options.items() if value is not None}
    key = None if name is None else name.replace("-", "_")
    if not given:
        names = closed_forms.NAMES if key is None else (key,)
        texts = {each: str(closed_forms.expression(each)) for each in names}
        if as_json:
            echo_json(texts)
        else:
            click.echo("\n".join(f"{each} = {text}" for each, text in texts.items()))
        return
    if key not in closed_forms.NAMES:
        raise InvalidValueError(f"name one of the formulas: {', '.join(closed_forms.NAMES)}")
    function = getattr(closed_forms, key)
    needed = list(inspect.signature(function).parameters)
    if set(needed) != set(given):
        flags = " ".join(f"--{option}" for option in needed).replace("--pass", "--[no-]pass")
        raise InvalidValueError(f"{key} takes exactly these options: {flags}")
    value = Rational(function(**given))
    if as_json:
        record = value_record("formula", key, given, value, None)
        echo_numbers({"formula": key, "value": str(value)}, [record])
    else:
        click.echo(value_text(key, value))

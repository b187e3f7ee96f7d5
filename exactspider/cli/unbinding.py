"""exactspider unbinding, which asks several questions at each rate, or gives polynomials."""

from typing import Any, cast

import click

from exactspider.cli.asking import Reply, question_command
from exactspider.closed_forms import large_rate_unbinding_time
from exactspider.errors import InvalidValueError
from exactspider.model.answer import Answer, value_record
from exactspider.model.bounds import Bounds
from exactspider.observables.unbinding import moments
from exactspider.observables.unbinding.question import DECAY, MOMENT, SURVIVAL, UNBINDING, VARIANCE
from exactspider.store.records import Record, bounds_record
from exactspider.support.commands import times_option
from exactspider.support.numbers.inputs import stored_number, whole_number
from exactspider.support.numbers.rational import Rational, decimal_text, shortened, to_flint

_MOST_TERMS_SHOWN = 8


@question_command(UNBINDING)
@click.option("--variance", is_flag=True, help="Also the variance of the time.")
@click.option("--moment", metavar="K", help="Also the mean of the time to the power K.")
@click.option("--decay", is_flag=True, help="Also the slowest decay rate; needs --rate.")
@times_option("Also the chance of being attached at these times; needs --rate.")
def command(reply: Reply, variance: bool, moment: Any, decay: bool, times: list[str]) -> None:
    legs, order = reply.walker, moment and whole_number(moment, "moment", 1)
    attached = moments.read_moment(legs, order or 1, reply.options["attached"])[2]
    reply.keys = {"attached": attached, "rate": None}
    if not reply.values:
        if decay or times:
            raise InvalidValueError("--decay and --time need --rate")
        _give_polynomials(reply, attached, variance, order)
    for rate in reply.values:
        (mean,) = reply.ask(UNBINDING, [rate])
        rate = reply.options["rate"] = mean.setting["rate"]
        keys: Record = {"rate": rate, "mean": str(mean.value)}
        if variance:
            keys["variance"] = str(reply.ask(VARIANCE, [rate])[0].value)
        if order:
            keys[f"moment_{order}"] = str(reply.ask(MOMENT, [order])[0].value)
        if decay:
            keys["decay_rate"] = _beside_the_papers(reply, *reply.ask(DECAY, [rate]))
        for answer in reply.ask(SURVIVAL, times) if times else ():
            entry = _beside_the_papers(reply, answer)
            keys |= {"attached_probability": entry} if len(times) == 1 else {}
            timed = {"time": answer.setting["time"], **entry}
            keys.setdefault("attached_probabilities", []).append(timed)
        reply.keys |= keys if len(reply.values) == 1 else {}
    reply.text.append(f"Start: {attached} of {legs} legs attached")


def _beside_the_papers(reply: Reply, answer: Answer) -> Record:
    """Add the paper's form for large λ to the decay rate, or to a chance of being attached."""
    from flint import arb

    form = None
    if lifetime := large_rate_unbinding_time(reply.walker, answer.setting["rate"]):
        if (time := answer.setting.get("time")) is None:
            form = decimal_text(1 / lifetime, 6)
        else:
            form = arb(to_flint(-stored_number(time) / lifetime)).exp().str(6, radius=False)
        reply.text.append(f"  (the paper's large-lambda form gives {form})")
    return bounds_record(cast(Bounds, answer.value), answer.digits or 1) | {"large_rate_form": form}


def _give_polynomials(reply: Reply, attached: int, variance: bool, order: int | None) -> None:
    polynomials = {"mean": moments.moment_polynomial(reply.walker, 1, attached)}
    if variance:
        polynomials["variance"] = moments.variance_polynomial(reply.walker, attached)
    if order:
        polynomials[f"moment_{order}"] = moments.moment_polynomial(reply.walker, order, attached)
    for name, polynomial in polynomials.items():
        coefficients = moments.coefficients(polynomial)
        reply.keys[f"{name}_coefficients"] = [*map(str, coefficients)]
        for power, value in enumerate(coefficients):
            setting = {"legs": reply.walker, "attached": attached, "power": power}
            reply.records += [
                value_record("unbinding", f"{name}_coefficient", setting, value, None)
            ]
        label = f"{name.replace('_', ' ').capitalize()} of the unbinding time"
        reply.text.append(f"{label} = {_polynomial_text(coefficients)}")


def _polynomial_text(coefficients: list[Rational]) -> str:
    terms: list[str] = []
    for power, value in reversed(list(enumerate(coefficients))):
        if len(terms) == _MOST_TERMS_SHOWN:
            return f"{' + '.join(terms)} + ... (--json prints every coefficient)"
        variable = {0: "", 1: " lambda"}.get(power, f" lambda^{power}")
        terms.append(f"{shortened(value)}{variable}")
    return " + ".join(terms)

"""exactspider unbinding"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import OPTIONS, echo_exact, echo_numbers, echo_value
from exactspider.errors import InvalidValueError
from exactspider.model.answer import value_record
from exactspider.model.bounds import Bounds
from exactspider.observables.unbinding import moments as unbinding
from exactspider.observables.unbinding.question import UNBINDING
from exactspider.support.commands import json_option, times_option
from exactspider.support.numbers.inputs import non_negative_number, significant_digits, whole_number
from exactspider.support.numbers.rational import Rational, decimal_text, shortened, to_flint

if TYPE_CHECKING:
    from flint import fmpq_poly

_MOST_TERMS_SHOWN = 8


@click.command("unbinding", help=UNBINDING.help)
@click.option("--legs", required=True, metavar="L", help="Number of legs.")
@click.option("--rate", metavar="LAMBDA", help="Attachment rate; without it, polynomials.")
@OPTIONS["attached"]
@click.option("--variance", is_flag=True, help="Also the variance of the time.")
@click.option("--moment", metavar="K", help="Also the mean of the time to the power K.")
@click.option("--decay", is_flag=True, help="Also the slowest decay rate; needs --rate.")
@times_option("Also the chance of being attached at these times; needs --rate.")
@click.option("--digits", default="15", metavar="N", help="Significant digits (default 15).")
@json_option
def command(legs: str, rate: str | None, attached: str | None, as_json: bool, **asked: Any) -> None:
    from exactspider.store.records import bounds_record

    if rate is not None and ("," in rate or ".." in rate):
        raise InvalidValueError("give one --rate; for several, use table --quantity unbinding")
    count, digits = whole_number(legs, "legs", 1), significant_digits(asked["digits"])
    start = unbinding.read_attached(attached, count)
    attachment = None if rate is None else non_negative_number(rate, "rate")
    times = [non_negative_number(time, "time") for time in asked["times"]]
    enclosed = _enclosures(count, attachment, start, asked["decay"], times, digits)
    orders = {"mean": 1, "variance": 2} if asked["variance"] else {"mean": 1}
    if asked["moment"] is not None:
        order = whole_number(asked["moment"], "moment", 1)
        orders[f"moment_{order}"] = order
    unbinding.read_moment(count, max(orders.values()), start)

    record: dict[str, Any] = {"legs": count, "attached": start, "rate": rate and str(attachment)}
    setting, numbers = dict(record), []

    def add(name: str, value: Rational | Bounds, **more: object) -> None:
        numbers.append(value_record("unbinding", name, setting | more, value, digits))

    for name, order in orders.items():
        label = f"{name.replace('_', ' ').capitalize()} of the unbinding time"
        if attachment is None:
            coefficients = unbinding.coefficients(_polynomial(name, count, order, start))
            record[f"{name}_coefficients"] = [*map(str, coefficients)]
            for power, coefficient in enumerate(coefficients):
                add(f"{name}_coefficient", coefficient, power=power)
            if not as_json:
                click.echo(f"{label} = {_polynomial_text(coefficients)}")
        else:
            value = _value(name, count, order, start, attachment)
            record[name] = str(value)
            add("mean_time" if name == "mean" else name, value)
            if not as_json:
                echo_exact(label, value)
    for time, bounds, asymptotic in enclosed:
        entry = bounds_record(bounds, digits) | {"large_rate_form": asymptotic}
        if time is None:
            label, record["decay_rate"] = "Decay rate", entry
            add("decay_rate", bounds)
        else:
            label = f"Attached probability at t = {decimal_text(time)}"
            add("attached_probability", bounds, time=str(time))
            record.setdefault("attached_probabilities", []).append({"time": str(time), **entry})
            if len(times) == 1:
                label, record["attached_probability"] = "Attached probability", entry
        if not as_json:
            echo_value(label, bounds, digits)
            if asymptotic is not None:
                click.echo(f"  (the paper's large-lambda form gives {asymptotic})")
    if as_json:
        echo_numbers(record, numbers)
        return
    shown_rate = "" if attachment is None else f" = {shortened(attachment)}"
    click.echo(
        f"Convention: {start} of {count} legs attached at first; a leg detaches at rate 1 and "
        f"attaches at rate lambda{shown_rate}"
    )


def _polynomial(name: str, legs: int, order: int, attached: int) -> fmpq_poly:
    if name == "variance":
        return unbinding.variance_polynomial(legs, attached)
    return unbinding.moment_polynomial(legs, order, attached)


def _value(name: str, legs: int, order: int, attached: int, rate: Rational) -> Rational:
    if name == "variance":
        return unbinding.unbinding_variance(legs, rate, attached=attached)
    return unbinding.moment_at(legs, order, attached, rate)


def _enclosures(
    legs: int, rate: Rational | None, attached: int, decay: bool, times: list[Rational], digits: int
) -> list[tuple[Rational | None, Bounds, str | None]]:
    """List the time (None for the decay rate), the bounds and the paper's approximation."""
    if not decay and not times:
        return []
    if rate is None:
        raise InvalidValueError("--decay and --time need --rate")
    from flint import arb

    from exactspider.closed_forms import large_rate_unbinding_time
    from exactspider.observables.unbinding.survival import attached_probability, decay_rate

    lifetime = large_rate_unbinding_time(legs, rate)
    found: list[tuple[Rational | None, Bounds, str | None]] = []
    if decay:
        asymptotic = decimal_text(1 / lifetime, 6) if lifetime else None
        found.append((None, decay_rate(legs, rate, digits=digits), asymptotic))
    for duration in times:
        bounds = attached_probability(legs, rate, duration, attached=attached, digits=digits)
        exponential = arb(to_flint(-duration / lifetime)).exp() if lifetime else None
        asymptotic = None if exponential is None else exponential.str(6, radius=False)
        found.append((duration, bounds, asymptotic))
    return found


def _polynomial_text(coefficients: list[Rational]) -> str:
    terms: list[str] = []
    for power, value in reversed(list(enumerate(coefficients))):
        if len(terms) == _MOST_TERMS_SHOWN:
            return f"{' + '.join(terms)} + ... (--json prints every coefficient)"
        variable = {0: "", 1: " lambda"}.get(power, f" lambda^{power}")
        terms.append(f"{shortened(value)}{variable}")
    return " + ".join(terms)

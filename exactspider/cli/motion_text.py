"""Printing the D, tensor and velocity of one closed class."""

from collections.abc import Sequence
from fractions import Fraction

import click

from exactspider.cli.common import echo_exact, echo_value
from exactspider.model.bounds import Bounds, TensorBounds, VectorBounds
from exactspider.model.results import ClassBounds, ClosedClass
from exactspider.model.results.cartesian import Surd, cartesian_tensor, cartesian_vector
from exactspider.store.records import named_entries
from exactspider.support.numbers.rational import Rational, brief, decimal_text, shortened

_ZERO = Bounds.exactly(0)
_SURD_DIGITS = 15


def echo_exact_class(closed: ClosedClass, indent: str) -> None:
    """Print D, and the tensor and velocity where they say more."""
    echo_exact(f"{indent}D", closed.value)
    assert closed.gram is not None
    tensor = [[*map(_fraction_text, row)] for row in closed.tensor]
    velocity = [*map(_fraction_text, closed.velocity)]
    axes = range(len(tensor))
    if any(closed.tensor[i][j] != closed.value * (i == j) for i in axes for j in axes):
        click.echo(f"{indent}Tensor (lattice coordinates): {_row([*map(_row, tensor)])}")
        cartesian = [
            [*map(_surd_text, row)] for row in cartesian_tensor(closed.gram, closed.tensor)
        ]
        if cartesian != tensor:
            click.echo(f"{indent}Tensor (Cartesian): {_row([*map(_row, cartesian)])}")
    if any(closed.velocity):
        click.echo(f"{indent}Velocity (lattice coordinates): {_row(velocity)}")
        drift = [*map(_surd_text, cartesian_vector(closed.gram, closed.velocity))]
        if drift != velocity:
            click.echo(f"{indent}Velocity (Cartesian): {_row(drift)}")


def echo_enclosed_class(closed: ClassBounds, digits: int, indent: str) -> None:
    """Print bounds on D, and on the tensor and velocity where they say more."""
    echo_value(f"{indent}D", closed.bounds, digits)
    if (motion := closed.motion) is None:
        click.echo(f"{indent}  (stored without its tensor and velocity; --json adds them)")
        return
    lattice = _entries(motion.tensor, motion.velocity, closed.bounds)
    cartesian = _entries(motion.cartesian_tensor, motion.cartesian_velocity, closed.bounds)
    frames = {"In lattice coordinates:": lattice}
    if cartesian != lattice:
        frames["In Cartesian coordinates:"] = cartesian
    for title, entries in frames.items():
        if entries:
            click.echo(indent + title)
        for name, entry in entries.items():
            if entry == _ZERO:
                click.echo(f"{indent}  {name} = 0")
            else:
                echo_value(f"{indent}  {name}", entry, 0 if Fraction(0) in entry else digits)


def _entries(tensor: TensorBounds, velocity: VectorBounds, value: Bounds) -> dict[str, Bounds]:
    """Name the entries, leaving out a tensor that is D times the identity and a velocity of 0."""
    axes, entries = range(len(velocity)), named_entries(tensor, velocity)
    is_shown = {
        "D": any(tensor[i][j] != value * (i == j) for i in axes for j in axes[i:]),
        "v": any(entry != _ZERO for entry in velocity),
    }
    return {name: entry for name, entry in entries.items() if is_shown[name[0]]}


def _fraction_text(value: Fraction) -> str:
    """Write a fraction, with its decimal if it is too long to take in."""
    text = shortened(value)
    return text if brief(value) == text else f"{text} ~ {decimal_text(value)}"


def _surd_text(surd: Surd) -> str:
    rational = surd.rational
    if rational is not None:
        return _fraction_text(rational)
    return f"~{decimal_text(Rational(surd.enclosed(2 * _SURD_DIGITS).midpoint), _SURD_DIGITS)}"


def _row(texts: Sequence[str]) -> str:
    return f"({', '.join(texts)})"

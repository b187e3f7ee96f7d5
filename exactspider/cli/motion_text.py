"""The D, tensor and velocity of each closed class, as lines of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from textwrap import indent
from typing import Any

from exactspider.model.answer import value_text
from exactspider.model.bounds import Bounds
from exactspider.model.results import ClassBounds, ClosedClass
from exactspider.model.results.cartesian import Surd, cartesian_tensor, cartesian_vector
from exactspider.model.results.motion import entrywise, named_entries

_MOST_CLASSES_SHOWN = 12
_SURD_DIGITS = 15
_KIND_NOTES = {
    "frozen": "The spider is frozen: no leg can hop.",
    "caged": "The spider is caged: its legs move, but its body cannot leave.",
}
_NETWORK_KIND_NOTES = {
    "frozen": "The walker is frozen: it ends in a state that no hop leaves.",
    "caged": "The walker is caged: it hops, but every cycle of hops returns it to the same place.",
}


def classes_lines(
    result: Any, describe: Callable[[Any], Iterable[str]], is_spider: bool
) -> Iterator[str]:
    """Describe a result's closed classes, and its transient states if it counts them."""
    classes = getattr(result, "relevant_classes", result.classes)
    yield from _each_class(classes, describe, _KIND_NOTES if is_spider else _NETWORK_KIND_NOTES)
    if result.drifts_apart:
        yield "Their velocities differ: from a start that can end in two, there is no D."
    if transient := getattr(result, "transient", 0):
        yield f"{transient:,} {'configuration' if is_spider else 'state'}(s) are transient."


def _each_class(
    classes: Sequence[Any], describe: Callable[[Any], Iterable[str]], notes: dict[str, str]
) -> Iterator[str]:
    """Describe the classes, or one for all where they are at rest. `notes` explains the kinds."""
    if len(classes) == 1 or {closed.kind for closed in classes} in ({"frozen"}, {"caged"}):
        yield from describe(classes[0])
        if classes[0].kind in notes:
            yield notes[classes[0].kind]
        if len(classes) > 1:
            yield f"This holds in each of its {len(classes):,} closed classes."
        return
    from exactspider.network.spelling import label_text

    yield f"{len(classes):,} closed classes, each with its own D; --start picks one."
    for closed in classes[:_MOST_CLASSES_SHOWN]:
        yield f'Class of {closed.size:,}, {closed.kind}, e.g. "{label_text(closed.example)}"'
        yield from (indent(line, "  ") for line in describe(closed))
    if len(classes) > _MOST_CLASSES_SHOWN:
        yield f"... and {len(classes) - _MOST_CLASSES_SHOWN:,} more; --json lists them all."


def number_lines(closed: ClosedClass | ClassBounds, digits: int | None) -> Iterator[str]:
    """Give D, and the tensor and velocity where they say more."""
    value = closed.bounds if isinstance(closed, ClassBounds) else closed.value
    yield value_text("D", value, digits)
    if isinstance(closed, ClosedClass):
        assert closed.gram is not None
        surds = (
            cartesian_tensor(closed.gram, closed.tensor),
            cartesian_vector(closed.gram, closed.velocity),
        )
        frames = [(closed.tensor, closed.velocity), entrywise(_surd_value, surds)]
    elif (motion := closed.motion) is not None:
        frames = [
            (motion.tensor, motion.velocity),
            (motion.cartesian_tensor, motion.cartesian_velocity),
        ]
    else:
        yield "  (stored without its tensor and velocity; --json adds them)"
        return
    lattice, cartesian = (_entry_lines(t, v, value, digits or _SURD_DIGITS) for t, v in frames)
    if lattice:
        yield from ["In lattice coordinates:", *lattice]
    if cartesian and cartesian != lattice:
        yield from ["In Cartesian coordinates:", *cartesian]


def _surd_value(surd: Surd) -> Any:
    return surd.enclosed(2 * _SURD_DIGITS) if surd.rational is None else surd.rational


def _entry_lines(tensor: Any, velocity: Any, value: Any, digits: int) -> list[str]:
    """Leave out a tensor that is D times the identity, and a velocity of 0."""
    axes, zero, lines = range(len(velocity)), value * 0, []
    is_shown = {
        "D": any(tensor[i][j] != value * (i == j) for i in axes for j in axes[i:]),
        "v": any(entry != zero for entry in velocity),
    }
    for name, entry in named_entries(tensor, velocity).items():
        if is_shown[name[0]]:
            has_digits = not isinstance(entry, Bounds) or 0 not in entry
            text = value_text(name, entry, digits * has_digits, with_length=False)
            lines.append(f"  {name} = 0" if entry == zero else f"  {text}")
    return lines

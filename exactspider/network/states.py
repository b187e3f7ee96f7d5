"""What a network needs to know about its states: their labels and their symmetries."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from exactspider.errors import InvalidStartError
from exactspider.model.lattice import Matrix
from exactspider.support.numbers.arrays import Integers
from exactspider.support.numbers.inputs import quoted


class States(Protocol):
    """Numbered states."""

    @property
    def symmetries(self) -> tuple[Matrix, ...]:
        """A group of matrices, each turning every hop into one of equal rate; or none."""

    def label(self, state: int) -> Hashable:
        """Return the name of a state."""

    def locate(self, start: object) -> int:
        """Return the number of the state named `start`, or raise `InvalidStartError`."""

    def image(self, matrix: Matrix, states: Integers) -> Integers:
        """Return the states that a symmetry turns `states` into."""


class LabelledStates:
    """States with arbitrary labels and no known symmetry."""

    symmetries: tuple[Matrix, ...] = ()

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = labels
        self._numbers: dict[object, int] = {label: number for number, label in enumerate(labels)}

    def label(self, state: int) -> Hashable:
        return self._labels[state]

    def locate(self, start: object) -> int:
        try:
            return self._numbers[start]
        except (KeyError, TypeError):
            # A command line gives 7 as text, and a file may have given "7" among words.
            spelled = [n for n, label in enumerate(self._labels) if str(label) == str(start)]
            if isinstance(start, int | str) and len(spelled) == 1:
                return spelled[0]
            raise InvalidStartError(f"the network has no state {quoted(start)}") from None

    def image(self, matrix: Matrix, states: Integers) -> Integers:
        raise KeyError(f"{matrix} is not a known symmetry")


class ClassStates:
    """The sorted states `kept` of `whole`, numbered anew; symmetries need a closed class."""

    def __init__(self, whole: States, kept: Integers) -> None:
        self._whole, self._kept = whole, kept

    @cached_property
    def symmetries(self) -> tuple[Matrix, ...]:
        # A symmetry maps classes onto classes, so one state shows whether it keeps this one.
        return tuple(
            matrix
            for matrix in self._whole.symmetries
            if self._whole.image(matrix, self._kept[:1])[0] in self._kept
        )

    def label(self, state: int) -> Hashable:
        return self._whole.label(int(self._kept[state]))

    def locate(self, start: object) -> int:
        return int(np.searchsorted(self._kept, self._whole.locate(start)))

    def image(self, matrix: Matrix, states: Integers) -> Integers:
        return np.searchsorted(self._kept, self._whole.image(matrix, self._kept[states]))

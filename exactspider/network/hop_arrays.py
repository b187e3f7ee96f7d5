"""Networks to and from arrays with one entry for each hop."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set, Sized
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactspider.errors import InvalidNetworkError, InvalidValueError
from exactspider.network.hop_list import Column, HopList, gather, ratio
from exactspider.support.numbers.arrays import Integers
from exactspider.support.numbers.inputs import components, quoted
from exactspider.support.numbers.rational import Rational


class HopArrays(NamedTuple):
    """A network's hops, as `Network.to_arrays` gives them and `Network.from_arrays` takes them.

    Attributes
    ----------
    sources, targets
        For each hop, the positions in `labels` of the state it leaves and the state it enters.
        The hops are sorted by source.
    rates
        The rate of each hop.
    shifts
        One row for each hop, with a column for each axis.
    labels
        The states.
    gram
        The dot products of the basis vectors.
    """

    sources: Integers
    targets: Integers
    rates: NDArray[Any]
    shifts: NDArray[Any]
    labels: tuple[Hashable, ...]
    gram: NDArray[Any]

    def __repr__(self) -> str:
        return f"<HopArrays of {len(self.labels):,} states and {len(self.rates):,} hops>"


def number_array(values: Sequence[Any], unit: Fraction, exact: bool) -> NDArray[Any]:
    """Multiply nested integers or fractions by `unit`, giving fractions or the nearest floats."""
    products: NDArray[Any] = np.array(values, dtype=object) * Rational(unit)
    try:
        return products if exact else products.astype(float)
    except OverflowError:
        raise InvalidNetworkError("a number is too large for a float; pass exact=True") from None


def read_arrays(
    sources: Any, targets: Any, rates: Any, shifts: Any, labels: Any, gram: object
) -> HopList:
    """List the hops; see `Network.from_arrays`."""
    given = {"sources": sources, "targets": targets, "rates": rates, "shifts": shifts}
    arrays = {name: _entries(values, name) for name, values in given.items()}
    if len(lengths := {len(array) for array in arrays.values()}) > 1:
        found = ", ".join(f"{len(array):,} {name}" for name, array in arrays.items())
        raise InvalidNetworkError(f"each array needs one entry for each hop, but there are {found}")
    ends = [*plain_labels(arrays["sources"]), *plain_labels(arrays["targets"])]
    states, positions = numbered(ends) if labels is None else _among(labels, ends)
    if not states:
        raise InvalidNetworkError("the arrays are empty")
    count = lengths.pop()
    speeds = _column(arrays["rates"], "rate")
    if any(top < 0 for top, _ in speeds.values):
        hop = next(n for n, code in enumerate(speeds.codes) if speeds.values[code][0] < 0)
        raise InvalidNetworkError(
            f"hop {hop}: rate must not be negative, but is {arrays['rates'][hop]}"
        )
    axes = [_column(axis, "shift") for axis in _axes(arrays["shifts"])]
    return gather(states, positions[:count], positions[count:], speeds, axes, gram)


def numbered(ends: Sequence[Hashable]) -> tuple[list[Hashable], list[int]]:
    """Return the distinct labels, sorted if they are integers, and the position of each end."""
    try:
        labels: list[Any] = list(dict.fromkeys(ends))
    except TypeError as error:
        raise InvalidNetworkError(f"a state's label must be hashable ({error})") from None
    if all(type(label) is int for label in labels):
        labels.sort()
    numbers = {label: number for number, label in enumerate(labels)}
    return labels, [numbers[end] for end in ends]


def _among(labels: Any, ends: list[Any]) -> tuple[list[Hashable], list[int]]:
    states = plain_labels(_entries(labels, "labels"))
    if len(numbered(states)[0]) < len(states):
        raise InvalidNetworkError("the labels must all differ")
    for end in ends:
        if type(end) is not int or not 0 <= end < len(states):
            raise InvalidNetworkError(
                f"with {len(states):,} labels, sources and targets must be whole numbers from 0 "
                f"to {len(states) - 1:,}, not {quoted(end)}"
            )
    return states, ends


def _entries(values: Any, name: str) -> Any:
    """Make a list or an array. Lists stay lists, since NumPy would round their large integers."""
    if hasattr(values, "__array__") and (array := np.asarray(values)).ndim:
        if np.ma.is_masked(values):
            raise InvalidNetworkError(f"{name} has masked entries")
        return array
    is_ordered = isinstance(values, Iterable) and not isinstance(values, str | Mapping | Set)
    if not is_ordered or isinstance(values, np.ndarray):
        raise InvalidNetworkError(f"{name} must be an array or a list, not {quoted(values)}")
    return list(values)


def plain_labels(entries: Any) -> list[Any]:
    """Turn NumPy's values and lists into the labels that they stand for."""

    def plain(label: Any) -> Any:
        if isinstance(label, np.generic | np.ndarray):
            label = label.tolist()
        if isinstance(label, list):
            return tuple(map(plain, label))
        if label is None or (isinstance(label, float) and label != label):
            raise InvalidNetworkError(f"a state's label is missing: it is {label}")
        # numpy.loadtxt makes floats of state numbers.
        return int(label) if isinstance(label, float) and label.is_integer() else label

    labels = entries.tolist() if isinstance(entries, np.ndarray) else entries
    return [label if type(label) is int else plain(label) for label in labels]


def shift_dimension(shifts: Iterable[Sized]) -> int:
    """Return the number of coordinates, which all of the shifts must have. There must be one."""
    if len(dimensions := sorted({*map(len, shifts)})) > 1:
        raise InvalidNetworkError(f"the shifts differ in length: {dimensions}")
    if not dimensions[0]:
        raise InvalidNetworkError("the shifts have no coordinates")
    return dimensions[0]


def _axes(shifts: Any) -> list[Any]:
    is_array = isinstance(shifts, np.ndarray) and shifts.dtype.kind in "iuf" and shifts.ndim < 3
    if is_array and shifts.shape[1:] != (0,):
        return [shifts] if shifts.ndim == 1 else list(shifts.T)
    if rows := [components(shift) for shift in shifts]:
        shift_dimension(rows)
    return list(zip(*rows, strict=True))


def _column(values: Any, name: str) -> Column:
    codes: Sequence[int] = range(len(values))
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf":
        values, inverse = np.unique(values, return_inverse=True)
        codes = inverse.tolist()
        # A Python float would print the digits that a narrower float lacks.
        if values.dtype.kind != "f" or values.dtype == np.float64:
            values = values.tolist()
    ratios = []
    for code, value in enumerate(values):
        try:
            ratios.append(ratio(value, name))
        except InvalidValueError as error:
            raise InvalidNetworkError(f"hop {codes.index(code)}: {error}") from None
    return Column(ratios, codes)

"""The hopping network."""

from __future__ import annotations

import math
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import wraps
from typing import TYPE_CHECKING, Any

import numpy as np

from exactspider.errors import InvalidDataError, InvalidNetworkError, RoundingWarning
from exactspider.model.results.cartesian import Gram
from exactspider.network.hop_arrays import HopArrays, number_array, read_arrays
from exactspider.network.hop_list import HopList, Move, is_hop, reverse
from exactspider.network.rounding import ADVICE, CHOICES, Rounding, without_rounding
from exactspider.network.states import ClassStates, LabelledStates, States
from exactspider.support.files.outputs import FilePath
from exactspider.support.numbers.arrays import Integers, group_members, running_offsets
from exactspider.support.numbers.inputs import Number, Vector, one_of
from exactspider.support.progress import Progress, silent

if TYPE_CHECKING:
    import networkx
    from numpy.typing import ArrayLike

    _Rows = ArrayLike | Iterable[Iterable[Number] | Number]


def _common_unit(values: Sequence[Fraction]) -> Fraction:
    """Return the largest fraction of which all `values` are whole multiples."""
    numerator = math.gcd(*(value.numerator for value in values))
    return Fraction(numerator or 1, math.lcm(*(value.denominator for value in values)))


@dataclass(frozen=True)
class HopKinds:
    """The distinct (rate, shift) pairs of a network, as whole multiples of two units."""

    rates: tuple[int, ...]
    shifts: tuple[Vector, ...]
    rate_unit: Fraction
    shift_unit: Fraction

    @classmethod
    def from_pairs(cls, pairs: Sequence[tuple[Fraction, Sequence[Fraction]]]) -> HopKinds:
        """Scale rational rates and shifts to integers."""
        rate_unit = _common_unit([rate for rate, _ in pairs])
        shift_unit = _common_unit([x for _, shift in pairs for x in shift])
        return cls(
            tuple(rate // rate_unit for rate, _ in pairs),
            tuple(tuple(x // shift_unit for x in shift) for _, shift in pairs),
            rate_unit,
            shift_unit,
        )

    @classmethod
    def from_multiples(
        cls, pairs: Sequence[tuple[int, Vector]], rate_unit: Fraction, shift_unit: Fraction
    ) -> HopKinds:
        """Move the common factors of whole rates and shifts into their units."""
        rates, shifts = [rate for rate, _ in pairs], [shift for _, shift in pairs]
        pace, step = math.gcd(*rates) or 1, math.gcd(*set().union(*shifts)) or 1
        if step > 1:
            shifts = [tuple([x // step for x in shift]) for shift in shifts]
        whole_rates = tuple(rate // pace for rate in rates)
        return cls(whole_rates, tuple(shifts), rate_unit * pace, shift_unit * step)

    @property
    def longest_coordinate(self) -> int:
        """The largest absolute value in any shift."""
        return max((abs(x) for shift in self.shifts for x in shift), default=0)


def _pointing_to_from_arrays(cls: Any) -> Any:
    """Tell whoever calls the class with hops, in place of its fields, what to call."""
    set_fields = cls.__init__

    @wraps(set_fields)
    def checked(*fields: Any, **named: Any) -> None:
        try:
            set_fields(*fields, **named)
        except TypeError:
            raise InvalidNetworkError(
                "build a network with Network.from_arrays(sources, targets, rates, shifts); for a "
                "list of such hops, that is Network.from_arrays(*zip(*hops))"
            ) from None

    cls.__init__ = checked
    return cls


@_pointing_to_from_arrays
@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """States joined by hops, each with a rate and a shift of the walker's position.

    Make one with `from_arrays`, `from_file`, `from_networkx` or `configuration_network`. `notes`
    says how a file was read. The other fields are internal: the hops out of state
    ``i`` are those numbered ``offsets[i]`` up to ``offsets[i + 1]``.
    """

    states: States
    offsets: Integers
    targets: Integers
    kinds: Integers
    hop_kinds: HopKinds
    gram: Gram
    # Whether each hop is matched by its reverse at the same rate.
    symmetric: bool
    notes: tuple[str, ...] = ()
    # The rounding that was found in the shifts and left there, in words.
    rounding: str = ""
    # Whether the user has asked for rounding to be removed.
    removes_rounding: bool = False

    @classmethod
    def from_arrays(
        cls,
        sources: ArrayLike | Iterable[Hashable],
        targets: ArrayLike | Iterable[Hashable],
        rates: ArrayLike | Iterable[Number],
        shifts: _Rows,
        *,
        labels: Iterable[Hashable] | None = None,
        gram: _Rows | None = None,
        rounding: Rounding = "warn",
    ) -> Network:
        """Build a network from arrays or lists with one entry for each hop.

        Parameters
        ----------
        sources, targets
            The state that each hop leaves and the one it enters, as any hashable labels.
        rates
            The rate of each hop. Here and in `shifts`, a float means the decimal it prints as.
        shifts
            One row of coordinates for each hop, or one number for each in one dimension.
        labels
            All the states. If given, `sources` and `targets` are positions in this list.
        gram
            The dot products of the basis vectors, if the shifts are not Cartesian.
        rounding
            What to do where a hop undoes its reverse, or all cycles close, only up to rounding:
            "warn" of it, "remove" it, or "keep" the shifts without a warning.

        Returns
        -------
        Network
            The walker, which `diffusion` and `msd` take in place of a spider.

        Raises
        ------
        InvalidNetworkError
            If the arrays are empty, differ in length or have a malformed entry.

        Examples
        --------
        >>> import exactspider
        >>> chain = Network.from_arrays([0, 0], [0, 0], rates=[0.1, 0.1], shifts=[1, -1])
        >>> print(exactspider.diffusion(chain).value)
        1/10
        """
        return assemble(read_arrays(sources, targets, rates, shifts, labels, gram), rounding)

    @classmethod
    def from_file(
        cls,
        path: FilePath,
        *,
        columns: str | Sequence[str] | None = None,
        gram: _Rows | None = None,
        rounding: Rounding = "warn",
    ) -> Network:
        """Read a hop list: a text table with the columns source, target, dx, dy and rate.

        Parameters
        ----------
        path
            The file, which may be compressed; ``-`` is standard input. Without dy it has one
            dimension, and with dz three. docs/networks.md lists the forms that are read.
        columns
            Names for the file's columns, in place of its header. An empty name leaves one out.
        gram
            The dot products of the basis vectors. It replaces the file's ``# gram:`` line.
        rounding
            As in `from_arrays`.

        Returns
        -------
        Network
            The walker. Its states are integers if all the labels are, and otherwise text.

        Raises
        ------
        InvalidDataError
            If the file is not a hop list. The message names the line.
        StorageError
            If the file cannot be opened.
        TooLargeError
            If it has more hops than the limit.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "hops.csv")
        ...     _ = path.write_text("source,target,dx,rate\\nA,B,0.5,2\\nB,A,0.5,1/3\\n")
        ...     Network.from_file(path)
        <Network of 2 states and 2 hops>
        """
        from exactspider.network.hop_file import read_file
        from exactspider.support.files.headings import read_column_names

        try:
            listed, notes = read_file(path, gram, read_column_names(columns))
        except InvalidDataError as error:
            raise InvalidDataError(f"{path}: {error}") from None
        return replace(assemble(listed, rounding), notes=tuple(notes))

    @classmethod
    def from_networkx(cls, graph: networkx.DiGraph[Any], *, rounding: Rounding = "warn") -> Network:
        """Read a `MultiDiGraph` or `DiGraph` whose edges have a `rate` and a `shift`.

        Parameters
        ----------
        graph
            Nodes may be any hashable labels. A shift is a sequence of numbers, or one number in
            one dimension. The basis is orthonormal unless ``graph.graph["gram"]`` gives the dot
            products of its vectors.
        rounding
            As in `from_arrays`.

        Returns
        -------
        Network
            The walker, which `diffusion` and `msd` take in place of a spider.

        Raises
        ------
        InvalidNetworkError
            If the graph is undirected or empty, or an edge's data is missing or malformed.

        Examples
        --------
        >>> import networkx, exactspider
        >>> graph = networkx.MultiDiGraph([("a", "a", {"rate": 3, "shift": "1/2"})])
        >>> print(exactspider.diffusion(Network.from_networkx(graph)).value)
        3/8
        """
        from exactspider.network.exchange import read_networkx

        return assemble(read_networkx(graph), rounding)

    def to_arrays(self, *, exact: bool = False) -> HopArrays:
        """Return the hops as arrays, which ``from_arrays(**arrays._asdict())`` reads back.

        Parameters
        ----------
        exact
            Whether the rates, shifts and gram matrix hold fractions in place of floats.

        Returns
        -------
        HopArrays
            The sources, targets, rates and shifts, with the states' labels and the gram matrix.

        Raises
        ------
        InvalidNetworkError
            If a number is too large for a float.

        Examples
        --------
        >>> hops = Network.from_arrays("a b".split(), "b a".split(), [2, "1/4"], [1, 0]).to_arrays()
        >>> hops.labels, hops.targets.tolist(), hops.rates.tolist(), hops.shifts.tolist()
        (('a', 'b'), [1, 0], [2.0, 0.25], [[1.0], [0.0]])
        """
        kinds = self.hop_kinds
        shifts = number_array(kinds.shifts, kinds.shift_unit, exact).reshape(-1, self.dimension)
        return HopArrays(
            hop_sources(self),
            self.targets.astype(np.int64),
            number_array(kinds.rates, kinds.rate_unit, exact)[self.kinds],
            shifts[self.kinds],
            tuple(map(self.states.label, range(len(self)))),
            number_array(self.gram, Fraction(1), exact),
        )

    def to_file(self, path: FilePath, *, progress: Progress | None = None) -> None:
        """Write a hop list that `from_file` reads back, with every number exact.

        Parameters
        ----------
        path
            The file. A name that ends in ``.gz``, ``.bz2`` or ``.xz`` is compressed, one in
            ``.tsv`` gets tabs, and ``-`` is standard output.
        progress
            Called now and then with a stage's name, the work done and the total.

        Raises
        ------
        InvalidValueError
            If the name promises another format, as ``.xlsx`` does.
        StorageError
            If the file cannot be written.
        UnsupportedError
            If the network has more than three dimensions.

        Examples
        --------
        >>> Network.from_arrays([1, 2], [2, 1], [0.1, "1/3"], [1, 0]).to_file("-")
        # exactspider hop list, format 1
        source,target,dx,rate
        1,2,1,0.1
        2,1,0,1/3
        """
        from exactspider.network.hop_file import write_file

        write_file(list_of_hops(self), path, progress or silent)

    def to_networkx(self, *, as_text: bool = False) -> networkx.MultiDiGraph[Any]:
        """Return a `MultiDiGraph` that `from_networkx` reads back.

        Parameters
        ----------
        as_text
            Whether labels and numbers become text, which networkx can save as GraphML or JSON.

        Returns
        -------
        networkx.MultiDiGraph
            One edge for each hop, with its `rate` and `shift`.

        Examples
        --------
        >>> import exactspider
        >>> print(exactspider.configuration_network(exactspider.Spider(2, 1)).to_networkx())
        MultiDiGraph with 4 nodes and 16 edges
        """
        from exactspider.network.exchange import write_networkx

        return write_networkx(list_of_hops(self), as_text)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        return f"<Network of {len(self):,} states and {len(self.targets):,} hops>"

    @property
    def dimension(self) -> int:
        """The number of coordinates of a shift."""
        return len(self.gram)


def settle_rounding(listed: HopList, rounding: Rounding) -> tuple[HopList, str]:
    """Remove the rounding of shifts or warn of it, as asked. Return the hops and what was left."""
    finding = ""
    if one_of(rounding, "rounding", CHOICES) == "remove":
        listed, _ = without_rounding(listed)
    elif rounding == "warn" and (finding := without_rounding(listed)[1]):
        warnings.warn(f"{finding} {ADVICE}", RoundingWarning, stacklevel=4)
    return listed, finding


def assemble(listed: HopList, rounding: Rounding) -> Network:
    """Build a network from a user's hops."""
    listed, finding = settle_rounding(listed, rounding)
    hops = sorted(hop for hop in listed.rates.items() if is_hop(*hop))
    kinds: dict[tuple[int, Vector], int] = {}
    numbers = [kinds.setdefault((rate, move[2]), len(kinds)) for move, rate in hops]
    sources, targets = np.array([move[:2] for move, _ in hops], dtype=np.int64).reshape(-1, 2).T
    return Network(
        LabelledStates(listed.labels),
        running_offsets(np.bincount(sources, minlength=len(listed.labels))),
        targets,
        np.array(numbers, dtype=np.int64),
        HopKinds.from_multiples(list(kinds), listed.rate_unit, listed.shift_unit),
        listed.gram,
        symmetric=all(listed.rates.get(reverse(move)) == rate for move, rate in hops),
        rounding=finding,
        removes_rounding=rounding == "remove",
    )


def list_of_hops(network: Network) -> HopList:
    """Undo `assemble`."""
    kinds = network.hop_kinds
    rates: dict[Move, int] = defaultdict(int)
    columns = hop_sources(network).tolist(), network.targets.tolist(), network.kinds.tolist()
    for source, target, kind in zip(*columns, strict=True):
        rates[source, target, kinds.shifts[kind]] += kinds.rates[kind]
    labels = [network.states.label(state) for state in range(len(network))]
    return HopList(labels, dict(rates), kinds.rate_unit, kinds.shift_unit, network.gram)


def hop_sources(network: Network) -> Integers:
    """Return the source state of every hop."""
    return np.repeat(np.arange(len(network)), np.diff(network.offsets))


def restrict(network: Network, kept: Integers) -> Network:
    """Return the network on the sorted states `kept`, which no hop leaves."""
    if len(kept) == len(network):
        return network
    hops, counts = group_members(network.offsets, kept)
    return replace(
        network,
        states=ClassStates(network.states, kept),
        offsets=running_offsets(counts),
        targets=np.searchsorted(kept, network.targets[hops]),
        kinds=network.kinds[hops],
    )

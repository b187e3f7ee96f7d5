"""The lattices and the metrics that measure a spider's span on them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

from exactspider.errors import InvalidValueError
from exactspider.support.numbers.inputs import Vector, quoted

Matrix = tuple[Vector, ...]

VON_NEUMANN, MANHATTAN, EUCLIDEAN = METRICS = ("von-neumann", "manhattan", "euclidean")


@dataclass(frozen=True)
class Lattice:
    """A lattice with unit basis vectors, at right angles or (`oblique`) 60° apart."""

    name: str
    dimension: int
    oblique: bool = False

    def __repr__(self) -> str:
        return f"<Lattice {self.name}>"

    @property
    def gram(self) -> tuple[tuple[Fraction, ...], ...]:
        """The dot products of the basis vectors."""
        axes, slant = range(self.dimension), Fraction(self.oblique, 2)
        return tuple(tuple(Fraction(1) if i == j else slant for j in axes) for i in axes)

    def squared_length(self, vector: Any) -> Any:
        """Return the squared Cartesian length; the coordinates may be integers or arrays."""
        total = sum(x * x for x in vector)
        return total + vector[0] * vector[1] if self.oblique else total

    @property
    def neighbours(self) -> tuple[Vector, ...]:
        """The vectors of unit length."""
        near = product((-1, 0, 1), repeat=self.dimension)
        return tuple(vector for vector in near if self.squared_length(vector) == 1)


LATTICES = {
    lattice.name: lattice
    for lattice in (
        Lattice("square", 2),
        Lattice("chain", 1),
        Lattice("cubic", 3),
        Lattice("triangular", 2, oblique=True),
    )
}


def transform(matrix: Matrix, vector: Vector) -> Vector:
    """Multiply a matrix by a vector."""
    return tuple(sum(a * x for a, x in zip(row, vector, strict=True)) for row in matrix)


@cache
def point_group(lattice: Lattice) -> tuple[Matrix, ...]:
    """List the integer matrices that keep lengths. They keep every supported metric too."""
    probes = list(product((0, 1), repeat=lattice.dimension))
    columns = product(lattice.neighbours, repeat=lattice.dimension)
    matrices = (tuple(zip(*choice, strict=True)) for choice in columns)
    return tuple(
        matrix
        for matrix in matrices
        if all(
            lattice.squared_length(transform(matrix, probe)) == lattice.squared_length(probe)
            for probe in probes
        )
    )


def lattice_named(name: object) -> Lattice:
    """Look a lattice up, in any letter case."""
    key = name.strip().lower() if isinstance(name, str) else ""
    if key not in LATTICES:
        raise InvalidValueError(f"unknown lattice {quoted(name)}; choose {', '.join(LATTICES)}")
    return LATTICES[key]


def metric_named(name: object, lattice: Lattice) -> str:
    """Return a metric's standard name; None gives the lattice's default."""
    if name is None:
        return EUCLIDEAN if lattice.oblique else VON_NEUMANN
    key = name.strip().lower().replace("_", "-").replace(" ", "-") if isinstance(name, str) else ""
    key = VON_NEUMANN if key == "chebyshev" else key
    if key not in METRICS:
        raise InvalidValueError(
            f"unknown metric {quoted(name)}; choose von-neumann (or chebyshev), "
            "manhattan, euclidean"
        )
    if lattice.oblique and key != EUCLIDEAN:
        raise InvalidValueError(f"the {lattice.name} lattice takes only the euclidean metric")
    # All metrics agree on the chain, and equal spiders must compare equal.
    return VON_NEUMANN if lattice.dimension == 1 else key


def metric_formula(metric: str, lattice: Lattice) -> str:
    """Write out the distance, since "von Neumann" means another one elsewhere."""
    axes = [f"d{axis}" for axis in "xyz"[: lattice.dimension]]
    if lattice.dimension == 1:
        return "|dx|"
    if metric == EUCLIDEAN:
        terms = [f"{axis}^2" for axis in axes]
        if lattice.oblique:
            terms.append("dx*dy")
        return f"sqrt({' + '.join(terms)})"
    lengths = [f"|{axis}|" for axis in axes]
    return " + ".join(lengths) if metric == MANHATTAN else f"max({', '.join(lengths)})"

"""The long-time motion as formulas."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from sympy import Expr, S

from exactspider.errors import ClassesDifferError
from exactspider.model.results.exact import ByClass, Kind
from exactspider.model.results.motion import named_entries
from exactspider.model.results.wording import values_text
from exactspider.support.numbers.formula_text import brief_formula, notebook_latex
from exactspider.support.wording import counted


@dataclass(frozen=True, repr=False)
class ClassFormula:
    """The formulas of one closed class. `DiffusionFormula` describes them.

    Attributes
    ----------
    size, kind, example
        As in `ClosedClass`.
    """

    size: int
    kind: Kind
    example: Hashable
    value: Expr
    tensor: tuple[tuple[Expr, ...], ...]
    velocity: tuple[Expr, ...]
    cartesian_tensor: tuple[tuple[Expr, ...], ...]
    cartesian_velocity: tuple[Expr, ...]
    randomness: Expr | None
    occupancy: Mapping[Hashable, Expr] = field(hash=False)

    def __repr__(self) -> str:
        return f"<ClassFormula of {self.size:,}, {self.kind}, D = {self.brief}>"

    def _repr_latex_(self) -> str:
        return notebook_latex({latex_label(k): x for k, x in telling_formulas(self).items()})

    @property
    def brief(self) -> str:
        """D in a few characters."""
        return brief_formula(self.value)


def all_formulas(closed: ClassFormula) -> dict[str, Expr]:
    """Name D, the entries of the tensor and velocity, and the randomness if there is one."""
    formulas = {"D": closed.value, **named_entries(closed.tensor, closed.velocity)}
    return formulas | ({} if closed.randomness is None else {"randomness": closed.randomness})


def telling_formulas(closed: ClassFormula) -> dict[str, Expr]:
    """Like `all_formulas`, without a tensor that is D times the identity or a velocity of 0."""
    axes = range(len(closed.velocity))
    is_telling = {
        "D_": any(
            closed.tensor[i][j] != (closed.value if i == j else 0) for i in axes for j in axes
        ),
        "v_": any(entry != 0 for entry in closed.velocity),
    }
    return {name: x for name, x in all_formulas(closed).items() if is_telling.get(name[:2], True)}


def latex_label(name: str) -> str:
    """Typeset one of our own names for a formula."""
    if name[0] in "Dv" and name[1:2] in ("", "_"):
        return f"{name[0]}_{{{name[2:]}}}" if name[2:] else name
    return rf"\text{{{name.replace('_', ' ')}}}"


@dataclass(frozen=True, repr=False)
class DiffusionFormula(ByClass[ClassFormula]):
    """The long-time motion as SymPy expressions, which hold where all rates are positive.

    Where closed classes differ in a formula, reading it raises `ClassesDifferError`.

    Attributes
    ----------
    classes, configurations, reachable
        As in `Diffusion`.
    symbols
        Those of the rates and shifts, sorted by name.
    conditions
        The rates, such as 1 - p, that positive symbols do not make positive for certain.
    related
        Parts such as sqrt(2) or log(k), which may obey equations of their own. If there are any,
        a formula is right but may not be in lowest terms.
    notes
        How a file was read, as for a `Network`.
    """

    classes: tuple[ClassFormula, ...]
    configurations: int
    symbols: tuple[Expr, ...]
    conditions: tuple[Expr, ...]
    related: tuple[Expr, ...]
    reachable: tuple[int, ...] | None
    _transient_states: tuple[Hashable, ...]
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        size = counted(self.configurations, "configuration")
        return f"<DiffusionFormula {values_text(self.relevant_classes)}; {size}>"

    def _repr_latex_(self) -> str:
        first, *others = classes = self.relevant_classes
        notes = [f"in the largest of {len(classes):,} closed classes"] * bool(others)
        formulas = {latex_label(name): x for name, x in telling_formulas(first).items()}
        return notebook_latex(formulas, notes)

    @property
    def value(self) -> Expr:
        """The diffusion coefficient D."""
        return self._shared("value").value

    @property
    def tensor(self) -> tuple[tuple[Expr, ...], ...]:
        """The diffusion tensor in lattice coordinates: the covariance grows as 2·tensor·t."""
        return self._shared("tensor").tensor

    @property
    def velocity(self) -> tuple[Expr, ...]:
        """The mean velocity in lattice coordinates."""
        return self._shared("velocity").velocity

    @property
    def cartesian_tensor(self) -> tuple[tuple[Expr, ...], ...]:
        """The tensor with x along the first basis vector, and the second in the xy plane."""
        return self._shared("tensor").cartesian_tensor

    @property
    def cartesian_velocity(self) -> tuple[Expr, ...]:
        """The velocity in the same Cartesian coordinates."""
        return self._shared("velocity").cartesian_velocity

    @property
    def randomness(self) -> Expr | None:
        """2D/v along the drift, which is a length; divide it by the step. None without a drift.

        If the drift keeps to one lattice axis, v has its sign. Otherwise it is the speed.
        """
        return self._shared("randomness").randomness

    @property
    def occupancy(self) -> dict[Hashable, Expr]:
        """The share of a long time that is spent in each state; 0 for a transient one."""
        first, *others = self.relevant_classes
        if others:
            raise ClassesDifferError(
                f"each of the {len(others) + 1:,} closed classes has its own occupancies; "
                "give a start inside one of them"
            )
        outside = (state for closed in self.classes for state in closed.occupancy)
        return dict.fromkeys([*outside, *self._transient_states], S.Zero) | dict(first.occupancy)

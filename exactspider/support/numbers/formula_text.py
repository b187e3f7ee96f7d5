"""Formulas as text and as LaTeX, in which a user's names stay names. This module loads SymPy."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import islice
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from exactspider.support.wording import counted

# A formula is shown whole if it has at most so many operations and operands, and digits in each.
SHORT_NODES, SHOWN_NODES = 60, 600
_MOST_NAMES = 6

_GREEK = {*greek_letters_set, *"Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()}  # noqa: SIM905
_GREEK -= {"omicron"}
_NAME = re.compile(r"\\?([^\W\d_]+)(?:_?([0-9]+)|_([A-Za-z0-9]+)|_\{([A-Za-z0-9,+-]+)\})?")
_ESCAPES = {
    "\\": r"\backslash ",
    "^": r"\wedge ",
    "~": r"\sim ",
    "<": "{<}",
    ">": "{>}",
    " ": r"\ ",
}
_ESCAPES |= {sign: "\\" + sign for sign in "#$%&_{}"}


def _degree(term: sympy.Expr) -> int:
    return sum(x.exp.p if x.is_Pow and x.exp.is_Integer else 1 for x in term.as_coeff_mul()[1])


class _QuickSums(Printer):  # type: ignore[misc]
    """Writes the sums of a long formula itself, since SymPy takes a millisecond for each term."""

    @classmethod
    def written(cls, formula: sympy.Expr, **settings: Any) -> str:
        printer = cls(settings | ({} if fits(formula, SHOWN_NODES) else {"order": "none"}))
        printer._factor = cache(lambda x: printer.parenthesize(x, PRECEDENCE["Mul"], strict=True))
        return str(printer.doprint(formula))

    def _print_Add(self, total: sympy.Expr, order: str | None = None) -> str:
        if self.order != "none":
            return str(super()._print_Add(total, order))
        terms = sorted(total.args, key=_degree, reverse=True)
        return "".join(map(self._signed, terms)).removeprefix(" + ").lstrip()

    def _signed(self, term: sympy.Expr) -> str:
        number, factors = term.as_coeff_mul()
        shown = factors if factors and abs(number) == 1 else (abs(number), *factors)
        first, *others = map(self._factor, shown)
        return (" - " if number.p < 0 else " + ") + "".join([first, *map(self._times, others)])


class _Text(_QuickSums, StrPrinter):  # type: ignore[misc]
    def _times(self, factor: str) -> str:
        return f"*{factor}"

    def _print_Exp1(self, _: Any) -> str:
        # E may be one of the user's names.
        return "exp(1)"


class _Latex(_QuickSums, LatexPrinter):  # type: ignore[misc]
    def _times(self, factor: str) -> str:
        return rf" \cdot {factor}" if factor[0].isdigit() else f" {factor}"

    def _print_Exp1(self, _: Any, exp: str | None = None) -> str:
        return r"\mathrm{e}"

    def _print_ExpBase(self, expr: Any, exp: str | None = None) -> str:
        return str(self._do_exponent(rf"\mathrm{{e}}^{{{self._print(expr.args[0])}}}", exp))


def fits(formula: sympy.Expr, nodes: int) -> bool:
    """Tell whether a formula is this short, without walking through all of a long one."""
    first = list(islice(sympy.preorder_traversal(formula), nodes + 1))
    bits = sum(x.p.bit_length() + x.q.bit_length() for x in first if x.is_Rational)
    return len(first) + bits // 20 <= nodes


def formula_text(formula: sympy.Expr) -> str:
    """Write a formula in full."""
    return _Text.written(formula)


def brief_formula(formula: sympy.Expr, nodes: int = SHORT_NODES) -> str:
    """Write a formula if it is short, and otherwise say what it depends on."""
    if fits(formula, nodes):
        return formula_text(formula)
    names = sorted(map(str, formula.free_symbols))
    shown = counted(len(names), "symbol") if len(names) > _MOST_NAMES else ", ".join(names)
    return f"a long formula in {shown}" if names else "a long number"


def _letter(name: str) -> str | None:
    """Typeset a Latin or Greek letter; the latter may be spelled out."""
    if len(name) == 1 and not name.isascii():
        described = unicodedata.name(unicodedata.normalize("NFKC", name)[0], "")
        match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", described.replace("MD", "MBD"))
        name = match[2].lower() if match else ""
        name = name.title() if match and match[1] == "CAPITAL" else name
    return rf"\{name} " if name in _GREEK else name if len(name) == 1 else None


def latex_text(name: str) -> str:
    """Typeset any text for a formula, so that none of it is a command."""
    signs = (_ESCAPES.get(c) or _letter(c) or c for c in name if c.isprintable())
    return rf"\mathit{{{''.join(signs)}}}"


def _typeset(name: str) -> str:
    if not (match := _NAME.fullmatch(name)):
        return latex_text(name)
    stem, index = _letter(match[1]) or latex_text(match[1]), match[2] or match[3] or match[4]
    return rf"{stem.strip()}_{{\mathrm{{{index}}}}}" if index else stem.strip()


def latex_names(symbols: Iterable[sympy.Expr]) -> dict[sympy.Expr, str]:
    """Typeset the symbols. Those that would look alike, as k1 and k_1, are spelled out."""
    names = {symbol: _typeset(str(symbol)) for symbol in symbols}
    uses = Counter(names.values())
    return {x: text if uses[text] == 1 else latex_text(str(x)) for x, text in names.items()}


def formula_latex(formula: sympy.Expr, names: Mapping[sympy.Expr, str]) -> str:
    """Write a formula in full, with the `latex_names` of its symbols."""
    return _Latex.written(formula, symbol_names=names)


def notebook_latex(formulas: Mapping[str, sympy.Expr], notes: Iterable[str] = ()) -> str:
    """Set equations, whose left sides are LaTeX, one below the other. Long ones are left out."""
    names = latex_names({x for formula in formulas.values() for x in formula.free_symbols})
    lines = [
        rf"{left} &= {formula_latex(x, names)}"
        if fits(x, SHOWN_NODES)
        else rf"{left} &= \text{{(too long to show)}}"
        for left, x in formulas.items()
    ]
    body = r" \\ ".join([*lines, *(rf"& \text{{{note}}}" for note in notes)])
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"

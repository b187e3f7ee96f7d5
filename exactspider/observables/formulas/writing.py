"""Ratios of polynomials as SymPy expressions that stay readable and quick."""

import math
from collections import defaultdict
from functools import cache, cmp_to_key
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.observables.formulas.generators import Generators
from exactspider.solvers.symbolic.ratios import Ratio
from exactspider.solvers.symbolic.ring import Polynomial
from exactspider.support.numbers.symbols import Expr

# The powers of the generators, and the coefficient.
_Terms = tuple[tuple[tuple[int, ...], int], ...]

_FACTORED_TERMS, _FACTORED_DEGREE, _FACTORED_BITS = 400, 160, 1000
_SQUARE_FREE_TERMS = 2000
# Python cannot compile a sum of thousands of terms, so long ones are nested.
_FLAT_TERMS, _LONGEST_SUM = 40, 250
_PLAIN_TERMS = 10
_WORK_PER_TERM = 120_000
_FLOAT_BITS = 800


class _Factored(NamedTuple):
    """A `constant` times powers of sums, and the bits of the whole's largest coefficient."""

    constant: int
    powers: list[tuple[_Terms, int]]
    bits: int


class LongPolynomial(sympy.Add):  # type: ignore[misc]
    """A sum that judges its sign by its terms alone, as do its derivatives.

    In one symbol, SymPy would seek the roots of every derivative, which stalls `diff` and `series`.
    """

    __slots__ = ()

    def _eval_is_extended_positive(self) -> bool | None:
        return all(term.is_positive for term in self.args) or None

    def _eval_is_extended_negative(self) -> bool | None:
        return all(term.is_negative for term in self.args) or None

    _eval_is_extended_nonnegative = _eval_is_extended_positive
    _eval_is_extended_nonpositive = _eval_is_extended_negative


class Writer:
    """Writes ratios in the caller's symbols. Equal ratios become equal expressions."""

    def __init__(self, generators: Generators) -> None:
        self._generators, self._ring = generators, generators.ring
        self._sum, self._power = cache(self._nested_sum), cache(self._raised)
        self._order = cmp_to_key(cache(sympy.Basic.compare))
        # FLINT's polynomials have no hash, so they are filed by their length and two coefficients.
        self._known: dict[object, list[tuple[Polynomial, _Factored]]] = defaultdict(list)
        self._likely: list[Polynomial] = []

    def expect_factor(self, ratio: Ratio) -> None:
        """Note a denominator whose powers will recur, so that they are found without factoring."""
        self._likely = [x for x, _ in _factors(ratio.bottom) if len(x) > 1]

    def __call__(self, ratio: Ratio) -> Expr:
        if not (ratio := self._generators.reduced(ratio)):
            return sympy.S.Zero
        top, bottom = map(self._factored, (ratio.top, ratio.bottom))
        constant, factors = sympy.Rational(top.constant, bottom.constant), []
        # Scaled coefficients let `lambdify` work in floats where whole ones would overflow.
        is_scaled = max(top.bits, bottom.bits) > _FLOAT_BITS
        for terms, power in [*top.powers, *((terms, -n) for terms, n in bottom.powers)]:
            scale = max(abs(x) for _, x in terms) if is_scaled else 1
            constant *= sympy.Integer(scale) ** power
            factors.append(sympy.Pow(self._sum(terms, scale), power))
        return constant * sympy.Mul(*factors)

    def _factored(self, polynomial: Polynomial) -> _Factored:
        terms = len(polynomial)
        alike = self._known[terms, polynomial.coefficient(0), polynomial.coefficient(terms - 1)]
        for other, factored in alike:
            if other == polynomial:
                return factored
        alike.append((polynomial, self._factor(polynomial)))
        return alike[-1][1]

    def _factor(self, polynomial: Polynomial) -> _Factored:
        rest, found = polynomial, []
        for factor in self._likely:
            power = 0
            while (quotient := self._ring.divided(rest, factor)) is not None:
                rest, power = quotient, power + 1
            found += [(factor, power)] * bool(power)
        self._ring.expect(len(rest) * _WORK_PER_TERM // 4)
        bits = _bits(rest) + sum(_bits(factor) * power for factor, power in found)
        if bits * math.log10(2) > limits.FORMULA_DIGITS:
            raise TooLargeError(
                f"the formula has numbers of more than {limits.FORMULA_DIGITS:,} digits",
                advice="give the rates fewer digits, or put a symbol in place of a long number",
            )
        factors = [*_factors(rest), *found]
        constant = int(_monomial(rest).leading_coefficient())
        self._ring.spend(sum(len(factor) for factor, _ in factors) * _WORK_PER_TERM)
        return _Factored(constant, [(_terms(x), n) for x, n in factors], bits)

    def _raised(self, generator: int, power: int) -> Expr:
        return sympy.Pow(self._generators.expressions[generator], power)

    def _nested_sum(self, terms: _Terms, scale: int) -> Expr:
        """Add up terms, those of a long sum collected by the powers of one generator."""
        degrees = [{*column} for column in zip(*(powers for powers, _ in terms), strict=True)]
        varying = [n for n, seen in enumerate(degrees) if len(seen) > 1]
        if len(terms) <= (_FLAT_TERMS if len(varying) > 1 else _LONGEST_SUM):
            add = LongPolynomial if len(terms) > _PLAIN_TERMS and len(varying) == 1 else sympy.Add
            return add(*(self._term(powers, x, scale) for powers, x in terms))
        n, groups = varying[0], defaultdict(list)
        # Many powers go in blocks, as 1 + x + x²·(1 + x) has blocks of two.
        block = 1 if len(degrees[n]) <= _LONGEST_SUM else max(degrees[n]) // _FLAT_TERMS + 1
        for powers, x in terms:
            outer = powers[n] - powers[n] % block
            groups[outer].append(((*powers[:n], powers[n] - outer, *powers[n + 1 :]), x))
        return sympy.Add(
            *(self._power(n, k) * self._sum(tuple(inner), scale) for k, inner in groups.items())
        )

    def _term(self, powers: tuple[int, ...], coefficient: int, scale: int) -> Expr:
        factors = [self._power(n, power) for n, power in enumerate(powers) if power]
        number = sympy.Rational(coefficient, scale)
        if self._generators.related:
            return sympy.Mul(number, *factors)
        # Nothing can combine, and sorting by SymPy's own rule is far quicker than letting it look.
        factors.sort(key=self._order)
        return sympy.Mul(*[number] * (number != 1), *factors, evaluate=False)


def _bits(polynomial: Polynomial) -> int:
    return max(int(x.bit_length()) for x in polynomial.coeffs())


def _monomial(polynomial: Polynomial) -> Polynomial:
    """Return what all terms share, with the sign of the first."""
    return polynomial.term_content() * (1 if polynomial.leading_coefficient() > 0 else -1)


def _factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Factor, up to a constant, where that is cheap and does not lengthen as it would x⁵⁰ - 1."""
    monomial = _monomial(polynomial)
    # Over the integers, python-flint 0.9 fails to sort factors that have long coefficients.
    context = polynomial.context()
    rationals = fmpq_mpoly_ctx.from_context(context)
    shared, rest = (fmpq_mpoly(x, rationals) for x in (monomial, polynomial / monomial))
    factors = shared.factor()[1]
    is_long = len(rest) > _SQUARE_FREE_TERMS
    for part, power in [(rest, 1)] if is_long else rest.factor_squarefree()[1]:
        pieces = [(part, 1)]
        is_cheap = len(part) <= _FACTORED_TERMS and part.total_degree() <= _FACTORED_DEGREE
        if is_cheap and max(x.height_bits() for x in part.coeffs()) <= _FACTORED_BITS:
            found = part.factor()[1]
            if sum(len(x) for x, _ in found) <= len(part) + len(found) + 2:
                pieces = found
        factors += [(x, n * power) for x, n in pieces]
    return [(context.from_dict({k: c.p for k, c in x.terms()}), int(n)) for x, n in factors]


def _terms(polynomial: Polynomial) -> _Terms:
    return tuple((tuple(map(int, powers)), int(x)) for powers, x in polynomial.terms())

"""SymPy expressions as ratios of polynomials in a few generators.

Powers of one base share a generator: exp(F) and exp(-F/2) are g² and 1/g, and k is the square of
√k. Symbols, their roots and such exponentials are independent, so in them lowest terms are truly
lowest, and only 0 is 0. Any other generator, such as √2 or log(k), is `related`: it may obey an
equation that the polynomials do not know.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import add, mul
from typing import cast

import mpmath
import sympy

from exactspider import limits
from exactspider.errors import InvalidValueError, TooLargeError, UndecidedError
from exactspider.solvers.symbolic.ratios import Ratio
from exactspider.solvers.symbolic.ring import Polynomial, Ring
from exactspider.support.numbers.formula_text import brief_formula
from exactspider.support.numbers.inputs import limit_or
from exactspider.support.numbers.symbols import Expr
from exactspider.support.progress import Progress, silent

# A base, and what is left of an exponent without its rational factor.
_Family = tuple[Expr, Expr]

# exp(0.1234·F) and exp(F) would be high powers of one generator, which makes every gcd slow.
_HIGHEST_DEGREE = 200
_MOST_EXPONENT_TERMS = 50
_LARGEST_TRIAL_DIVISOR = 10**4
_SAMPLE_DIGITS, _SAMPLES = 300, 6
_RAISE_THE_LIMIT = "or raise the limit with max_work (--max-work)"


def _summands(exponent: Expr) -> list[Expr]:
    """Multiply out the products of sums, unless that gives many terms."""
    if exponent.is_Add:
        return [term for part in exponent.args for term in _summands(part)]
    if exponent.is_Mul:
        factors = [*map(_summands, exponent.args)]
        if math.prod(map(len, factors)) <= _MOST_EXPONENT_TERMS:
            return [sympy.Mul(*choice) for choice in product(*factors)]
    return [exponent]


def _powers(part: Expr) -> Iterator[tuple[_Family, Fraction]]:
    """Write what is no sum, product or whole power as a product of powers."""
    base, exponent = part.as_base_exp() if part.is_Pow or part.func is sympy.exp else (part, 1)
    bases = {base: 1}
    if base.is_Rational and base > 0:
        bases = sympy.factorrat(base, limit=_LARGEST_TRIAL_DIVISOR, use_rho=False, use_pm1=False)
    for term in _summands(sympy.S.One * exponent):
        factor, rest = term.as_coeff_Mul(rational=True)
        for each, count in bases.items():
            yield (sympy.S.One * each, rest), Fraction(factor.p, factor.q) * int(count)


def _is_arithmetic(expression: Expr) -> bool:
    is_whole_power = expression.is_Pow and expression.exp.is_Integer
    return bool(expression.is_Add or expression.is_Mul or is_whole_power)


def _parts(expression: Expr) -> Iterator[Expr]:
    if _is_arithmetic(expression):
        for argument in expression.args:
            yield from _parts(argument)
    elif not expression.is_Rational:
        yield expression


def _is_free(base: Expr, rest: Expr) -> bool:
    """Tell a symbol, or exp of a product of powers of symbols."""
    if rest == 1:
        return bool(base.is_Symbol or base is sympy.E)
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(rest))
    return base is sympy.E and all(x.is_Symbol and power.is_Rational for x, power in powers)


def _units(exponents: set[Fraction]) -> dict[Fraction, Fraction]:
    """Give each exponent a unit of which it is a whole multiple, the same one if possible."""
    unit = Fraction(
        math.gcd(*(x.numerator for x in exponents)), math.lcm(*(x.denominator for x in exponents))
    )
    if max(map(abs, exponents)) <= _HIGHEST_DEGREE * unit:
        return dict.fromkeys(exponents, unit)
    return {exponent: abs(exponent) for exponent in exponents}


class Generators:
    """The ring in which all the `expressions` are ratios. Its refusals begin with the `advice`."""

    def __init__(
        self, expressions: Iterable[Expr], advice: str, max_work: object, progress: Progress | None
    ) -> None:
        distinct = set(expressions)
        self.symbols = tuple(
            sorted({x for each in distinct for x in each.free_symbols}, key=sympy.default_sort_key)
        )
        self._powers = {part: [*_powers(part)] for each in distinct for part in _parts(each)}
        exponents: dict[_Family, set[Fraction]] = defaultdict(set)
        for family, exponent in (pair for pairs in self._powers.values() for pair in pairs):
            # A number's own powers are coefficients, and its roots must divide them.
            exponents[family] |= {exponent, Fraction(1)} if _is_root(*family) else {exponent}
        self._units = {family: _units(found) for family, found in exponents.items()}
        written = {
            (family, unit): sympy.Pow(family[0], family[1] * sympy.Rational(unit))
            for family, units in self._units.items()
            for unit in units.values()
        }
        keys = sorted(written, key=lambda key: sympy.default_sort_key(written[key]))
        if len(keys) > limits.FORMULA_SYMBOLS:
            raise TooLargeError(
                f"the rates have {len(keys):,} symbols and other parts, past the limit of "
                f"{limits.FORMULA_SYMBOLS}",
                advice=advice,
            )
        self.expressions = [written[key] for key in keys]
        if unreal := [x for x in self.expressions if _assumed(x).is_real is False]:
            raise InvalidValueError(f"{brief_formula(unreal[0])} is not real")
        self.related = tuple(
            written[family, unit]
            for family, unit in keys
            if not _is_free(*family) or len({*self._units[family].values()}) > 1
        )
        work = limit_or(limits.FORMULA_WORK, max_work, "max_work")
        self.ring = Ring(len(keys), work, f"{advice}, {_RAISE_THE_LIMIT}", progress or silent)
        self._variables = dict(zip(keys, self.ring.context.gens(), strict=False))
        # The generators g with gⁿ = c, as (g, n, c).
        self._roots = [
            (variable, unit.denominator, int(family[0]) ** unit.numerator)
            for (family, unit), variable in self._variables.items()
            if _is_root(*family) and unit.denominator <= _HIGHEST_DEGREE
        ]
        self._ratios: dict[Expr, Ratio] = {}

    @classmethod
    def of_rate(
        cls, rate: Expr, name: str, advice: str, max_work: object, progress: Progress | None
    ) -> "Generators":
        """Return those of a single rate, which must be able to be positive."""
        generators = cls([rate], advice, max_work, progress)
        if not generators.ratio(rate):
            raise InvalidValueError(f"{name} must be positive, not 0")
        generators.uncertain_rates([rate], name)
        return generators

    def ratio(self, expression: Expr) -> Ratio:
        """Convert one of the expressions. What is 0 only through a relation becomes 0 too."""
        if expression not in self._ratios:
            try:
                ratio = self.reduced(self._converted(expression))
            except ZeroDivisionError:
                raise InvalidValueError(f"{brief_formula(expression)} divides by zero") from None
            if ratio and self.may_be_zero(ratio.top):
                raise UndecidedError(
                    f"{brief_formula(expression)} cannot be told from 0; write it more simply"
                )
            self._ratios[expression] = ratio
        return self._ratios[expression]

    def _converted(self, expression: Expr) -> Ratio:
        if expression.is_Rational:
            return Ratio.constant(self.ring, Fraction(expression.p, expression.q))
        if not _is_arithmetic(expression):
            return reduce(mul, (self._power(*pair) for pair in self._powers[expression]))
        if not expression.is_Pow:
            parts = map(self._converted, expression.args)
            return reduce(add if expression.is_Add else mul, parts)
        if abs(expression.exp) > limits.MAX_EXPONENT:
            raise InvalidValueError(f"exponents go up to ±{limits.MAX_EXPONENT}")
        convert = self.ratio if expression.exp < 0 else self._converted
        return convert(expression.base) ** int(expression.exp)

    def _power(self, family: _Family, exponent: Fraction) -> Ratio:
        unit = self._units[family][exponent]
        return Ratio.of(self.ring, self._variables[family, unit]) ** int(exponent / unit)

    def reduced(self, ratio: Ratio) -> Ratio:
        """Use that √2² is 2, and clear a denominator of square roots if it is a number."""
        if not self._roots:
            return ratio
        top, bottom = map(self._without_powers_of_roots, (ratio.top, ratio.bottom))
        if bottom.is_zero():
            raise ZeroDivisionError
        # With symbols in it, the conjugate could vanish at positive rates.
        roots = [variable.degrees().index(1) for variable, order, _ in self._roots if order == 2]
        if all(n in roots for n, degree in enumerate(bottom.degrees()) if degree):
            for n in roots:
                root = self.ring.context.gen(n)
                conjugate = bottom - 2 * root * bottom.derivative(n)
                top, bottom = (
                    self._without_powers_of_roots(self.ring.times(x, conjugate))
                    for x in (top, bottom)
                )
                top, bottom = (shorter := Ratio.of(self.ring, top, bottom)).top, shorter.bottom
        return Ratio.of(self.ring, top, bottom)

    def _without_powers_of_roots(self, polynomial: Polynomial) -> Polynomial:
        for variable, order, number in self._roots:
            polynomial %= variable**order - number
        return polynomial

    def may_be_zero(self, polynomial: Polynomial) -> bool:
        """Tell whether a polynomial is 0, or has related generators and cannot be told from 0."""
        if self._used(polynomial).isdisjoint(self.related):
            return polynomial.is_zero()
        return not any(self._is_nonzero_at(polynomial, seed) for seed in range(_SAMPLES))

    def _is_nonzero_at(self, polynomial: Polynomial, seed: int) -> bool:
        draw, point = random.Random(seed), {}
        unknown = {f for x in self.expressions for f in x.atoms(sympy.core.function.AppliedUndef)}
        for symbol in (*self.symbols, *sorted(unknown, key=sympy.default_sort_key)):
            size = draw.random() * 10 ** draw.randint(-seed, seed)
            point[symbol] = sympy.Float(-size if symbol.is_negative else size, _SAMPLE_DIGITS)
        self.ring.spend(20_000 * len(polynomial) * len(self.expressions))
        values = [x.xreplace(point).evalf(_SAMPLE_DIGITS) for x in self.expressions]
        if not all(x.is_number and x.is_finite for x in values):
            return False
        with mpmath.workdps(_SAMPLE_DIGITS):
            numbers = [*map(mpmath.mpmathify, values)]
            terms = [
                int(factor)
                * mpmath.fprod(x ** int(n) for x, n in zip(numbers, powers, strict=True))
                for powers, factor in polynomial.terms()
            ]
            noise = mpmath.fsum(terms, absolute=True) / 10 ** (_SAMPLE_DIGITS // 2)
            return bool(abs(mpmath.fsum(terms)) > noise)

    def uncertain_rates(self, rates: Iterable[Expr], name: str) -> tuple[Expr, ...]:
        """Return the rates that may be negative for positive symbols. Refuse any that must be."""
        uncertain = []
        for rate in dict.fromkeys(rates):
            if not (ratio := self.ratio(rate)):
                continue
            verdict = self._is_positive(ratio, rate)
            if verdict is None:
                uncertain.append(rate)
            elif not verdict:
                since = ", since symbols stand for positive numbers" * bool(rate.free_symbols)
                raise InvalidValueError(
                    f"{name} must be positive, and {brief_formula(rate)} is not{since}"
                )
        return tuple(uncertain)

    def _is_positive(self, ratio: Ratio, expression: Expr) -> bool | None:
        top, bottom = ({x > 0 for x in part.coeffs()} for part in (ratio.top, ratio.bottom))
        used = self._used(ratio.top) | self._used(ratio.bottom)
        if len(top) == len(bottom) == 1 and all(_assumed(x).is_positive for x in used):
            return top == bottom
        return cast(bool | None, _assumed(expression).is_positive)

    def _used(self, polynomial: Polynomial) -> set[Expr]:
        return {self.expressions[n] for n, degree in enumerate(polynomial.degrees()) if degree > 0}


def _assumed(expression: Expr) -> Expr:
    """Make each symbol positive, unless the caller has said what sign it has."""
    unsigned = (x for x in expression.free_symbols if x.is_positive is None)
    return expression.xreplace({x: sympy.Dummy(positive=True) for x in unsigned})


def _is_root(base: Expr, rest: Expr) -> bool:
    return bool(rest == 1 and base.is_Integer and base > 0)

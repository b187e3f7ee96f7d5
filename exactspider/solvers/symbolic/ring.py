"""Polynomials with integer coefficients, and the work that their arithmetic may take.

FLINT cannot be interrupted, so an operation is paid for before it runs. A unit of work is about a
nanosecond.
"""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from flint import fmpz_mpoly, fmpz_mpoly_ctx
from flint.utils.flint_exceptions import DomainError

from exactspider.errors import TooLargeError
from exactspider.support.progress import Progress

Polynomial: TypeAlias = fmpz_mpoly

_CALL = 9_000
# A product goes by pairs of terms, or by the words of one long integer if that is quicker.
_PAIR, _PAIR_OF_WORDS, _DENSE_WORD = 12, 4, 250
_FEW_PAIRS, _FAILED_WORD = 200, 50
# A gcd costs more with each variable, up to a point.
_GCD_WORD, _GCD_VARIABLES, _GCD_DEGREES_PER_ROW = 400, 10, 4
# This bounds the memory: a polynomial may have one word for so much of the allowed work.
_WORK_PER_STORED_WORD = 300


def _words(polynomial: Polynomial) -> int:
    """Estimate the length of the coefficients from a few of them."""
    if not (terms := len(polynomial)):
        return 1
    places = {0, terms // 2, terms - 1}
    return 1 + max(int(polynomial.coefficient(n).bit_length()) for n in places) // 62


def _dense_terms(polynomial: Polynomial) -> int:
    """Count the terms as a gcd sees them, which fills the gaps between high powers, at n·log n."""
    *_, second, highest = sorted([0, *map(int, polynomial.degrees())])
    gaps = highest * (1 + second // _GCD_DEGREES_PER_ROW) - len(polynomial)
    return len(polynomial) + max(gaps, 0) * gaps.bit_length() // 2


class Ring:
    """Arithmetic in so many `variables`. Past `max_work`, it refuses with the `advice`."""

    def __init__(self, variables: int, max_work: int, advice: str, progress: Progress) -> None:
        self.context = fmpz_mpoly_ctx.get(("x", max(variables, 1)), "lex")
        self.zero, self.one = self.context.constant(0), self.context.constant(1)
        self.max_work, self.spent, self.progress = max_work, 0, progress
        self.advice = advice
        # The words that hold the powers of one term.
        self._width = 1 + variables // 8

    def refusal(self, cause: str = "the formula is too large to be had") -> TooLargeError:
        """Build the error for a formula that is out of reach."""
        return TooLargeError(cause, advice=self.advice)

    def expect(self, work: int) -> None:
        """Refuse now if this much more work would pass the limit."""
        if self.spent + work > self.max_work:
            raise self.refusal()

    def spend(self, work: int) -> None:
        """Pay for work that is about to be done."""
        self.expect(work)
        self.spent += work

    def _pay_for_product(self, a: Polynomial, b: Polynomial) -> None:
        pairs, words = len(a) * len(b), (_words(a), _words(b))
        long_work = _PAIR_OF_WORDS * (6 + math.prod(words)) if max(words) > 1 else 0
        work = pairs * (_PAIR * self._width + long_work)
        if pairs > _FEW_PAIRS or max(words) > _FEW_PAIRS:
            box = math.prod(int(x + y) + 1 for x, y in zip(a.degrees(), b.degrees(), strict=True))
            work = min(work, box * sum(words) * _DENSE_WORD)
            if min(pairs, box) * (sum(words) + self._width) * _WORK_PER_STORED_WORD > self.max_work:
                raise self.refusal()
        self.spend(_CALL + work)

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        """Multiply."""
        self._pay_for_product(a, b)
        return a * b

    def dot(self, pairs: Iterable[tuple[Polynomial, Polynomial]]) -> Polynomial:
        """Add up products."""
        return sum((self.times(a, b) for a, b in pairs), self.zero)

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        """Raise to a power that is not negative."""
        if exponent < 2:
            return base if exponent else self.one
        half = self.power(base, exponent // 2)
        return self.times(self.times(half, half), base if exponent % 2 else self.one)

    def over(self, a: Polynomial, b: Polynomial) -> Polynomial:
        """Divide by a factor. That costs what its product did, which is known only afterwards."""
        if b.is_one():
            return a
        if a is b:
            return self.one
        quotient = a / b
        self._pay_for_product(quotient, b)
        return quotient

    def divided(self, a: Polynomial, b: Polynomial) -> Polynomial | None:
        """Divide if `b` is a factor of `a`."""
        try:
            return self.over(a, b)
        except DomainError:
            self.spend(_CALL + _FAILED_WORD * len(a) * _words(a))
            return None

    def gcd(self, a: Polynomial, b: Polynomial) -> Polynomial:
        """Return the greatest common divisor, whose leading coefficient is positive."""
        variables = sum(x > 0 and y > 0 for x, y in zip(a.degrees(), b.degrees(), strict=True))
        price = _GCD_WORD * min(max(variables - 1, 1), _GCD_VARIABLES)
        self.spend(_CALL + price * (_dense_terms(a) * _words(a) + _dense_terms(b) * _words(b)))
        common = a.gcd(b)
        self._pay_for_product(common, max(a, b, key=len))
        return common

    def common_multiple(self, factors: Iterable[Polynomial]) -> Polynomial:
        """Return the least common multiple."""
        multiple = self.one
        for factor in factors:
            if not factor.is_one():
                multiple = self.times(multiple, self.over(factor, self.gcd(multiple, factor)))
        return multiple

    def primitive(self, entries: Sequence[Polynomial]) -> list[Polynomial]:
        """Divide polynomials, none of them 0, by their greatest common divisor."""
        order = sorted(range(len(entries)), key=lambda n: len(entries[n]))
        # The shortest entry, or its gcd with the next, often divides all. Dividing shows that.
        common, quotients = entries[order[0]], dict[int, Polynomial]()
        while len(quotients) < len(entries) and not common.is_one():
            n = order[len(quotients)]
            if (quotient := self.divided(entries[n], common)) is None:
                common, quotients = self.gcd(common, entries[n]), {}
            else:
                quotients[n] = quotient
        return [quotients.get(n, entry) for n, entry in enumerate(entries)]

"""Turning a rate that may hold symbols into a SymPy expression. This module loads SymPy."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

import sympy

from exactspider import limits
from exactspider.errors import InvalidValueError
from exactspider.support.numbers.expressions import Node, parse
from exactspider.support.numbers.inputs import any_number, quoted

Expr: TypeAlias = sympy.Expr

_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


def symbols_by_name(values: Iterable[object]) -> dict[str, Expr]:
    """Collect the caller's own symbols, so that a name in text can mean the same one."""
    found = {x for value in values if isinstance(value, sympy.Expr) for x in value.free_symbols}
    return {str(symbol): symbol for symbol in sorted(found, key=sympy.default_sort_key)}


def read_expression(value: object, name: str, known: Mapping[str, Expr]) -> Expr:
    """Read a number, a SymPy expression or text. A float means the decimal that it prints as."""
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if isinstance(value, sympy.Expr) and value.is_commutative:
        result = value.xreplace({x: _decimal(x, name) for x in value.atoms(sympy.Float)})
    elif isinstance(value, str):
        tree = parse(value, name)
        try:
            result = _built(tree, known)[0]
        except InvalidValueError as error:
            raise InvalidValueError(f"{name} {quoted(value)}: {error}") from None
    else:
        result = _number(value, name)
    if result.has(*_NOT_FINITE, sympy.I):
        raise InvalidValueError(f"{name} must be real and finite, not {quoted(value)}")
    return result


def _number(value: object, name: str) -> Expr:
    return sympy.Rational(*any_number(value, name).as_integer_ratio())


def _decimal(number: sympy.Float, name: str) -> Expr:
    """SymPy prints two digits fewer than Python of a float that it was given."""
    return _number(float(number) if sympy.Float(float(number)) == number else str(number), name)


def _built(node: Node, known: Mapping[str, Expr]) -> tuple[Expr, Fraction]:
    """Return the expression and its size: the digits and names in it, once for each power."""
    if node.kind == "name":
        return known.get(node.text, sympy.Symbol(node.text)), Fraction(1)
    if node.kind == "number":
        number = _number(node.text, "the number")
        return number, _within_size(Fraction(max(number.p, number.q).bit_length() * 3, 10))
    parts, sizes = zip(*(_built(part, known) for part in node.parts), strict=True)
    size = _within_size(sum(sizes, Fraction(0)))
    if node.kind in "+*":
        return (sympy.Add if node.kind == "+" else sympy.Mul)(*parts), size
    if node.kind == "-":
        return -parts[0], size
    base, exponent = {
        "^": (parts[0], parts[-1]),
        "/": (parts[0], sympy.S.NegativeOne),
        "sqrt": (parts[0], sympy.S.Half),
        "exp": (sympy.E, parts[0]),
    }[node.kind]
    if node.kind == "^":
        size = _within_size(sizes[0] * _largest_power(exponent) + size - sizes[0])
    _require_tame_power(base, exponent, sizes[0])
    return sympy.Pow(base, exponent), size


def _within_size(size: Fraction) -> Fraction:
    if size > limits.EXPRESSION_SIZE:
        raise InvalidValueError("its numbers and powers are too large")
    return size


def _largest_power(exponent: Expr) -> Fraction:
    largest = max((abs(Fraction(x.p, x.q)) for x in exponent.atoms(sympy.Rational)), default=1)
    if largest > limits.MAX_EXPONENT:
        raise InvalidValueError(f"exponents go up to ±{limits.MAX_EXPONENT}")
    return max(Fraction(largest), Fraction(1))


def _is_exponential(expression: Expr) -> bool:
    return any(not power.exp.is_Rational for power in expression.atoms(sympy.Pow, sympy.exp))


def _require_tame_power(base: Expr, exponent: Expr, base_size: Fraction) -> None:
    """Refuse what is not real, and what SymPy could take hours to evaluate or simplify."""
    if base.is_zero and not (exponent.is_Rational and exponent >= 0):
        raise InvalidValueError("it divides by zero")
    if exponent.is_Integer:
        return
    if exponent.has(sympy.exp, sympy.E) or _is_exponential(exponent):
        raise InvalidValueError("an exponent may not hold another exponential")
    if base is sympy.E:
        return
    if not exponent.is_Rational and _is_exponential(base):
        raise InvalidValueError("an exponential may only be raised to a fraction")
    if base.is_negative:
        raise InvalidValueError("it is not real")
    root = max((x.q for x in exponent.atoms(sympy.Rational)), default=1)
    if base.atoms(sympy.Rational) and base_size * root > limits.EXPRESSION_ROOT_SIZE:
        raise InvalidValueError("the numbers of a root have too many digits")

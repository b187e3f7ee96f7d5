"""The grammar of a rate that holds symbols. Text is parsed here, and never evaluated as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("**" | "^") signed]
atom    = number | name | ["exp" | "sqrt"] "(" sum ")"
"""

from __future__ import annotations

import re
import reprlib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from exactspider import limits
from exactspider.errors import InvalidValueError

FUNCTIONS = ("exp", "sqrt")
_TOKEN = re.compile(
    r"\s*+(?:(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?)"
    r"|(?P<name>[^\W\d]\w*+)|(?P<sign>\*\*|\S))"
)
_SIGNS = str.maketrans("−·×", "-**")
# Programs write these where a number is missing. Na may well be sodium.
_NO_NUMBER = re.compile(r"[+-]?((?i:nan|inf|infinity|null|none|n/a)|NA)")
# Python takes k² for one word.
_RAISED = re.compile("[²³¹⁰-ⁿ¼-¾]")


class Node(NamedTuple):
    """A "number" or a "name" with its `text`, or one of + * - / ^ exp sqrt with its `parts`.

    The signs - and / take one part, which they negate or invert.
    """

    kind: str
    parts: tuple[Node, ...] = ()
    text: str = ""


def parse(text: str, name: str) -> Node:
    """Read an expression; `name` is what to call it in an error."""
    try:
        return _Parser(unicodedata.normalize("NFC", text).strip().translate(_SIGNS)).whole()
    except InvalidValueError as error:
        raise InvalidValueError(f"{name} {reprlib.repr(text)} {error}") from None


def is_expression(text: str) -> bool:
    """Tell whether `parse` reads this text."""
    try:
        parse(text, "")
    except InvalidValueError:
        return False
    return True


def has_names(node: Node) -> bool:
    """Tell whether an expression holds a symbol or a function."""
    return node.kind in ("name", *FUNCTIONS) or any(map(has_names, node.parts))


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > limits.EXPRESSION_CHARACTERS:
            raise InvalidValueError(f"is longer than {limits.EXPRESSION_CHARACTERS:,} characters")
        if _NO_NUMBER.fullmatch(text):
            raise InvalidValueError("stands for a missing number")
        if _RAISED.search(text):
            raise InvalidValueError("has a raised character; write a power as k^2")
        found = [(str(match.lastgroup), match[0].strip()) for match in _TOKEN.finditer(text)]
        self._tokens, self._depth = [("end", ""), *reversed(found)], 0

    def whole(self) -> Node:
        node = self._sum()
        self._expect("")
        return node

    def _take(self, *signs: str) -> str | None:
        return self._tokens.pop()[1] if self._tokens[-1][1] in signs else None

    def _expect(self, sign: str) -> None:
        if self._take(sign) is None:
            kind, text = self._tokens[-1]
            if kind in ("name", "number") or text == "(":
                raise InvalidValueError(f"lacks a sign such as * before {reprlib.repr(text)}")
            raise self._unexpected()

    def _unexpected(self) -> InvalidValueError:
        text = self._tokens[-1][1]
        return InvalidValueError(f"has an unexpected {text!r}" if text else "ends too early")

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            raise InvalidValueError(f"is nested more than {limits.EXPRESSION_DEPTH} deep")
        yield
        self._depth -= 1

    def _sum(self) -> Node:
        parts = [self._product()]
        while sign := self._take("+", "-"):
            parts.append(self._product() if sign == "+" else Node("-", (self._product(),)))
        return Node("+", tuple(parts)) if len(parts) > 1 else parts[0]

    def _product(self) -> Node:
        parts = [self._signed()]
        while sign := self._take("*", "/"):
            parts.append(self._signed() if sign == "*" else Node("/", (self._signed(),)))
        return Node("*", tuple(parts)) if len(parts) > 1 else parts[0]

    def _signed(self) -> Node:
        with self._nested():
            if sign := self._take("+", "-"):
                return self._signed() if sign == "+" else Node("-", (self._signed(),))
            base = self._atom()
            return Node("^", (base, self._signed())) if self._take("**", "^") else base

    def _atom(self) -> Node:
        kind, text = self._tokens[-1]
        if self._take("("):
            inside = self._sum()
            self._expect(")")
            return inside
        if kind not in ("name", "number"):
            raise self._unexpected()
        self._tokens.pop()
        if kind == "name" and (self._tokens[-1][1] == "(") != (text in FUNCTIONS):
            raise InvalidValueError(
                f"needs parentheses after {text}"
                if text in FUNCTIONS
                else f"calls {reprlib.repr(text)}, but the only functions are exp and sqrt"
            )
        return Node(text, (self._atom(),)) if text in FUNCTIONS else Node(kind, text=text)

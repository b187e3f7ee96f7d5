"""The grammar of rates, and formulas as text."""

import random

import pytest
import sympy
from sympy import Rational, Symbol, exp, sqrt, symbols

from exactspider import InvalidValueError
from exactspider.support.numbers.formula_text import formula_latex, formula_text, latex_names
from exactspider.support.numbers.symbols import read_expression

a, b, c = symbols("a b c")


def read(text):
    return read_expression(text, "rate", {})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - b - c", a - b - c),
        ("a/b/c", a / (b * c)),
        ("a/b*c", a * c / b),
        ("-a^2", -(a**2)),
        ("a**-2*b", b / a**2),
        ("2^3^2", 512),
        ("1/2*a", a / 2),
        (" 1.5e-3 * ( a+b ) ", Rational(3, 2000) * (a + b)),
        ("a·exp(−b×c)", a * exp(-b * c)),
        ("sqrt(2)**2", 2),
        ("sqrt(exp(a))", sqrt(exp(a))),
        ("E*exp(1)", Symbol("E") * sympy.E),
    ],
)
def test_arithmetic_is_read_as_usual_and_written_back(text, expected):
    assert read(text) == expected == read(formula_text(read(text)))


@pytest.mark.parametrize(
    "name",
    ["E", "I", "S", "N", "O", "pi", "oo", "gamma", "lambda", "λ", "k_on", "Na", "e1", "__x__"],
)
def test_every_name_is_a_plain_symbol(name):
    assert read(f"2*{name}") == 2 * Symbol(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2k", "lacks a sign"),
        ("log(k)", "the only functions"),
        ("exp", "needs parentheses"),
        ("k²", "raised character"),
        ("(k", "ends too early"),
        ("", "ends too early"),
        ("k.real", "unexpected '.'"),
        ("NaN", "missing number"),
        ("1/(k-k)", "divides by zero"),
        ("sqrt(-1)", "not real"),
        ("k+" * 600 + "k", "longer than 1,000"),
        ("(" * 30 + "k" + ")" * 30, "nested more than"),
        ("-" * 900 + "k", "nested more than"),
        ("9^9^9", "exponents go up to"),
        ("1e99999", "exponents go up to"),
        ("((9^999)^999)^999", "too large"),
        ("exp(exp(exp(99)))", "another exponential"),
        (f"sqrt({'7' * 900})", "too many digits"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_is_refused_with_its_cause(text, message):
    with pytest.raises(InvalidValueError, match=message):
        read(text)


def test_text_is_never_run(tmp_path):
    path = tmp_path / "made"
    for text in (f"open({str(path)!r}, 'w')", f"__import__('os').mkdir({str(path)!r})"):
        with pytest.raises(InvalidValueError):
            read(text)
    assert not path.exists()


def test_long_formulas_are_written_like_short_ones(monkeypatch):
    formula = (3 * 2**a - a * exp(b) / 2 + (a - 1) * (b + c) ** 2 - 7 + c / b) / (-a - sqrt(2))
    monkeypatch.setattr("exactspider.support.numbers.formula_text.SHOWN_NODES", 0)
    assert sympy.expand(read(formula_text(formula)) - formula) == 0
    assert r"3 \cdot 2^{a}" in formula_latex(formula, latex_names([a, b, c]))
    assert r"\left(b + c\right)^{2}" in formula_latex(formula, latex_names([a, b, c]))


def test_names_stay_text_in_latex():
    names = ["k_on", "lambda", "λ0", "k1", "k_1", "input", "kdot", r"\input{x}$<b>%"]
    assert [*latex_names(map(Symbol, names)).values()] == [
        r"k_{\mathrm{on}}",
        r"\lambda",
        r"\lambda_{\mathrm{0}}",
        r"\mathit{k1}",
        r"\mathit{k\_1}",
        r"\mathit{input}",
        r"\mathit{kdot}",
        r"\mathit{\backslash input\{x\}\${<}b{>}\%}",
    ]


def test_random_arithmetic_means_what_it_does_in_python():
    draw = random.Random(1)

    def text(depth):
        if not depth:
            return draw.choice(["a", "b", "2", "3", "(a+7)**2", "b**-1"])
        whole = f"{draw.choice(['', '-'])}{text(depth - 1)}{draw.choice('+-*/')}{text(0)}"
        return draw.choice(["{}", "({})"]).format(whole)

    for each in (text(draw.randint(1, 5)) for _ in range(60)):
        assert sympy.cancel(read(each) - sympy.sympify(each)) == 0

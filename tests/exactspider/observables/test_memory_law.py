import json
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from exactspider import (
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    closed_forms,
    diffusion,
    memory_law,
    msd_curve,
    table,
    time_to_visit,
    visited_curve,
)
from exactspider.observables.memory import law as module
from tests.conftest import REFERENCE
from tests.exactspider.helpers import invoke


def chain(legs, span, **rules):
    return Spider(legs, span, lattice="chain", **rules)


@pytest.mark.parametrize("row", REFERENCE["chain_memory_law"])
def test_reference_values(row):
    law = memory_law(chain(row["legs"], row["span"]), row["r"])
    for name in ("phi", "D", "A"):
        value = getattr(law, name)
        assert float(value) == pytest.approx(row[name], abs=2e-11)
        assert 0 < value.error <= value.value / 10**10


@pytest.mark.parametrize("r", [1e-40, 0.013, Fraction(2, 3), 1, 7.5, 1e40])
def test_the_bipeds_closed_form(r):
    phi = memory_law(chain(2, 2), r, digits=12).phi
    assert abs(Fraction(phi.value) - closed_forms.chain_biped_phi(r)) <= phi.error < 1e-12


@pytest.mark.parametrize(
    ("spider", "r"),
    [
        (chain(3, 4), 0.25),
        (chain(2, 3, gait="1:2.5 -1:2.5"), 3),
        (chain(3, 2, centipede=True), 0.01),
    ],
)
def test_phi_is_in_the_exact_time_to_visit(spider, r):
    start = range(spider.legs)
    a, b, c = (time_to_visit(spider, sites, start=start, r=r) for sites in (23, 24, 25))
    phi = 2 * diffusion(spider).value * (a - 2 * b + c)
    assert float(memory_law(spider, r).phi) == pytest.approx(phi, 1e-10)


@pytest.mark.parametrize(("spider", "r"), [(chain(1, 1), 0.05), (chain(4, 6), 1)])
def test_one_leg_and_no_memory_give_a_plain_brownian_motion(spider, r):
    law, plain = memory_law(spider, r), float(diffusion(spider).value)
    found = [float(x) for x in (law.phi, law.D, law.A)]
    assert found == pytest.approx([1, plain, 4 * math.sqrt(plain / math.pi)], 1e-11)


@pytest.mark.parametrize("r", [0.5, 4])
@pytest.mark.slow
def test_the_proven_curves_tend_to_the_law(r):
    biped, times = chain(2, 2), np.array([60, 80, 100, 130, 160])
    law, powers = memory_law(biped, r), np.vander(times**-0.5, increasing=True)
    squares = np.array(msd_curve(biped, times, r=r, digits=9), dtype=float)
    sites = np.array(visited_curve(biped, times, r=r, digits=9), dtype=float)
    d, a = np.linalg.solve(powers, np.column_stack([squares / (2 * times), sites / times**0.5]))[0]
    assert [d, a] == pytest.approx([float(law.D), float(law.A)], 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("phi", [0.03, 0.4, 1.5, 9])
def test_the_integral_and_its_sensitivity(phi):
    def outer(u):
        # With x = tanh u, the inner integral is a hypergeometric series.
        x, a = mpmath.tanh(u), phi + mpmath.mpf(0.5)
        inner = x * mpmath.hyp2f1(1, a, a + 1, x**2) / (2 * a) if u < 20 else u - lag
        return mpmath.sech(u) ** (2 * phi) * (u + inner)

    with mpmath.workdps(40):
        phi = mpmath.mpf(phi)
        lag = (mpmath.digamma(phi + 0.5) - mpmath.digamma(0.5)) / 2
        true = 1 + 2 * (1 - phi) * mpmath.quad(outer, [0, 1, 5, 20, 100, 1000, mpmath.inf])
    found = module._speedup(float(phi))
    assert found == pytest.approx(float(true), rel=module._ARITHMETIC, abs=0)
    assert abs(module._speedup(float(phi) * 1.0001) / found - 1) < module._SENSITIVITY * 1e-4


@pytest.mark.parametrize(
    ("spider", "options", "error", "words"),
    [
        (Spider(2, 1), {}, UnsupportedError, "simulate --legs 2 --span 1 --diffusion --r 1/2"),
        (chain(2, 2, gait="1:2 -1:1"), {}, UnsupportedError, "same rate both ways"),
        (chain(2, 3, gait="1 -1 2 -2"), {}, UnsupportedError, "neighbouring sites"),
        (chain(3, 2), {}, UnsupportedError, "frozen"),
        (chain(2, 2), {"r": 0}, InvalidValueError, "r must be positive"),
        (chain(2, 2), {"digits": 13}, TooLargeError, "at most 12 digits"),
        (chain(2, 2), {"max_states": 20}, TooLargeError, "more than 20 states"),
        (chain(10, 40), {}, TooLargeError, "--max-states"),
        (chain(2, 10**9), {}, TooLargeError, "--max-states"),
    ],
)
def test_refusals(spider, options, error, words):
    with pytest.raises(error, match=words):
        memory_law(spider, **({"r": 0.5} | options))


def test_the_command_and_the_table_label_their_numbers():
    line = "memory-law --legs 2 --span 2 --lattice chain --r 0.1,0.5"
    numbers = json.loads(invoke(f"{line} --json").stdout)["numbers"]
    assert [(n["r"], n["name"], n["status"]) for n in numbers[2:4]] == [
        ("1/10", "A", "estimate"),
        ("1/2", "phi", "estimate"),
    ]
    assert "argument" in invoke(line).stdout
    laws = table("2..3", 2, lattice="chain", quantity="memory-law", r="1/2")
    assert float(laws[2, 2, 0.5]["phi"]) == 0.9
    assert laws[3, 2, 0.5]["phi"].status == "undefined"

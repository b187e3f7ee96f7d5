"""`diffusion_bounds` with any rates, against the oracle's fractions and outside values."""

import json
import math
import pickle
import random
import shlex
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import (
    ClassesDifferError,
    Network,
    SolverStalledError,
    Spider,
    diffusion,
    diffusion_bounds,
)
from exactspider.observables.diffusion.lookup import enclosure
from exactspider.observables.diffusion.options import Options
from exactspider.solvers.certified.floating import LUSolver
from exactspider.store import cache
from exactspider.support import forecast
from tests.conftest import REFERENCE
from tests.exactspider.helpers import invoke
from tests.oracles import spiders as oracle
from tests.oracles.chains import FAULTS, graph_of, random_hops, use_inner_solver

PUSHED = "1,0:2 -1,0:1 0,1:1 0,-1:1"
SPARSE = Options(solver="lifting")


def stretched(rate):
    return {(1, 0): 1, (-1, 0): 1, (0, 1): rate, (0, -1): rate}


def random_walker(seed, size, decades, kind):
    """One closed class: one-way, symmetric, or in detailed balance and so without a velocity."""
    draw = random.Random(seed)
    lengths = [0, 1, -1, Fraction(1, 3), Fraction(str(math.sqrt(3) / 2))]
    hops = [(*hop, draw.choices(lengths, k=2)) for hop in random_hops(draw, size, decades)]
    if kind != "one-way":
        hops += [(b, a, rate, [-x for x in shift]) for a, b, rate, shift in hops]
    if kind == "balanced":
        depths = [draw.choice(hops)[2] for _ in range(size)]
        hops = [(a, b, rate * depths[a], shift) for a, b, rate, shift in hops]
    return graph_of(hops)


def check_walker(graph, digits):
    """Compare with the oracle, and hold each entry to the width that the manual promises."""
    ((tensor, velocity),) = oracle.transport(graph, 2).values()
    (closed,) = enclosure(Network.from_networkx(graph), digits, SPARSE).classes

    def check(bounds, exact, scale):
        assert exact in bounds
        assert bounds.width * 10**digits <= (scale if 0 in bounds else abs(exact))

    check(closed.bounds, (tensor[0][0] + tensor[1][1]) / 2, 0)
    for i in range(2):
        longest = max(abs(shift[i]) for *_, shift in graph.edges(data="shift"))
        check(closed.motion.velocity[i], velocity[i], longest and tensor[i][i] / longest)
        for j in range(2):
            check(closed.motion.tensor[i][j], tensor[i][j], min(tensor[i][i], tensor[j][j]))


@settings(max_examples=60)
@given(
    seed=st.integers(0, 2**32),
    size=st.integers(1, 8),
    decades=st.sampled_from([0, 3, 9, 30, 200]),
    kind=st.sampled_from(["one-way", "symmetric", "balanced"]),
    digits=st.integers(1, 40),
)
def test_the_bounds_hold_the_exact_motion(seed, size, decades, kind, digits):
    check_walker(random_walker(seed, size, decades, kind), digits)


@pytest.mark.parametrize("kind", ["one-way", "symmetric", "balanced"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_inner_solver_never_gives_a_wrong_interval(kind, fault, monkeypatch):
    graph = random_walker(3, 6, 1, kind)
    use_inner_solver(monkeypatch, FAULTS[fault], LUSolver)
    check_walker(graph, 12)
    use_inner_solver(monkeypatch, FAULTS[fault])
    if fault == "sloppy":
        check_walker(graph, 12)
    else:
        with pytest.raises(SolverStalledError):
            check_walker(graph, 12)


def test_the_dense_solver_takes_over_from_stalled_ones(monkeypatch):
    use_inner_solver(monkeypatch, FAULTS["zero"])
    spider = Spider(3, 3, gait=PUSHED)
    result = enclosure(spider, 10, Options(cache=False))
    assert result.method == "dense"
    assert diffusion(spider).value in result.bounds


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, id=str(row["legs"]), marks=[pytest.mark.slow] * (row["span"] == "4"))
        for row in REFERENCE["biased"]
        if row["legs"] < 8
    ],
)
def test_biased_spiders_have_the_reference_values(row):
    bounds = diffusion_bounds(Spider(row["legs"], row["span"], gait=row["gait"]), digits=12)
    assert float(bounds.velocity[0]) == pytest.approx(row["velocity_x"], abs=1e-10)
    assert float(bounds.tensor[0][0]) == pytest.approx(row["tensor_xx"], abs=1e-10)
    for zero in (bounds.velocity[1], bounds.tensor[0][1]):
        assert 0 in zero
        assert zero.width < 1e-12


@pytest.mark.parametrize("gait", ["1,0:1e6 -1,0:1 0,1:1 0,-1:1", "1,0:2 -1,0:1 0,1:1e-9 0,-1:1e-9"])
@pytest.mark.slow
def test_stiff_spiders_need_no_factors_of_the_whole_chain(gait, monkeypatch):
    for name in ("LU_WIDTH", "ELIMINATION_WORK"):
        monkeypatch.setattr(f"exactspider.limits.{name}", 0)
    monkeypatch.setattr("exactspider.solvers.certified.floating.bicgstab", None)
    spider = Spider(3, 3, gait=gait)
    (closed,) = enclosure(spider, 20, SPARSE).classes
    assert diffusion(spider).value in closed.bounds


def test_symmetric_rates_with_many_digits_keep_their_symmetry():
    bounds = diffusion_bounds(Spider(5, 4, gait=stretched(math.exp(-1))), digits=6)
    assert float(bounds) == pytest.approx(0.0901209, abs=1e-7)
    # Only the mirror symmetries can show that this entry is exactly 0.
    assert bounds.tensor[0][1].lower == bounds.tensor[0][1].upper == 0


def test_cartesian_coordinates_on_the_triangular_lattice():
    spider = Spider(3, 2, lattice="triangular", gait="1,0:1 -1,0:1 0,1:3 0,-1:1 1,-1:1")
    exact = diffusion(spider, cache=False)
    basis = sympy.Matrix([[1, sympy.S(1) / 2], [0, sympy.sqrt(3) / 2]])
    tensor = basis * sympy.Matrix(exact.tensor) * basis.T
    velocity = basis * sympy.Matrix(exact.velocity)
    assert (sympy.Matrix(exact.cartesian_tensor) - tensor).expand().is_zero_matrix
    assert (sympy.Matrix(exact.cartesian_velocity) - velocity).expand().is_zero_matrix
    (closed,) = enclosure(spider, 25, SPARSE).classes
    found = [*np.ravel(closed.motion.cartesian_tensor), *closed.motion.cartesian_velocity]
    for bounds, value in zip(found, [*tensor, *velocity], strict=True):
        assert Fraction(str(value.evalf(60))) in bounds
        assert bounds.has_digits(25)


def forked(left, right):
    """A start "s" from which the walker ends in "a" or "b", to hop by these shifts at rate 1."""
    hops = [("s", "a", 1, 0), ("s", "b", 1, 0)]
    hops += [("a", "a", 1, shift) for shift in left] + [("b", "b", 1, shift) for shift in right]
    return Network.from_networkx(graph_of(hops))


@pytest.mark.parametrize("start", ["s", None])
@pytest.mark.parametrize("right", [1, -1 + Fraction(1, 10**50)])
def test_classes_that_drift_apart_have_no_coefficient(start, right):
    network = forked([-1], [right])
    for name in ("value", "tensor", "velocity"):
        with pytest.raises(ClassesDifferError, match=r"velocities differ.*t\^2"):
            getattr(diffusion(network, start=start), name)
    with pytest.raises(ClassesDifferError, match=r"velocities differ.*t\^2"):
        diffusion_bounds(network, start=start, digits=5)
    assert diffusion(network, start="a").value == Fraction(1, 2)
    assert -1 in diffusion_bounds(network, start="a").velocity[0]


def test_classes_that_drift_together_have_one(monkeypatch):
    network = forked([Fraction(1, 3)], [Fraction(1, 3)])
    assert diffusion(network, start="s").value == Fraction(1, 18)
    assert Fraction(1, 18) in diffusion_bounds(network, start="s")
    monkeypatch.setattr("exactspider.limits.DENSE_FALLBACK_SECONDS", 0)
    with pytest.raises(ClassesDifferError, match="too large to prove"):
        diffusion_bounds(network, start="s")


def test_classes_may_share_a_coefficient_and_not_a_tensor():
    hops = [("x", "x", 1, (step, 0)) for step in (1, -1)]
    hops += [("y", "y", 1, (0, step)) for step in (1, -1)]
    bounds = diffusion_bounds(Network.from_networkx(graph_of(hops)))
    assert Fraction(1, 2) in bounds
    with pytest.raises(ClassesDifferError, match="the tensor differs"):
        _ = bounds.tensor


@pytest.mark.filterwarnings("error")
def test_the_cache_keeps_the_motion():
    spider = Spider(3, 3, gait=PUSHED)
    computed, stored = (enclosure(spider, 15, Options()) for _ in range(2))
    assert (computed.source, stored.source) == ("computed", "cache")
    assert stored.classes[0].motion == computed.classes[0].motion
    bounds = diffusion_bounds(spider, digits=15)
    assert pickle.loads(pickle.dumps(bounds)).tensor == bounds.tensor


@pytest.mark.parametrize("gait", [None, PUSHED, stretched(2)], ids=str)
def test_an_entry_with_no_tensor_is_completed(gait):
    spider = Spider(3, 3, "manhattan", gait=gait)
    whole = enclosure(spider, 20, Options(cache=False))
    cache.store(spider, replace(whole, classes=(replace(whole.classes[0], motion=None),)))
    assert enclosure(spider, 20, Options()).source == "cache"
    bounds, exact = diffusion_bounds(spider, digits=20), diffusion(spider, cache=False)
    found, values = ([*np.ravel(x.tensor), *x.velocity] for x in (bounds, exact))
    assert all(value in entry for entry, value in zip(found, values, strict=True))


def test_tiny_results_are_read_back_from_the_cache():
    line = "diffusion --legs 2 --span 2 --lattice chain --gait '1:1e-1000 -1:1e-1000' --digits 5"
    first, second = invoke(line), invoke(line)
    assert second.stderr == ""
    assert "from the cache" in second.stdout
    assert first.stdout.splitlines()[0] == second.stdout.splitlines()[0]
    assert "e-1001" in first.stdout.lower()


def test_the_command_prints_the_tensor_and_velocity():
    line = f"diffusion --legs 5 --span 3 --gait '{PUSHED}' --digits 8"
    text = invoke(line).stdout
    assert "D_xx in [0.17674335" in text
    assert "v_x in [0.52361655" in text
    record = json.loads(invoke(line + " --json").stdout)
    assert record["tensor"][0][0]["lower"].startswith("0.17674335")
    assert record["velocity"][0]["upper"].startswith("0.52361655")


def test_a_refusal_gives_a_command_that_works():
    refused = invoke(f"diffusion --legs 6 --span 3 --gait '{PUSHED}' --no-cache")
    assert refused.exit_code == 2
    command = refused.stderr[refused.stderr.index("exactspider diffusion") :]
    answered = invoke(shlex.split(command)[1:])
    assert (answered.exit_code, answered.stdout[:6]) == (0, "D in [")


@pytest.mark.parametrize(("steps", "told"), [(50, ""), (600, "about 10 minutes")])
def test_a_slow_fraction_is_announced_once_with_digits(steps, told, monkeypatch, capsys):
    monkeypatch.setattr(forecast, "monotonic", iter(range(10**4)).__next__)
    progress = forecast.forecasting(lambda *_: None, lambda: "D in [1, 2]")
    for step in range(steps):
        progress("Lifting", step, steps)
    printed = capsys.readouterr().err
    assert told in printed
    assert printed.count("D in [1, 2]") == bool(told)

"""A and B of the long-time law of the visited sites."""

import csv
import dataclasses
import math
import pickle
import tracemalloc

import mpmath
import numpy as np
import pytest

from exactspider import (
    ClassesDifferError,
    InvalidStartError,
    InvalidValueError,
    Spider,
    StorageWarning,
    TooLargeError,
    UnsupportedError,
    diffusion,
    visited_curve,
    visited_law,
)
from exactspider.datasets import audit, visited_table
from exactspider.store import shipped
from exactspider.support.progress import silent
from tests.conftest import REFERENCE

TRIPOD = Spider(3, 2)


@pytest.mark.parametrize(
    ("options", "root_determinant", "k"),
    [
        ({}, 1, 32),
        ({"lattice": "triangular"}, math.sqrt(3), 72),
        ({"gait": "1,0:3 -1,0:3 0,1:1/2 0,-1:1/2"}, math.sqrt(1.5), 64 * 1.5 / 3.5),
        # The square lattice's walk in another basis, and the triangular one's.
        ({"gait": "1,0 -1,0 1,1 -1,-1"}, 1, 32),
        ({"gait": "1,0 -1,0 0,1 0,-1 1,1 -1,-1"}, math.sqrt(3), 72),
    ],
)
@pytest.mark.parametrize("digits", [1, pytest.param(9, marks=pytest.mark.slow)])
def test_one_leg_has_the_constants_of_its_green_function(options, root_determinant, k, digits):
    """That function is ln(K/s)/A at the origin, for small s."""
    law = visited_law(Spider(1, 1, **options), digits=digits, cache=False)
    assert float(law.A) == pytest.approx(4 * math.pi * root_determinant, rel=1e-14)
    assert abs(law.B.value - k * math.exp(np.euler_gamma - 1)) <= law.B.error
    assert law.B.error <= law.B.value / 10**digits


@pytest.mark.parametrize("row", REFERENCE["visited_law"], ids=lambda r: f"{r['legs']}-{r['span']}")
def test_reference_values(row):
    spider = Spider(row["legs"], row["span"])
    law = visited_law(spider, cache=row["legs"] > 2)
    assert law.source == ("shipped" if row["legs"] > 2 else "computed")
    last_digit = 10.0 ** -len(str(row["B"]).partition(".")[2])
    assert float(law.B) == pytest.approx(row["B"], abs=last_digit)
    assert float(law.A) == pytest.approx(4 * math.pi * float(diffusion(spider)), rel=1e-14)


@pytest.mark.parametrize(
    ("spider", "time"),
    [
        (Spider(2, 1, lattice="triangular"), 150),
        pytest.param(Spider(2, 1, gait="1,0:2 -1,0:2 0,1 0,-1"), 200, marks=pytest.mark.slow),
    ],
)
def test_the_curve_has_the_slope_of_the_proven_values_at_long_times(spider, time):
    times = [time / 4, time / 4 + 1, time, time + 1]
    proven = [*map(float, visited_curve(spider, times, digits=7))]
    gaps = np.diff(visited_law(spider, digits=4).curve(times)) / np.diff(proven) - 1
    # An error of 2 % in B would alone make a gap of 0.003.
    assert abs(gaps[2]) < min(abs(gaps[0]) / 3, 0.003)


@pytest.mark.parametrize("time", [1e-3, 7, 1e5, 1e40])
def test_the_curve_is_its_integral(time):
    law = visited_law(TRIPOD)
    log_kt = mpmath.log(law.B.value * time) + 1 - mpmath.euler

    def integrand(u):
        return -mpmath.expm1(-mpmath.exp(u)) / mpmath.exp(u) / (mpmath.pi**2 + (log_kt - u) ** 2)

    below = mpmath.atan2(mpmath.pi, log_kt + 40) / mpmath.pi
    integral = below + mpmath.quad(integrand, [-40, -20, -10, -5, 0, 5, 10, 20, 40])
    assert law.curve([0, time]) == pytest.approx((0, float(law.A) * time * integral), rel=1e-11)


@pytest.mark.slow
def test_a_start_picks_a_class():
    spider = Spider(13, 4, "euclidean")
    with pytest.raises(ClassesDifferError, match="size 100"):
        visited_law(spider)
    mobile, frozen, *_ = diffusion(spider).classes
    law = visited_law(spider, start=mobile.example, digits=2)
    assert float(law.A) == pytest.approx(4 * math.pi * float(mobile.value))
    with pytest.raises(UnsupportedError, match="frozen"):
        visited_law(spider, start=frozen.example)


@pytest.mark.parametrize(
    ("spider", "options", "error", "message"),
    [
        (Spider(2, 2, lattice="chain"), {}, UnsupportedError, "chain lattice"),
        (Spider(2, 1, lattice="cubic"), {}, UnsupportedError, "cubic lattice"),
        (Spider(2, 1, gait="1,0:2 -1,0 0,1 0,-1"), {}, UnsupportedError, "biased"),
        (Spider(3, 1), {}, UnsupportedError, "caged"),
        (Spider(2, 1, "euclidean"), {}, UnsupportedError, "frozen"),
        (Spider(1, 1, gait="1,1 -1,-1"), {}, UnsupportedError, "along a line"),
        (Spider(1, 1, gait="1,1 -1,-1 1,-1 -1,1"), {}, UnsupportedError, "one in 2"),
        (Spider(1, 1, gait="1,0:1e200 -1,0:1e200 0,1 0,-1"), {}, TooLargeError, "floating"),
        (TRIPOD, {"start": "0,0 0,1 9,9"}, InvalidStartError, "span"),
        (TRIPOD, {"digits": 13}, TooLargeError, "at most 12"),
        (TRIPOD, {"cache": False, "max_states": 1000}, TooLargeError, "max_states"),
        (Spider(2, 30), {}, TooLargeError, "max_states"),
        ("tripod", {}, InvalidValueError, "expected a Spider"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_the_law_does_not_cover_is_refused_at_once(spider, options, error, message):
    tracemalloc.start()
    try:
        with pytest.raises(error, match=message):
            visited_law(spider, **options)
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()


def test_the_result_says_that_b_is_numerical():
    law = visited_law(TRIPOD)
    assert all("numerical" in text for text in (repr(law), law._repr_html_(), law.B._repr_latex_()))
    assert pickle.loads(pickle.dumps(law)) == law


def test_more_digits_than_are_shipped_are_computed():
    stored, finer = visited_law(Spider(2, 1)), visited_law(Spider(2, 1), digits=9)
    assert (stored.source, finer.source) == ("shipped", "computed")
    assert abs(finer.B.value - stored.B.value) <= stored.B.error


@pytest.mark.slow
def test_the_stated_error_holds_where_the_series_converges_slowly():
    spider = Spider(1, 1, gait="2,0 -2,0 0,2 0,-2 1,0:0.01 -1,0:0.01 0,1:0.01 0,-1:0.01")
    precise = visited_law(spider, digits=4).B
    for digits in (1, 2):
        rough = visited_law(spider, digits=digits).B
        assert abs(rough.value - precise.value) <= rough.error


def test_a_damaged_table_is_never_served(tmp_path, monkeypatch):
    for name in (shipped.DESCRIPTOR, shipped.DIFFUSION_TABLE, shipped.VISITED_TABLE):
        content = (shipped.data_folder() / name).read_bytes()
        (tmp_path / name).write_bytes(content.replace(b",0.5208", b",0.6208"))
    monkeypatch.setattr(shipped, "data_folder", lambda: tmp_path)
    with pytest.warns(StorageWarning, match="does not match its hash"):
        assert f"{visited_law(Spider(2, 1)).B:.4f}" == "0.5208"


@pytest.mark.parametrize(
    ("legs", "span", "column", "factor"),
    [
        (1, 1, "B", 1 + 1e-6),
        (1, 1, "A", 1 + 1e-12),
        pytest.param(4, 3, "B", 1.01, marks=pytest.mark.slow),
    ],
)
def test_the_audit_catches_a_wrong_value(legs, span, column, factor):
    spider = Spider(legs, span)
    with (shipped.data_folder() / shipped.VISITED_TABLE).open() as file:
        [row] = shipped.rows_for(spider, list(csv.DictReader(file)))
    table = dataclasses.replace(visited_table.TABLE, spiders=[spider])

    def faults(rows):
        return list(audit.table_faults(table, rows, False, None, silent))

    assert faults([row]) == []
    assert faults([row | {column: str(float(row[column]) * factor)}])
    assert faults([])
    assert faults([row, row | {"legs": "9"}])

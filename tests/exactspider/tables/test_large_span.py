"""The limit of S·(D₁/L - D): its closed form, and the extrapolation that does not use it."""

import json
import math

import pytest
import sympy

from exactspider import InvalidValueError, Spider, closed_forms, diffusion, hop_rates, large_span
from exactspider.closed_forms import large_span_amplitude
from tests.exactspider.helpers import invoke


@pytest.mark.parametrize(
    ("legs", "spans", "options", "sharpness"),
    [
        (2, "1..12", {}, 1e-8),
        (2, "10..20", {"metric": "euclidean"}, 0.2),
        (2, "30,50,70,100,130,170", {"metric": "euclidean"}, 0.02),
        (2, "2..10", {"lattice": "cubic"}, 0.01),
        (2, "2..12", {"lattice": "cubic", "metric": "manhattan"}, 0.02),
        (3, "3..12", {"lattice": "chain"}, 1e-8),
        (4, "4..12", {"lattice": "chain"}, 1e-8),
        (3, "2..12", {}, 0.02),
        (3, "2..14", {"metric": "manhattan"}, 0.05),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (4, "2..9", {}, 0.04),
                (4, "2..11", {"metric": "manhattan"}, 0.03),
                (3, "1..6", {"lattice": "cubic"}, 0.05),
                (3, "2..13", {"metric": "euclidean"}, 0.3),
                (3, "2..11", {"lattice": "triangular"}, 0.2),
                (2, "2..30", {"lattice": "triangular"}, 0.01),
                (2, "2..12", {"lattice": "cubic", "metric": "euclidean"}, 0.1),
            ]
        ),
    ],
)
def test_the_extrapolation_meets_the_closed_form(legs, spans, options, sharpness):
    series = large_span(legs, spans, cache=False, **options)
    limit = float(large_span_amplitude(legs, **options))
    assert abs(series.amplitude_estimate - limit) <= series.amplitude_error < sharpness * limit


def test_the_closed_form_holds_the_papers_amplitudes():
    assert large_span_amplitude(2) == sympy.Rational(1, 4)
    assert large_span_amplitude(2, metric="euclidean") == 1 / sympy.pi
    assert large_span_amplitude(5, lattice="chain") == sympy.Rational(4, 5)
    assert large_span_amplitude(1) == 0


@pytest.mark.parametrize("legs", [3, 4, 7])
def test_the_closed_form_counts_the_blocked_hops(legs):
    # At rate 1 a hop to the right is blocked by the span once for each leg in the last column of
    # a configuration that fills the width. Legs that block each other are of higher order.
    span = 10**6
    side, row = span + 1, span

    def touching_both_ends(height):
        others = math.comb(side * height - 1, legs - 1) - math.comb(row * height - 1, legs - 1)
        return height * others

    blocked = touching_both_ends(side) - touching_both_ends(row)
    deficit = blocked / closed_forms.configuration_count(legs, span) / legs**2
    assert span * deficit == pytest.approx(float(large_span_amplitude(legs)), rel=1e-5)


@pytest.mark.parametrize("metric", ["von-neumann", "manhattan", "euclidean"])
def test_blocked_hops_alone_bound_d_from_above(metric):
    spider = Spider(3, 4, metric)
    rates = hop_rates(spider).values()
    assert diffusion(spider).value < sum(rates) / len(rates) / (4 * 3**2)


@pytest.mark.parametrize(
    ("legs", "options", "cause"),
    [(0, {}, "legs"), (3, {"metric": "taxi"}, "metric"), (3, {"lattice": "kagome"}, "lattice")],
)
def test_the_closed_form_refuses_bad_input(legs, options, cause):
    with pytest.raises(InvalidValueError, match=cause):
        large_span_amplitude(legs, **options)


def test_the_command_says_what_is_proven():
    text = invoke("large-span --legs 3 --span 2..7").stdout
    assert "2/9 = 0.2222222 (closed form, proven as a lower bound only)" in text
    (record,) = json.loads(invoke("large-span --legs 2 --span 1..6 --json").stdout)
    assert (record["amplitude"], record["amplitude_is_proven"]) == ("1/4", True)


def test_large_span_rows_hold_the_exact_values():
    for row in large_span(3, "2..8", cache=False).rows:
        exact = diffusion(row.spider).value
        assert row.span.floor * (closed_forms.free_legs(3) - exact) in row.scaled
        assert row.scaled.has_digits(9)


def test_extrapolation_needs_enough_spans():
    with pytest.raises(InvalidValueError, match="needs 6 spans"):
        large_span(3, "1..6")

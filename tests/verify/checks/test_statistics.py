"""The single tests, against laws that are known in closed form."""

import numpy as np
import pytest
from scipy import stats

from verify.checks.statistics.comparisons import (
    SkewedMean,
    bennett_p_value,
    compare_bounded_mean,
    compare_clock,
    compare_share,
    compare_uniform,
    holm,
)
from verify.checks.statistics.verdict import detectable_error, information_needed, round_up


def test_holm_steps_down_and_stays_monotone():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize("count", [2, 10, 100])
def test_skewed_values_keep_the_level_where_students_test_does_not(count):
    samples = np.random.default_rng(count).exponential(size=(5000, count))
    ours = np.array([SkewedMean.of(sample, 0, 1).p_value((1, 1)) for sample in samples])
    students = stats.ttest_1samp(samples, 1, axis=1).pvalue
    assert np.mean(ours <= 0.01) <= 0.01 < np.mean(students <= 0.01)


def test_one_rare_hop_is_no_alarm_but_many_are():
    def p_value(hops):
        return SkewedMean.of(np.arange(100) < hops, 1, 1).p_value((0.001, 0.001))

    assert p_value(1) >= stats.poisson.sf(0, 0.1)
    assert p_value(8) < 1e-6


def test_a_range_is_tested_at_its_nearer_end():
    sample = SkewedMean(10_000, 1.05, 1.1, 0, 1)
    assert sample.p_value((0.5, 1.0)) == pytest.approx(sample.p_value((1.0, 1.0)))
    assert sample.p_value((0.5, 1.0)) < 1e-4
    assert sample.p_value((1.0, 1.1)) == 1


def test_a_wild_value_cannot_hide_behind_its_own_spread():
    values = np.r_[np.ones(999), 1e6]
    assert SkewedMean.of(values, 0, 1).p_value((1, 1)) < 1e-9


@pytest.mark.parametrize("count", [0, 3, 20, 41])
def test_counts_follow_their_exact_laws(count):
    for law, test in (
        (stats.poisson(20), compare_clock("", count, 20, (20, 20))),
        (stats.binom(50, 0.4), compare_share("", count, 50, 0.4)),
    ):
        expected = min(1, 2 * law.cdf(count), 2 * law.sf(count - 1))
        assert test.p_value == pytest.approx(expected)


@pytest.mark.parametrize(("count", "chance"), [(20, 0.5), (200, 0.01), (1000, 0.3)])
def test_the_bounds_keep_their_level_under_the_binomial_law(count, chance):
    hits = np.arange(count + 1)
    bennett = bennett_p_value(hits - count * chance, count * chance * (1 - chance))
    hoeffding = [
        compare_bounded_mean("", 1.0 * (hits[1:] <= k), chance, (0, 1)).p_value for k in hits
    ]
    for p_values in (bennett, np.array(hoeffding)):
        assert p_values.min() < 0.05
        for level in (0.05, 0.001):
            assert stats.binom.pmf(hits, count, chance)[p_values <= level].sum() <= level


def test_the_distance_from_exponential_is_kolmogorovs():
    values = np.random.default_rng(0).gamma(1.2, 1 / 1.2, 3000)
    ours = compare_uniform("", np.sort(stats.expon.cdf(values)), 0)
    theirs = stats.kstest(values, "expon")
    assert ours.estimate == pytest.approx(theirs.statistic)
    assert theirs.pvalue <= ours.p_value < 0.001


def test_the_detectable_error_is_caught_nine_times_in_ten():
    means = np.random.default_rng(0).gamma(400, 1 / 400, 20_000)
    means *= 1 + detectable_error(400, 0, 0.001)
    assert np.mean(means > stats.gamma.isf(0.0005, 400) / 400) == pytest.approx(0.9, abs=0.01)


def test_planning_inverts_the_detectable_error():
    needed = information_needed(0.01, 0.001, 0.05)
    assert detectable_error(needed, 0.01, 0.001) == pytest.approx(0.05, rel=0.002)
    assert information_needed(0.06, 0.001, 0.05) == np.inf
    assert [round_up(n) for n in (7.2, 101, 13_001)] == [8, 110, 14_000]

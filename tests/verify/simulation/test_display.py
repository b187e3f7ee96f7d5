"""How the simulator's results show at a prompt and in a notebook."""

from exactspider import Spider
from verify import Estimate, estimate_diffusion, simulate, standard_cases


def test_an_estimate_shows_the_digits_that_its_error_warrants():
    estimate = Estimate(0.186912345, 0.00123)
    assert repr(estimate) == "<Estimate: 0.1869 ± 0.0012>"
    assert "0.1869 ± 0.0012" in estimate._repr_html_()
    assert float(estimate) == 0.186912345


def test_large_results_show_briefly():
    biped = Spider(2, 1)
    run = simulate(biped, range(1, 1001), walkers=100, count_visited=False)
    values = [run, *run.fits(), run.fits()[0].amplitude, *standard_cases()]
    values.append(estimate_diffusion(biped, walkers=100))
    assert max(len(repr(value)) for value in values) < 120
    html = run._repr_html_()
    assert html.count("<tr>") == 13
    assert "&lt;R²&gt;" in html
    assert str(run.msd()[-1]) in html


def test_the_plot_shows_each_mean_with_its_error():
    run = simulate(Spider(2, 1), [1, 2], walkers=100)
    for axes, means in zip(run.plot().axes, (run.msd(), run.mean_visited()), strict=True):
        (bars,) = axes.collections
        assert [bar.tolist() for bar in bars.get_segments()] == [
            [[time, mean.value - mean.error], [time, mean.value + mean.error]]
            for time, mean in enumerate(means)
        ]
    (axes,) = simulate(Spider(2, 1), [1, 10, 100], walkers=100, count_visited=False).plot().axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")

"""The report's figures."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

import exactspider
from exactspider import Spider, closed_forms
from exactspider.support.figures import Picture
from verify.paper import additions, euclidean, printed
from verify.paper.memory import NAMES, law
from verify.paper.runs import BIPED, SLOWDOWNS, TRIPOD, Runs
from verify.paper.visited import FIT_END, fitted_on_curve, law_of
from verify.simulation.fits import SHIFTED_LOGARITHM, fit_replicas, from_replicas

_STYLES = {BIPED: ("C0", "o"), TRIPOD: ("C1", "^")}


def _panels(count: int, height: float = 4) -> tuple[Picture, list[Axes]]:
    figure = Picture((10, height))
    panels = [figure.add_subplot(1, count, index + 1) for index in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _additions(runs: Runs) -> Picture:
    figure, panels = _panels(3, 3.4)
    additions.draw(runs, *panels)
    return figure


def _memory(runs: Runs) -> Picture:
    figure, panels = _panels(2)
    for axes, symbol in zip(panels, "DA", strict=True):
        for spider, (colour, marker) in _STYLES.items():
            fits = [law(runs, spider, r, symbol).amplitude for r in SLOWDOWNS]
            values, errors = [f.value for f in fits], [f.error for f in fits]
            label = f"{NAMES[spider]}, span {spider.span}"
            axes.errorbar(
                SLOWDOWNS, values, errors, fmt=f"{colour}{marker}-", capsize=3, label=label
            )
            earlier = [f.value - f.drift.value for f in fits]
            label = f"{NAMES[spider]}, a decade earlier"
            axes.plot(SLOWDOWNS, earlier, f"{colour}{marker}:", mfc="none", alpha=0.6, label=label)
        plain = law(runs, BIPED, 1, symbol).amplitude.value
        level = float(exactspider.diffusion(BIPED).value) if symbol == "D" else plain
        axes.axhline(level, color="grey", linewidth=0.8, label="biped without memory")
        axes.set(xlabel="r, the rate on new sites", ylabel=f"fitted {symbol}", xlim=(0, 1.03))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def _visited(runs: Runs) -> Picture:
    figure, panels = _panels(2)
    colours = colormaps["viridis"](np.linspace(0.9, 0, len(SLOWDOWNS) - 1))
    for axes, spider in zip(panels, _STYLES, strict=True):
        plain = runs[spider, 1].visited
        for r, colour in zip(SLOWDOWNS[1:], colours, strict=True):
            ratios = runs[spider, r].visited.means() / plain.means()
            axes.semilogx(plain.times[1:], ratios[1:], color=colour, label=f"r = {r:g}")
        axes.axhline(1, color="grey", linewidth=0.8)
        axes.set(xlabel="t", ylabel="visited sites, relative to r = 1", title=NAMES[spider])
    panels[1].sharey(panels[0])
    panels[0].autoscale()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def _drift(runs: Runs) -> Picture:
    figure, (axes,) = _panels(1, 4.5)
    late_ends = FIT_END * np.logspace(-1, 1.5, 16)
    for index, ((legs, span), text) in enumerate(printed.ATAB.items()):
        spider = Spider(legs, span)
        curve, scale = runs[spider, 1].visited, float(law_of(spider).A)
        ends = curve.times[-1] * np.logspace(-0.5, 0, 3)
        fits = [
            from_replicas(fit_replicas(SHIFTED_LOGARITHM, curve, end)[0] / scale) for end in ends
        ]
        values, errors = [f.value for f in fits], [f.error for f in fits]
        axes.errorbar(ends, values, errors, fmt=f"C{index}.:", capsize=2, linewidth=0.8)
        on_curve = [fitted_on_curve(spider, end) / scale for end in late_ends]
        axes.plot(late_ends, on_curve, f"C{index}", label=f"L = {legs}, S = {span}")
        axes.plot(FIT_END, float(text) / scale, f"C{index}D", mfc="none")
    axes.plot([], [], "kD", mfc="none", label="as printed; time unknown")
    axes.axhline(1, color="grey", linewidth=0.8)
    axes.set(xscale="log", xlabel="end of the fitting window", ylabel="fitted A / 4πD")
    figure.legend(loc="outside right center")
    return figure


def _euclidean(runs: Runs) -> Picture:
    figure, (axes,) = _panels(1)
    squares = euclidean.squared_spans(11)
    values = [float(closed_forms.euclidean_biped(f"sqrt({square})")) for square in squares]
    axes.step(np.sqrt(squares), values, ".-", where="post", label="exact")
    spans = np.linspace(math.sqrt(2), 11, 200)
    axes.plot(spans, 1 / 2 - 1 / (np.pi * spans), "--", color="grey", label="1/2 − 1/(πℓ)")
    numerator, denominator = map(int, printed.EUCTAB[50].split()[1].split("/"))
    axes.plot(math.sqrt(50), numerator / denominator, "C3x", label="as printed for √50")
    axes.set(xlabel="span ℓ", ylabel="D", xticks=range(2, 12))
    axes.legend(loc="lower right")
    return figure


def _configurations(runs: Runs) -> Picture:
    figure = Picture((10, 4.2))
    tripods, bipeds = figure.subplots(1, 2, width_ratios=(3, 2))
    grid = np.indices((3, 3)).reshape(2, -1).T
    for index, (legs, rate) in enumerate(sorted(exactspider.hop_rates(TRIPOD).items())):
        corner = np.array([index % 8 * 4.4, -(index // 8) * 3.6])
        sites = corner + np.array(legs) - np.min(legs, axis=0)
        tripods.plot(*(corner + grid).T, ".", color="lightgrey", markersize=4)
        tripods.plot(*sites[[0, 1, 2, 0]].T, "C1o-", markersize=5, linewidth=0.6)
        tripods.text(*(corner + np.array([2.5, 0.6])), str(rate), fontsize=7, color="dimgrey")
    tripods.set_title(f"The {index + 1} configurations of the span-2 tripod", fontsize=11)
    for (x, y), total in euclidean.rates(20).items():
        for sign in (1, -1):
            disk = {
                "boxstyle": "circle",
                "facecolor": f"{1.05 - float(total) / 30}",
                "edgecolor": "C0",
            }
            bipeds.text(sign * x, sign * y, str(total), ha="center", va="center", bbox=disk, size=8)
    angles = np.linspace(0, 2 * np.pi, 200)
    bipeds.plot(math.sqrt(20) * np.cos(angles), math.sqrt(20) * np.sin(angles), "C0:")
    bipeds.plot(0, 0, "C0o", markersize=12)
    bipeds.set_title("The second leg of the Euclidean biped, ℓ = √20", fontsize=11)
    for axes in (tripods, bipeds):
        axes.set_aspect("equal")
        axes.set_axis_off()
    return figure


# Each figure's name, the function that draws it, and its caption.
FIGURES: dict[str, tuple[Callable[[Runs], Picture], str]] = {
    "additions": (
        _additions,
        "Left: the law At/ln(Bt) is the straight line that the curve approaches, of slope 1/A. "
        "Middle: proven values, and their limits at 1/S = 0. Right: the time for which a tripod "
        "with all legs attached stays bound; the paper's model is shown with the rate of one site, "
        "and with that of all the sites open beside one leg.",
    ),
    "configurations": (_configurations, "Configurations, each marked with its total hop rate."),
    "euclidean": (_euclidean, "The Euclidean biped's exact D against its span."),
    "drift": (
        _drift,
        "The fitted A falls towards 4πD as the fit moves to later times. Dots are fits to our "
        "simulations, with standard errors. Lines are fits to the long-time curve, which "
        "overshoot more at early times.",
    ),
    "memory": (
        _memory,
        "D(r) and A(r), with standard errors. Open marks are the same fits a decade earlier.",
    ),
    "visited": (_visited, "Mean visited sites with memory over those without. Nothing is fitted."),
}

"""The report's figures."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

import exactspider
from exactspider import Spider, closed_forms
from exactspider.support.figures import Picture
from verify.paper import additions, euclidean, printed
from verify.paper.memory import CHAIN_SLOWDOWNS, CHAIN_SPIDERS, chain_laws, readings
from verify.paper.runs import BIPED, NAMES, SLOWDOWNS, TRIPOD, Simulations
from verify.paper.visited import FIT_END, fitted_on_curve, law_of
from verify.simulation.fits import SHIFTED_LOGARITHM, fit_replicas, from_replicas

_STYLES = {BIPED: ("C0", "o"), TRIPOD: ("C1", "^")}


def _panels(count: int, height: float = 4, rows: int = 1) -> tuple[Picture, list[Axes]]:
    figure = Picture((10, height))
    panels = [figure.add_subplot(rows, count, index + 1) for index in range(rows * count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _additions(simulations: Simulations) -> Picture:
    figure, panels = _panels(3, 3.4)
    additions.draw(simulations.table, *panels)
    return figure


def _memory(simulations: Simulations) -> Picture:
    figure, panels = _panels(2, 8, rows=2)
    for symbol, plane, chain in zip("DA", panels[:2], panels[2:], strict=True):
        _on_the_plane(simulations, symbol, plane)
        for namesake, spider in CHAIN_SPIDERS.items():
            values = [float(getattr(law, symbol)) for law in chain_laws(spider)]
            label = f"{NAMES[namesake]}, span {spider.span}"
            chain.plot(CHAIN_SLOWDOWNS, values, _STYLES[namesake][0], label=label)
        for axes, title in ((plane, "on the plane, estimated"), (chain, "on the chain, computed")):
            axes.set(xlabel="r, the rate on new sites", ylabel=symbol, title=f"{symbol} {title}")
            axes.set(xlim=(0, 1.03), ylim=(0, None))
    for axes in panels[::2]:
        axes.legend(frameon=False)
    return figure


def _on_the_plane(simulations: Simulations, symbol: str, axes: Axes) -> None:
    for spider, (colour, marker) in _STYLES.items():
        found = [readings(simulations, spider, r, symbol) for r in SLOWDOWNS]
        values, errors, lows, highs = np.transpose(
            [(each.limit.value, each.limit.error, *each.limit.range) for each in found]
        )
        shown, name = np.isfinite(values), NAMES[spider]
        r, label = np.array(SLOWDOWNS)[shown], f"{name}, span {spider.span}, at long times"
        axes.fill_between(r, lows[shown], highs[shown], color=colour, alpha=0.2, linewidth=0)
        axes.errorbar(r, values[shown], errors[shown], fmt=colour + marker, ms=4, label=label)
        fits = [each.fitted.value for each in found]
        label = f"{name}, the paper's fit up to t = {simulations.level.time:,}"
        axes.plot(SLOWDOWNS, fits, f"{colour}{marker}:", ms=4, mfc="none", label=label)
    plain = readings(simulations, BIPED, 1, symbol).limit.value
    axes.axhline(plain, color="grey", linewidth=0.8, label="biped without memory")


def _visited(simulations: Simulations) -> Picture:
    runs, (figure, panels) = simulations.fits, _panels(2)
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


def _drift(simulations: Simulations) -> Picture:
    figure, (axes,) = _panels(1, 4.5)
    late_ends = FIT_END * np.logspace(-1, 1.5, 16)
    for index, ((legs, span), text) in enumerate(printed.ATAB.items()):
        spider = Spider(legs, span)
        curve, scale = simulations.table[spider, 1].visited, float(law_of(spider).A)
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


def _euclidean(simulations: Simulations) -> Picture:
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


def _tripods(simulations: Simulations) -> Picture:
    return cast(Picture, exactspider.configuration_gallery(TRIPOD))


def _biped_rates(simulations: Simulations) -> Picture:
    figure = Picture((4.2, 4.2))
    axes = figure.add_subplot(aspect="equal")
    for (x, y), total in euclidean.rates(20).items():
        for sign in (1, -1):
            disk = {
                "boxstyle": "circle",
                "facecolor": f"{1.05 - float(total) / 30}",
                "edgecolor": "C0",
            }
            axes.text(sign * x, sign * y, str(total), ha="center", va="center", bbox=disk, size=8)
    angles = np.linspace(0, 2 * np.pi, 200)
    axes.plot(math.sqrt(20) * np.cos(angles), math.sqrt(20) * np.sin(angles), "C0:")
    axes.plot(0, 0, "C0o", markersize=12)
    axes.set_axis_off()
    return figure


# Each figure's name, the function that draws it, and its caption.
FIGURES: dict[str, tuple[Callable[[Simulations], Picture], str]] = {
    "additions": (
        _additions,
        "Left: the law At/ln(Bt) is the straight line that the curve approaches, of slope 1/A. "
        "Middle: proven values, and their limits at 1/S = 0. Right: the time for which a tripod "
        "with all legs attached stays bound; the paper's model is shown with the rate of one site, "
        "and with that of all the sites open beside one leg.",
    ),
    "configurations": (_tripods, "The configurations of the span-2 tripod."),
    "biped-rates": (
        _biped_rates,
        "The sites open to the second leg of the Euclidean biped at ℓ = √20, each with the total "
        "hop rate of that configuration.",
    ),
    "euclidean": (_euclidean, "The Euclidean biped's exact D against its span."),
    "drift": (
        _drift,
        "The fitted A falls towards 4πD as the fit moves to later times. Dots are fits to our "
        "simulations, with standard errors. Lines are fits to the long-time curve, which "
        "overshoot more at early times.",
    ),
    "memory": (
        _memory,
        "D(r) and A(r) at long times. Above, filled marks are estimates with one standard error, "
        "and bands are their ranges; both are left out where the clocks are too far apart. Open "
        "marks are the paper's fit to our runs. Below is the chain's law.",
    ),
    "visited": (_visited, "Mean visited sites with memory over those without. Nothing is fitted."),
}

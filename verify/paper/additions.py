"""What exactspider adds to the paper, for the top of the report: a few lines and one picture."""

import numpy as np
from matplotlib.axes import Axes

import exactspider
from exactspider import closed_forms
from verify.paper import large_spans, printed
from verify.paper.runs import TRIPOD, Runs
from verify.paper.visited import law_of


def statements() -> list[str]:
    """Return one line for each question that the paper leaves open."""
    value, law = exactspider.diffusion(TRIPOD).value, law_of(TRIPOD)
    from_one = exactspider.lattice_unbinding(TRIPOD, 1).time_from_one
    return [
        "Exact diffusion coefficients for three or more legs, which the paper simulates. The "
        f"tripod of span 2 has D = {value} ≈ {value:.4f}, where Table I has {printed.DTAB[3, 2]}.",
        "The number of visited sites, which the paper fits: proven values at finite times, and "
        f"the law At/ln(Bt) with A = 4πD. The tripod has A = {law.A:.4f}, where Table II has "
        f"{printed.ATAB[3, 2]}, and B = {law.B}.",
        "The amplitude of the conjectured 1/S law at large span. It is (L − 1)/L², so "
        f"{closed_forms.large_span_amplitude(3)} for three legs. This is proven as a lower bound, "
        "and confirmed by extrapolating proven values.",
        "Exact unbinding times on the lattice, which the paper sets aside. With λ = 1 for each "
        f"free site, a tripod that lands on one leg stays for a mean time of {from_one}.",
    ]


def draw(runs: Runs, visited: Axes, span: Axes, unbinding: Axes) -> None:
    """Draw one panel for each of the last three statements."""
    _visited(runs, visited)
    _large_span(span)
    _unbinding(unbinding)
    for axes in (visited, span, unbinding):
        axes.legend(fontsize="small", frameon=False)


def _visited(runs: Runs, axes: Axes) -> None:
    # The paper's law is a straight line in these variables, and its slope is 1/A.
    early, late = np.logspace(0, 2, 9), np.logspace(1.5, 5, 30)
    proven = np.array(exactspider.visited_curve(TRIPOD, early, digits=4), dtype=float)
    simulated = runs[TRIPOD, 1].visited
    times, means = (values[simulated.times >= 1] for values in (simulated.times, simulated.means()))
    axes.semilogx(early, early / proven, "C0o", mfc="none", label="proven")
    axes.semilogx(times, times / means, "k.", markersize=3, label="simulated")
    axes.semilogx(late, late / np.array(law_of(TRIPOD).curve(late)), "C1", label="long-time curve")
    axes.set(xlabel="t", ylabel="t / visited sites", title="Sites visited by the tripod")


def _large_span(axes: Axes) -> None:
    for index, series in enumerate(map(large_spans.approach, large_spans.SPANS)):
        points = [(1 / float(row.span), float(row.scaled)) for row in series.rows]
        label = f"{series.legs} legs, limit {series.amplitude}"
        axes.plot(*zip(*points, strict=True), f"C{index}o", markersize=4, label=label)
        axes.plot(0, float(series.amplitude), f"C{index}<")
    axes.set(xlabel="1/S", ylabel="S (1/L − D)", title="Large spans")


def _unbinding(axes: Axes) -> None:
    rates = np.logspace(-3, 1, 30)
    on_lattice = [exactspider.lattice_unbinding(TRIPOD, rate).time_from_all for rate in rates]
    axes.loglog(rates, np.array(on_lattice, dtype=float), "C0", label="on the lattice")
    # A spider that stands on one leg can put a second on any other site within its span.
    open_sites = (2 * TRIPOD.span.floor + 1) ** 2 - 1
    for factor, style in ((open_sites, "C1--"), (1, "C1:")):
        means = [float(exactspider.unbinding_time(TRIPOD.legs, factor * rate)) for rate in rates]
        axes.loglog(rates, means, style, label=f"Eq. 30 at rate {factor if factor > 1 else ''}λ")
    axes.set(xlabel="λ, for each free site", ylabel="mean time", title="Unbinding of the tripod")

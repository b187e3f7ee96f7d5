"""The paper's conjecture that 1/L - D falls as A/S: proven values, and their limit A."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from exactspider.closed_forms import large_span_amplitude
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.model.ranges import Values
from exactspider.model.results import Enclosure
from exactspider.model.span import Span
from exactspider.model.spider import Spider
from exactspider.support.files.outputs import FilePath
from exactspider.support.notebook import html_table
from exactspider.support.numbers.inputs import WholeNumber, whole_number
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress
from exactspider.tables.cells import Cell
from exactspider.tables.extrapolation import extrapolate
from exactspider.tables.tabulate import table

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import sympy
    from matplotlib.figure import Figure


DIGITS = 12
FEWEST_SPANS = 6
_ROOT_SCALE = 10**30


@dataclass(frozen=True)
class SpanRow:
    """Proven bounds on D and on `scaled` = S·(D₁/L - D), where D₁ is that of one leg."""

    spider: Spider
    value: Bounds
    scaled: Bounds

    @property
    def span(self) -> Span:
        """The spider's span."""
        return self.spider.span


@dataclass(frozen=True, repr=False)
class LargeSpan:
    """Proven `rows`, and their extrapolation to infinite span, which is only an estimate.

    `amplitude` is the closed form of the limit, which the extrapolation does not use.
    `too_large` lists the spans that were past the size limit.
    """

    legs: int
    rows: tuple[SpanRow, ...]
    amplitude_estimate: float
    amplitude_error: float
    too_large: tuple[Span, ...]

    def __repr__(self) -> str:
        size = f"{self.legs} legs at {len(self.rows)} spans"
        return f"<LargeSpan of {size}, estimate {self.amplitude_text}>"

    def _repr_html_(self) -> str:
        rows = [(row.span, row.value.brief, row.scaled.brief) for row in self.rows]
        note = f"{self.legs} legs. Limit: {self.amplitude}; extrapolated: {self.amplitude_text}"
        return html_table(("S", "D", "S (D₁/L − D)"), rows, note)

    @property
    def amplitude(self) -> sympy.Expr:
        """The limit, from `closed_forms.large_span_amplitude`."""
        spider = self.rows[0].spider
        return large_span_amplitude(self.legs, metric=spider.metric, lattice=spider.lattice)

    @property
    def amplitude_is_proven(self) -> bool:
        """Whether `amplitude` is proven to be the limit. Otherwise it is a proven lower bound."""
        return self.legs == 2 or self.rows[0].spider.dimension == 1

    @property
    def amplitude_text(self) -> str:
        """The estimate and its error, to the digits that the error warrants."""
        places = max(1, 1 - math.floor(math.log10(self.amplitude_error)))
        return f"{self.amplitude_estimate:.{places}f} ± {self.amplitude_error:.{places}f}"

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the rows against 1/S.

        Parameters
        ----------
        path
            A .png, .svg or .pdf file to save it in.

        Raises
        ------
        InvalidValueError
            If the name has another ending.
        StorageError
            If the file cannot be written.

        Examples
        --------
        >>> figure = large_span(2, "1..8").plot("biped.png")
        """
        from exactspider.plots.large_span import plot_large_spans

        return plot_large_spans([self]).saved(path)


def large_span(
    legs: WholeNumber,
    spans: Values,
    *,
    metric: str | None = None,
    lattice: str = "square",
    executor: Executor | None = None,
    cache: bool = True,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> LargeSpan:
    """Tabulate S·(1/L - D) over many spans S, and estimate its limit.

    Parameters
    ----------
    legs
        The number of legs L.
    spans
        At least six spans, written as in `table`.
    metric, lattice
        As in `Spider`.
    executor
        Any `concurrent.futures.Executor`, to compute on; see `open_executor`.
    cache
        False computes afresh, without the shipped tables and the user's cache.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    LargeSpan
        The proven values, the estimate with its error, and the closed form of the limit.

    Raises
    ------
    InvalidValueError
        If the spider is mobile at fewer than six of the spans.
    TooLargeError
        If fewer than six spans are within the size limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. IV B,
    conjectures the limit.

    Examples
    --------
    >>> round(large_span(2, "1..8").amplitude_estimate, 6)
    0.25
    """
    count = whole_number(legs, "legs", 2)
    cells = table(
        count,
        spans,
        metric=metric,
        lattice=lattice,
        digits=DIGITS,
        executor=executor,
        cache=cache,
        max_configurations=max_configurations,
        progress=progress,
    ).cells
    rows = tuple(_row(cell) for cell in cells if cell.classes and cell.classes[0].kind == "mobile")
    too_large = [cell for cell in cells if cell.status == "too-large"]
    if len(rows) < FEWEST_SPANS:
        need = f"extrapolating needs {FEWEST_SPANS} spans with a mobile spider, not {len(rows)}"
        if too_large:
            raise TooLargeError(f"{need}; at span {too_large[0].spider.span} {too_large[0].note}")
        raise InvalidValueError(need)
    spiders, scaled = [row.spider for row in rows], [float(row.scaled) for row in rows]
    estimate, error = extrapolate(spiders, scaled)
    return LargeSpan(count, rows, estimate, error, tuple(cell.spider.span for cell in too_large))


def _row(cell: Cell) -> SpanRow:
    spider, result = cell.spider, cell.result
    assert result is not None
    enclosed = result if isinstance(result, Enclosure) else Enclosure.from_exact(result, DIGITS)
    value = enclosed.classes[0].bounds.rounded(DIGITS)
    free = Fraction(len(spider.gait), 2 * spider.dimension * spider.legs)
    root = math.isqrt(spider.span.squared * _ROOT_SCALE**2)
    ceiling = root if spider.span.is_whole else root + 1
    lengths = Fraction(root, _ROOT_SCALE), Fraction(ceiling, _ROOT_SCALE)
    products = [length * (free - end) for length in lengths for end in (value.lower, value.upper)]
    return SpanRow(spider, value, Bounds(Rational(min(products)), Rational(max(products))))

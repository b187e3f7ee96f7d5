"""The declarations of the visited sites at finite times, and of their long-time law."""

from typing import Any

from exactspider.model.question import MEMORY, TIME, Numbers, Output, Question
from exactspider.model.spider import Spider


def _curve(spider: Spider, times: list[str], **options: Any) -> list[Numbers]:
    from exactspider.observables.visited.curve import visited_curve

    return [{"visited": bounds} for bounds in visited_curve(spider, times, **options)]


def _law(spider: Spider, _: object, **options: Any) -> list[Numbers]:
    from exactspider.observables.visited.law import visited_law

    law = visited_law(spider, **options)
    return [{"A": law.A, "B": law.B}]


VISITED = Question(
    "visited",
    """The mean number of sites visited, at finite times.

    The starting sites count. Without --start, the first configuration is drawn uniformly. --r gives
    a spider on the chain memory. For long times, see visited-law and memory-law.

    \b
    Example:
      exactspider visited --legs 3 --span 2 --time 1,10,100 --plot visited.png
    """,
    walkers="spider",
    function=_curve,
    outputs={"visited": Output("mean number of visited sites", "<N>({})")},
    parameter=TIME,
    options=("start", *MEMORY, "digits", "max_configurations", "max_work"),
    digits=10,
    is_curve=True,
)
VISITED_LAW = Question(
    "visited-law",
    """A and B of the law At/ln(Bt) for the sites visited on the plane.

    A is proven, and B is numerical; --digits is for B. --start picks a closed class, where there
    are several.

    \b
    Example:
      exactspider visited-law --legs 3 --span 2 --time 1e3,1e6 --plot law.png
    """,
    walkers="spider",
    function=_law,
    outputs={"A": Output("A of At/ln(Bt)", "A"), "B": Output("B of At/ln(Bt)", "B")},
    options=("start", "digits", "cache", "max_configurations", "max_states"),
    digits=6,
    ignores=("passing", "centipede"),
)

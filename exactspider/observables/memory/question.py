"""The declarations of the exact means with memory."""

from dataclasses import asdict, replace
from typing import Any

from exactspider.model.question import MEMORY, Numbers, Output, Parameter, Question, R
from exactspider.model.spider import Spider


def _after_hops(spider: Spider, counts: list[str], **options: Any) -> list[Numbers]:
    from exactspider.observables.memory.hops import after_hops

    return [asdict(after_hops(spider, hops=hops, **options)) for hops in counts]


def _time_to_visit(spider: Spider, counts: list[str], **options: Any) -> list[Numbers]:
    from exactspider.observables.memory.visit_time import time_to_visit

    return [{"time": time_to_visit(spider, sites, **options)} for sites in counts]


def _law(spider: Spider, rates: list[str], **options: Any) -> list[Numbers]:
    from exactspider.observables.memory.law import memory_law

    laws = (memory_law(spider, r, **options) for r in rates)
    return [{"phi": law.phi, "D": law.D, "A": law.A} for law in laws]


MEMORY_LAW = Question(
    "memory-law",
    """D and A at long times, for a spider with memory on the chain.

    <x^2> tends to 2Dt, and the mean number of visited sites to A sqrt(t). Each new site pushes the
    spider outward by 1 - phi. On the plane, use exactspider-verify simulate --diffusion --r.

    \b
    Example:
      exactspider memory-law --legs 3 --span 4 --lattice chain --r 0.01,0.1,0.5,1 --plot law.png
    """,
    walkers="spider",
    function=_law,
    outputs={
        "phi": Output("phi", "phi"),
        "D": Output("D of <x^2> = 2Dt", "D"),
        "A": Output("A of <N> = A sqrt(t)", "A"),
    },
    parameter=R,
    options=("digits", "max_states"),
    digits=10,
    ignores=("metric", "passing"),
    heading="r = {}",
    convention="the long-time law rests on an argument, and the errors are those of the numerics",
)
AFTER_HOPS = Question(
    "memory",
    """Exact means for a spider that is slower on new sites.

    It needs --start, and one of --hops and --sites.

    \b
    Examples:
      exactspider memory --legs 2 --span 1 --start "0,0 1,0" --r 1/2 --hops 4
      exactspider memory --legs 2 --span 2 --lattice chain --start "0 1" --r 1/2 --sites 10
      exactspider memory --legs 2 --span 2 --lattice chain --start "0 1" --sites 10 --formula
    """,
    walkers="spider",
    function=_after_hops,
    outputs={
        "time": Output("mean time", "Mean time"),
        "visited": Output("mean number of visited sites", "Mean sites visited"),
        "msd": Output("mean squared displacement", "<R^2>"),
    },
    parameter=Parameter("hops", "n", "Give means at the N-th hop.", str),
    options=("start", *MEMORY, "max_states"),
)
TIME_TO_VISIT = replace(
    AFTER_HOPS,
    function=_time_to_visit,
    outputs={"time": AFTER_HOPS.outputs["time"]},
    parameter=Parameter("sites", "N", "On the chain, the mean time to visit N sites.", str),
)

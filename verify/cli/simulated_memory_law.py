"""exactspider-verify simulate --diffusion --r"""

from typing import Any

from exactspider import exact_number
from verify.cli.simulated_request import Named, Request, record
from verify.simulation.clocks import conditions
from verify.simulation.diffusion import start_in_class
from verify.simulation.memory_law import estimate_memory_law
from verify.values import sites_text

_STANDING = (
    "Estimates: ± is one standard error, and the range allows for the extrapolation.\n"
    "That its two clocks tend to the true time is an argument, not a proof."
)


def answer(request: Request) -> None:
    """Estimate D and A at long times, and print them or why there are none."""
    spider = request.walker
    with request.running() as shared:
        options = shared | {"hops": request.hops, "start": request.start}
        given = {name: value for name, value in options.items() if value is not None}
        law = estimate_memory_law(spider, request.r, **given)
    if request.plot:
        law.plot(request.plot)
    limits = {} if law.clocks_apart else {"D": law.D, "A": law.A}
    if request.as_json:
        start = start_in_class(spider, request.start)
        run = {"walkers": int(law.sizes.sum()), "hops": int(law.marks[-1])}
        keys: dict[str, Any] = {"D": None, "A": None} | {n: record(x) for n, x in limits.items()}
        keys |= {"clocks_apart": law.clocks_apart, "clock_ratio": law.clock_ratio}
        keys |= {"warning": law.warning or None, "start": start, "r": law.r, **run}
        named: list[Named] = [("memory-law", n, x, {"range": x.range}) for n, x in limits.items()]
        setting = {"r": str(exact_number(request.r, "r")), "start": sites_text(start), **run}
        return request.echo_json(keys, setting, named)
    request.echo_lines(
        str(spider),
        conditions(law),
        *(f"{name} = {limit}" for name, limit in limits.items()),
        law.warning or _STANDING,
    )

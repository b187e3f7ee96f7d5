"""exactspider-verify simulate --radius, and --site-rate"""

from exactspider import exact_number
from exactspider.support.numbers.inputs import whole_number
from verify.cli.simulated_request import Request, record
from verify.simulation.arguments import estimate_plan
from verify.simulation.exit import exit_times
from verify.simulation.files import write_durations
from verify.simulation.lattice_unbinding import episodes
from verify.simulation.uncertainty import Estimate


def answer(request: Request) -> None:
    """Follow walkers until they exit or unbind, print the means, and write each one's time."""
    spider, start = request.walker, request.start
    with request.running() as shared:
        plan = estimate_plan(**shared)
        if request.radius is not None:
            times = exit_times(spider, request.radius, start, request.r, request.start_on, plan)
            samples = {"time": times}
            quantity, naming, own = "exit-time", "mean_{}", {"radius": request.radius}
        else:
            attached = spider.legs if request.attached is None else request.attached
            held, rate = whole_number(attached, "attached"), request.site_rate
            times, square_runs = episodes(spider, rate, held, start, plan)
            samples = {"time": times, "square_run": square_runs} if held == 1 else {"time": times}
            quantity, own = "lattice-unbinding", {"rate": str(exact_number(rate, "rate"))}
            naming = "{}_from_" + {spider.legs: "all", 1: "one"}.get(held, str(held))
    if request.out:
        write_durations(samples, request.out)
    means = {name: Estimate.mean_of(values) for name, values in samples.items()}
    setting = {"start": start or "uniform", "walkers": plan.walkers}
    given = {n: text for n in ("radius", "site_rate", "attached") if (text := getattr(request, n))}
    given |= setting | ({"r": request.r} if request.r != "1" else {})
    if request.as_json:
        named = [(quantity, naming.format(name), mean, own) for name, mean in means.items()]
        keys = given | {name: record(mean) for name, mean in means.items()}
        return request.echo_json(keys, setting, named)
    lines = [str(spider), ", ".join(f"{name} {value}" for name, value in given.items())]
    lines += [f"mean {name} = {mean}, with one standard error" for name, mean in means.items()]
    request.echo_lines(*(line.replace("_", " ") for line in lines))

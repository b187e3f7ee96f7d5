"""exactspider-verify simulate --radius, and --site-rate"""

from exactspider import exact_number
from exactspider.support.numbers.inputs import whole_number
from verify.cli.simulated_request import Request, record
from verify.simulation.exit import exit_times
from verify.simulation.files import write_durations
from verify.simulation.lattice_unbinding import episodes
from verify.simulation.uncertainty import Estimate


def answer(request: Request) -> None:
    """Follow walkers until they exit or unbind, print the means, and write each one's time."""
    options, legs = {"start": request.start, "walkers": request.walkers}, request.walker.legs
    if request.radius is not None:
        options |= {"r": request.r, "start_on": request.start_on}
        samples = {"time": request.run(exit_times, request.radius, **options)}
        quantity, naming, own = "exit-time", "mean_{}", {"radius": request.radius}
    else:
        held = whole_number(legs if request.attached is None else request.attached, "attached")
        times, square_runs = request.run(episodes, request.site_rate, attached=held, **options)
        samples = {"time": times, "square_run": square_runs} if held == 1 else {"time": times}
        quantity, own = "lattice-unbinding", {"rate": str(exact_number(request.site_rate, "rate"))}
        naming = "{}_from_" + {legs: "all", 1: "one"}.get(held, str(held))
    if request.out:
        write_durations(samples, request.out)
    means = {name: Estimate.mean_of(values) for name, values in samples.items()}
    setting = {"start": request.start or "uniform", "walkers": len(samples["time"])}
    given = {n: text for n in ("radius", "site_rate", "attached") if (text := getattr(request, n))}
    given |= setting | ({"r": request.r} if request.r != "1" else {})
    if request.as_json:
        named = [(quantity, naming.format(name), mean, own) for name, mean in means.items()]
        keys = given | {name: record(mean) for name, mean in means.items()}
        return request.echo_json(keys, setting, named)
    lines = [str(request.walker), ", ".join(f"{name} {value}" for name, value in given.items())]
    lines += [f"mean {name} = {mean}, with one standard error" for name, mean in means.items()]
    request.echo_lines(*(line.replace("_", " ") for line in lines))

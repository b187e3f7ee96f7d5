"""exactspider-verify simulate --diffusion"""

from itertools import combinations_with_replacement
from typing import Any

from exactspider.support.numbers.inputs import whole_number
from verify.cli.simulated_request import Named, Request, record
from verify.simulation.diffusion import affordable_run, estimate_diffusion, start_in_class
from verify.simulation.starts import confinement_note
from verify.values import AXES, sites_text


def answer(request: Request) -> None:
    """Estimate D by a run that is sized to the spider, and print it."""
    spider = request.walker
    walkers, lags = affordable_run(spider)
    walkers = whole_number(request.walkers or walkers, "walkers")
    start = start_in_class(spider, request.start)
    options: dict[str, Any] = {"start": start, "walkers": walkers, "lags": lags}
    with request.running() as shared:
        estimate = estimate_diffusion(spider, method="auto", **(shared | options))
    if request.as_json:
        fields = record(estimate)
        keys = {"D": {name: fields.pop(name) for name in ("value", "error")}, **fields, **options}
        pairs = combinations_with_replacement(range(spider.dimension), 2)
        means = [(f"D_{AXES[i]}{AXES[j]}", estimate.tensor[i][j]) for i, j in pairs]
        means += zip(("v_x", "v_y", "v_z"), estimate.velocity, strict=False)
        named: list[Named] = [("diffusion", *item, {}) for item in [("D", estimate), *means]]
        return request.echo_json(keys, {"start": sites_text(start), "walkers": walkers}, named)
    velocity = f"velocity = ({', '.join(map(str, estimate.velocity))}) in lattice coordinates"
    request.echo_lines(
        str(spider),
        f"D = {estimate}, simulated, with one standard error",
        "" if spider.has_symmetric_gait else velocity,
        f"{walkers:,} walkers, settled and then followed for {lags} lags of {estimate.lag:.4g}; "
        f"method: {estimate.method}",
        confinement_note(spider, start),
    )

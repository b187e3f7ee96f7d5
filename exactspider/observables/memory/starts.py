"""The starts over which a mean with memory is taken."""

from typing import cast

from flint import fmpq

from exactspider.errors import TooLargeError
from exactspider.model.spider import Configuration, Spider, Start, chosen_start, given_state
from exactspider.support.progress import Progress

RAISE_THE_LIMIT = "raise it with --max-states (max_states= in Python)"


def start_chances(
    spider: Spider,
    start: Start | None,
    max_states: int,
    progress: Progress,
    advice: str = RAISE_THE_LIMIT,
) -> dict[Configuration, fmpq]:
    """Return the chance of each start, by its sorted legs. The equilibrium is that for r = 1."""
    if given_state(spider, start) is not None:
        return {tuple(sorted(spider.check_start(start))): fmpq(1)}
    from exactspider.configurations.graph import network_of
    from exactspider.observables.starts import start_weights

    try:
        network = network_of(spider, max_states, progress)
    except TooLargeError:
        raise TooLargeError(
            f"{'an equilibrium' if chosen_start(spider, start) else 'a uniform'} start needs a "
            f"state for each configuration, which is past the limit of {max_states:,}",
            advice=advice,
        ) from None
    weights = start_weights(network, chosen_start(spider, start), progress).tolist()
    total, label = sum(weights), network.states.label
    return {cast(Configuration, label(i)): fmpq(x, total) for i, x in enumerate(weights) if x}

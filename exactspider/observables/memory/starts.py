"""The starts over which a mean with memory is taken."""

from exactspider.errors import TooLargeError
from exactspider.model.spider import Configuration, Sites, Spider, chosen_start

RAISE_THE_LIMIT = "raise it with --max-states (max_states= in Python)"


def equally_likely_starts(spider: Spider, start: Sites, max_states: int) -> list[Configuration]:
    """Return the sorted legs of the one given start, or every configuration for "uniform"."""
    if chosen_start(spider, start) is not None or start is None:
        return [tuple(sorted(spider.check_start(start)))]
    from exactspider.configurations.space import ConfigurationSpace

    try:
        space = ConfigurationSpace(spider, max_states)
    except TooLargeError:
        raise TooLargeError(
            "a uniform start needs a state for each configuration, which is past the limit of "
            f"{max_states:,}; {RAISE_THE_LIMIT}"
        ) from None
    return [space.label(state) for state in range(len(space))]

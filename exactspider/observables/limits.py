"""The default size limits; docs/performance.md has the measurements behind them."""

from exactspider.model.inputs import whole_number

EXACT_CONFIGURATIONS = 1_000_000
BOUNDS_CONFIGURATIONS = 6_000_000
COUNTED_CONFIGURATIONS = 20_000_000
GRAPH_CONFIGURATIONS = 200_000
MSD_CONFIGURATIONS = 120_000
OFFSET_CONFIGURATIONS = 50_000
DENSE_UNKNOWNS = 4_000


def chosen_limit(max_configurations: object, default: int) -> int:
    """Return the user's limit if one was given, and otherwise `default`."""
    if max_configurations is None:
        return default
    return whole_number(max_configurations, "max_configurations", 1)


def dense_limit(max_configurations: object) -> int | None:
    """Return the limit on dense solves, which the user's own limit replaces."""
    return DENSE_UNKNOWNS if max_configurations is None else None

"""How a diffusion result is to be obtained."""

from dataclasses import dataclass

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.model.spider import Spider
from exactspider.support.numbers.inputs import WholeNumber, chosen_limit, one_of
from exactspider.support.progress import Progress, silent

SOLVERS = ("auto", "dense", "lifting")


class OnlyDigitsError(TooLargeError):
    """The fraction is out of reach, but proven digits may not be."""


@dataclass(frozen=True)
class Options:
    """The keywords of `diffusion`, validated once and passed on whole."""

    cache: bool = True
    solver: str = "auto"
    symmetry: bool = True
    max_configurations: WholeNumber | None = None
    checkpoint: bool = True
    progress: Progress = silent
    # Only a network from a file is sure to have labels that the cache can hold.
    caches_networks: bool = False

    def __post_init__(self) -> None:
        one_of(self.solver, "solver", SOLVERS)
        self.limit(default=0)

    def limit(self, default: int) -> int:
        """Return the most configurations allowed."""
        return chosen_limit(self.max_configurations, default)

    @property
    def dense_limit(self) -> int | None:
        """The most unknowns of a dense solve; the user's own limit lifts it."""
        return limits.DENSE_UNKNOWNS if self.max_configurations is None else None

    @property
    def forces_engine(self) -> bool:
        """Whether the user asked for one way of computing, which no shortcut may replace."""
        return self.solver != "auto" or not self.symmetry

    def uses_tables(self, walker: object) -> bool:
        """Tell whether stored results are read and written for this walker."""
        is_storable = self.caches_networks or isinstance(walker, Spider)
        return self.cache and is_storable and not self.forces_engine

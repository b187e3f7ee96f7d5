"""The number of configurations."""

from typing import Any

from exactspider import limits
from exactspider.closed_forms import euclidean_biped_configurations
from exactspider.configurations.sizes import count_at_least, has_count_formula
from exactspider.model.lattice import EUCLIDEAN
from exactspider.model.question import Numbers, Output, Question
from exactspider.model.spider import Spider, require_spider
from exactspider.support.numbers.inputs import WholeNumber, chosen_limit
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent


def count_configurations(
    spider: Spider,
    *,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> int:
    """Count a spider's configurations: its sets of leg sites, up to translation.

    Parameters
    ----------
    spider
        The spider.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    int
        The number of configurations; 0 if the legs do not fit.

    Raises
    ------
    TooLargeError
        If no formula applies and there are more configurations than the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. II.

    Examples
    --------
    >>> count_configurations(Spider(legs=12, span=4))
    4950180
    """
    limit = chosen_limit(max_configurations, limits.COUNTED_CONFIGURATIONS)
    if has_count_formula(require_spider(spider)):
        return count_at_least(spider)
    if (spider.legs, spider.metric, spider.lattice) == (2, EUCLIDEAN, "square"):
        return euclidean_biped_configurations(spider.span)
    from exactspider.configurations.enumeration import count_by_search

    return count_by_search(spider, limit, progress or silent)


def _count(spider: Spider, _: object, **options: Any) -> list[Numbers]:
    return [{"configurations": Rational(count_configurations(spider, **options))}]


COUNT = Question(
    "count",
    "The number of configurations, their hop rates and their picture.",
    walkers="spider",
    function=_count,
    outputs={"configurations": Output("number of configurations", "Configurations")},
    options=("max_configurations",),
)

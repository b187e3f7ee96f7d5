"""Holding the start that the data show against the one that the user gave."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from exactspider import InvalidDataError, TooLargeError
from verify import limits
from verify.checks.statistics.comparisons import Comparison, compare_share
from verify.options import Setup
from verify.predictions.expectations import require_at_most
from verify.predictions.rules import standard_form
from verify.reading.keys import packed
from verify.values import Integers, sites_text


def require_declared_start(firsts: Integers, setup: Setup, where: Callable[[int], str]) -> None:
    """Refuse data whose legs start otherwise than the user says. `where` names a walker's start."""
    if setup.start is not None:
        differs = (standard_form(firsts) != standard_form(np.array([setup.start]))).any(axis=(1, 2))
        if differs.any():
            walker = int(differs.argmax())
            raise InvalidDataError(
                f"{where(walker)}: the legs start on {sites_text(firsts[walker])}, which is not "
                f"the start given ({sites_text(setup.start)}); leave that out to use the data's"
            )


def compare_uniform_starts(firsts: Integers, setup: Setup) -> list[Comparison]:
    """Test that legal starts which are said to be drawn uniformly are so."""
    if not setup.uniform_start or setup.spider.legs == 1:
        return []
    try:
        size = require_at_most(setup.spider, limits.PREDICTED_STATES)
    except TooLargeError:
        return []
    shapes = standard_form(firsts).reshape(len(firsts), -1)
    counts = np.bincount(pd.factorize(packed([*shapes.T]))[0], minlength=size)
    tests = [
        replace(
            compare_share("share of one start", int(count), len(firsts), 1 / size),
            detail=f"The starts are not drawn uniformly: the {which} of the {size:,} "
            f"configurations is the start of {count:,} of {len(firsts):,} walkers",
        )
        for which, count in (("commonest", counts.max()), ("rarest", counts.min()))
    ]
    worst = min(tests, key=lambda test: test.p_value)
    return [replace(worst, p_value=min(1.0, size * worst.p_value))]

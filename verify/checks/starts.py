"""Holding the start that the data show against the one that the user gave."""

from collections.abc import Callable

import numpy as np

from exactspider import InvalidDataError
from verify.options import Setup
from verify.predictions.rules import standard_form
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

"""One integer for each row of several integer columns, since one key sorts and hashes fastest."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from verify.values import Integers


def packed(columns: Sequence[Integers]) -> Integers:
    """Return keys that are equal just where all columns are. No column may span 2^32 or more."""
    keys, size = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        low = int(column.min())
        width = int(column.max()) - low + 1
        if size * width >= 2**62:
            keys, size = pd.factorize(keys)[0], len(keys)
        keys, size = keys * width + column - low, size * width
    return keys

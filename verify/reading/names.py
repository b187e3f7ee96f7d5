"""The names under which people save each column, and the size of table that is taken."""

import re

from exactspider import TooLargeError
from exactspider.support.text_tables.schema import Schema, bare_name
from verify import limits
from verify.values import AXES

_ALIASES = {
    "walker": "walkers walkerid id run runid trajectory traj particle replica spider sample trial",
    "time": "t times unbindingtime unbindingtimes lifetime",
    "leg": "legid legindex",
    "estimate": "",
    "error": "se stderr standarderror sem",
    **{a: f"c{a} {a}cm cm{a} {a}com com{a} pos{a} {a}pos to{a} {a}to new{a} {a}new" for a in AXES},
    **{f"d{axis}": "" for axis in AXES},
}
_STANDARD = {alias: name for name, text in _ALIASES.items() for alias in (name, *text.split())}
_LEG_COORDINATE = re.compile(r"([xyz])(?:leg)?([0-9]{1,6})|leg([0-9]{1,6})([xyz])")


def standard_name(header: str) -> str | None:
    """Return the standard name of a column, whatever its case, punctuation and unit."""
    key = bare_name(header)
    if match := _LEG_COORDINATE.fullmatch(key):
        return f"{match[1] or match[4]}{int(match[2] or match[3])}"
    return _STANDARD.get(key)


def require_size(rows: int, values: int) -> None:
    """Refuse data past the limits."""
    if rows > limits.MAX_ROWS or values > limits.MAX_VALUES:
        raise TooLargeError(
            f"the data exceed the limit of {limits.MAX_ROWS:,} rows "
            f"or {limits.MAX_VALUES:,} numbers; "
            "check fewer walkers or times"
        )


def schema_for(dimension: int) -> Schema:
    """Describe the tables of a lattice with this many axes."""
    return Schema(
        standard_name,
        defaults=[("walker", "time", *AXES[:dimension]), ("time",)],
        maybe_text=("walker",),
        option="--columns",
        require_size=require_size,
    )

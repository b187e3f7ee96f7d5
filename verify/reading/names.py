"""The names under which people save each column, and the size of table that is taken.

Side by side, the columns of leg 2 are named like ``x2``, and those known to belong to walker 2
like ``x@2``.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, partial

from exactspider import TooLargeError
from exactspider.support.text_tables.schema import Schema, bare_name
from verify import limits
from verify.reading.form import Form
from verify.values import AXES

_ALIASES = {
    "walker": "walkers walkerid id run runid trajectory traj particle replica spider sample trial",
    "time": "t times unbindingtime unbindingtimes lifetime exittime exittimes fpt passagetime "
    "firstpassagetime lagt lagtime",
    "frame": "frames",
    "leg": "legid legindex",
    "estimate": "",
    "msd": "r2 r² meanr2 meanmsd msdmean meansquaredisplacement meansquareddisplacement",
    "visited": "visitedsites sitesvisited nvisited meanvisited visitedmean distinctsites",
    "error": "se stderr standarderror sem err stderror",
    "deviation": "sd std stdev stddev standarddeviation",
    "samples": "n count nwalkers numwalkers nruns runs nsamples",
    **{a: f"c{a} {a}cm cm{a} {a}com com{a} pos{a} {a}pos to{a} {a}to new{a} {a}new" for a in AXES},
    **{f"d{axis}": "" for axis in AXES},
}
_STANDARD = {alias: name for name, text in _ALIASES.items() for alias in (name, *text.split())}
MEANS = ("msd", "visited")
# The errors of one quantity, as in msd_stderr, become msd.error.
_STANDARD |= {
    spelling: f"{mean}.{name}"
    for mean in MEANS
    for alias, name in _STANDARD.items()
    if name in ("error", "deviation")
    for spelling in (mean + alias, alias + mean)
}
_STEM, _NUMBER = "(?P<stem>[xyz]|visited)", "(?P<number>[0-9]{1,6})"
_OWNER = "(?P<owner>leg|walker|run|particle|spider|traj|w)"
_NUMBERED = (re.compile(f"{_STEM}{_OWNER}?{_NUMBER}"), re.compile(f"{_OWNER}{_NUMBER}{_STEM}"))
_OF_ONE_WALKER = re.compile("(time|[xyz]|visited)@[0-9]+")
# pandas reads a repeated x back as x.1.
_COPY_NUMBER = re.compile(r"\.[0-9]+$")


@lru_cache(maxsize=4096)
def standard_name(header: str) -> str | None:
    """Return the standard name of a column, whatever its case, punctuation and unit."""
    if _OF_ONE_WALKER.fullmatch(header):
        return header
    key = bare_name(header)
    for pattern in _NUMBERED:
        if match := pattern.fullmatch(key):
            may_be_leg = match["owner"] in (None, "leg") and match["stem"] != "visited"
            return f"{match['stem']}{'' if may_be_leg else '@'}{int(match['number'])}"
    return _STANDARD.get(key)


def is_coordinate(name: str) -> bool:
    """Tell whether a standard name is that of a position or a step."""
    return name.removeprefix("d")[:1] in tuple(AXES)


def require_size(rows: int, values: int) -> None:
    """Refuse data past the limits."""
    if rows > limits.MAX_ROWS or values > limits.MAX_VALUES:
        raise TooLargeError(
            f"the data exceed the limit of {limits.MAX_ROWS:,} rows "
            f"or {limits.MAX_VALUES:,} numbers; "
            "check fewer walkers or times"
        )


def _walkers_in_turn(count: int, dimension: int, form: Form) -> list[str] | None:
    stems = ["visited"] if form.quantity == "visited" else list(AXES[:dimension])
    if not count or count % len(stems):
        return None
    return [f"{stem}@{walker}" for walker in range(count // len(stems)) for stem in stems]


def _unnamed(width: int, dimension: int, form: Form) -> list[str] | None:
    """Name the columns of a file without a header, where the options say what it holds."""
    clock = [] if form.frame_time or form.times else ["time"]
    if form.side_by_side == "walkers":
        walkers = _walkers_in_turn(width - len(clock), dimension, form)
        return walkers and [*clock, *walkers]
    if (form.kind == "curve" or form.quantity in MEANS) and width in (2, 3):
        return ["time", "visited" if form.quantity == "visited" else "msd", "stderr"][:width]
    if not clock and width == dimension:
        return list(AXES[:dimension])
    if form.frame_time and width == dimension + 2:
        return ["walker", "frame", *AXES[:dimension]]
    return None


def _side_by_side(headers: list[str], dimension: int, form: Form) -> list[str]:
    """Number the walkers' columns where a heading is repeated, or the user says what they are."""
    names = [standard_name(_COPY_NUMBER.sub("", header)) or "" for header in headers]
    if "walker" not in names and max(names.count("x"), names.count("visited")) > 1:
        repeated, seen = Counter(names), Counter[str]()
        for position, name in enumerate(names):
            if name in ("time", *AXES, "visited") and repeated[name] > 1:
                seen[name] += 1
                headers[position] = f"{name}@{seen[name]}"
    elif form.side_by_side == "walkers" and set(names) <= {"", "time", "frame"}:
        first = max((position + 1 for position, name in enumerate(names) if name), default=0)
        if walkers := _walkers_in_turn(len(names) - first, dimension, form):
            headers[first:] = walkers
    return headers


def _is_spread(name: str) -> bool:
    return name in ("error", "deviation", "samples") or "." in name


def _holds_means(names: list[str], form: Form) -> bool:
    """Tell a table of means, which may have those of x and y too, from one of walkers."""
    if {*MEANS, "estimate"}.isdisjoint(names):
        return False
    if form.kind == "curve" or form.quantity == "msd" or form.samples or "estimate" in names:
        return True
    has_errors = any(map(_is_spread, set(names) - {"samples"})) and "walker" not in names
    return has_errors or not any(map(is_coordinate, names))


def _tidied(given: Sequence[str], dimension: int, form: Form) -> list[str]:
    """Blank the headings of columns that the others make needless, so that they are not read."""
    headers = _side_by_side(list(given), dimension, form)
    names = [standard_name(header) or "" for header in headers]
    needless = {"frame"} if "time" in names else set()
    if _holds_means(names, form):
        # Beside a mean, the plural counts walkers. One that numbers them changes, and is refused.
        headers = ["samples" if bare_name(h) == "walkers" else h for h in headers]
        needless |= set(filter(is_coordinate, names))
    else:
        needless |= {"msd", *filter(_is_spread, names)}
    # trackpy's tables hold the frame twice, as index and as column.
    frames = [position for position, header in enumerate(headers) if header == "frame"]
    return [
        "" if name in needless or position in frames[1:] else header
        for position, (header, name) in enumerate(zip(headers, names, strict=True))
    ]


def schema_for(dimension: int, form: Form | None = None) -> Schema:
    """Describe the tables of a lattice with this many axes."""
    form = form or Form()
    return Schema(
        standard_name,
        defaults=[("walker", "time", *AXES[:dimension]), ("time",)],
        maybe_text=("walker",),
        option="--columns",
        require_size=require_size,
        tidy=partial(_tidied, dimension=dimension, form=form),
        unnamed=partial(_unnamed, dimension=dimension, form=form),
    )

"""The names under which people save each column, and the size of table that is taken.

Side by side, the columns of leg 2 are named like ``x2``, and those known to belong to walker 2
like ``x@2``. The error of one of two curves is named like ``msd.error``.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from exactspider import InvalidDataError, TooLargeError
from exactspider.support.files.columns import Account
from exactspider.support.files.headings import Vocabulary, bare_name
from exactspider.support.wording import counted
from verify import limits
from verify.reading.form import Form
from verify.values import AXES

MEANS, SPREADS = ("msd", "visited"), ("error", "deviation")
_WALKERS = (
    "walker",
    "run",
    "track",
    "trajectory",
    "traj",
    "particle",
    "replica",
    "spider",
    "trial",
)
_NUMBERING = ("", "id", "index", "idx", "no", "nr", "num", "number")
_DESTINATIONS = {axis: f"to{axis} {axis}to new{axis} {axis}new" for axis in AXES}
_ALIASES = {
    "walker": "walkers id sample " + " ".join(w + n for w in _WALKERS for n in _NUMBERING),
    "time": "t times unbindingtime unbindingtimes lifetime exittime exittimes fpt passagetime "
    "firstpassagetime lagt lagtime",
    "frame": "frames",
    "wait": "waits dt deltat δt waittime waitingtime dwell dwelltime",
    "leg": " ".join("leg" + numbering for numbering in _NUMBERING),
    "estimate": "",
    "msd": "r2 r² meanr2 meanmsd msdmean meansquaredisplacement meansquareddisplacement",
    "visited": "visitedsites sitesvisited nvisited meanvisited visitedmean distinctsites meann",
    "error": "se stderr standarderror sem err stderror",
    "deviation": "sd std stdev stddev standarddeviation",
    "samples": "n count nwalkers numwalkers nruns runs nsamples",
    **{a: f"c{a} {a}cm cm{a} {a}com com{a} pos{a} {a}pos {_DESTINATIONS[a]}" for a in AXES},
    **{f"d{axis}": "" for axis in AXES},
}
_STANDARD = {alias: name for name, text in _ALIASES.items() for alias in (name, *text.split())}
_STANDARD |= {
    spelling: f"{mean}.{name}"
    for mean in MEANS
    for alias, name in _STANDARD.items()
    if name in SPREADS
    for spelling in (mean + alias, alias + mean)
}
_STEM, _NUMBER = "(?P<stem>[xyz]|visited)", "(?P<number>[0-9]{1,6})"
_OWNER = "(?P<owner>leg|walker|run|particle|spider|traj|w)"
_NUMBERED = (re.compile(f"{_STEM}{_OWNER}?{_NUMBER}"), re.compile(f"{_OWNER}{_NUMBER}{_STEM}"))
_OF_ONE_WALKER = re.compile("(time|[xyz]|visited)@[0-9]{1,9}")
# The paper's sign for the mean number of sites visited. A bare N counts walkers.
_MEAN_N = re.compile(r"[<⟨]\s*N\s*(\(t\))?\s*[>⟩]")
# Neither x^2 nor <x2> belongs to leg 2.
_SQUARE = re.compile(r"\^|\*\*|^[<⟨].2[>⟩]")
# pandas reads a repeated x back as x.1.
_COPY_NUMBER = re.compile(r"\.[0-9]+$")


@lru_cache(maxsize=4096)
def standard_name(heading: str) -> str | None:
    """Return the standard name of a column, whatever its case, punctuation and unit."""
    if _OF_ONE_WALKER.fullmatch(heading):
        return heading
    key = bare_name(_MEAN_N.sub("visited", heading))
    for pattern in () if _SQUARE.search(heading) else _NUMBERED:
        if match := pattern.fullmatch(key):
            may_be_leg = match["owner"] in (None, "leg") and match["stem"] != "visited"
            return f"{match['stem']}{'' if may_be_leg else '@'}{int(match['number'])}"
    return _STANDARD.get(key)


def is_coordinate(name: str) -> bool:
    """Tell whether a standard name is that of a position or a step."""
    return name.removeprefix("d")[:1] in tuple(AXES)


def is_spread(name: str) -> bool:
    """Tell whether a standard name is that of an error or a deviation."""
    return name.rpartition(".")[2] in SPREADS


def require_size(rows: int, values: int) -> None:
    """Refuse data past the limits."""
    if rows > limits.MAX_ROWS or values > limits.MAX_VALUES:
        raise TooLargeError(
            f"the data exceed the limit of {limits.MAX_ROWS:,} rows "
            f"or {limits.MAX_VALUES:,} numbers; "
            "check fewer walkers or times"
        )


def vocabulary(dimension: int) -> Vocabulary:
    """Describe the tables of a lattice with this many axes."""
    return Vocabulary(
        standard_name,
        example=",".join(["walker", "time", *AXES[:dimension]]),
        maybe_labels=("walker", "leg"),
        optional={*_STANDARD.values()} - {"walker", "time", "leg"},
        require_size=require_size,
    )


def _walkers_in_turn(count: int, form: Form) -> list[str]:
    stems = ["visited"] if form.quantity == "visited" else AXES[: form.dimension]
    walkers = 0 if count % len(stems) else count // len(stems)
    return [f"{stem}@{walker}" for walker in range(walkers) for stem in stems]


def names_by_position(width: int, form: Form, place: str) -> list[str]:
    """Name the columns of a table without a header, by their number and the options."""
    axes, clock = list(AXES[: form.dimension]), [] if form.supplies_times else ["time"]
    orders = [["walker", "frame" if form.frame_time else "time", *axes], clock or axes, ["time"]]
    if form.side_by_side == "walkers":
        orders.insert(0, [*clock, *_walkers_in_turn(width - len(clock), form)])
    if form.kind == "curve" or form.quantity in MEANS:
        mean = "visited" if form.quantity == "visited" else "msd"
        orders[:0] = [] if form.side_by_side else [["time", mean], ["time", mean, "stderr"]]
    for names in orders:
        if len(names) == width:
            return names
    raise InvalidDataError(
        f"{place} has {counted(width, 'field')} and no header names them; add "
        f"{vocabulary(form.dimension).advice}; a curve takes --kind curve, and walkers with "
        "columns of their own --side-by-side walkers"
    )


def _number_walkers(header: list[str], form: Form) -> None:
    """Number the walkers' columns where a heading is repeated, or the user says what they are."""
    names = [standard_name(_COPY_NUMBER.sub("", heading)) or "" for heading in header]
    if "walker" not in names and max(names.count("x"), names.count("visited")) > 1:
        repeated, seen = Counter(names), Counter[str]()
        for position, name in enumerate(names):
            if name in ("time", *AXES, "visited") and repeated[name] > 1:
                seen[name] += 1
                header[position] = f"{name}@{seen[name]}"
    elif form.side_by_side == "walkers" and set(names) <= {"", "time", "frame"}:
        first = max((position + 1 for position, name in enumerate(names) if name), default=0)
        header[first:] = _walkers_in_turn(len(names) - first, form) or header[first:]


def in_context(given: Sequence[str], form: Form) -> list[str]:
    """Rewrite the headings whose sense depends on the others."""
    header = list(given)
    _number_walkers(header, form)
    keys, names = [*map(bare_name, header)], [standard_name(h) or "" for h in header]
    means = [position for position, name in enumerate(names) if name in (*MEANS, "estimate")]
    spreads = [position for position, name in enumerate(names) if name in SPREADS]
    has_coordinates = any(map(is_coordinate, names))
    for position, (key, name) in enumerate(zip(keys, names, strict=True)):
        if key == "walkers" and means and (position or not has_coordinates):
            header[position] = "samples"
        elif name in SPREADS and len(means) > 1 and means[0] < spreads[0] < means[-1]:
            header[position] = f"{names[max(m for m in means if m < position)]}_{name}"
        elif key in ("x2", "x²") and not name and form.dimension == 1 and "msd" not in names:
            header[position] = "msd"
        elif name == "frame" and header[position] in given[:position]:
            # trackpy's tables hold the frame twice, as index and as column.
            header[position] = ""
        elif key in tuple(AXES) and not {*keys}.isdisjoint(_DESTINATIONS[key].split()):
            # Beside new_x, x is the site that a leg leaves.
            header[position] = ""
    return header


def name_columns(header: Sequence[str], width: int, form: Form, place: str) -> Account:
    """Name the `width` columns of a table that is not text. `place` is its name in messages."""
    if form.columns and len(form.columns) != width:
        raise InvalidDataError(
            f"--columns names {counted(len(form.columns), 'column')}, but {place} has {width:,}"
        )
    names = form.columns or header or names_by_position(width, form, f"a row of {place}")
    return vocabulary(form.dimension).match(
        in_context(names, form),
        header,
        "--columns" if form.columns else place,
        assumed=not form.columns and not header,
    )

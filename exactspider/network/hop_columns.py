"""Which column of a hop list is what."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from exactspider import limits
from exactspider.errors import InvalidDataError, TooLargeError
from exactspider.support.files.columns import Account
from exactspider.support.files.headings import Vocabulary, bare_name
from exactspider.support.files.text_tables.fields import NUMBER, is_numeric
from exactspider.support.numbers.inputs import FOR_HOPS
from exactspider.support.wording import counted

if TYPE_CHECKING:
    from exactspider.support.files.text_tables.opening import Opening
    from exactspider.support.files.text_tables.rows import TextTable

SHIFTS = ("dx", "dy", "dz")
_AXES = ("x", "y", "z")
_END = "(site|state|node)?(id|index|idx)?"
_SHIFT = "(d|s|δ|∆|delta|shift|disp|displacement|step|jump|jmp|hop)?(vec|vector)?"
_SPELLINGS = {
    "source": re.compile(f"(source|src|from|start|initial|origin){_END}|(site|state)?[im1]"),
    "target": re.compile(
        f"(target|tgt|to|end|final|dst|dest|destination){_END}|(site|state)?[jn2]"
    ),
    "rate": re.compile(
        "(hop|hopping|jump|transition)?(rates?|freq|frequency)(constant)?|[kwγν](ij)?"
    ),
    "dx": re.compile(f"{_SHIFT}x|xshift|shift|step|displacement"),
    **{f"d{axis}": re.compile(f"{_SHIFT}{axis}|{axis}shift") for axis in "yz"},
}
_LOGARITHM = re.compile(r"\b(log|ln)(10)?\b", re.IGNORECASE)
_ARROW = re.compile("<?[-=]+>|[→↔⇌]")
# Leaving out a column of these kinds would change the walker.
_REVERSE_RATE = re.compile(
    "(rate|freq|k|w)(rev|back|minus|off).*|(rev|back).*(rate|freq|k)|rev(erse)?|back(wards?)?|k[br]"
)
_FURTHER_AXIS = re.compile(rf"(r|{_SHIFT})(?P<axis>[yz])[yz]?[0-9]?")


def _standard_name(heading: str) -> str | None:
    name = "" if _LOGARITHM.search(heading) else bare_name(heading)
    return next((key for key, pattern in _SPELLINGS.items() if pattern.fullmatch(name)), None)


def _require_size(rows: int, _values: int) -> None:
    if rows > limits.NETWORK_FILE_HOPS:
        raise TooLargeError(
            f"the file has more than the limit of {limits.NETWORK_FILE_HOPS:,} hops",
            advice="Network.from_arrays takes more",
        )


def require_few_for_formula(hops: int, _values: int = 0) -> None:
    """Refuse more hops than a formula can have."""
    if hops > limits.FORMULA_HOPS:
        raise TooLargeError(
            f"a formula takes at most {limits.FORMULA_HOPS:,} hops",
            advice="give the symbols numbers, and ask diffusion_bounds (--digits) for digits",
        )


VOCABULARY = Vocabulary(
    _standard_name,
    example="source,target,dx,dy,rate",
    labels=("source", "target"),
    exact=(*SHIFTS, "rate"),
    require_size=_require_size,
    formula_advice=FOR_HOPS,
)
WITH_FORMULAS = replace(
    VOCABULARY, require_size=require_few_for_formula, takes_formulas=True, formula_advice=""
)


def _is_matrix(rows: list[list[str]]) -> bool:
    """Tell a square table of rates, whose rows may be labelled, from a list with as many hops."""
    size = len(rows)
    entries = [row[-size:] for row in rows]
    if size < 2 or len(rows[0]) not in (size, size + 1):
        return False
    matches = [[NUMBER.fullmatch(entry) for entry in row] for row in entries]
    if not all(map(all, matches)):
        return False
    signs = [[float(m[1].replace(",", ".")) for m in row if m] for row in matches]
    if any(x < 0 for i, row in enumerate(signs) for j, x in enumerate(row) if i != j):
        return False
    diagonal = [signs[i][i] for i in range(size)]
    return max(diagonal) <= 0 or (min(diagonal) >= 0 and not _is_closed(rows))


def _is_closed(rows: list[list[str]]) -> bool:
    """Tell whether the rows differ, and their first two columns hold the same states."""
    sources, targets = ({row[column] for row in rows} for column in (0, 1))
    return sources == targets and len({*map(tuple, rows)}) == len(rows)


def _refuse_matrix(opening: Opening) -> None:
    if _is_matrix([row[: opening.filled] for row in opening.rows]):
        raise InvalidDataError(
            "the table is square, like a matrix of rates, and a matrix has no shifts; list one hop "
            f"a row, under {VOCABULARY.advice}"
        )


def _names_by_position(opening: Opening) -> list[str]:
    """Name the columns of a file without a header, unless its rows speak against that."""
    rows, axes = opening.rows, opening.filled - 3
    place = f"line {len(opening.above) + 1} has {counted(opening.filled, 'field')}"
    if not 1 <= axes <= len(SHIFTS):
        raise InvalidDataError(f"{place} and no header above names them; add {VOCABULARY.advice}")
    if axes > 1 and not any(is_numeric(row[opening.filled - 1]) for row in rows):
        raise InvalidDataError(
            f"{place}, of which the last may be a rate or a remark; add {VOCABULARY.advice}"
        )
    firsts = [row[0] for row in rows]
    counts = any(firsts == [str(n + first) for n in range(len(rows))] for first in (0, 1))
    if axes > 1 and counts and _is_closed([row[1:] for row in rows]):
        raise InvalidDataError(
            f"{place}, of which the first may only number the rows; add {VOCABULARY.advice}"
        )
    return ["source", "target", *SHIFTS[:axes], "rate"]


def _without_positions(header: list[str]) -> list[str]:
    """Beside dx, the columns x, y and z say where a site is, and are no shifts."""
    names = [bare_name(heading) for heading in header]
    has_both = "x" in names and any(
        _standard_name(n) == "dx" and "x" in n for n in {*names} - {"x"}
    )
    return ["" if has_both and n in _AXES else h for h, n in zip(header, names, strict=True)]


def _refuse_doubtful_columns(names: list[str], naming: Account, opening: Opening) -> None:
    """Refuse where leaving a column out, or taking it, could quietly give another walker."""
    shifts = [bare_name(names[at]) for name, at in naming.positions.items() if name in SHIFTS]
    if 0 < len(bare := {*shifts} & {*_AXES}) < len(shifts):
        raise InvalidDataError(
            f"{min(bare)} may be a shift or a position; say which with --columns"
        )
    for heading in (heading for heading in names if heading and not _standard_name(heading)):
        axis = _FURTHER_AXIS.fullmatch(re.split(r"[\W_]", heading.casefold())[0])
        if axis and f"d{axis['axis']}" not in naming.positions:
            raise InvalidDataError(
                f"{heading!r} may be d{axis['axis']}; call it that with --columns, "
                "or give it an empty name to leave it out"
            )
        if _REVERSE_RATE.fullmatch(bare_name(heading)) or re.match("k_?[-−]", heading):
            raise InvalidDataError(f"{heading!r} seems to be a reverse rate; give each hop a row")
    # Models of motors call the forward rate u and the backward one w.
    if {"u", "w"} <= {*names} and names[naming.positions["rate"]] == "w":
        raise InvalidDataError("u and w seem to be a rate and its reverse; give each hop a row")
    if all(_ARROW.fullmatch(row[naming.positions["target"]]) for row in opening.rows):
        raise InvalidDataError(
            "a column holds arrows; leave it out, as by --columns source,,target,dx,rate"
        )


def name_columns(table: TextTable, given: list[str] | None) -> Account:
    """Take the names that are `given`, else those of the header, and else the usual order."""
    opening = table.opening
    if not given and not {"source", "rate"} <= {*map(_standard_name, opening.header)}:
        _refuse_matrix(opening)
    names = given or _without_positions(opening.header) or _names_by_position(opening)
    naming = table.naming(names, given=bool(given))
    axes = max((n for n, name in enumerate(SHIFTS, 1) if name in naming.positions), default=1)
    for name in ("source", "target", *SHIFTS[:axes], "rate"):
        if name not in naming.positions:
            where = "--columns" if given else f"line {opening.header_line}"
            raise InvalidDataError(f"{where}: {naming.lacking(name)}")
    _refuse_doubtful_columns(names, naming, opening)
    return naming

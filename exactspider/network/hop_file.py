"""Networks to and from text files with one row for each hop. docs/networks.md has the format."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from itertools import groupby
from urllib.parse import quote, unquote

from exactspider import limits
from exactspider.errors import InvalidDataError, InvalidValueError, TooLargeError, UnsupportedError
from exactspider.network import spelling
from exactspider.network.hop_arrays import numbered
from exactspider.network.hop_list import Column, HopList, gather, ratio_of_text, read_gram
from exactspider.support.storage import FilePath, output_file
from exactspider.support.text_tables.columns import Columns
from exactspider.support.text_tables.schema import Schema, bare_name
from exactspider.support.text_tables.streams import opened
from exactspider.support.wording import counted, listed

_FORMAT = 1
_SHIFTS = ("dx", "dy", "dz")
_END_SUFFIX = "(site|state|node)?(id|index|idx)?"
_SPELLINGS = {
    "source": re.compile(f"(source|src|from|start|initial|origin){_END_SUFFIX}|(site|state)?[im1]"),
    "target": re.compile(
        f"(target|tgt|to|end|final|dst|dest|destination){_END_SUFFIX}|(site|state)?[jn2]"
    ),
    "rate": re.compile("(hop|hopping|jump|transition)?(rates?|freq|frequency)(constant)?|[kwγν]"),
    **{
        f"d{x}": re.compile(f"(d|s|δ|∆|delta|shift|disp|displacement|step|jump)?{x}|{x}shift")
        for x in "xyz"
    },
}
_LONE_SHIFT = ("shift", "step", "displacement")
_FORMAT_LINE = re.compile(r"exactspider hop list\W+format ([0-9]+)")
_GRAM_LINE = re.compile(r"""["'\s]*#\s*gram\s*[:=](.*)""", re.IGNORECASE)
# A leading zero makes a word, as in the occupancy 0110. NumPy writes 7 as 7.000000e+00.
# Python prints no integer of more than 4,300 digits.
_WHOLE = re.compile(r"[+-]?(0|[1-9][0-9]{0,3999})(\.[0-9]{0,30}([eE]\+?[0-9]{1,2})?)?")
# What would end a row, start a comment, be trimmed, or run as a spreadsheet's formula.
_UNSAFE = re.compile(r"[%#\u2212]|^[=+\-@ ]| $")


def _standard_name(header: str) -> str | None:
    name = bare_name(header)
    if name in _LONE_SHIFT:
        return "dx"
    return next((key for key, pattern in _SPELLINGS.items() if pattern.fullmatch(name)), None)


def _require_size(rows: int, _values: int) -> None:
    if rows > limits.NETWORK_FILE_HOPS:
        raise TooLargeError(
            f"the file has more than the limit of {limits.NETWORK_FILE_HOPS:,} hops; "
            "Network.from_arrays takes more"
        )


_SCHEMA = Schema(
    _standard_name,
    defaults=[("source", "target", *_SHIFTS[:axes], "rate") for axes in (2, 1, 3)],
    text=("source", "target"),
    exact=(*_SHIFTS, "rate"),
    require_size=_require_size,
)


def read_file(path: FilePath, gram: object) -> tuple[HopList, list[str]]:
    """Return a file's hops, and notes on what was assumed; see `Network.from_file`."""
    from exactspider.support.text_tables.rows import read_table

    with opened(path) as source:
        if source.start.startswith((b"PK\x03\x04", b"\x93NUMPY")):
            raise InvalidDataError(
                "a hop list is a text table, not a workbook, zip or NumPy file; save it as CSV"
            )
        table = read_table(source, _SCHEMA)
    axes = _axes(table)
    labels, sources, targets = _states(table, is_escaped=_is_own_format(table))
    rates, *shifts = (_numbers(table, name) for name in ("rate", *axes))
    if gram is None:
        gram = _gram(table, len(axes))
    hops = gather(labels, sources, targets, rates, shifts, gram)
    notes = list(table.notes)
    if unused := [repr(name) for name in table.header if name and not _standard_name(name)]:
        notes.append(f"Columns that were not used: {listed(unused, 'and')}.")
    if any(isinstance(label, str) and "\\x" in label for label in labels):
        notes.append("The file is not in UTF-8, so some letters of its labels read like \\xe9.")
    if repeats := len(table) - len(hops.rates):
        notes.append(f"The rates of {counted(repeats, 'repeated hop')} were added up.")
    return hops, notes


def _axes(table: Columns) -> tuple[str, ...]:
    count = max((n for n, name in enumerate(_SHIFTS, 1) if name in table.columns), default=1)
    for name in ("source", "target", *_SHIFTS[:count], "rate"):
        if name not in table.columns:
            raise InvalidDataError(
                f"line {len(table.preamble)}: the column {name} is missing; use {_SCHEMA.advice}"
            )
    return _SHIFTS[:count]


def _is_own_format(table: Columns) -> bool:
    for number, line in enumerate(table.preamble, 1):
        if match := _FORMAT_LINE.search(line):
            if match[1] != str(_FORMAT):
                raise InvalidDataError(
                    f"line {number}: this version reads format {_FORMAT}, not {match[1]}"
                )
            return True
    return False


def _gram(table: Columns, dimension: int) -> object:
    for number, line in enumerate(table.preamble, 1):
        if match := _GRAM_LINE.match(line):
            entries = re.findall(r"""[^\s,;|()\[\]"']+""", match[1])
            rows = [entries[n : n + dimension] for n in range(0, len(entries), dimension)]
            try:
                return read_gram(rows, dimension)
            except InvalidValueError as error:
                raise InvalidDataError(f"line {number}: {error}") from None
    return None


def _labels(texts: Sequence[str], is_escaped: bool) -> Sequence[Hashable]:
    """Read labels as integers if all are whole numbers, and otherwise as text."""
    if all(map(_WHOLE.fullmatch, texts)):
        numbers = [Decimal(text).as_integer_ratio() for text in texts]
        if all(bottom == 1 for _, bottom in numbers):
            return [top for top, _ in numbers]
    return [*map(unquote, texts)] if is_escaped else texts


def _states(table: Columns, is_escaped: bool) -> tuple[list[Hashable], list[int], list[int]]:
    leaving, entering = table.labels["source"], table.labels["target"]
    labels, positions = numbered(_labels([*leaving, *entering], is_escaped))
    return (
        labels,
        [positions[code] for code in _codes(table, "source")],
        [positions[code + len(leaving)] for code in _codes(table, "target")],
    )


def _codes(table: Columns, name: str) -> list[int]:
    return list(table.columns[name].astype(int).tolist())


def _numbers(table: Columns, name: str) -> Column:
    codes, values = _codes(table, name), []
    for code, text in enumerate(table.labels[name]):
        try:
            values.append(ratio_of_text(text, name))
            if name == "rate" and values[-1][0] < 0:
                order = "" if table.header else "; without a header, the rate is the last column"
                raise InvalidValueError(f"the rate is negative{order}")
        except InvalidValueError as error:
            raise InvalidDataError(f"{table.where(codes.index(code))}: {error}") from None
    return Column(values, codes)


def write_file(hops: HopList, path: FilePath) -> None:
    """Write what `read_file` reads; see `Network.to_file`."""
    dimension = len(hops.gram)
    if dimension > len(_SHIFTS):
        raise UnsupportedError(f"a hop list has at most 3 axes, and this network has {dimension}")
    texts = [str(label) if type(label) is int else _escaped(label) for label in hops.labels]
    spelling.require_distinct(hops.labels, _labels(texts, is_escaped=True))
    names = [text if _WHOLE.fullmatch(text) else _in_quotes(text) for text in texts]
    rates, shifts = spelling.rate_texts(hops), spelling.shift_texts(hops)
    without_exit = set(range(len(names)))
    with output_file(path) as file:
        file.write(f"# exactspider hop list, format {_FORMAT}\n")
        if hops.gram != read_gram(None, dimension):
            file.write(f"# gram: {spelling.gram_text(hops.gram).replace(',', ' ')}\n")
        file.write(f"source,target,{','.join(_SHIFTS[:dimension])},rate\n")
        for source, leaving in groupby(hops.rates.items(), key=lambda hop: hop[0][0]):
            without_exit.discard(source)
            file.writelines(
                f"{names[source]},{names[target]},{shifts[shift]},{rates[rate]}\n"
                for (_, target, shift), rate in leaving
            )
        for state in sorted(without_exit):
            file.write(f"{names[state]},{names[state]},{'0,' * dimension}0\n")


def _escaped(label: Hashable) -> str:
    text = spelling.label_text(label)
    if not text:
        raise UnsupportedError("a hop list cannot hold an empty label")
    text = _UNSAFE.sub(lambda match: "%2D" if match[0] == "-" else quote(match[0]), text)
    return "".join(c if c.isprintable() else quote(c, errors="replace") for c in text)


def _in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'

"""Finding a text table's separator, header and first row from its first lines."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, islice
from typing import NamedTuple

from exactspider.errors import InvalidDataError
from exactspider.support.files.headings import Vocabulary, without_units
from exactspider.support.files.text_tables.fields import (
    HASH,
    count_filled,
    count_numbers,
    hashes,
    is_numeric,
    is_value,
    split,
)

_SEPARATORS = ("\t", ";", "|", ",", None)
_OPENING_LINES = 200_000
_SAMPLE_LINES = 200
# A table with thousands of columns shows its layout in fewer lines.
_SAMPLE_CHARACTERS = 200_000
_FEWEST_SAMPLE_LINES = 12
# Every separator is tried on these, which in a folder of small files is most of the work.
_SEPARATOR_LINES = 40
# The header is looked for this far above the first row, and below a few rows of settings.
_LINES_ABOVE, _LINES_BELOW, _ROWS_OF_SETTINGS = 1000, 20, 3
_FORMULA_LINES = 2000

_Counter = Callable[[list[str]], int]
# The separator, and the fields of the first rows by the index of their line.
_Rows = tuple[str | None, dict[int, list[str]]]

_PER_TIME = re.compile(r"1?/[mµμunp]?s|[mµμunp]?s(\^|\*\*)?-1|[kMGT]?Hz")
_DIGIT = re.compile("[0-9]")
_MARKED = re.compile(rf"\s*({HASH.pattern}|//|[%!@]\s)")
_HEADER_MARK = re.compile(r"^[#%!/ ]*((columns?|fields?)\s*:)?", re.IGNORECASE)
_SENTENCE = re.compile(r"(?<!\S)(the|of|at|by|for|in|on|with|and|is|are|my|our)\s", re.IGNORECASE)
_PROSE = re.compile(rf"(?=.*{_SENTENCE.pattern})[\w .]*[^\W\d]\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Opening:
    """How a table begins.

    Attributes
    ----------
    separator
        What divides the fields; None stands for blanks.
    width, filled
        A row has `width` fields, of which those after the first `filled` are empty.
    header, header_line
        The headings, and the number of their line; both are empty if there is no header.
    above
        All the lines above the first row.
    rows
        The fields of the first rows.
    """

    separator: str | None
    width: int
    filled: int
    header: list[str]
    header_line: int
    above: list[str]
    rows: list[list[str]]


class Rank(NamedTuple):
    """How good a header a line makes. A comment ranks below a bare line with a known heading."""

    fits_the_rows: bool
    is_bare: bool
    known: int


def _splittings(line: str, separator: str | None) -> Iterator[list[str]]:
    """Split a header, which may be a comment, end in one, or have a separator of its own."""
    line = _HEADER_MARK.sub("", line)
    for text in dict.fromkeys([line, re.sub(r"(?<![,;|\t])\s#.*", "", line)]):
        if separator and separator in text:
            yield split(text, separator)
        else:
            # A heading may hold a blank, as in "Run #" or "time (s)".
            names = re.sub(r" #(?!\S)", "#", without_units(text)).strip()
            yield split(re.sub(r"[,;]", " ", names), None)
            yield re.split(r"\s{2,}|\t", text.strip())


def _listed_names(line: str, widths: range, vocabulary: Vocabulary) -> list[str]:
    """Find a run of known names, one for each column, as in "Format: from, to, rate and dx"."""
    words = [word for word in words_of(line) if word != "and"]
    runs = (
        list(run)
        for known, run in groupby(words, lambda w: bool(vocabulary.standard_name(w)))
        if known
    )
    run = next((run for run in runs if len(run) in widths and len(run) > 2), [])
    # A lone word before the run may be part of a heading, as in "log rate".
    before = line[: line.find(run[0])] if run else ""
    return run if re.search(r"[:=(\[]|FIELDS|\w \w+ ", before) else []


def words_of(line: str) -> list[str]:
    """List the words of a title that could name columns."""
    return re.findall(r"[^\W\d][\w^]*", line)


def header_of(
    line: str, separator: str | None, widths: range, vocabulary: Vocabulary
) -> tuple[Rank, list[str]] | None:
    """Read a line that is no row as a header, with a rank; None if it is plainly a title."""
    is_marked, is_divided = bool(_MARKED.match(line)), bool(separator and separator in line)
    is_sentence, found = bool(_SENTENCE.search(line)), []
    for fields in (*_splittings(line, separator), _listed_names(line, widths, vocabulary)):
        words = [field for field in fields if field and not is_numeric(field)]
        known, count = sum(bool(vocabulary.standard_name(w)) for w in words), count_filled(fields)
        has_numbers, fits = len(words) < sum(map(bool, fields)), count in widths
        has_settings = any("=" in without_units(w) or re.search(r":(\s|$)", w) for w in words)
        if known > 2 or (fits and known == count > 0):
            is_header = fits or not (has_numbers or has_settings or is_sentence)
        elif has_settings or count < max(widths.start - 1, 2):
            is_header = False
        elif is_divided:
            is_header = not is_marked or not (has_numbers or is_sentence)
        elif has_numbers or is_sentence:
            is_header = False
        else:
            is_header = known > 0 or (fits and (is_marked or not separator))
        if is_header:
            rank = Rank(fits or count + 1 in widths, known > 0 and not is_marked, known)
            found.append((rank, fields))
    return max(found, key=lambda pair: (len(pair[1]) in widths, pair[0]), default=None)


def _sample(lines: list[str]) -> dict[int, str]:
    """Pick the first lines that may be rows, by their index."""
    with_digits = (
        (index, line)
        for index, line in enumerate(lines)
        if _DIGIT.search(line) and not _MARKED.match(line) and not _PROSE.fullmatch(line)
    )
    sample = list(islice(with_digits, _SAMPLE_LINES))
    longest = max((len(line) for _, line in sample), default=1)
    return dict(sample[: max(_SAMPLE_CHARACTERS // longest, _FEWEST_SAMPLE_LINES)])


def _fields(line: str, separator: str | None, count: _Counter = count_numbers) -> list[str]:
    """Split a row whose width is not known yet, without what is plainly a comment."""
    for at in hashes(line, separator) if "#" in line else ():
        is_apart = line[at - 1].isspace()
        if is_apart or line[at + 1 : at + 2].isspace():
            fields = split(line[:at], separator)
            if (is_apart and not separator) or count(fields[: count_filled(fields)][-1:]):
                return fields
    return split(line, separator)


def _share_of_numbers(fields: list[str], labels: int, count: _Counter = count_numbers) -> float:
    """Return the share of numbers among the fields that need not be labels."""
    numbers = count([field for field in fields if field[-1:] != ","])
    return numbers / max(len(fields) - fields.count("") - labels, numbers, 1)


def _separator(
    lines: list[str], others: list[str], labels: int, count: _Counter = count_numbers
) -> str | None:
    """Choose the separator that turns the largest share of the fields into numbers."""
    # Fields between tabs may hold blanks, so tabs that divide a header and its rows alike decide.
    tabs = {line.count("\t") for line in lines if "\t" in line}
    if labels and len(tabs) == 1 and min(tabs) > 2 and tabs <= {s.count("\t") for s in others}:
        return "\t"

    def share(separator: str | None) -> float:
        rows = [_fields(line, separator, count) for line in lines if (separator or "") in line]
        if not rows or 2 * len(rows) < len(lines):
            return -1
        # Blanks also split tab-separated rows, and must not win by one odd field.
        weight = 1 if separator else 0.9
        return weight * sum(_share_of_numbers(row, labels, count) for row in rows) / len(rows)

    return max(_SEPARATORS, key=share)


def _find_header(
    lines: list[str],
    full_rows: list[int],
    separator: str | None,
    widths: range,
    vocabulary: Vocabulary,
) -> tuple[int, list[str]]:
    """Return the number of the best header's line and its headings, or 0 and none."""
    first, rows = full_rows[0], set(full_rows)
    end = min([first + _LINES_BELOW, len(lines), *full_rows[_ROWS_OF_SETTINGS:]])
    best, number, header = Rank(False, False, -1), 0, list[str]()
    for index in range(max(first - _LINES_ABOVE, 0), end):
        line = lines[index]
        if index in rows or not line.strip() or line.startswith("@"):
            continue
        rank, fields = header_of(line, separator, widths, vocabulary) or (None, [])
        if rank is None or (index > first and rank.known < 2):
            continue
        if rank > best or (rank == best and index < first):
            best, number, header = rank, index + 1, fields
    return number, header


def _has_row_names(rows: list[list[str]], first_line: str, labels: int) -> bool:
    """Tell whether a first column with no heading names the rows, as R's write.table has it."""
    firsts, seconds = ({row[column] for row in rows} for column in (0, 1))
    # Where rows begin with labels, a heading may as well be missing further on.
    is_told_apart = not labels or first_line.startswith('"') or len(seconds) < len(rows)
    return len(firsts) == len(rows) and is_told_apart


def _rows_of_numbers(lines: list[str], labels: int) -> _Rows:
    sample = _sample(lines)
    spread = [*sample.values()][:: len(sample) // _SEPARATOR_LINES + 1]
    others = [line for index, line in enumerate(lines[:_SAMPLE_LINES]) if index not in sample]
    separator = _separator(spread, others, labels)
    split_up = {index: _fields(line, separator) for index, line in sample.items()}
    return separator, {
        i: row for i, row in split_up.items() if _share_of_numbers(row, labels) >= 0.5
    }


def _count_values(fields: list[str]) -> int:
    return sum(map(is_value, fields))


def _rows_with_formulas(lines: list[str], vocabulary: Vocabulary, numeric: _Rows) -> _Rows:
    """Find the rows of a table in which a row may be all words, as a title or a header is.

    Such a line is a row if it has a name that recurs in the table, or stands below a header and
    gives no units.
    """
    labels, bare = len(vocabulary.labels), (n for n, x in enumerate(lines) if not _MARKED.match(x))
    sample = {n: lines[n] for n in islice(bare, _FORMULA_LINES) if lines[n].strip()}
    spread = [*sample.values()][-_SEPARATOR_LINES:]
    separator = _separator(spread, spread, labels, _count_values)
    split_up = {n: _fields(line, separator, _count_values) for n, line in sample.items()}
    rows = {n: fields for n, fields in split_up.items() if count_filled(fields) > labels + 1}
    for top, header in [*rows.items()][:_SEPARATOR_LINES]:
        names = [*map(vocabulary.standard_name, header)]
        if {*names} - {None} > {*vocabulary.labels} and count_numbers(header) < labels:
            rows = _below_header(rows, top, [*map(names.index, vocabulary.labels)], vocabulary)
            break
    else:
        uses = Counter(field for row in rows.values() for field in {*row} if field.strip("-"))
        rows = {
            n: row
            for n, row in rows.items()
            if n in numeric[1]
            or (any(uses[field] > 1 for field in row) and not _PROSE.fullmatch(lines[n]))
            or len(rows) == 1
        }
    rows = {n: x for n, x in rows.items() if _share_of_numbers(x, labels, _count_values) >= 0.5}
    return (separator, rows) if rows else numeric


def _below_header(
    lines: dict[int, list[str]], top: int, label_columns: list[int], vocabulary: Vocabulary
) -> dict[int, list[str]]:
    """Pick the rows below the header in line `top`, unless that may be a row itself."""

    def labels_in(row: list[str]) -> set[str]:
        return {row[at] for at in label_columns if at < len(row) and row[at].strip("-")}

    rows = {n: row for n, row in lines.items() if n > top and row != lines[top] and labels_in(row)}
    uses = Counter(label for row in rows.values() for label in labels_in(row))
    if labels_in(lines[top]) <= uses.keys():
        raise InvalidDataError(
            f"line {top + 1} may be a header or a row, since its words are labels further down; "
            f"begin the file with a header such as {vocabulary.example}"
        )
    first = rows.get(min(rows, default=0), [])
    if any(map(_PER_TIME.fullmatch, first)) and all(uses[x] == 1 for x in labels_in(first)):
        del rows[min(rows)]
    return rows


def find_opening(text: str, vocabulary: Vocabulary) -> Opening:
    """Inspect the start of a file."""
    # Rows may yet follow so long a stretch of blanks.
    if not text.strip() and len(text) < _OPENING_LINES:
        raise InvalidDataError("the file is empty")
    lines = text.removesuffix("\n").split("\n", _OPENING_LINES)[:_OPENING_LINES]
    labels = len(vocabulary.labels)
    separator, rows = _rows_of_numbers(lines, labels)
    if vocabulary.takes_formulas:
        separator, rows = _rows_with_formulas(lines, vocabulary, (separator, rows))
    if not rows:
        raise InvalidDataError(f"the file has no rows of numbers up to line {len(lines):,}")
    width = Counter(map(len, reversed(rows.values()))).most_common(1)[0][0]
    full = [index for index, fields in rows.items() if len(fields) == width]
    filled = max(count_filled(rows[index]) for index in full)
    number, header = _find_header(lines, full, separator, range(filled, width + 1), vocabulary)
    if header:
        if full[-1] < number:
            raise InvalidDataError("the file has no rows of numbers below its header")
        # Words between the header and the rows give units, or the names once more.
        below = (i for i in range(number, len(lines)) if not _MARKED.match(lines[i]))
        first = next(i for i in below if i in rows or count_numbers(_fields(lines[i], separator)))
    else:
        # A title may hold a number or two, as in "Run 7".
        first = next(i for i, row in rows.items() if len(row) == width or count_numbers(row) > 2)
    body = [rows[index] for index in full if index >= first]
    if header and filled == len(header) + 1 and _has_row_names(body, lines[first], labels):
        header = ["", *header]
    return Opening(separator, width, filled, header, number, lines[:first], body)

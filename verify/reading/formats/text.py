"""A simulator's output as a text table."""

import re
from dataclasses import replace

import numpy as np

from exactspider.support.files.columns import skipped_lines
from exactspider.support.files.streams import Source
from exactspider.support.files.text_tables.opening import Opening
from exactspider.support.files.text_tables.rows import TextTable
from verify.reading.form import Form
from verify.reading.names import MEANS, in_context, names_by_position, standard_name, vocabulary
from verify.reading.records import Records

_FEWEST_COUNTED = 20
# Grace, for which GROMACS writes, names the axes in place of the columns.
_VALUE_AXIS = re.compile(r'@\s*yaxis\s+label\s+"([^"]*)"')


def _names_by_axes(opening: Opening) -> list[str]:
    labels = (match[1] for line in opening.above if (match := _VALUE_AXIS.match(line)))
    means = [label for label in labels if standard_name(label) in MEANS]
    return ["time", means[0], *[""] * (opening.filled - 2)] if means else []


def _without_count(table: Records, opening: Opening) -> Records:
    """Leave out the first of a list of numbers if it counts the rest, or is pandas' heading 0."""
    first, *others = (row[0] for row in opening.rows)
    if first not in ("0", str(len(table) - 1)) or first in others:
        return table
    skipped = (*table.account.skipped, *skipped_lines([len(opening.above) + 1]))
    columns = {name: column[1:] for name, column in table.columns.items()}
    return replace(
        table.rearranged(columns, np.arange(1, len(table))),
        account=replace(table.account, skipped=skipped),
        breaks=table.breaks[table.breaks > 1] - 1,
    )


def read_text(source: Source, form: Form) -> Records:
    """Read the columns that the user names, else those of the header, and else the usual ones."""
    table = TextTable(source, vocabulary(form.dimension))
    opening = table.opening
    names = (
        form.columns
        or opening.header
        or _names_by_axes(opening)
        or names_by_position(opening.filled, form, f"line {len(opening.above) + 1}")
    )
    naming = table.naming(in_context(names, form), given=bool(form.columns))
    records = Records(**vars(table.read(naming)))
    is_bare_list = opening.width == 1 and not opening.header and len(records) > _FEWEST_COUNTED
    return _without_count(records, opening) if is_bare_list else records

"""A simulator's output as a text table."""

import re

from exactspider.support.files.text_tables.opening import Opening
from exactspider.support.files.text_tables.rows import TextTable
from verify.reading.form import Form
from verify.reading.names import MEANS, in_context, names_by_position, standard_name
from verify.reading.records import Records

# Grace, for which GROMACS writes, names the axes in place of the columns.
_VALUE_AXIS = re.compile(r'@\s*yaxis\s+label\s+"([^"]*)"')


def _names_by_axes(opening: Opening) -> list[str]:
    labels = (match[1] for line in opening.above if (match := _VALUE_AXIS.match(line)))
    means = [label for label in labels if standard_name(label) in MEANS]
    return ["time", means[0], *[""] * (opening.filled - 2)] if means else []


def read_text(table: TextTable, form: Form) -> Records:
    """Read the columns that the user names, else those of the header, and else the usual ones."""
    opening = table.opening
    names = (
        form.columns
        or opening.header
        or _names_by_axes(opening)
        or names_by_position(opening.filled, form, f"line {len(opening.above) + 1}")
    )
    naming = table.naming(in_context(names, form), given=bool(form.columns))
    return Records(**vars(table.read(naming)))

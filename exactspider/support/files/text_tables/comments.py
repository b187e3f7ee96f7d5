"""Taking out of a table what is not a row, and keeping a record of it.

A ``#`` opens a comment at the start of a line, and once a row is complete. Inside a field it is
text. Where a label could be read either way, the table's other labels decide.
"""

import re
import reprlib
from collections.abc import Collection

from exactspider.errors import InvalidDataError
from exactspider.support.files.headings import Vocabulary, bare_name
from exactspider.support.files.text_tables.fields import (
    HASH,
    count_filled,
    ends_in_quotes,
    hashes,
    is_numeric,
    is_value,
    split,
)
from exactspider.support.files.text_tables.opening import Opening, header_of

# Markdown's fence, and the end of a data set for Grace.
DECORATION = re.compile(r"```.*|&\s*")
_COMMENT_IN_LABEL = re.compile(r"\s+#.*")
_COMMENTS_TRIED_AS_HEADERS = 1000


def refuse_open_quote(line: str, separator: str | None, number: int) -> None:
    """Refuse a field that runs on into the next line."""
    if ends_in_quotes(line, separator):
        raise InvalidDataError(
            f"line {number} opens a quote and does not close it; a field cannot span lines"
        )


class Comments:
    """Blanks out a table's comments and repeated headers, given which columns are read as what.

    `texts` has all that was left out, titles included, by the number of its line.
    """

    def __init__(
        self,
        opening: Opening,
        label_columns: list[int],
        number_columns: list[int],
        vocabulary: Vocabulary,
    ) -> None:
        self.number_columns = number_columns
        self.opening, self.label_columns, self.vocabulary = opening, label_columns, vocabulary
        self.texts: dict[int, str] = {}
        self._tried: set[str] = set()
        # The labels that may end in a comment, and the comments that may be rows, with a line each.
        self._open_labels: dict[str, int] = {}
        self._open_rows: dict[str, int] = {}
        self._begins_with_text = 0 in label_columns or (
            bool(vocabulary.labels) and not all(is_numeric(row[0]) for row in opening.rows)
        )
        heading = opening.above[opening.header_line - 1 :] if opening.header else []
        self._heading = [line + "\n" for line in heading[:4] if line.strip()]
        for number, line in enumerate(opening.above, 1):
            self._take_title(line, number)

    def _take_title(self, line: str, number: int) -> None:
        opening = self.opening
        is_known = sum(map(bool, map(self.vocabulary.standard_name, opening.header))) > 1
        if number == opening.header_line and (is_known or not self._is_row(opening.header)):
            comment = re.search(r"\s#\s*(\S.*)", line.lstrip("# "))
            if comment and bare_name(comment[1]) not in "".join(map(bare_name, opening.header)):
                self.texts[number] = comment[0]
        elif line.strip(" \t,;|"):
            self.texts[number] = line
            if line.lstrip().startswith("#"):
                self._note_possible_row(line, number)
                return
            refuse_open_quote(line, opening.separator, number)
            if self._is_row(fields := split(line, opening.separator)):
                values = [x for n, x in enumerate(fields) if n in self.number_columns]
                has_names = all(map(is_value, values)) and not all(map(is_numeric, values))
                raise InvalidDataError(
                    f"line {number} looks like a row, but stands above the table or lacks a "
                    f"number: {reprlib.repr(line.strip())}",
                    advice=self.vocabulary.formula_advice * has_names,
                )

    def _is_row(self, fields: list[str]) -> bool:
        """Tell whether a line outside the table is one of its rows, where each row matters."""
        if not self.vocabulary.labels or len(fields) <= max([2, *self.label_columns]):
            return False
        known = {row[column] for row in self.opening.rows for column in self.label_columns}
        return self._has_numbers(fields) or all(fields[c] in known for c in self.label_columns)

    def _has_numbers(self, fields: list[str]) -> bool:
        """Tell whether there are as many fields as in a row, with numbers where it has them."""
        opening = self.opening
        if not max([opening.filled - 1, *self.number_columns]) < len(fields) <= opening.width:
            return False
        takes_formulas = self.vocabulary.takes_formulas and any(map(is_numeric, fields))
        fits = is_value if takes_formulas else is_numeric
        return all(fits(fields[column]) for column in self.number_columns)

    def _note_possible_row(self, line: str, number: int) -> None:
        """Remember a comment that would be a whole row if its # began a first column of text."""
        if self._begins_with_text:
            fields = split(line, self.opening.separator)
            if self._has_numbers(fields):
                self._open_rows.setdefault(fields[0], number)

    def _refuse_other_header(self, line: str, number: int) -> None:
        """Files that were joined end to end must not differ in their columns."""
        if line in self._tried or len(self._tried) >= _COMMENTS_TRIED_AS_HEADERS:
            return
        self._tried.add(line)
        opening, name = self.opening, self.vocabulary.standard_name
        widths = range(opening.filled, opening.width + 1)
        rank, header = header_of(line, opening.separator, widths, self.vocabulary) or (None, [])
        is_header = rank and len(header) in widths and rank.known > len(header) / 2
        if is_header and [*map(name, header)] != [*map(name, opening.header)]:
            raise InvalidDataError(
                f"line {number} names the columns anew, and not as the first rows have them; "
                "give the file one header"
            )

    def _comment_start(self, line: str, number: int) -> int | None:
        separator = self.opening.separator
        for at in hashes(line, separator):
            if not line[:at].strip():
                self._refuse_other_header(line, number)
                self._note_possible_row(line, number)
                return at
            before, is_apart = split(line[:at], separator), line[at - 1].isspace()
            if count_filled(before) < self.opening.filled:
                continue
            if len(before) - 1 not in self.label_columns or line[:at].rstrip().endswith('"'):
                return at
            if is_apart:
                whole = split(line, separator)
                if not separator or count_filled(whole) > len(before):
                    return at
                self._open_labels.setdefault(whole[len(before) - 1], number)
                break
        return None

    def removed_from(self, block: str, first_line: int) -> str:
        """Return whole lines without their comments. Every line keeps its place."""
        for line in self._heading:
            if line in block:
                block = re.sub(f"^{re.escape(line)}", "\n", block, flags=re.MULTILINE)
        parts, done, seen, number = [], 0, 0, first_line
        while "#" in block and (match := HASH.search(block, seen)):
            begin, end = block.rfind("\n", 0, match.start()) + 1, block.index("\n", match.start())
            number, seen = number + block.count("\n", seen, begin), end
            if (at := self._comment_start(block[begin:end], number)) is not None:
                self.texts[number] = block[begin + at : end]
                parts.append(block[done : begin + at])
                done = end
        return "".join([*parts, block[done:]])

    def settle_labels(self, labels: Collection[list[str]]) -> bool:
        """Decide each ``#`` that was left open, now that every column's `labels` are known.

        Comments are cut off the labels in place. Return whether there were any.
        """
        count = len(self.texts)
        columns = [set(column) for column in labels]
        known = set().union(*columns)
        for label, number in self._open_rows.items():
            names_a_state = 0 in self.label_columns and label[1:] in known
            is_plain_comment = names_a_state or not label[1:2].strip()
            if label in known or not is_plain_comment:
                raise InvalidDataError(
                    f"line {number} may be a comment or a row; put {reprlib.repr(label)} in quotes "
                    "if it is a label, or a blank after the # if it is not"
                )
        for column in labels:
            for index, label in enumerate(column if self._open_labels else ()):
                if label in self._open_labels and sum(label in other for other in columns) == 1:
                    bare = _COMMENT_IN_LABEL.sub("", label)
                    if bare in known:
                        column[index] = bare
                        self.texts[self._open_labels[label]] = label[len(bare) :]
        return len(self.texts) > count

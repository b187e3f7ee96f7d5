"""A file's text in blocks of whole lines."""

from collections.abc import Iterator

from exactspider import limits
from exactspider.errors import InvalidDataError
from exactspider.support.files.streams import Source
from exactspider.support.wording import counted

_BLOCK_CHARACTERS = 1 << 22
_LOOKALIKES = {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}


def text_blocks(source: Source) -> Iterator[str]:
    """Yield whole lines, a few million characters at a time."""
    stream = source.as_text()
    while block := stream.read(_BLOCK_CHARACTERS):
        rest = stream.readline(_BLOCK_CHARACTERS)
        if len(rest) == _BLOCK_CHARACTERS:
            raise InvalidDataError("the file has a line of millions of characters; is it a table?")
        block += rest
        for character, plain in _LOOKALIKES.items():
            block = block.replace(character, plain)
        if "\0" in block:
            raise InvalidDataError("the file holds NUL bytes: it is damaged, or not a text table")
        yield block


class Padding:
    """Keeps count of what is not rows, since a small compressed file can unpack to no end of it."""

    def __init__(self) -> None:
        self.lines = self.characters = 0

    def count(self, block: str, rows: int, width: int) -> None:
        """Take in a block, after which there are so many `rows` of `width` fields in all."""
        self.lines += block.count("\n")
        self.characters += len(block)
        row_characters = limits.ROW_CHARACTERS + limits.FIELD_CHARACTERS * width
        if (
            self.lines > limits.PADDING_LINES + limits.ROW_LINES * rows
            or self.characters > limits.PADDING_CHARACTERS + row_characters * rows
        ):
            raise InvalidDataError(
                f"{self.lines:,} lines hold only {counted(rows, 'row')} among blanks and comments; "
                "take those out"
            )

"""The reader of text tables, used for something other than a simulator's output."""

import gzip
import io
from dataclasses import replace
from fractions import Fraction

import pytest

from exactspider import InvalidDataError
from exactspider.support.files.headings import Vocabulary, bare_name
from exactspider.support.files.streams import Source, opened
from exactspider.support.files.text_tables import rows as row_reading
from exactspider.support.files.text_tables.rows import TextTable

NAMES = ("from", "to", "step", "price")
WORDS = Vocabulary(
    lambda header: bare_name(header) if bare_name(header) in NAMES else None,
    example=",".join(NAMES),
    labels=("from", "to", "price"),
)
# Enough rows for both the line-by-line reader and the fast one.
ROWS = [("D1", f"0{n % 7}", str(n - 3), ("1/3", "0.10", "NA")[n % 3]) for n in range(600)]


def read_table(source, words):
    table = TextTable(source, words)
    return table.read(table.naming(table.opening.header or NAMES, given=False))


def texts(table, name):
    return [table.labels[name][int(code)] for code in table.columns[name]]


def read(tmp_path, text, words=WORDS):
    path = tmp_path / "table.gz"
    path.write_bytes(gzip.compress(text.encode("utf-16")))
    with opened(path) as source:
        return read_table(source, words)


@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
@pytest.mark.parametrize("heading", [[], [("From", "To", "Step", "Price")]])
@pytest.mark.parametrize("rows", [ROWS, [(*row[:3], "1/3") for row in ROWS]])
def test_columns_of_text_keep_their_spelling(tmp_path, separator, heading, rows):
    table = read(tmp_path, "".join(separator.join(row) + "\n" for row in heading + rows))
    steps = [f"{step:g}" for step in table.columns["step"]]
    found = zip(texts(table, "from"), texts(table, "to"), steps, texts(table, "price"), strict=True)
    assert list(found) == rows
    assert table.where(599) == f"line {600 + len(heading)}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,1,2\n" * 600 + "a,,1,2\n", "line 601: to is empty"),
        ("a,b,1,c\na,b,z,c\n", "add a header such as from,to,step,price or give --columns$"),
    ],
)
def test_faults_are_named_in_the_callers_terms(tmp_path, text, message):
    with pytest.raises(InvalidDataError, match=message):
        read(tmp_path, text)


def test_decimal_points_in_text_do_not_slow_the_reading(tmp_path, monkeypatch):
    monkeypatch.delattr(row_reading._RowReader, "_line_by_line")
    assert len(read(tmp_path, "a.1,b.2,3,0.5\n" * 600)) == 600


def test_a_late_first_decimal_mark_is_still_checked_against_the_other(tmp_path):
    with pytest.raises(InvalidDataError, match=r"line 602 writes 2,5 with ',', but line 601"):
        read(tmp_path, "a;b;3;c\n" * 600 + "a;b;1.5;c\na;b;2,5;c\n")


@pytest.mark.parametrize("mark", ".,")
def test_exact_columns_keep_every_digit(tmp_path, mark):
    written = ["0.12345678901234567890123", "1/3", "2.5D-300", "-.5", "1.5+101"]
    text = "from;to;step;price\n" + "".join(f"a;b;1;{n.replace('.', mark)}\n" for n in written)
    table = read(tmp_path, text * 2, replace(WORDS, labels=NAMES[:2], exact=NAMES[2:]))
    meant = ["0.12345678901234567890123", "1/3", "2.5e-300", "-1/2", "1.5e101"]
    assert [*map(Fraction, texts(table, "price"))] == [*map(Fraction, meant)] * 2


@pytest.mark.slow
@pytest.mark.parametrize("filler", [b"\n", b"# nothing to see here\n", b" " * 5000 + b"\n"])
@pytest.mark.parametrize("opening", [b"", b"a,b,1,2\n"])
def test_endless_blanks_and_comments_are_refused_early(opening, filler):
    stream = io.BytesIO(opening + filler * (60_000_000 // len(filler)))
    with pytest.raises(InvalidDataError, match=r"no rows of numbers up to line|among blanks"):
        read_table(Source(stream, can_rewind=False), WORDS)
    assert stream.tell() < 40_000_000


def test_a_refusal_says_which_order_was_assumed(tmp_path):
    with pytest.raises(InvalidDataError, match=r"line 2: step is 'b'.*read as from,to,step,price"):
        read(tmp_path, "a,b,1,2\n1,2,b,a\n")

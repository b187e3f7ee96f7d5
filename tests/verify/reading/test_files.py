"""Each way to save the same data gives the same checks, or a message with the line."""

import bz2
import gzip
import io
import lzma
import shutil
import subprocess
import zipfile

import numpy as np
import pytest

from exactspider import StorageError, TooLargeError
from exactspider.support.files.text_tables import lines
from tests.oracles import plain_simulator as plain
from tests.verify.helpers import ROW, TIMES, TRIPOD, centres, frame, legs, log
from verify import (
    InvalidDataError,
    check_estimate,
    check_events,
    check_file,
    check_positions,
    check_unbinding_times,
    limits,
)

CENTRES = centres()[:300]
TABLE = frame(CENTRES)
TEXT = TABLE.to_csv(index=False)
LINES = TEXT.splitlines(keepends=True)


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    """Make these files span several blocks, as large ones do."""
    monkeypatch.setattr(lines, "_BLOCK_CHARACTERS", 20_000)


@pytest.fixture
def check(tmp_path):
    def check(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return check_file(TRIPOD, path, **{"start": ROW, **options})

    return check


def assert_same(report, expected=None):
    expected = check_positions(TRIPOD, TIMES, CENTRES, start=ROW) if expected is None else expected
    assert (report.verdict, report.data) == (expected.verdict, expected.data)
    for field in ("estimate", "adjusted_p_value"):
        seen, wanted = ([getattr(c, field) for c in r.checks] for r in (report, expected))
        assert seen == pytest.approx(wanted)


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def csv(table=TABLE, **options):
    return table.to_csv(**{"index": False, **options})


def replaced(line, text):
    return "".join([*LINES[: line - 1], text, *LINES[line:]])


SAME = {
    "plain": TEXT,
    "tabs": csv(sep="\t"),
    "aligned": TABLE.to_string(index=False) + "\n",
    "savetxt": saved(np.savetxt, TABLE, header="walker time x y"),
    "savetxt without a header": saved(np.savetxt, TABLE),
    "C": saved(np.savetxt, TABLE, "%d %g %g %g", header="seed = 1\nrun t x y", footer="done"),
    "Fortran": saved(np.savetxt, TABLE, "%6d %15.7E %15.7E %15.7E").replace(b"E", b"D"),
    "pandas index": csv(index=True),
    "R row names": csv(index=True, index_label=False, sep=" "),
    "R column X": csv(index=True, index_label="X"),
    "quoted": csv(quoting=1),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "BOM": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "code page": ("Größe\n" + TEXT).encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "decimal commas": csv(sep=";", decimal=","),
    "case and order": csv(TABLE[["y", "time", "x", "walker"]].rename(columns=str.upper)),
    "units": replaced(1, "Run,Time (s),x_cm [nm],y_cm [nm]\n"),
    "title and blank rows": "Run 7\n\n" + replaced(700, "\n,,,\n" + LINES[699]) + "\n\n",
    "shuffled": csv(TABLE.sample(frac=1, random_state=0)),
    "one decimal": csv(float_format="%.1f"),
    "three decimals": csv(float_format="%.3f"),
    "labels": csv(TABLE.assign(walker=TABLE.walker.map("Dd{}".format))),
    "extra columns": csv(TABLE.assign(note="a, b", z=0)),
    "joined files": replaced(802, LINES[0] + LINES[801]),
    "no last line end": TEXT.rstrip(),
    "npz of columns": saved(np.savez, **TABLE),
    "npz of positions": saved(np.savez_compressed, times=TIMES, positions=CENTRES.astype("f4")),
    "npz of axes": saved(np.savez, t=TIMES, x=CENTRES[..., 0], y=CENTRES[..., 1]),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_checks(check, name):
    assert_same(check(SAME[name]))


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_files_that_r_writes(tmp_path):
    (tmp_path / "clean").write_text(TEXT)
    writers = ("write.csv", "write.csv2", "write.table")
    script = "d <- read.csv('clean');" + ";".join(f"{w}(d, '{w}')" for w in writers)
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for writer in writers:
        assert_same(check_file(TRIPOD, tmp_path / writer, start=ROW))


def test_columns_may_be_named(check):
    content = csv(TABLE[["time", "x", "y", "walker"]], header=["a", "b", "c", "d"])
    assert_same(check(content, columns="time,x,y,walker"))
    with pytest.raises(InvalidDataError, match=r"line 1: none of the columns.*--columns"):
        check(content)


def test_legs_side_by_side_or_one_a_row(check):
    wide, expected = frame(legs()[:300]), check_positions(TRIPOD, TIMES, legs()[:300])
    long = wide.loc[wide.index.repeat(3), ["walker", "time"]]
    long[["leg", "x", "y"]] = np.c_[np.arange(len(long)) % 3, legs()[:300].reshape(-1, 2)]
    assert_same(check(csv(wide)), expected)
    assert_same(check(csv(long)), expected)


def test_logs_unbinding_times_and_estimates(check):
    assert_same(check(csv(log())), check_events(TRIPOD, log()))
    times = plain.unbinding_times(3, 2, 3, 300, 1)
    assert_same(check(saved(np.savetxt, times), rate=2), check_unbinding_times(3, 2, times))
    assert_same(check("estimate,se\n0.1872,0.0002\n"), check_estimate(TRIPOD, 0.1872, 0.0002))


def test_an_illegal_hop_is_named_with_its_line(check):
    events = log()
    events.loc[33 * 150 + 3, ["leg", "x", "y"]] = 2, 3, 0
    content = "# seed 1\n\n" + csv(events)
    assert content.splitlines()[4957 - 1].endswith(",2,3,0")
    assert "illegal hop is on line 4957:" in check(content).checks[0].detail


def workbook():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    return stream.getvalue()


REFUSED = {
    "line 3: x is 'NaN'": replaced(3, "0,0.1,NaN,0\n"),
    "line 2: walker is '#DIV/0!'": replaced(2, "#DIV/0!,0,1,0\n"),
    "line 1100: y is 'inf'": replaced(1100, "274,0.7,0,inf\n"),
    "line 1100: y is empty": replaced(1100, "274,0.7,0,\n"),
    "line 1100: y is '#N/A'": replaced(1100, "274,0.7,0,#N/A\n"),
    r"line 1100: x is '\*\*\*\*'": replaced(1100, "274,0.7,****,0\n"),
    "line 1100 has 5 field": replaced(1100, "274,0.7,0,0,0\n"),
    "line 1202 duplicates the walker and time of line 10": TEXT + LINES[9],
    "line 1100 lacks a row at time 0.7": replaced(1100, ""),
    "line 1201 has 3 field.*cut short": TEXT[: TEXT.rindex(",")],
    "line 1200 lacks a row at time 4; was the file cut short": "".join(LINES[:-1]),
    "line 1201 ends in.*cut short": csv(float_format="%.4f")[:-3],
    "line 1201 is off the lattice.*cut short": replaced(1201, "299,4.0,1.0,0.6"),
    "same fixed times": csv(TABLE.assign(time=TABLE.time * (1 + TABLE.index / 1e4))),
    r"line \d+: the walker jumps.*periodic box": csv(frame(CENTRES % 64)),
    "decimal commas mixed": csv(sep=";", decimal=",").replace(";", ","),
    "one decimal mark": csv(sep=";") + "300;0;1,5;0\n",
    "decimals or thousands": "walker;time;x;y\n0;0;0;0\n0;1,000;1;0\n",
    "both mean time": csv(TABLE.rename(columns={"time": "t"}).assign(times=0)),
    "column y is missing": csv(TABLE.drop(columns="y")),
    "column walker is missing": csv(TABLE.drop(columns="walker").sample(frac=1, random_state=0)),
    "column z varies": csv(TABLE.assign(z=TABLE.x)),
    "line 1 has 5 fields and no header": csv(index=True, header=False),
    "the file is empty": "",
    "no rows of numbers": LINES[0],
    "NUL bytes": TEXT + "\0" * 100,
    "damaged or cut short": gzip.compress(TEXT.encode())[:-50],
    "the workbook is damaged": workbook(),
    "list them with --times": saved(np.save, CENTRES),
    "only pickled objects": saved(np.savez, positions=np.array([{}])),
    "no array named times": saved(np.savez, positions=CENTRES),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_their_cause(check, message):
    with pytest.raises(InvalidDataError, match=message):
        check(REFUSED[message])


def test_a_missing_file(tmp_path):
    with pytest.raises(StorageError, match="cannot read"):
        check_file(TRIPOD, tmp_path / "absent.csv")


def test_memory_is_held_against_a_simulation(check):
    assert {test.reference for test in check(TEXT, r=0.5).checks} == {"simulated"}


def test_reading_stops_at_the_limit(check, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 600)
    with pytest.raises(TooLargeError, match="600 rows"):
        check(TEXT + "a fault that is never reached\n")


def test_a_huge_array_is_refused_by_its_header(check):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("x.npy", saved(np.lib.format.write_array_header_1_0, header))
    with pytest.raises(TooLargeError, match="100,000,000 numbers"):
        check(stream.getvalue())

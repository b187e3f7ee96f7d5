"""Runs in files, blocks or columns of their own give the checks of the plain file."""

import gzip
import io
import json
import pickle
import sys
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exactspider import InvalidValueError, MissingExtraError, Spider, TooLargeError
from tests.verify.helpers import ROW, TIMES, TRIPOD, frame
from tests.verify.outputs import evidence, run_of
from verify import InvalidDataError, check_events, check_file, check_positions, limits

WALKERS, EVEN = 120, (0, 0.5, 1, 1.5)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def centres(times=TIMES):
    return run_of(times, WALKERS).centres


def table(times=TIMES):
    return frame(centres(times), times)


@cache
def plain(times=TIMES):
    return evidence(check_positions(TRIPOD, times, centres(times), start=ROW))


def check(content, **options):
    """Check text, bytes, or a folder given as a dictionary of those."""
    files = content if isinstance(content, dict) else {"": content}
    for name, data in files.items():
        path = Path("data", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
    return check_file(TRIPOD, "data", **{"start": ROW, **options})


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def csv(rows, **options):
    return rows.to_csv(**{"index": False, **options})


def runs(rows=None, by="walker"):
    rows = table() if rows is None else rows
    return [part.drop(columns="walker") for _, part in rows.groupby(by)]


def blocks(parts, between="\n"):
    return csv(parts[0][:0]) + between.join(csv(part, header=False) for part in parts)


def folder(contents):
    return {f"run{number}": content for number, content in enumerate(contents)}


def wide(heading="{axis}{walker}", positions=None):
    positions = centres() if positions is None else positions
    names = [heading.format(axis=a, walker=w) for w in range(len(positions)) for a in "xy"]
    values = np.c_[list(TIMES), positions.swapaxes(0, 1).reshape(len(TIMES), -1)]
    return pd.DataFrame(values, columns=["time", *names])


def workbook(sheets, **options):
    with pd.ExcelWriter(stream := io.BytesIO()) as book:
        for name, rows in sheets.items():
            rows.to_excel(book, sheet_name=name, index=False, **options)
    return stream.getvalue()


def zipped(name):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(name, "")
    return stream.getvalue()


def json_lines(rows):
    return "".join(json.dumps(row) + "\n" for row in rows.to_dict("records"))


def named_walkers():
    return table().assign(walker=table().walker.map("w{:03}".format))


def batches():
    return [
        part.assign(walker=part.walker % 40) for _, part in table().groupby(table().walker // 40)
    ]


def tracked():
    rows = table(EVEN).rename(columns={"walker": "particle"}).assign(mass=3.5, ep=np.nan)
    rows["frame"] = (2 * rows.pop("time")).astype(int)
    return rows.sort_values("frame", kind="stable").set_index("frame", drop=False)


SAME = {
    "a file a run": lambda: check(folder(map(csv, runs()))),
    "files of several runs": lambda: check(folder(map(csv, batches()))),
    "files of blocks": lambda: check(folder(blocks(runs(batch)) for batch in batches())),
    "a file a time": lambda: check(folder(csv(t) for _, t in table().groupby("time"))),
    "a file a time, named walkers in any order": lambda: check(
        folder(csv(t[::-1] if time else t) for time, t in named_walkers().groupby("time"))
    ),
    "files of different formats": lambda: check(
        folder(
            w(b) for w, b in zip((csv, json_lines, pd.DataFrame.to_parquet), batches(), strict=True)
        )
    ),
    "files without headers": lambda: check(
        folder(saved(np.savetxt, run) for run in runs()), columns="t,x,y"
    ),
    "an .npz a run": lambda: check(
        folder(saved(np.savez, t=TIMES, positions=c) for c in centres())
    ),
    "litter in the folder": lambda: check({**folder(map(csv, batches())), ".DS_Store": b"\0"}),
    "blocks": lambda: check(blocks(runs())),
    "blocks for gnuplot": lambda: check(blocks(runs(), "\n\n# next run\n")),
    "blocks with headers": lambda: check("".join(map(csv, runs()))),
    "runs end to end": lambda: check(blocks(runs(), "")),
    "a block a time": lambda: check(blocks(runs(by="time"))),
    "blocks without time 0": lambda: check(blocks(runs(table().query("time > 0")))),
    "side by side": lambda: check(csv(wide())),
    "side by side, named": lambda: check(csv(wide("run_{walker}_{axis}"))),
    "side by side, repeated": lambda: check(csv(wide("{axis}"))),
    "side by side, read back": lambda: check(csv(pd.read_csv(io.StringIO(csv(wide("{axis}")))))),
    "side by side, each with its times": lambda: check(
        csv(pd.concat([run.reset_index(drop=True) for run in runs()], axis=1))
    ),
    "side by side, all x first": lambda: check(csv(wide().pipe(lambda w: w[sorted(w, key=min)]))),
    "side by side, no header": lambda: check(saved(np.savetxt, wide()), side_by_side="walkers"),
    "side by side, odd names": lambda: check(csv(wide("V{walker}{axis}")), side_by_side="walkers"),
    "no time 0": lambda: check(csv(table().query("time > 0"))),
    "no time 0, displacements": lambda: check(csv(table().query("time > 0").eval("x = x - 1"))),
    "npy of rows": lambda: check(saved(np.save, table())),
    "npy of records": lambda: check(saved(np.save, table().to_records(index=False))),
    "npy in another order": lambda: check(
        saved(np.save, table().iloc[:, ::-1]), columns="y,x,time,walker"
    ),
    "npy of a block": lambda: check(saved(np.save, centres()), times="0,0.1,0.7,4"),
    "npy, gzipped": lambda: check(gzip.compress(saved(np.save, table()))),
    "JSON Lines": lambda: check(table().to_json(orient="records", lines=True)),
    "JSON Lines with a title": lambda: check('# a\n{"seed": 1}\n\n' + json_lines(named_walkers())),
    "JSON as the title of a table": lambda: check('{"seed": "one"}\n' + csv(table())),
    "a count as the title": lambda: check("480\n" + csv(named_walkers(), sep=" ")),
    "Parquet": lambda: check(named_walkers().assign(note="a").to_parquet()),
    "Parquet with an index": lambda: check(table().set_index(["walker", "time"]).to_parquet()),
    "xlsx": lambda: check(workbook({"a": table()}, startrow=2, startcol=1)),
    "xlsx of several sheets": lambda: check(
        workbook({"settings": pd.DataFrame({"seed": [1]}), **folder(batches())})
    ),
    "unused columns that a curve has": lambda: check(csv(table().assign(n="a", msd="", frame="b"))),
}
SAME_IN_FRAMES = {
    "trackpy": lambda: csv(tracked(), index=True),
    "trackpy as Parquet": lambda: tracked().to_parquet(index=False),
    "npy of a block": lambda: saved(np.save, centres(EVEN)),
    "an npy a run": lambda: folder(saved(np.save, run) for run in centres(EVEN)),
    "blocks of x and y": lambda: blocks([run[["x", "y"]] for run in runs(table(EVEN))]),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_checks(name):
    assert evidence(SAME[name]()) == plain()


@pytest.mark.parametrize("name", SAME_IN_FRAMES)
def test_the_same_checks_with_a_frame_time(name):
    assert evidence(check(SAME_IN_FRAMES[name](), frame_time="1/2")) == plain(EVEN)


@pytest.mark.slow
def test_logs_in_files_or_blocks():
    log = pd.DataFrame(run_of(TIMES, WALKERS).log)
    expected = evidence(check_events(TRIPOD, log, start=ROW))
    Path("blocks").write_text(blocks(runs(log)))
    assert evidence(check_file(TRIPOD, "blocks", start=ROW)) == expected
    assert evidence(check(folder(map(csv, runs(log))))) == expected


def test_a_block_a_leg_is_one_run():
    log = pd.DataFrame(run_of((30,), 1).log)
    assert evidence(check(blocks(runs(log, "leg")))) == evidence(check_events(TRIPOD, log))


@pytest.mark.slow
def test_unbinding_times_in_several_files_are_pooled():
    assert check(folder(["time\n1\n2\n", "time\n3\n0.5\n4\n"]), rate=2).walkers == 5


def test_only_the_last_positions():
    last = table().query("time == 4").drop(columns="walker")
    assert evidence(check(csv(last))) == evidence(
        check_positions(TRIPOD, [0, 4], centres()[:, [0, 3]], start=ROW)
    )


def test_as_many_walkers_side_by_side_as_there_are_legs():
    three = centres()[:3]
    assert evidence(check(csv(wide(positions=three)))) == evidence(
        check_positions(TRIPOD, TIMES, three, start=ROW)
    )
    legs = np.repeat(np.array(ROW)[:, None], len(TIMES), axis=1)
    assert "1 walker, legs" in check(csv(wide(positions=legs))).data
    apart = csv(wide(positions=three + np.array(ROW)[:, None]))
    with pytest.raises(InvalidDataError, match="may be legs or walkers; say which with --side-by"):
        check(apart)
    assert "3 walkers, centres" in check(apart, side_by_side="walkers").data
    assert check(apart, side_by_side="legs").verdict == "fail"


def test_a_column_a_walker_on_the_chain():
    Path("chain").write_text("t,w1,w2\n0,0,0\n1,1,-2\n")
    report = check_file(Spider(1, 1, lattice="chain"), "chain", side_by_side="walkers")
    assert (report.walkers, report.checks[0].estimate) == (2, 2.5)


def test_a_fault_is_named_with_its_file_and_line():
    parts = batches()
    parts[1].iloc[5, 2] += 0.1
    assert f"{Path('data/run1')}, line 7" in check(folder(map(csv, parts))).checks[0].detail


def test_copies_of_a_file_are_no_more_data():
    report = check(folder([csv(table())] * 3))
    assert [finding.mistake for finding in report.diagnosis] == ["shared-seed"]


def changed(row, **values):
    rows = table().astype(object)
    rows.loc[row, list(values)] = list(values.values())
    return rows


REFUSED = {
    "an HDF5 file; export": lambda: check(b"\x89HDF\r\n\x1a\n" + bytes(100)),
    "a LAMMPS dump; export": lambda: check(gzip.compress(b"ITEM: TIMESTEP\n0\nITEM: NUMBER OF")),
    "an XYZ trajectory; export": lambda: check("2\nt = 0\nC 0 0 0\nC 1.0 0 0\n"),
    "is an XYZ": lambda: check("2\n\n1 0 0 0\n1 1 0 0\n" * 3),
    "a Python pickle": lambda: check(pickle.dumps(table())),
    "Feather": lambda: check(saved(table().to_feather)),
    "one JSON document": lambda: check(table().to_json(orient="records")),
    "unpack it, and give the folder": lambda: check(zipped("run.csv")),
    "save it as .xlsx": lambda: check(zipped("content.xml")),
    "line 8: x is missing": lambda: check(json_lines(changed(7, x=None))),
    "line 8: x is 'far'": lambda: check(json_lines(changed(7, x="far"))),
    "line 1: x is a list": lambda: check('{"time": 0, "x": [0, 1], "y": [0, 1]}\n'),
    "line 480 is not one whole JSON.*cut short": lambda: check(json_lines(table())[:-5]),
    "row 7: y is missing": lambda: check(changed(7, y=None).to_parquet()),
    "time is of the type timedelta": lambda: check(
        table().assign(time=pd.to_timedelta(table().time, "s")).to_parquet()
    ),
    "Parquet file is damaged or cut short": lambda: check(table().to_parquet()[:-9]),
    "sheet a: row 9: x is empty": lambda: check(workbook({"a": changed(7, x=None)})),
    ".npy file is damaged or cut short": lambda: check(saved(np.save, table())[:-9]),
    "holds pickled objects": lambda: check(saved(np.save, np.array([{}]))),
    r"shape \(4, 480\).*--columns": lambda: check(saved(np.save, table().T)),
    "first axis seems to be the time": lambda: check(
        saved(np.save, centres(EVEN).swapaxes(0, 1)), frame_time=0.5
    ),
    "--times lists 2 time": lambda: check(saved(np.save, centres()), times=[0, 1]),
    "counts frames.*--frame-time": lambda: check(csv(tracked())),
    "has its own times": lambda: check(csv(table()), frame_time=1),
    "read as walker,time,x,y. If that is not their order": lambda: check(
        saved(np.savetxt, table()[["time", "x", "y", "walker"]])
    ),
    "row 5 duplicates.*read as walker,time,x,y": lambda: check(
        saved(np.save, table().iloc[[0, 1, 2, 3, 4, 4]])
    ),
    "run1: line 3: x is 'NaN'": lambda: check(folder([csv(table()), csv(changed(1, x="NaN"))])),
    "run0 has the column x@9, which .*run1 lacks": lambda: check(
        folder(csv(wide("run{walker}_{axis}", centres()[:count])) for count in (10, 9))
    ),
    "run0 has the column y, which .*run1 lacks": lambda: check(
        folder([csv(table()), csv(table().drop(columns="y"))])
    ),
    "run2, line 4 lacks a row at time 4": lambda: check(
        folder(map(csv, [*runs()[:2], runs()[2][:3]]))
    ),
    "an estimate each": lambda: check(folder(["estimate,se\n1,1\n"] * 2)),
    "holds the folder inner": lambda: check({"inner/run": csv(table())}),
    "line 6: the time falls back to 0.7": lambda: check(csv(runs()[0].iloc[[0, 1, 2, 3, 2, 3]])),
    "may be legs or walkers; add a column": lambda: check(blocks(runs(table()[:12], "time"))),
    "column y of walker 5 is missing": lambda: check(
        csv(wide("{axis}_w{walker}").drop(columns="y_w5"))
    ),
    "line 2: the earliest time is 0.1.*--start": lambda: check(
        csv(table().query("time > 0")), start=None
    ),
    "this kind of start does not say where": lambda: check(
        csv(table().query("time > 0")), start="uniform"
    ),
    r"lie around \(50.*give --start where they began": lambda: check(
        csv(table().query("time > 0").eval("x = x + 49.5"))
    ),
    "no walker has moved by then": lambda: check(csv(table().eval("time = time + 1"))),
    "--until does not go with positions": lambda: check(csv(table()), until=4),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_their_cause(message):
    with pytest.raises(InvalidValueError, match=message):
        REFUSED[message]()


@pytest.mark.parametrize(
    ("module", "write"),
    [("pyarrow.parquet", pd.DataFrame.to_parquet), ("openpyxl", lambda t: workbook({"a": t}))],
)
def test_a_missing_extra_is_named(monkeypatch, module, write):
    content = write(table())
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=r"\[formats\]"):
        check(content)


@pytest.mark.parametrize(
    "write",
    [
        pd.DataFrame.to_parquet,
        json_lines,
        lambda rows: saved(np.save, rows),
        lambda rows: folder([csv(rows[:200]), csv(rows[200:])]),
    ],
)
def test_every_reader_keeps_the_limit(monkeypatch, write):
    monkeypatch.setattr(limits, "MAX_ROWS", 400)
    with pytest.raises(TooLargeError, match="400 rows"):
        check(write(table()))

"""A correct simulator's file is never failed for the way that it was read."""

import io
import itertools
import json
import random
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from exactspider import InvalidValueError, Spider, TooLargeError, msd
from tests.verify.checks.test_events import with_all_legs
from tests.verify.helpers import LOOSE, ROW, TIMES, TRIPOD, centres, frame, log, named
from tests.verify.outputs import curve, evidence, run_of, squares
from tests.verify.reading.test_forms import csv, json_lines, saved, workbook
from verify import InvalidDataError, Report, check_events, check_file, check_positions

LEG = Spider(1, 1)
TABLE = frame(centres())


@pytest.fixture
def check(tmp_path):
    def check(content, spider=TRIPOD, **options):
        content = csv(content) if isinstance(content, pd.DataFrame) else content
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        start = {"start": ROW} if spider is TRIPOD else {}
        return check_file(spider, tmp_path / "data", **start | LOOSE | options)

    return check


def plain():
    return evidence(check_positions(TRIPOD, TIMES, centres(), start=ROW, **LOOSE))


def test_the_reading_is_shown_and_stored(check):
    rows = TABLE.rename(columns={"walker": "Run #"}).assign(mass=1, n=5)
    report = check("Tripods\n" + csv(rows) + "# done\n")
    assert report.reading == (
        "Read as positions at fixed times: walker from 'Run #', time, x and y. "
        "Left out: 'n' and 'mass'; titles or comments on lines 1 and 8003."
    )
    assert str(report).splitlines()[2].startswith("Read as positions")
    assert Report.from_json(report.to_json()).reading == report.reading


@pytest.mark.parametrize("heading", ["Run #", "track_id", "Track ID", "particle no."])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_names_for_the_walker(check, heading, separator):
    assert evidence(check(csv(TABLE.rename(columns={"walker": heading}), sep=separator))) == plain()


@pytest.mark.parametrize("write", [csv, json_lines, pd.DataFrame.to_parquet])
def test_long_numbers_of_walkers_stay_apart(check, write):
    assert evidence(check(write(TABLE.assign(walker=TABLE.walker + 2**60)))) == plain()


@pytest.mark.parametrize("order", list(itertools.permutations(TABLE.columns)), ids=",".join)
def test_no_order_of_unnamed_columns_convicts(check, order):
    text = csv(TABLE[:400][list(order)], header=False)
    if order[2:] == ("x", "y"):
        assert evidence(check(text)) == evidence(check(TABLE[:400]))
    elif order[2:] == ("y", "x"):
        assert check(text).verdict == check(TABLE[:400]).verdict
    else:
        with pytest.raises(InvalidDataError, match=r"If that is not their order.*--columns"):
            check(text)


def test_whole_times_may_come_before_the_walkers(check):
    rows = frame(run_of((0, 1, 2), 2000).centres, (0, 1, 2))
    report = check(csv(rows[["time", "walker", "x", "y"]], header=False))
    assert evidence(report) == evidence(check(rows))
    assert "first column is the time" in report.notes[0]
    assert "fixed times: time, walker, x and y" in report.reading


@pytest.mark.parametrize("first", [["walker", "time"], ["time", "walker"]])
@pytest.mark.parametrize("clock", [{}, {"frame_time": 1}])
def test_unnamed_axes_may_be_reversed(check, first, clock):
    rows = frame(run_of((0, 1, 2), 2000).centres, (0, 1, 2))
    report = check(csv(rows[[*first, "y", "x"]], header=False), **clock)
    assert evidence(report) == evidence(check(rows))
    assert "come in the order y,x" in report.notes[0]


def test_a_fault_stays_one_under_every_reading(check):
    rows = frame(run_of((0, 1, 2), 2000, "rate_per_leg").centres, (0, 1, 2))
    report = check(csv(rows, header=False))
    assert (report.verdict, named(report)) == ("fail", ["clock-per-leg"])


def means_of(run, times=TIMES):
    rows = curve(times, squares(run), "msd")[["time", "msd"]]
    return rows.assign(x=run.centres[..., 0].mean(axis=0), y=run.centres[..., 1].mean(axis=0))


@pytest.mark.parametrize("heading", ["x,y", "<x>,<y>"])
def test_means_of_the_position_make_no_walker(check, heading):
    text = f"time,msd,{heading}\n" + csv(means_of(run_of(TIMES, 2000)), header=False)
    with pytest.raises(InvalidDataError, match="--samples"):
        check(text)
    report = check(text, samples=2000)
    assert report.verdict == "pass"
    assert report.reading.startswith("Read as a curve: time and msd. Left out: '")


def test_runs_of_means_are_curves(check):
    runs = [means_of(run_of(TIMES, 100, seed=seed)).assign(run=seed) for seed in range(20)]
    report = check(pd.concat(runs))
    assert (report.verdict, "averaged over 20 runs" in report.data) == ("pass", True)


@pytest.mark.parametrize("square", ["(x - 1) ** 2 + y**2", "x**2 + y**2", "9 * (x**2 + y**2)"])
def test_a_walkers_own_square_makes_no_curve(check, square):
    assert evidence(check(TABLE.eval(f"r2 = {square}"))) == plain()


def true_curve(times, factor=1):
    means = factor * np.array([float(msd(TRIPOD, float(time), start=ROW)) for time in times])
    return pd.DataFrame({"time": times, "msd": means, "stderr": means / 300})


@pytest.mark.parametrize(
    ("times", "form"),
    [
        (np.logspace(0, 1, 11), "%.1f"),
        (np.logspace(0, 2, 9), "%.0f"),
        (np.arange(1, 13) / 3, "%.1f"),
        (np.array([0.134, 0.467, 1.349, 2.751, 8.62]), "%.2g"),
    ],
)
@pytest.mark.slow
def test_a_curves_times_may_be_rounded(check, times, form):
    def printed(factor):
        return true_curve(times, factor).assign(time=[form % time for time in times])

    report = check(printed(1))
    assert report.verdict == "pass"
    assert "rounded in printing" in report.notes[0]
    assert check(printed(1.08)).verdict == "fail"


@pytest.mark.parametrize("times", [(0.1, 0.7, 4), (1, 2, 4, 8, 16), (1.1, 1.2, 1.3, 1.4)])
def test_chosen_times_excuse_nothing(check, times):
    assert check(true_curve(times, 1.02)).verdict == "fail"


@pytest.mark.slow
def test_the_times_of_positions_may_be_rounded(check):
    times = (0, *np.logspace(0, 1, 11))
    report = check(frame(run_of(times, 30_000).centres, times).round({"time": 1}))
    assert (report.verdict, "rounded in printing" in report.notes[0]) == ("pass", True)


def test_the_papers_headings_for_two_curves(check):
    run = run_of(TIMES, 2000)
    rows = curve(TIMES, squares(run), "msd")[["time", "msd"]].assign(n=run.visited.mean(axis=0))
    text = "t <R^2> <N>\n" + csv(rows, header=False, sep=" ")
    assert check(text, samples=2000).reading.endswith("msd from '<R^2>'. Left out: '<N>'.")
    report = check(text, samples=2000, quantity="visited")
    assert (report.verdict, report.checks[-1].estimate) == ("pass", pytest.approx(rows.n[3]))


def test_an_error_belongs_to_the_mean_before_it(check):
    text = "t,msd,err,visited,err\n1,0.79,0.01,6,9\n4,3.03,0.02,11,9\n"
    assert check(text).checks[-1].error == pytest.approx(0.02, abs=0.0051)


def test_an_error_that_may_be_another_columns_does_not_convict(check):
    text = "time,msd,D,stderr\n4,3.1,0.194,0.001\n"
    with pytest.raises(InvalidDataError, match="'stderr' may belong to 'D'"):
        check(text)
    assert check(text, columns="time,msd,,stderr").verdict == "fail"


def test_a_mean_square_is_no_coordinate(check):
    with pytest.raises(InvalidDataError, match="A curve needs a column msd"):
        check("t,<x^2>,<y^2>\n0,0,0\n1,2,2\n", LEG)
    assert check("t,<x^2>\n0,0\n1,2\n", Spider(1, 1, lattice="chain"), samples=10**4)


@pytest.mark.parametrize("first_line", ["3000", "0"])
def test_a_count_above_the_durations_is_none_of_them(check, first_line):
    times = saved(np.savetxt, np.random.default_rng(1).exponential(size=3000)).decode()
    report = check(f"{first_line}\n{times}", LEG, rate=1)
    assert (report.verdict, report.walkers) == ("pass", 3000)


def test_a_histogram_is_not_taken_for_durations(check):
    rows = pd.DataFrame({"time": np.arange(1, 90) / 9}).eval("survival = exp(-time)")
    with pytest.raises(InvalidDataError, match="a histogram or survival curve cannot"):
        check(rows, LEG, rate=1)


def test_arrays_may_be_named(check):
    assert evidence(check(saved(np.savez, TIMES, centres()), columns="t,positions")) == plain()


def test_a_curve_for_grace(check):
    text = (
        '@    title "MSD"\n@ yaxis  label "MSD (nm)"\n@ view 0.1, 0.1\n@TYPE xy\n0 0\n2 12.02\n&\n'
    )
    assert check(text, Spider(1, 1, lattice="cubic"), samples=10**4).verdict == "pass"


def frames():
    rows = true_curve([1, 2, 3, 4]).drop(columns="time")
    return rows.set_index(pd.RangeIndex(2, 10, 2, name="frame"))


def test_an_index_that_is_only_in_the_metadata(check):
    expected = check(frames().to_csv(), frame_time=0.5)
    assert expected.verdict == "pass"
    assert check(frames().to_parquet(), frame_time=0.5).checks == expected.checks


def test_rows_are_counted_as_frames_only_if_nothing_else_may_count_them(check):
    assert "one frame after" in check(frames(), frame_time=1).notes[0]
    with pytest.raises(InvalidDataError, match=r"if 'step' counts the frames.*--columns"):
        check(frames().rename_axis("step").to_csv(), frame_time=0.5)


def test_the_index_of_a_data_frame_counts():
    assert check_events(TRIPOD, log().set_index("walker")) == check_events(TRIPOD, log())


def test_hidden_sheets_are_left_out_and_named(check):
    sheets = {"old": frame(centres("clock-per-leg")[:100]), "new": TABLE[:400]}
    book = openpyxl.load_workbook(io.BytesIO(workbook(sheets)))
    book["old"].sheet_state, book.active = "hidden", 1
    report = check(saved(book.save))
    assert report.checks == check(TABLE[:400]).checks
    assert report.reading.endswith("Left out: the hidden sheet old.")


def with_steps(events):
    steps = events.groupby(["walker", "leg"])[["x", "y"]].diff().fillna(0)
    return events.assign(dx=steps.x, dy=steps.y)


def sites_before(events):
    return with_steps(events).eval("x = x - dx\ny = y - dy")


def sorted_legs(events):
    rows = with_all_legs(events)
    legs = [sorted(map(tuple, row)) for row in rows.iloc[:, 2:].to_numpy().reshape(-1, 3, 2)]
    rows.iloc[:, 2:] = np.reshape(legs, (-1, 6))
    return rows


def with_waits(events, shift=1):
    waits = shift * events.groupby("walker").time.diff(shift).fillna(0)
    return events.assign(time=waits).rename(columns={"time": "dt"})


LOGS = {
    "the site after the step": with_steps,
    "the site before the step": sites_before,
    "the same, shuffled": lambda events: sites_before(events).sample(frac=1, random_state=0),
    "the old and the new site": lambda e: sites_before(e).assign(new_x=e.x, new_y=e.y)[
        ["walker", "time", "leg", "x", "y", "new_x", "new_y"]
    ],
    "all legs": with_all_legs,
    "all legs, sorted": sorted_legs,
    "legs with letters": lambda events: events.assign(leg=events.leg.map(dict(enumerate("ABC")))),
    "waits before each hop": with_waits,
    "waits after each hop": lambda events: with_waits(events, -1),
}


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.slow
def test_forms_of_a_log(check, name):
    assert evidence(check(LOGS[name](log()))) == evidence(check(log()))
    assert check(log()).verdict == "pass"


@pytest.mark.parametrize("name", ["the site before the step", "all legs, sorted"])
def test_those_forms_hide_no_fault(check, name):
    assert named(check(LOGS[name](log("clock-per-leg")))) == ["clock-per-leg"]
    assert "two legs share a site" in check(LOGS[name](log("no-exclusion"))).checks[0].detail


def test_legs_that_move_together_are_illegal_even_if_their_moves_cancel(check):
    text = "time,x1,x2,x3\n0,3,3,2\n1,4,4,1\n2,2,5,0\n3,5,2,5\n"
    assert check(text, Spider(3, 5, lattice="chain"), kind="events").verdict == "fail"


def test_rounded_waits(check):
    assert check(csv(with_waits(log()), float_format="%.2f")).verdict == "pass"


def hops():
    return log().query("time > 0")


MISREAD_LOGS = {
    "goes to 502,1,.*give --start where they began": lambda: hops().eval("x = x + 500"),
    "leg by leg": lambda: hops().eval("leg = 2 - leg"),
    "names do not say which of them starts where": lambda: hops().assign(
        leg=hops().leg.map(dict(enumerate(["left", "middle", "front"])))
    ),
    "the site before the hop": lambda: sites_before(log()).drop(columns=["dx", "dy"]),
    "if that column holds waits": lambda: with_waits(log()).rename(columns={"dt": "time"}),
    "name them x and y": lambda: TABLE.rename(columns={"x": "dx", "y": "dy"}),
    "If 'foot' tells the rows apart": lambda: log().rename(columns={"leg": "foot"}),
    "a new run may begin on line 35": lambda: with_waits(log()).drop(columns="walker"),
}


@pytest.mark.parametrize("message", MISREAD_LOGS)
def test_a_log_that_may_be_misread_is_refused(check, message):
    with pytest.raises(InvalidDataError, match=message):
        check(MISREAD_LOGS[message]())


def stray_cell():
    book = openpyxl.Workbook()
    for row in (["walker", "time", "x", "y"], [0, 0, 0, 0], [0, 1, 1, 0]):
        book.active.append(row)
    book.active["XFD1048576"] = "oops"
    return saved(book.save)


def repeated_label(column):
    label = pa.DictionaryArray.from_arrays(np.zeros(3000, np.int32), ["w" * 2**20])
    columns = {name: np.zeros(3000) for name in ("walker", "time", "x", "y")} | {column: label}
    return saved(lambda file: parquet.write_table(pa.table(columns), file, store_schema=False))


def zeros(shape, kind):
    """Write an .npz file of zeros without making the array."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open("positions.npy", "w") as member:
            np.lib.format.write_array(member, np.broadcast_to(np.zeros((), kind), shape))
        archive.writestr("times.npy", saved(np.save, np.arange(shape[1])))
    return stream.getvalue()


def json_with(x):
    return f'{{"walker":0,"time":0,"y":0,"x":{x}}}\n' * 2


ODD_FILES = {
    "line 1: x is a list": lambda: json_with("[[0,1],[2]]"),
    "line 1: x is too large": lambda: json_with("9" * 400),
    "line 1: x is a list;": lambda: json_with("[" * 900 + "]" * 900),
    "line 1 is not one whole JSON": lambda: json_with("[" * 90_000 + "]" * 90_000),
    "holds lists among its names": lambda: (
        json.dumps({"walker": "a", "time": 0}) + "\n" + json.dumps({"walker": [1], "time": 0})
    ),
    "sheet Sheet: row 1048576 lies far below": stray_cell,
    "row 1 duplicates": lambda: repeated_label("walker"),
    "row 0: x is 'www": lambda: repeated_label("x"),
    "they hardly vary": lambda: zeros((2_000_000, 3, 2), float),
}


@pytest.mark.parametrize("message", ODD_FILES)
@pytest.mark.slow
def test_odd_files_get_one_message_in_little_memory(check, message):
    content = ODD_FILES[message]()
    tracemalloc.start()
    try:
        with pytest.raises((InvalidDataError, TooLargeError), match=message):
            check(content, LEG)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def random_positions(seed):
    """Write the first walkers in some way, with awkward names, titles and comments."""
    rng, rows = random.Random(seed), TABLE[:160].copy()
    if rng.random() < 0.5:
        rows["walker"] = rows.walker.map(rng.choice(["w{}", "run #{}", "{}#a", 'a "{}", b']).format)
    if has_header := rng.random() < 0.8:
        rows[rng.choice(["mass", "Step #", "n", "a, b"])] = rng.choice([1.5, "x#y", "a b", "NA"])
        rows = rows[rng.sample([*rows.columns], 5)]
        spellings = {"walker": ["Run #", "ID", "who"], "time": ["t [s]", "Time"], "x": ["x_cm"]}
        rows = rows.rename(columns={n: rng.choice([n, *s]) for n, s in spellings.items()})
    separator, decimal = rng.choice([",.", "\t.", " .", ";,", "|."])
    style = {"sep": separator, "decimal": decimal, "quoting": rng.choice([0, 0, 1])}
    lines = csv(rows, header=has_header, index=rng.random() < 0.3, **style).splitlines(True)
    lines[0] = "# " * (has_header and rng.random() < 0.3) + lines[0]
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randint(1, len(lines)), rng.choice(["# half, or so\n", "\n", "#\n"]))
    titles = rng.sample(["Tripods at r = 1\n", "# seed 1\n", "Run 7\n", "3 2\n"], rng.randrange(3))
    return "".join(titles + lines)


def test_a_random_table_is_read_as_written_or_refused(check):
    expected, read_rightly = evidence(check(TABLE[:160])), 0
    for seed in range(100):
        try:
            report = check(random_positions(seed))
        except InvalidValueError:
            continue
        assert evidence(report) == expected, random_positions(seed)
        read_rightly += 1
    assert read_rightly > 60


def test_options_without_bearing_are_pointed_out(check):
    np.save(array := io.BytesIO(), centres())
    assert not [n for n in check(array.getvalue(), times=TIMES).notes if "no effect" in n]
    report = check(array.getvalue(), times=TIMES, columns="x,y", side_by_side="legs")
    assert [note.split()[0] for note in report.notes if "no effect" in note] == [
        "--columns",
        "--side-by-side",
    ]

"""What is written once against the declarations must serve every question."""

import csv
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import exactspider as es
from exactspider import InvalidValueError, Missing, Spider, StorageWarning, table
from exactspider.observables.catalogue import QUESTIONS, question_named
from exactspider.store import cache
from tests.exactspider.helpers import invoke

BIPED = Spider(2, 1)
# For each question: the options beside the legs, and a number from the library's own call.
ASKED = {
    "count": ("--span 1", lambda: es.count_configurations(BIPED)),
    "msd": ("--span 1 --time 1/2", lambda: es.msd(BIPED, 0.5)),
    "visited": ("--span 1 --time 1/2", lambda: es.visited_sites(BIPED, 0.5)),
    "visited-law": ("--span 1", lambda: es.visited_law(BIPED).A),
    "exit-time": ("--span 1 --radius 2", lambda: es.exit_time(BIPED, 2)),
    "unbinding": ("--rate 10", lambda: Fraction(13, 2)),
    "lattice-unbinding": (
        "--span 1 --rate 1",
        lambda: es.lattice_unbinding(BIPED, 1).time_from_one,
    ),
    "memory-law": (
        "--span 2 --lattice chain --r 1/2",
        lambda: es.memory_law(Spider(2, 2, lattice="chain"), 0.5).phi,
    ),
}
each_question = pytest.mark.parametrize("name", QUESTIONS)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def printed(line):
    result = invoke(line)
    assert result.exit_code == 0, result.output
    return result.stdout


def table_line(name):
    return f"table --quantity {name} --legs 2 {ASKED[name][0]}"


@each_question
def test_the_command_the_table_and_the_library_agree(name):
    document = json.loads(printed(f"{name} --legs 2 {ASKED[name][0]} --json"))
    cache.clear()
    rows = json.loads(printed(f"{table_line(name)} --json"))
    assert document["version"] == 1
    for of_command, row in zip(document["numbers"], rows, strict=True):
        assert row.items() <= of_command.items()
    first, value = rows[0], ASKED[name][1]()
    assert (first["quantity"], first["legs"]) == (name, 2)
    if isinstance(value, es.Bounds):
        assert (first["status"], first["exact"]) == ("proven", None)
        assert Fraction(first["lower"]) <= value.midpoint <= Fraction(first["upper"])
    elif isinstance(value, es.Approximation):
        assert (first["status"], float(first["error"])) == ("estimate", value.error)
    else:
        assert (first["status"], Fraction(first["exact"]), first["lower"]) == ("exact", value, None)
    assert float(first["decimal"]) == pytest.approx(float(value), rel=1e-5)


@each_question
def test_every_format_is_written_to_its_file(name):
    rows = json.loads(printed(f"{table_line(name)} --format json"))
    for ending, format in {
        "txt": "terminal",
        "md": "markdown",
        "tex": "latex",
        "csv": "csv",
    }.items():
        assert printed(f"{table_line(name)} --out t.{ending}") == ""
        text = Path(f"t.{ending}").read_text(encoding="utf-8")
        assert text == printed(f"{table_line(name)} --format {format}")
        assert format != "latex" or text.isascii()
    as_text = [{key: "" if v is None else str(v) for key, v in row.items()} for row in rows]
    assert list(csv.DictReader(io.StringIO(text))) == as_text


@each_question
def test_a_table_resumes_from_the_cache(name, monkeypatch):
    first = printed(f"{table_line(name)} --json")
    assert name in printed("cache list")
    monkeypatch.setattr("exactspider.observables.asking.Request.computed", lambda *_: 1 / 0)
    assert printed(f"{table_line(name)} --json") == first
    assert invoke(f"{table_line(name)} --no-cache").exit_code == 70


@each_question
def test_a_declaration_can_travel_to_a_worker(name):
    assert pickle.loads(pickle.dumps(question_named(name))).help == question_named(name).help


def test_the_cache_tells_requests_apart():
    def time(**options):
        (answer,) = table(2, 1, quantity="exit-time", radius=2, **options)
        return answer.source, answer.value

    assert time() == ("computed", es.exit_time(BIPED, 2))
    assert time() == ("cache", es.exit_time(BIPED, 2))
    assert time(start=[(0, 0), (1, 0)]) == ("computed", Fraction(281, 64))
    assert time(start="0,0 1,0")[0] == "cache"
    assert time(digits=5)[0] == time(gait="1,0:2 0,1 -1,0 0,-1")[0] == "computed"


def test_a_networks_answers_follow_its_hops_and_not_its_name():
    for rate, time in ((2, "3/2"), (4, "3/4"), (2, "3/2")):
        Path("h.csv").write_text(f"source,target,dx,rate\nA,A,1,{rate}\n")
        (number,) = json.loads(printed("exit-time --network h.csv --radius 3 --json"))["numbers"]
        assert (number["network"], number["exact"]) == ("h.csv", time)
    assert len(cache.entries()) == 2


@pytest.mark.parametrize("digits", ["", "--digits 8"])
def test_the_command_caches_a_networks_d(digits):
    Path("h.csv").write_text("# gram: 4\nsource,target,dx,rate\nA,7,1,2\n7,A,1,3\nC,A,0,1\n")
    first, second = (
        json.loads(printed(f"diffusion --network h.csv {digits} --json")) for _ in "12"
    )
    assert (first.pop("source"), second.pop("source")) == ("computed", "cache")
    assert first == second
    assert "network" in printed("cache list")


def test_a_damaged_answer_is_computed_again():
    first = table(2, quantity="unbinding", rate=3)
    cache.entries()[0].path.write_text("{}")
    with pytest.warns(StorageWarning, match="damaged"):
        assert table(2, quantity="unbinding", rate=3) == first


def test_cells_without_a_value_are_marked():
    times = table("2,3,5", 1, quantity="exit-time", radius="2,1000")
    statuses = [a.value.status if isinstance(a.value, Missing) else "exact" for a in times]
    assert statuses == ["exact", "too-large", "undefined", "undefined", "impossible", "impossible"]
    assert "the mean exit time is infinite" in str(times)
    assert times.to_pandas()["decimal"].isna().tolist() == [False, *[True] * 5]


def test_the_early_part_of_a_curve_is_kept():
    curve = table(2, 1, quantity="visited", time=[1, 2, 10**7], digits=4)
    assert [isinstance(answer.value, Missing) for answer in curve] == [False, False, True]


def test_unbinding_times_in_pandas_and_as_text():
    times = table("1..3", quantity="unbinding", rate=[10, 0.5])
    frame = times.to_pandas()
    assert frame["rate"].tolist() == [0.5, 10] * 3
    # With two legs the mean time is (3 + λ)/2.
    assert frame["exact"].tolist()[2:4] == [Fraction(7, 4), Fraction(13, 2)]
    assert frame["decimal"].tolist()[2:4] == [1.75, 6.5]
    assert times[2, "1/2"].value == Fraction(7, 4)
    assert str(times).splitlines()[2].split() == ["L=2", "7/4", "13/2"]


def test_workers_give_the_same_table():
    options = {"quantity": "msd", "time": "1..3", "cache": False}
    with ThreadPoolExecutor(2) as pool:
        assert table("1..2", "1..2", executor=pool, **options) == table("1..2", "1..2", **options)


@pytest.mark.slow
def test_processes_give_the_same_table():
    line = "table --quantity exit-time --legs 1..2 --span 1 --radius 1,2 --json --no-cache"
    assert printed(f"{line} --jobs 2") == printed(line)


def test_a_table_of_d_takes_a_gait():
    biased = table(2, 1, gait="1,0:2 -1,0 0,1 0,-1")
    assert biased[2, 1].result.velocity == (Fraction(1, 2), 0)
    assert "gait" in str(biased)
    assert biased.render("csv").splitlines()[0].endswith(",gait")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--quantity speed --legs 2 --span 1", "unknown quantity"),
        ("--quantity msd --legs 2 --span 1", "needs --time"),
        ("--quantity msd --legs 2 --time 1", "needs --span"),
        ("--quantity msd --legs 2 --span 1 --time 1 --radius 2", "takes no radius"),
        ("--legs 2 --span 1 --time 1", "diffusion takes no time"),
        ("--quantity unbinding --legs 2 --span 1 --rate 1", "does not depend on the span"),
        ("--quantity lattice-unbinding --legs 2 --span 1 --rate 1 --gait 1,0", "on the gait"),
        ("--quantity visited-law --legs 2 --span 1 --lattice cubic", "on the plane"),
        ("--quantity unbinding --legs 1..200 --rate 1..200", "past the limit"),
        ("--legs 2 --span 1 --out t.csv --format latex", "its name says csv"),
        ("--legs 2 --span 1 --out t.xlsx", "cannot write t.xlsx"),
    ],
)
def test_bad_tables_get_one_message(line, message):
    result = invoke(f"table {line}")
    assert (result.exit_code, result.stdout, message in result.stderr) == (2, "", True)


@pytest.mark.parametrize(
    "line",
    [
        "diffusion --legs 2 --span 1 --gait '1,0:2 0,1'",
        "diffusion --legs 3 --span 2 --digits 6",
        "memory --legs 2 --span 1 --start uniform --hops 2",
        "msd --legs 2 --span 1 --offset",
        "unbinding --legs 3",
        "unbinding --legs 3 --rate 2 --variance --decay --time 1",
        "formula chain --legs 2 --span 3",
    ],
)
def test_other_commands_give_numbers_too(line):
    numbers = json.loads(printed(f"{line} --json"))["numbers"]
    assert {number["quantity"] for number in numbers} == {line.split()[0]}
    for number in numbers:
        ends = (
            [number["exact"]] * 2
            if number["status"] == "exact"
            else [number["lower"], number["upper"]]
        )
        assert [float(Fraction(end)) for end in ends] == pytest.approx(
            [float(number["decimal"])] * 2, 1e-5
        )


def test_a_long_fraction_has_its_decimal_beside_it():
    line = "diffusion --legs 3 --span 2 --gait '1,0:2 -1,0 0,1 0,-1'"
    speed = es.diffusion(Spider(3, 2, gait="1,0:2 -1,0 0,1 0,-1")).velocity[0]
    assert f"~ {speed:.15g}\n  v_y = 0\n" in printed(line).partition("v_x = ")[2]


def test_plots_are_returned_and_show_in_a_notebook():
    curve = es.msd_curve(BIPED, [4, 1, 2])
    figure = curve.plot()
    times, values = figure.axes[0].lines[0].get_data()
    assert (list(times), list(values)) == ([1, 2, 4], [float(curve[n]) for n in (1, 2, 0)])
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert pickle.loads(pickle.dumps(curve)).times == curve.times
    labels = (
        table("2..3", quantity="unbinding", rate="1..3").plot().axes[0].get_legend().get_texts()
    )
    assert [label.get_text() for label in labels] == ["L = 2", "L = 3"]


def test_values_past_the_range_of_floats_are_drawn():
    axes = table(2, quantity="unbinding", rate=["1e400", "1e500"]).plot().axes[0]
    assert list(axes.lines[0].get_xdata()) == pytest.approx([400, 500])


def test_a_wrong_guess_is_pointed_to_the_right_call():
    assert "exactspider memory" in invoke("diffusion --legs 2 --span 1 --r 0.5").stderr
    with pytest.raises(InvalidValueError, match="takes no tim, only time"):
        table(2, 1, quantity="msd", time=1, tim=2)


def test_options_that_have_no_bearing_are_not_offered():
    assert "--gait" not in printed("lattice-unbinding --help")
    assert "--centipede" not in printed("visited-law --help")


@pytest.mark.parametrize("digits", [6, 15, 25])
def test_the_floats_of_a_frame_still_enclose_the_value(digits):
    times = range(1, 9)
    frame = table(3, 2, quantity="msd", time=times, digits=digits).to_pandas()
    truths = es.msd_curve(Spider(3, 2), times, digits=40)
    for lower, truth, upper in zip(frame["lower"], truths, frame["upper"], strict=True):
        assert lower < truth < upper


def test_a_tie_gains_a_digit_and_bounds_never_look_exact():
    # The biped's mean square displacement is the time itself.
    cells = table(2, 1, quantity="msd", time="0.25,0.5,1.25,15", digits=2)
    assert [row.split()[1] for row in cells.render().splitlines()[1:5]] == [
        "0.25",
        "0.50",
        "1.25",
        "15",
    ]
    assert table(2, 1, quantity="msd", time=0.25, digits=1).to_pandas()["decimal"][0] == 0.25


def test_every_cell_gives_its_numbers():
    cells = table("2,5", 1)
    assert (cells[2, 1].value, cells[5, 1].value.status) == (Fraction(1, 4), "impossible")
    assert Fraction(639787661, 3422292312) in table(3, 2, digits=4, cache=False)[0].value
    (answer,) = table(2, 1, quantity="lattice-unbinding", rate=1)
    assert answer["time_from_all"] == es.lattice_unbinding(BIPED, 1).time_from_all


def test_too_few_legs_for_the_start_mark_only_their_cell():
    one, two = table("1..2", quantity="unbinding", rate=1, attached=2)
    assert (one.value.status, two.value) == ("undefined", 2)


def test_each_number_has_its_own_panel():
    figure = table(2, "1,2", quantity="lattice-unbinding", rate="0.1,1,10").plot()
    titles = [output.title for output in question_named("lattice-unbinding").outputs.values()]
    assert [axes.get_ylabel() for axes in figure.axes] == titles
    assert figure.axes[-1].get_xscale() == "log"


@pytest.mark.parametrize(("guess", "pointer"), [("span", "spans"), ("jobs", "executor=")])
def test_an_option_of_the_command_is_pointed_to_its_keyword(guess, pointer):
    with pytest.raises(InvalidValueError, match=pointer):
        table(2, **{guess: 1})


def test_a_released_option_without_effect_says_so():
    line = "lattice-unbinding --legs 2 --span 1 --rate 1"
    assert "--gait has no effect" in invoke(f"{line} --gait '1,0:2 -1,0:1'").stderr
    assert not invoke(line).stderr


def test_the_long_time_curve_is_among_the_numbers():
    document = json.loads(printed("visited-law --legs 2 --span 1 --time 100 --json"))
    last = document["numbers"][-1]
    assert (last["name"], last["time"], last["status"]) == ("visited", "100", "estimate")
    assert float(last["decimal"]) == document["curve"][0]["approximation"]


def test_unbinding_takes_several_rates_and_keeps_each_of_its_numbers_apart():
    line = "unbinding --legs 2 --rate 10,1 --variance --moment 2 --decay --time 1 --json"
    first = json.loads(printed(line))["numbers"]
    assert len(cache.entries()) == len(first) == 10
    assert json.loads(printed(line))["numbers"] == first
    exact = {(n["name"], n["rate"]): n["exact"] for n in first}
    at_ten = [exact[name, "10"] for name in ("mean_time", "variance", "moment")]
    assert at_ten == ["13/2", "165/4", "167/2"]
    assert exact["mean_time", "1"] == "2"

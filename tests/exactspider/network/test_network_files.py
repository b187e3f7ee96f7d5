"""Networks from arrays and files, and back."""

import gzip
import json
import math
from fractions import Fraction

import networkx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import example, given, settings
from hypothesis import strategies as st

from exactspider import (
    InvalidDataError,
    InvalidNetworkError,
    Network,
    Spider,
    StorageError,
    TooLargeError,
    UnsupportedError,
    configuration_graph,
    configuration_network,
    diffusion,
    limits,
)
from exactspider.cli.main import main

# Two states in a row. With the rates a and b, the velocity is ab/(a + b) times the two shifts' sum.
ROWS = [("1", "2", "0.25", "-1.5", "3.5e+11"), ("2", "1", "0.75", "0.5", "0.1234567890123456789")]
HOPS = {
    (int(source), int(target), (Fraction(dx), Fraction(dy))): Fraction(rate)
    for source, target, dx, dy, rate in ROWS
}
HEADER = ("source", "target", "dx", "dy", "rate")


def hops_of(network):
    hops = network.to_arrays(exact=True)
    return {
        (hops.labels[source], hops.labels[target], tuple(shift)): rate
        for source, target, rate, shift in zip(*hops[:4], strict=True)
    }


def table(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


def read(tmp_path, content, **options):
    path = tmp_path / "hops.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Network.from_file(path, **options)


PLAIN = table([HEADER, *ROWS])
FORMS = {
    "plain": PLAIN,
    "no header": table(ROWS),
    "blanks": table([HEADER, *ROWS], "   "),
    "Excel in Europe": table([HEADER, *ROWS], ";").replace(".", ",").encode("utf-8-sig"),
    "UTF-16 with tabs": table([HEADER, *ROWS], "\t").replace("\n", "\r\n").encode("utf-16"),
    "compressed": gzip.compress(PLAIN.encode()),
    "Fortran": table(ROWS, " ").replace("e+", "D+"),
    "title and comments": "Hops at 600 K\n\n" + PLAIN.replace("11\n", "11 # fast\n\n"),
    "units": "# #initialSiteID,finalSiteID,s_x[ang.],s_y[ang.],freq[Hz]\n" + table(ROWS),
    "letters": "#m,n,s_x,s_y,freq\n" + table(ROWS),
    "another order": table(row[::-1] for row in [("From", "To", "Δx", "Δy", "k (1/s)"), *ROWS]),
    "pandas": pd.DataFrame(ROWS, columns=HEADER).to_csv(),
    "NumPy": table((f"{int(a):.18e}", f"{int(b):.18e}", *rest) for a, b, *rest in ROWS),
    "joined": table([HEADER, ROWS[0], HEADER, ROWS[1]]),
    "fractions": PLAIN.replace("0.25", "1/4").replace("-1.5", "-3/2"),
    "trailing commas": table((*row, "") for row in ROWS),
    "a spreadsheet's title": "Report,,,,\n,,,,\n" + table(ROWS),
    "remarks": "# Exported: today\n# Source: the lab\n" + table(ROWS),
    "no line end": PLAIN.strip(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_hop_list_is_read_exactly_in_every_form(tmp_path, form):
    assert hops_of(read(tmp_path, FORMS[form])) == HOPS


def test_what_was_assumed_is_noted(tmp_path):
    network = read(tmp_path, "from to dx barrier rate\n" + "a a 1 0.3 1/3\n" * 2)
    assert hops_of(network) == {("a", "a", (1,)): Fraction(2, 3)}
    assert "'barrier'" in network.notes[0]
    assert "1 repeated hop" in network.notes[1]


def test_labels_between_tabs_may_hold_commas_and_blanks(tmp_path):
    network = read(tmp_path, "source\ttarget\tdx\trate\n0,0 1,0\t0,0 1,1\t1\t2\n")
    assert hops_of(network) == {("0,0 1,0", "0,0 1,1", (1,)): 2}


def test_labels_with_leading_zeros_stay_apart(tmp_path):
    network = read(tmp_path, "01,1,1,2\n1,01,0,2\n")
    assert network.to_arrays().labels == ("01", "1")
    assert diffusion(network, start=1).velocity == (1,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "1,2,0,0,-1\n", "hops.csv: line 4: the rate is negative$"),
        ("1,2,3,-1\n", "line 1: the rate is negative; without a header, the rate is the last"),
        (PLAIN + table(ROWS) * 300 + "1,2,nan,0,1\n", "line 604: dx is 'nan', not a finite"),
        (PLAIN + "1,2,0,0,1/0\n", "line 4: rate '1/0' divides by zero"),
        (PLAIN + "1,2,0,0,1e999999999\n", "line 4: rate .* is out of range"),
        (PLAIN + "1,2,0,1\n", "line 4 has 4 field"),
        (PLAIN + ",2,0,0,1\n", "line 4: source is empty"),
        ("source,target,dx,dz,rate\n1,2,0,0,1\n", "line 1: the column dy is missing"),
        ("source,target,dx\n1,2,0\n", "line 1: the column rate is missing"),
        ("1;2;1;1,500\n2;1;1;2\n", "line 1: the comma may mark decimals or thousands"),
        ("1;2;0.5;1\n2;1;1;2,5\n", "line 2 writes 2,5 with ','"),
        ("# gram: 1 2; 2 1\n" + PLAIN, "line 1: gram must be"),
        ("# exactspider hop list, format 2\n" + PLAIN, "reads format 1, not 2"),
        (b"PK\x03\x04", "save it as CSV"),
        ("", "empty"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(InvalidDataError, match=message):
        read(tmp_path, content)


def test_limits_and_missing_files(tmp_path, monkeypatch):
    with pytest.raises(StorageError, match="cannot read"):
        Network.from_file(tmp_path / "none.csv")
    monkeypatch.setattr(limits, "NETWORK_FILE_HOPS", 1)
    with pytest.raises(TooLargeError, match="limit of 1 hops"):
        read(tmp_path, PLAIN)
    monkeypatch.setattr(limits, "NETWORK_BITS", 1000)
    with pytest.raises(TooLargeError, match="common denominator"):
        Network.from_arrays([0] * 50, range(50), [Fraction(1, n + 1) for n in range(50)], [1] * 50)


floats = st.floats(1e-300, 1e300) | st.floats(0.1, 10)
numbers = floats | st.fractions(0, 9) | st.integers(0, 10**30)
words = st.text(min_size=1, max_size=4).filter(lambda text: not text.lstrip("+-")[:1].isdigit())


@st.composite
def hop_tables(draw):
    labels = draw(st.lists(draw(st.sampled_from([words, st.integers()])), min_size=1, max_size=4))
    shifts = st.tuples(*[numbers | floats.map(float.__neg__)] * draw(st.integers(1, 3)))
    hop = st.tuples(st.sampled_from(labels), st.sampled_from(labels), numbers, shifts)
    return draw(st.lists(hop, min_size=1, max_size=6))


@settings(max_examples=60)
@given(hop_tables())
@example([(10**31, -(2**128), 1, (1,))])
@example([("A", "A", 1, (0, 0))])
def test_any_network_keeps_its_numbers_and_labels(tmp_path_factory, hops):
    meant = {}
    for source, target, rate, shift in hops:
        move = source, target, tuple(Fraction(str(x)) for x in shift)
        if rate and (source != target or any(shift)):
            meant[move] = meant.get(move, 0) + Fraction(str(rate))
    network = Network.from_arrays(*zip(*hops, strict=True), rounding="keep")
    path = tmp_path_factory.getbasetemp() / "any.csv"
    network.to_file(path)
    arrays = network.to_arrays(exact=True)._asdict()
    for copy in (
        network,
        Network.from_file(path, rounding="keep"),
        Network.from_arrays(**arrays, rounding="keep"),
    ):
        assert hops_of(copy) == meant
        assert set(copy.to_arrays(exact=True).labels) == {end for hop in hops for end in hop[:2]}


def test_awkward_labels_stay_text(tmp_path):
    labels = ["=1+1", "a#b", ' "a", b ', "x\ny", "source", "-", "%23", "NA", "1;2|3"]
    network = Network.from_arrays(labels, labels[::-1], [1] * 9, [1] * 9)
    network.to_file(tmp_path / "hops.csv")
    assert "=" not in (tmp_path / "hops.csv").read_text()
    assert hops_of(Network.from_file(tmp_path / "hops.csv")) == hops_of(network)
    with pytest.raises(InvalidNetworkError, match="same as text"):
        Network.from_arrays([1], ["1"], [1], [1]).to_file(tmp_path / "hops.csv")
    with pytest.raises(UnsupportedError, match="at most 3 axes"):
        Network.from_arrays([1], [1], [1], [[1, 2, 3, 4]]).to_file(tmp_path / "hops.csv")
    assert len(Network.from_file(tmp_path / "hops.csv")) == 9


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.longdouble, object, str])
def test_numbers_in_arrays_mean_what_they_print_as(kind):
    rates, shifts = np.array(["0.1", "3"], dtype=kind), np.array([["0.7"], ["-2"]], dtype=kind)
    network = Network.from_arrays(np.array([7.0, 9.0]), pd.Series([9, 7]), rates, shifts)
    assert hops_of(network) == {(7, 9, (Fraction(7, 10),)): Fraction(1, 10), (9, 7, (-2,)): 3}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rates": [1]}, "2 sources, 2 targets, 1 rates, 2 shifts"),
        ({"rates": 1}, "rates must be an array"),
        ({"rates": np.array([1, -0.5])}, "hop 1: rate must not be negative, but is -0.5"),
        ({"rates": np.array([math.inf, 1])}, "hop 0: rate must be a finite number"),
        ({"rates": [1, True]}, "hop 1: rate must be a number"),
        ({"shifts": [1, (1, 2)]}, "differ in length"),
        ({"shifts": np.zeros((2, 0))}, "no coordinates"),
        ({"sources": [0, math.nan]}, "label is missing"),
        ({"labels": ["a"]}, "from 0 to 0, not 1"),
        ({"labels": ["a", "a"]}, "must all differ"),
        ({"sources": [], "targets": [], "rates": [], "shifts": []}, "empty"),
    ],
)
def test_malformed_arrays_are_refused(changes, message):
    arrays = {"sources": [0, 1], "targets": [1, 0], "rates": [1, 1], "shifts": [1, 1]}
    with pytest.raises(InvalidNetworkError, match=message):
        Network.from_arrays(**arrays | changes)


def through_hop_list(spider, path):
    configuration_network(spider).to_file(path.with_suffix(".gz"))
    return Network.from_file(path.with_suffix(".gz"))


def through_graphml(spider, path):
    networkx.write_graphml(configuration_graph(spider, as_text=True), path)
    return Network.from_networkx(networkx.read_graphml(path))


def through_json(spider, path):
    text = json.dumps(networkx.adjacency_data(configuration_graph(spider, as_text=True)))
    return Network.from_networkx(networkx.adjacency_graph(json.loads(text)))


@pytest.mark.parametrize("route", [through_hop_list, through_graphml, through_json])
@pytest.mark.parametrize(
    "spider",
    [
        Spider(4, 1),
        Spider(3, 2, lattice="triangular"),
        Spider(3, 4, lattice="chain", gait="1:1/3 -1:1"),
    ],
    ids=repr,
)
def test_a_spider_is_saved_and_read_back(tmp_path, route, spider):
    found, expected = diffusion(route(spider, tmp_path / "saved")), diffusion(spider)
    assert (found.value, found.tensor) == (expected.value, expected.tensor)
    assert (found.velocity, found.configurations) == (expected.velocity, expected.configurations)


def run(*words, **options):
    return CliRunner().invoke(main, list(map(str, words)), **options)


def test_the_commands_take_a_network(tmp_path):
    path, tripod = tmp_path / "tripod.csv", ("--legs", 3, "--span", 2)
    assert "Wrote" in run("network", *tripod, "--out", path).stdout
    found = json.loads(run("diffusion", "--network", path, "--json").stdout)
    assert (found["D"], found["network"]) == ("639787661/3422292312", str(path))
    question = ("--time", 1, "--start", "0,0 1,0 2,0", "--json")
    curves = [
        json.loads(run("msd", *walker, *question).stdout)["msd"]
        for walker in (tripod, ("--network", path))
    ]
    assert float(curves[0][0]["lower"]) == pytest.approx(float(curves[1][0]["upper"]), rel=1e-14)


def test_a_start_on_the_command_line_names_a_numbered_state():
    hops = "1,1,1,2\n1,1,-1,2\n2,3,1,1\n3,2,-1,1\n"
    listing = run("diffusion", "--network", "-", input=hops)
    assert 'Class of 2, caged, e.g. "2"' in listing.stdout
    assert "Note: The file has no header" in listing.stderr
    assert run("diffusion", "--network", "-", "--start", 1, input=hops).stdout.startswith("D = 2\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--network", "x", "--legs", 2], "--legs describes a spider"),
        (["--legs", 2], "Missing option '--span'"),
        (["--legs", 2, "--span", 1, "--rounding", "remove"], "needs --network"),
        (["--network", "no such file"], "cannot read no such file"),
    ],
)
def test_a_walker_is_one_thing_or_the_other(words, message):
    result = run("diffusion", *words)
    assert (result.exit_code, message in result.stderr) == (2, True)

"""A hop list is read as it was meant, or refused. It is never read as another one."""

import csv
import io
import json
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from exactspider import InvalidDataError, diffusion
from tests.exactspider.network.test_network_files import hops_of, read, run

HEADER = "source,target,dx,rate\n"
# Two states in a row with rates 2 and 3 and unit steps: D = 2ab(a² + b²)/(a + b)³.
PAIR = {(1, 2, (1,)): 2, (2, 1, (1,)): 3}
PAIR_ROWS = "1,2,1,2\n2,1,1,3\n"
SAME = {
    "a heading with #": "Hop #,source,target,dx,rate\n1,1,2,1,2\n2,2,1,1,3\n",
    "the same with blanks": "Hop # source target dx rate\n1 1 2 1 2\n2 2 1 1 3\n",
    "a heading that is #": "#,source,target,dx,rate\n1,1,2,1,2\n2,2,1,1,3\n",
    "a comment after the header": "source,target,rate,dx # at 300 K, dry\n1,2,2,1\n2,1,3,1\n",
    "a comment with separators": HEADER + "1,2,1,2 # fast, very\n2,1,1,3,# slow\n",
    "a comment against the number": HEADER + "1,2,1,2#fast\n2,1,1,3\n",
    "a comment after a label": "rate,dx,source,target\n2,1,1,2 # up\n3,1,2,1 # down, slowly\n",
    "the same between blanks": "rate dx source target\n2 1 1 2 #up\n3 1 2 1\n",
    "a row that is commented out": HEADER + "1,2,1,2\n#1,2,5,5\n# 3,2,5,5\n2,1,1,3\n",
    "a setting in a heading": "source,target,rate (T=300),dx\n1,2,2,1\n2,1,3,1\n",
    "a number among the headings": "rate,2020,source,target,dx\n2,7,1,2,1\n3,7,2,1,1\n",
    "units after the names": "from,to,k_ij/Hz,dx_nm\n1,2,2,1\n2,1,3,1\n",
    **{
        line: f"{line}\n1 2 2 1\n2 1 3 1\n"
        for line in (
            "# Format: from, to, rate, dx",
            "# columns = ['from', 'to', 'rate', 'dx']",
            "Hops (from, to, rate, dx):",
            "#! FIELDS from to rate dx",
            "# Each line gives from, to, rate and dx.",
        )
    },
    "a row of units": "source,target,rate,dx\n,,1/s,nm\n1,2,2,1\n2,1,3,1\n",
    "settings above the header": "temperature,300\nseed,1\n" + HEADER + PAIR_ROWS,
    "a sentence as the title": "# hops of my motor\n1 2 1 2\n2 1 1 3\n",
    "sites beside the shifts": "source,target,x,y,dx,rate\n1,2,0,5,1,2\n2,1,1,5,1,3\n",
    "row names from R": '"source" "target" "dx" "rate"\n"1" 1 2 1 2\n"2" 2 1 1 3\n',
    "a vector's headings": "#InitialSiteID,FinalSiteID,jmpVec_x[Ang.],frequency[Hz]\n" + PAIR_ROWS,
    "a Markdown table": "|from|to|dx|k|\n|---|---|--:|--:|\n| 1 | 2 | 1 | 2 |\n| 2 | 1 | 1 | 3 |\n",
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_hops(tmp_path, name):
    assert hops_of(read(tmp_path, SAME[name])) == PAIR


UNKNOWN = "site_a,site_b,rate,distance\n1,2,2,1\n2,1,3,1\n"
REFUSED = {
    "nothing was made of 'site_a', 'site_b' and 'distance'.*--columns": UNKNOWN,
    "line 1: the column source is missing": "# " + UNKNOWN.replace(",", " "),
    "line 2: the column source is missing": "# source target dx rate\n" + UNKNOWN,
    r"none of the columns \['a', 'b', 'c', 'd'\]": "# a,b,c,d\n\n# more\n" + PAIR_ROWS,
    "line 2 has 5 fields, but line 1 names 4": HEADER + "1,2,1,0,2\n2,1,1,0,3\n",
    "line 1 looks like a row": "3,1,1,7\n" + HEADER + PAIR_ROWS,
    "line 2 looks like a row": HEADER + "A,B,one,two\nA,B,1,2\nB,A,1,3\n",
    "line 1 (looks like a row|has 3 fields)": "A B 1\nA B 1 2\nB A 1 3\n",
    "line 3 names the columns anew": HEADER + "1,2,1,2\n# source,target,rate,dx\n2,1,3,1\n",
    "line 3 may be a comment or a row": HEADER + "A,#1,1,2\n#1,A,1,3\n",
    "line 2 opens a quote": HEADER + '"A\nB",C,1,2\nC,D,1,1\n',
    "numbers that pandas writes": pd.DataFrame([[1, 2, 1, 2], [2, 1, 1, 3]]).to_csv(index=False),
    "speak of source, target, rate and dx": "# 1: from\n# 2: to\n# 3: rate\n# 4: dx\n" + PAIR_ROWS,
    "source, target and rate|column dx is missing": "# Format: from, to, rate, length\n"
    + PAIR_ROWS,
    "a column holds arrows": "1 -> 2 1 2\n2 -> 1 1 3\n",
    "z may be a shift or a position": "from,to,z,dx,dy,rate\n1,2,7,1,0,2\n",
    "'ry' may be dy": "from,to,dx,ry,rate\n1,2,1,1,2\n",
    "'k_back' seems to be a reverse rate": "from,to,dx,k,k_back\n1,2,1,1,2\n",
    "nothing was made of 'rate .log10.'": "from,to,dx,rate (log10)\n" + PAIR_ROWS,
    "may only number the rows": "0,1,2,1,2\n1,2,1,1,3\n",
    "lines 1 and 3 give different bases": "# gram: 4\n" + HEADER + "# gram: 9\n" + PAIR_ROWS,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_not_understood_is_refused(tmp_path, message):
    with pytest.raises(InvalidDataError, match=message):
        read(tmp_path, REFUSED[message])


@pytest.mark.parametrize("columns", ["source,target,rate,dx", ["from", "to", "k", "x"]])
def test_columns_may_be_named(tmp_path, columns):
    network = read(tmp_path, UNKNOWN, columns=columns)
    assert hops_of(network) == PAIR
    assert "source from 'site_a'" in network.notes[0]


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("1,2,1,1,2\n", "source,target,dx,dyy,rate", "'dyy' may be dy"),
        ("A,B,a,k1\nA,B,1,2\nB,A,1,3\n", "source,target,dx,rate", "line 1 looks like a row"),
    ],
)
def test_named_columns_hide_no_fault(tmp_path, content, columns, message):
    with pytest.raises(InvalidDataError, match=message):
        read(tmp_path, content, columns=columns)


def test_the_commands_name_columns_and_show_the_reading():
    words = "--network", "-", "--columns", "source,target,rate,dx"
    result = run("diffusion", *words, "--json", input=UNKNOWN)
    assert json.loads(result.stdout)["D"] == str(Fraction(2 * 2 * 3 * (4 + 9), 5**3))
    assert "Read as a hop list in 1D: source from 'site_a'" in result.stderr
    assert "--columns needs --network" in run("msd", "--time", 1, *words[2:]).stderr


@pytest.mark.parametrize("size", range(2, 9))
@pytest.mark.parametrize("diagonal", ["zero", "generator", "positive"])
@pytest.mark.parametrize("labels", ["none", "rows", "both"])
def test_a_matrix_of_rates_is_refused(tmp_path, size, diagonal, labels):
    rates = np.random.default_rng(size).integers(0, 9, (size, size)) * (1 - np.eye(size, dtype=int))
    rates += np.diag({"zero": 0, "generator": -1, "positive": 1}[diagonal] * (rates.sum(1) + 11))
    names = [f"s{state}" for state in range(size)]
    text = pd.DataFrame(rates, names, names).to_csv(index=labels != "none", header=labels == "both")
    with pytest.raises(InvalidDataError, match="matrix has no shifts"):
        read(tmp_path, text)


def test_as_many_hops_as_columns_are_no_matrix(tmp_path):
    ring = read(tmp_path, "1,2,1,2\n2,3,1,2\n3,4,1,2\n4,1,1,2\n")
    assert diffusion(ring).velocity == (2,)


@pytest.mark.parametrize("label", ["B#2", "Site #2", "2#1", "a # b", "C#"])
@pytest.mark.parametrize("quote", ["", '"'])
def test_a_hash_inside_a_field_is_text(tmp_path, label, quote):
    field = quote + label + quote
    network = read(tmp_path, f"rate,dx,source,target\n2,1,A,{field}\n3,1,{field},A\n")
    assert hops_of(network) == {("A", label, (1,)): 2, (label, "A", (1,)): 3}


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("line", ["# gram: 4\n", "#Gram matrix = [[4]]\n"])
def test_the_basis_may_stand_anywhere(tmp_path, place, line):
    lines = [HEADER, "A,A,1,1\n", "A,A,-1,1\n"]
    network = read(tmp_path, "".join([*lines[:place], line, *lines[place:]]))
    assert diffusion(network).value == 4
    assert network.notes[1:] == (f"Line {place + 1} gives the basis.",)


def test_a_dead_end_is_named_with_its_line(tmp_path):
    network = read(tmp_path, HEADER + "A,B,1,2\nB,A,1,3\nB,a,-1,1\n")
    assert network.notes[1] == "'A' and 'a' are different states."
    assert "No row leaves 'a' (line 4)" in network.notes[2]


def test_states_that_differ_by_their_sign_stay_apart(tmp_path):
    assert len(read(tmp_path, HEADER + "+0,-0,1,2\n-0,+0,1,3\n")) == 2


def test_everything_that_is_left_out_is_named(tmp_path):
    network = read(tmp_path, "Motor\n\nsource,target,dx,rate,barrier\n1,2,1,2,7\n# x\n2,1,1,3,7\n")
    assert network.notes == (
        "Read as a hop list in 1D: source, target, dx and rate. "
        "Left out: 'barrier'; titles or comments on lines 1 and 5.",
    )


LABELS = [
    *("A", "b", "B#2", "C#", "#1", "Site #2", "u # v", "2#1", "a,b", "a;b", "a|b", "a\tb"),
    *("two words", "0 1", "0,0 1,0", 'say "a"', '"', "it's", "NA", "nan", "null", "1.5", "1e5"),
    *(
        "007",
        "7",
        "-3",
        "1/2",
        "source",
        "rate",
        "x",
        "é",
        "α",
        "%20",
        "@a",
        "!",
        "a=b",
        "a:",
        "x\ny",
    ),
]
HEADINGS = {
    "source": ["source", "From", "src", "initial state", "site_a", "Source #"],
    "target": ["target", "To", "dst", "final state", "site_b"],
    "dx": ["dx", "Δx (nm)", "shift_x", "distance"],
    "rate": ["rate", "k [1/s]", "Frequency", "speed"],
    "extra": ["barrier", "Hop #", "note, short", "E (eV)"],
}
TITLES = ["Hops at 600 K", "# seed = 1", "# made by a script", "Run 7", "% a title", "", "T: 300"]
COMMENTS = ["# the rest", "# slow, very slow", "#", "", "# 1,2"]


def random_table(rng):
    labels = rng.sample(LABELS, 3) if rng.random() < 0.8 else ["1", "2", "3"]
    extras = rng.choice([[3, 0.5], ["so-so", "#1", "a, b", ""]])
    pairs = [(a, b) for a in labels for b in labels]
    rows = [
        {"source": a, "target": b, "dx": rng.choice([1, -2, 0.25]), "rate": rng.uniform(1, 9)}
        | {"extra": rng.choice(extras)}
        for a, b in rng.sample(pairs, rng.randint(1, 9))
    ]
    has_header, names = rng.random() < 0.75, [*HEADINGS][:4]
    if has_header:
        names += ["extra"] * (rng.random() < 0.4)
        rng.shuffle(names)
    header = [rng.choice(HEADINGS[n][: rng.choice([3, 9])]) for n in names] if has_header else None
    return rows, header, [[row[name] for name in names] for row in rows]


def by_csv(rng, header, cells):
    style = {"delimiter": rng.choice(",;\t|"), "quoting": rng.randrange(3), "lineterminator": "\n"}
    csv.writer(text := io.StringIO(), **style).writerows([header, *cells] if header else cells)
    return text.getvalue()


def by_pandas(rng, header, cells):
    separator, decimal = rng.choice([",.", "\t.", " .", ";,", ";."])
    if separator == " " and any("" in row for row in cells):
        # Between blanks, an empty field leaves no trace.
        separator = "|"
    return pd.DataFrame(cells, columns=header).to_csv(
        sep=separator,
        decimal=decimal,
        index=bool(header) and rng.random() < 0.5,
        header=bool(header) or rng.random() < 0.2,
    )


def by_numpy(rng, header, cells):
    separator = rng.choice(", \t")
    # savetxt quotes nothing, so it cannot write a field that holds its separator.
    fields = [str(field) for row in [header or [], *cells] for field in row]
    if any(not field or set(field) & {separator, '"', "\n", "\t"} for field in fields):
        return by_csv(rng, header, cells)
    options = {"header": separator.join(header or []), "comments": rng.choice(["# ", "#", ""])}
    np.savetxt(text := io.StringIO(), np.array(cells, dtype=object), "%s", separator, **options)
    return text.getvalue()


def random_file(seed):
    rng = random.Random(seed)
    rows, header, cells = random_table(rng)
    lines = rng.choice([by_csv, by_pandas, by_numpy])(rng, header, cells).splitlines(keepends=True)
    if rng.random() < 0.4 and not any("\n" in row["source"] + row["target"] for row in rows):
        lines.insert(rng.randint(1, len(lines)), rng.choice(COMMENTS) + "\n")
    titles = [title + "\n" for title in rng.sample(TITLES, rng.choice([0, 0, 1, 2]))]
    hops = {(r["source"], r["target"], Fraction(r["dx"])): Fraction(str(r["rate"])) for r in rows}
    return "".join(titles + lines), hops


def as_text(network):
    return {(str(a), str(b), *shift): rate for (a, b, shift), rate in hops_of(network).items()}


@pytest.mark.parametrize("batch", range(4))
def test_a_random_table_is_read_as_written_or_refused(tmp_path, batch):
    read_rightly = 0
    for seed in range(300 * batch, 300 * batch + 300):
        text, hops = random_file(seed)
        try:
            network = read(tmp_path, text, rounding="keep")
        except InvalidDataError:
            continue
        assert as_text(network) == hops, text
        read_rightly += 1
    assert read_rightly > 150

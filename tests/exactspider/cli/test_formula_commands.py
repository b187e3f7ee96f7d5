"""--formula, and hop lists that hold formulas."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy

from exactspider import InvalidDataError, Network, TooLargeError, diffusion_formula
from tests.exactspider.helpers import invoke
from tests.exactspider.network.test_hop_list_readings import SAME
from tests.oracles.chains import free_cycle

BIPED = "diffusion --legs 2 --span 1 --formula --gait '1,0:p -1,0:(1 - p) * q 0,1:1 0,-1:1'"
MEMORY = "memory --legs 2 --span 2 --lattice chain --start '0 1' --formula"
HEADER, ROWS = "source,target,dx,rate\n", "A,B,d,k*c\nB,A,e,w\n"
SAVED = {
    "plain": HEADER + ROWS,
    "without a header": ROWS,
    "with a title": "My motor with A\n" + (HEADER + ROWS).replace(",", " "),
    "with a title and no header": "motor with state A\n" + ROWS.replace(",", " "),
    "with units": HEADER + ",,nm,1/s\n" + ROWS,
    "with units under every heading": HEADER + "state,state,nm,1/s\n" + ROWS,
    "with decimal commas": "from;to;dx;rate\nA;B;d;0,5*k*2*c\nB;A;e;w\n",
    "with dashes and units": HEADER + "-,-,nm,1/s\n" + ROWS,
    "from a spreadsheet": "\ufeff" + (HEADER + ROWS).replace(",", ";").replace("\n", ";;\r\n"),
    "with blanks between tabs": (HEADER + ROWS).replace(",", "\t").replace("*", " * "),
    "quoted": '"from","to","dx","k"\n"A","B","d","k * c"\n"B","A","e","w"\n',
    "with comments": "# from to dx rate\nA B d k*c # binds\n# the step\nB A e w",
    "with notes": "rate,note,to,from,shift\nk*c,binds fast,B,A,d\nw,,A,B,e\n",
    "with a hop in two rows": HEADER + "A,B,d,k*c\nB,A,e,w/4\nB,A,e,0.75*w\n",
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text):
    Path("hops.csv").write_bytes(text.encode())
    return "hops.csv"


@pytest.mark.parametrize("name", SAVED)
def test_formulas_as_users_save_them(name):
    c, d, e, k, w = sympy.symbols("c d e k w")
    result = diffusion_formula(saved(SAVED[name]))
    assert (result.configurations, result.velocity) == (2, (c * k * w * (d + e) / (c * k + w),))
    with pytest.raises(InvalidDataError, match="--formula"):
        Network.from_file("hops.csv")


@pytest.mark.parametrize("name", SAME)
def test_a_list_of_numbers_is_read_as_it_is_for_numbers(name):
    assert diffusion_formula(saved(SAME[name])).velocity == (sympy.Rational(12, 5),)


@pytest.mark.parametrize("columns", [None, "source,target,dx,rate"])
def test_a_first_row_of_words_is_no_header_if_its_state_recurs(columns):
    result = diffusion_formula(saved("A,off,d,koff\nA,B,0,k\nB,A,8,u\n"), columns=columns)
    assert (result.configurations, result.velocity) == (3, (0,))
    assert "'off'" in result.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Kinesin at 25 C\nA B 0 3\nB A 8 5\n", "line 1 looks like a row"),
        ("m,n,x,w\nn,m,0,u\nm,n,-x,k\n", "line 1 may be a header or a row"),
        ("start,end,d,k\nend,start,0,u\n", "line 1 may be a header or a row"),
        ("A,B,0,100,binding\nB,A,8,k2,step\n", "may be a rate or a remark"),
        ("from;to;dx;rate\nA;B;0;1.500*k\nB;A;8,2;u\n", "one decimal mark"),
        ("from;to;dx;rate\nA;B;0;1,500*k\nB;A;8;u\n", "decimals or thousands"),
        ("from,to,dx,u,w\nA,B,0,u1,w1\nB,A,8,u2,w2\n", "a rate and its reverse"),
        *(
            (f"from,to,dx,rate,{name}\nA,B,0,a,b\nB,A,8,c,e\n", "a reverse rate")
            for name in ("backward", "back", "kb", "k-1", "k_minus", "k_off")
        ),
    ],
)
def test_a_file_that_could_be_read_two_ways_is_refused(text, message):
    with pytest.raises(InvalidDataError, match=message):
        diffusion_formula(saved(text))


def test_a_header_above_settles_a_row_that_looks_like_one():
    m = diffusion_formula(saved(HEADER + "m,n,x,w\nn,m,0,u\n"))
    assert m.velocity == (sympy.sympify("u*w*x/(u + w)"),)


def test_a_first_row_that_shares_nothing_is_kept():
    assert diffusion_formula(saved(HEADER + "S,T,x,u\n" + ROWS)).configurations == 4


@pytest.mark.parametrize(
    ("row", "message"),
    [("B,A,0,2k", "lacks a sign"), ("B,A,0,NaN", "missing"), ("B,A,0,-2", "negative")],
)
def test_a_fault_is_named_with_its_line(row, message):
    with pytest.raises(InvalidDataError, match=f"hops.csv: line 4: .*{message}"):
        diffusion_formula(saved(f"{HEADER}{ROWS}{row}\n"))


def test_too_many_rows_are_refused_before_their_formulas_are_read():
    with pytest.raises(TooLargeError, match="at most 10,000 hops"):
        diffusion_formula(saved(HEADER + ROWS * 6000 + "A,B,0,2k\n"))


def test_text_states_what_the_formulas_need():
    printed = invoke(BIPED).stdout
    assert "D_yy = 1/4\n" in printed
    assert "Symbols stand for positive numbers; the formulas need q*(1 - p) > 0." in printed


def test_json_has_each_formula_whole():
    record = json.loads(invoke(f"{BIPED} --json").stdout)
    assert record == json.loads(invoke(f"{BIPED} --format json").stdout)
    numbers = {each["name"]: each for each in record["numbers"]}
    assert (numbers["D"]["exact"], numbers["D_yy"]["latex"]) == (record["D"], r"\frac{1}{4}")
    assert {*record["classes"][0]["occupancy"].values()} == {"1/4"}
    fixed = json.loads(
        invoke("diffusion --legs 2 --span 1 --json --gait '1,0:1/2 -1,0:3 0,1:1 0,-1:1'").stdout
    )
    assert (
        str(sympy.sympify(record["D"]).subs({"p": "1/2", "q": 6})) == fixed["numbers"][0]["exact"]
    )


def test_a_long_formula_is_short_in_text_and_whole_in_latex():
    saved("from,to,rate,dx\n" + "".join(",".join(map(str, hop)) + "\n" for hop in free_cycle(4)))
    line = "diffusion --network hops.csv --formula"
    assert "D = a long formula in 8 symbols\n" in invoke(line).stdout
    assert len(invoke(f"{line} --format latex").stdout.splitlines()[0]) > 1000


def awkward_latex():
    state = r"$\input{x}_<b>&~^"
    saved(f"{HEADER}{state},B,d,lambda*E_1*exp(I)\nB,{state},S,gamma*input*λ*sqrt(2)\n")
    return invoke("diffusion --network hops.csv --formula --format latex").stdout


def test_labels_stay_text_in_latex():
    printed = awkward_latex()
    assert r"\input" not in printed
    assert all(line.startswith((r"\[ ", "% ")) for line in printed.splitlines())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles():
    body = awkward_latex()
    Path("a.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    assert (
        subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], capture_output=True).returncode == 0
    )


def test_several_classes_and_a_start():
    saved(HEADER + "a,a,1,p\nb,b,-1,q\ns,a,0,1\ns,b,0,1\n")
    line = "diffusion --network hops.csv --formula"
    assert "2 closed classes" in invoke(line).stdout
    assert json.loads(invoke(f"{line} --json").stdout)["D"] is None
    assert invoke(f"{line} --start b").stdout.startswith("D = q/2\nv_x = -q\n")
    assert invoke(f"{line} --start s").exit_code == 2


def test_the_other_commands_give_formulas():
    unbinding = "lattice-unbinding --span 1 --legs 2 --formula"
    assert invoke(unbinding).stdout.startswith("Mean time from one leg = 4*lambda + 1\n")
    assert (
        json.loads(invoke(f"{unbinding} --rate k*c --json").stdout)["time_from_all"]
        == "4*c*k + 3/2"
    )
    printed = invoke("lattice-unbinding --legs 8 --span 4 --formula").stdout
    assert "from one leg = 4246225200*lambda**7" in printed
    assert "from all legs is left out" in printed
    assert invoke(f"{MEMORY} --sites 3").stdout.startswith("Mean time = ")
    record = json.loads(invoke(f"{MEMORY} --sites 4 --r s --start-on products --json").stdout)
    assert sympy.sympify(record["time"]).subs("s", 1) == sympy.Rational(5, 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{BIPED} --digits 5", "--digits does not go with --formula"),
        (f"{BIPED} --format csv", "unknown format"),
        (f"{BIPED} --format latex --json", "--json does not go with"),
        (f"{BIPED} --max-work 1", "--max-work"),
        (BIPED.replace("--formula", ""), "diffusion --formula"),
        ("diffusion --legs 2 --span 1 --format latex", "--format needs --formula"),
        (f"{MEMORY} --hops 3", "--hops does not go with --formula"),
        (MEMORY.replace("--formula", "--r r --sites 3"), "--formula"),
        ("lattice-unbinding --legs 2 --span 1 --rate a,b --formula", "one symbol"),
        ("formula motor", "diffusion --formula"),
    ],
)
def test_what_does_not_fit_is_refused(line, message):
    result = invoke(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_two_kinds_of_formula_point_at_each_other():
    assert "exactspider formula" in " ".join(invoke("diffusion --help").stdout.split())
    assert "diffusion --formula" in " ".join(invoke("formula --help").stdout.split())

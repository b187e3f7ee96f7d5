"""exactspider-verify simulate"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exactspider import Spider
from tests.verify.simulation.support import invoke
from verify import simulate

TRIPOD = "simulate --legs 3 --span 2"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_files_and_json_hold_what_the_library_returns():
    options = "--r 1/2 --time 0.3 --points 3 --walkers 40 --seed 7"
    result = invoke(f"{TRIPOD} {options} --out xy.csv.gz --visited-out sites.csv --json")
    run = simulate(Spider(3, 2), [0.1, 0.2, 0.3], walkers=40, r=0.5, seed=7)
    positions = pd.read_csv("xy.csv.gz")
    assert [*positions] == ["walker", "time", "x", "y"]
    assert positions["time"].tolist() == [0, 0.1, 0.2, 0.3] * 40
    assert np.allclose(positions[["x", "y"]], run.positions.reshape(-1, 2), rtol=1e-14, atol=0)
    assert np.array_equal(pd.read_csv("sites.csv")["visited"], run.visited.ravel())
    document, last = json.loads(result.stdout), run.msd()[-1]
    assert document["msd"][-1] == {"value": last.value, "error": last.error}
    assert sorted(path.name for path in Path().iterdir()) == ["sites.csv", "xy.csv.gz"]


def test_a_file_written_in_pieces_has_one_header_and_every_walker():
    invoke("simulate --legs 1 --span 1 --lattice chain --times 1 --walkers 33000 --out x.csv")
    table = pd.read_csv("x.csv")
    assert [*table] == ["walker", "time", "x"]
    assert np.array_equal(table["walker"], np.arange(66_000) // 2)


@pytest.mark.slow
@pytest.mark.parametrize(("r", "status"), [(1, 0), (0.5, 1)])
def test_check_reads_the_file(r, status):
    invoke(f"{TRIPOD} --r {r} --time 10 --walkers 30000 --out xy.csv")
    result = invoke("check xy.csv --legs 3 --span 2 --start '0,0 1,0 2,0'")
    assert result.exit_code == status, result.output


def test_with_the_csv_on_stdout_the_summary_goes_to_stderr():
    result = invoke(f"{TRIPOD} --times 1 --walkers 2 --out -")
    assert result.stdout.splitlines()[:2] == ["walker,time,x,y", "0,0.0,1.0,0.0"]
    assert len(result.stdout.splitlines()) == 5
    assert "max(|dx|, |dy|)" in result.stderr


def test_one_walker_has_no_error_in_json():
    document = json.loads(invoke(f"{TRIPOD} --times 1 --walkers 1 --no-visited --json").stdout)
    assert (document["msd"][-1]["error"], document["visited"]) == (None, None)


def test_fits_give_the_drift_apart_from_the_error():
    line = "simulate --legs 1 --span 1 --walkers 100 --fit"
    fits = json.loads(invoke(f"{line} --json").stdout)["fits"]
    assert [fit["equation"] for fit in fits] == ["wDmemcorr", "wAmemcorr", "different-spider"]
    assert set(fits[2]["A"]) == {"value", "error", "drift"}
    printed = invoke(f"{line} --no-visited").stdout
    assert printed.count("drift over the last decade") == 2


@pytest.mark.slow
def test_processes_and_dask_give_the_result_of_one_job():
    from distributed import LocalCluster

    line = f"{TRIPOD} --r 0.5 --time 3 --walkers 20000 --json"
    alone = invoke(line).stdout
    assert invoke(f"{line} --jobs 2").stdout == alone
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert invoke(f"{line} --scheduler {cluster.scheduler_address}").stdout == alone


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--r -1", "r must be positive"),
        ("--r __import__", "r "),
        ("--time 1e999999999", "time"),
        ("--times 1,2 --time 5", "either --times"),
        ("--walkers 0", "walkers"),
        ("--walkers 1e12", "attempts"),
        ("--jobs 0", "jobs"),
        ("--fit --time 100", "time 1000"),
        ("--fit --lattice cubic", "chain or the plane"),
        ("--no-visited --visited-out n.csv", "--no-visited"),
        ("--visited-out ./old.csv", "same file"),
        ("--visited-out - --json", "standard output"),
        ("--visited-out missing/n.csv", "cannot write missing/n.csv"),
        ("--visited-out .", "cannot write ."),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_old_file(options, cause):
    Path("old.csv").write_text("precious")
    result = invoke(f"{TRIPOD} --out old.csv {options}")
    (message,) = result.stderr.splitlines()
    assert cause in message
    assert (result.exit_code, result.stdout) == (2, "")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"old.csv": "precious"}


def numbers(line):
    document = json.loads(invoke(f"{line} --walkers 100 --json").stdout)
    assert {number["status"] for number in document["numbers"]} == {"estimate"}
    return document, document["numbers"]


def pair(number):
    return {"value": float(number["decimal"]), "error": float(number["error"])}


def test_numbers_give_each_point_of_the_curves_and_each_fitted_value():
    document, listed = numbers(f"{TRIPOD} --r 0.5 --times 0.5,2")
    assert [*map(pair, listed)] == document["msd"] + document["visited"]
    assert [(n["quantity"], n["time"]) for n in listed[1:4]] == [
        ("msd", "1/2"),
        ("msd", "2"),
        ("visited", "0"),
    ]
    assert {(n["legs"], n["span"], n["start"], n["r"]) for n in listed} == {
        (3, "2", "0,0 1,0 2,0", "1/2")
    }
    document, listed = numbers("simulate --legs 1 --span 1 --fit --no-visited")
    assert (listed[-2]["name"], pair(listed[-2])["value"]) == (
        "D",
        document["fits"][0]["D"]["value"],
    )


def test_numbers_of_a_network_name_its_file():
    Path("hops.csv").write_text("source,target,dx,rate\na,a,1,1\n")
    document, listed = numbers("simulate --network hops.csv --times 1 --start Equilibrium")
    assert [*map(pair, listed)] == document["msd"]
    assert listed[0]["network"] == "hops.csv"


@pytest.mark.parametrize(
    ("mode", "key", "quantity", "names"),
    [
        ("--diffusion", "D", "diffusion", "D D_xx D_xy D_yy v_x v_y"),
        ("--radius 1", "time", "exit-time", "mean_time"),
        ("--site-rate 0.1", "time", "lattice-unbinding", "time_from_all"),
        (
            "--site-rate 0.1 --attached 1",
            "time",
            "lattice-unbinding",
            "time_from_one square_run_from_one",
        ),
    ],
)
def test_numbers_of_the_other_modes(mode, key, quantity, names):
    document, listed = numbers(f"{TRIPOD} {mode}")
    assert [(n["quantity"], n["name"]) for n in listed] == [(quantity, n) for n in names.split()]
    assert pair(listed[0]) == document[key]


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--radius 1 --plot p.png", 2, "--plot does not go with --radius"),
        ("--diffusion --memory-gb 1", 2, "--memory-gb does not go with --diffusion"),
        ("--site-rate 0.1 --start-on products", 2, "--start-on does not go with --site-rate"),
        ("--radius 1 --no-visited", 0, "--no-visited changes nothing with --radius"),
        ("--time 1 --r 2 --no-visited", 0, "--no-visited changes nothing with --r."),
        ("--site-rate 0.1 --gait 1,0", 0, "--gait changes nothing"),
    ],
)
def test_no_option_is_ignored_in_silence(options, status, message):
    result = invoke(f"{TRIPOD} --walkers 100 {options}")
    assert (result.exit_code, message in result.stderr) == (status, True)


def test_the_plot_is_written():
    invoke(f"{TRIPOD} --times 1 --walkers 1 --plot run.svg")
    assert "visited sites" in Path("run.svg").read_text()

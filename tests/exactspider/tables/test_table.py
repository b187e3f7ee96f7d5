import csv
import io
import json
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from exactspider import (
    InvalidValueError,
    Spider,
    TooLargeError,
    diffusion,
    large_span,
    table,
)
from tests.exactspider.helpers import invoke

MIXED = "table --legs 2..5,30 --span 1..3,9 --max-configurations 500"


def values(cells):
    return [cell.result and cell.result.classes for cell in cells]


@pytest.mark.parametrize(
    ("spans", "metric", "expected"),
    [
        ("1..3", None, "1 2 3"),
        ("5, 1..2, 2", None, "1 2 5"),
        (range(2, 4), None, "2 3"),
        ([3, "1..2"], None, "1 2 3"),
        ("1.5..3.5", None, "2 3"),
        ("1..3", "euclidean", "1 sqrt(2) 2 sqrt(5) sqrt(8) 3"),
        ("2.1..sqrt(8)", "euclidean", "sqrt(5) sqrt(8)"),
        ("2.3,sqrt(5)", "euclidean", "sqrt(5)"),
    ],
)
def test_lists_and_ranges(spans, metric, expected):
    assert [str(cell.spider.span) for cell in table(2, spans, metric=metric)] == expected.split()


def test_cells_without_a_result_are_marked():
    cells = json.loads(invoke(f"{MIXED} --format json").stdout)
    status = {(cell["legs"], cell["span"]): (cell["status"], cell["D"]) for cell in cells}
    assert len(status) == 20
    assert status[3, "2"] == ("exact", "639787661/3422292312")
    assert status[5, "1"] == ("impossible", None)
    assert status[30, "9"] == ("too-large", None)


def test_csv_and_json_hold_whole_fractions():
    rows = list(csv.DictReader(io.StringIO(invoke("table --legs 4 --span 5 --format csv").stdout)))
    cells = json.loads(invoke("table --legs 4 --span 5 --format json").stdout)
    assert rows[0]["D"] == cells[0]["D"] == str(diffusion(Spider(4, 5)).value)


def test_each_class_gets_its_own_row():
    text = table(13, 4, metric="euclidean").render("csv")
    assert [row["D"] for row in csv.DictReader(io.StringIO(text))] == ["6216/2921315", *"00000"]


@pytest.mark.parametrize("digits", [1, 6, 40])
@pytest.mark.parametrize("cache", [True, False])
def test_decimals_are_correctly_rounded(digits, cache):
    text = table("2..5", "2..3", digits=digits, cache=cache).render("csv")
    for row in csv.DictReader(io.StringIO(text)):
        exact = diffusion(Spider(row["legs"], row["span"])).value
        assert Fraction(row["decimal"]) == round(exact, digits + (exact < 0.1))


@pytest.mark.parametrize("name", ["terminal", "markdown", "latex"])
def test_grids_show_values_marks_and_the_metric(name):
    text = invoke(f"{MIXED} --format {name}").stdout
    rounded = f"{diffusion(Spider(3, 3)).value:.10f}"
    for part in ("5/12", "639787661/3422292312", rounded, "caged", "too large", "max(|dx|"):
        assert part in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles(tmp_path):
    lines = (MIXED, f"{MIXED} --digits 5", "table --legs 2,13 --span 2..4 --metric euclidean")
    body = "\n".join(invoke(f"{line} --format latex").stdout for line in lines)
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{body}\\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout


def test_plots_name_each_line(tmp_path):
    assert invoke([*MIXED.split(), "--plot", str(tmp_path / "d.svg")]).exit_code == 0
    assert all(f"L = {legs}" in (tmp_path / "d.svg").read_text() for legs in range(2, 6))
    large_span(2, "1..8").plot(tmp_path / "limit.svg")
    assert "estimate 0.25" in (tmp_path / "limit.svg").read_text()


def test_an_interrupted_sweep_resumes():
    def interrupt(stage, done, total):
        if (stage, done) == ("Cells", 2):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        table(3, "2..5", metric="manhattan", progress=interrupt)
    sources = [cell.result.source for cell in table(3, "2..5", metric="manhattan")]
    assert sources == ["cache", "cache", "computed", "computed"]


def test_any_executor_gives_the_same_table():
    with ThreadPoolExecutor(3) as pool:
        assert values(table("2..5", "1..2", cache=False, executor=pool)) == values(
            table("2..5", "1..2")
        )


def test_local_processes_give_the_same_table():
    line = "table --legs 3..5 --span 1..2 --format csv"
    assert invoke(f"{line} --no-cache --jobs 2").stdout == invoke(line).stdout


@pytest.mark.slow
def test_a_dask_cluster_survives_losing_a_worker():
    from distributed import Client, LocalCluster

    line = "table --legs 3..6 --span 2..3 --format csv"
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client, ThreadPoolExecutor(1) as background:
        sweep = background.submit(
            invoke, f"{line} --no-cache --scheduler {cluster.scheduler_address}"
        )
        while not (busy := [address for address, tasks in client.processing().items() if tasks]):
            assert not sweep.done(), sweep.result().output
            time.sleep(0.005)
        (victim,) = (nanny for nanny in cluster.workers.values() if nanny.worker_address == busy[0])
        cluster.sync(victim.process.process.kill)
        assert not sweep.done()
        assert sweep.result().stdout == invoke(line).stdout
        assert busy[0] not in client.scheduler_info()["workers"]


@pytest.mark.parametrize(
    ("legs", "spans", "error", "cause"),
    [
        ("5..2", 2, InvalidValueError, "backwards"),
        (2, "1...3", InvalidValueError, "written like 2..5"),
        (2, "2.1..2.9", InvalidValueError, "holds no lattice distance"),
        ([], 2, InvalidValueError, "empty"),
        (2, "1..1e15", TooLargeError, "past the limit"),
        ("1..200", "1..200", TooLargeError, "40,000 cells"),
    ],
)
def test_bad_ranges_are_refused(legs, spans, error, cause):
    with pytest.raises(error, match=cause):
        table(legs, spans)

"""Default limits, the memory behind them, and the advice past them."""

import json
import shlex
import sys

import pytest
from click.testing import CliRunner

from exactspider import Spider, TooLargeError, diffusion, diffusion_bounds, limits, msd
from exactspider.observables.diffusion import budget
from exactspider.observables.diffusion.options import Options
from exactspider.support.runtime.ram import available_memory
from tests.exactspider.helpers import invoke, run_python
from verify.cli.main import main as verify_main

GB = 10**9
MACHINE = {"proc/meminfo": "MemTotal: 64000000 kB\nMemAvailable:   50000000 kB\n"}
V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 51_200_000_000),
        ({"proc/self/cgroup": "0::/\n", f"{V2}/memory.max": "max\n"}, 51_200_000_000),
        (
            {
                "proc/self/cgroup": "0::/\n",
                f"{V2}/memory.max": f"{4 * GB}\n",
                f"{V2}/memory.current": f"{3 * GB}\n",
                f"{V2}/memory.stat": f"anon 5\nactive_file 7\ninactive_file {2 * GB}\n",
            },
            3 * GB,
        ),
        (
            {
                "proc/self/cgroup": "0::/jobs/job:7/step\n",
                f"{V2}/jobs/job:7/step/memory.max": "max\n",
                f"{V2}/jobs/job:7/memory.max": f"{2 * GB}\n",
                f"{V2}/jobs/memory.max": f"{9 * GB}\n",
            },
            2 * GB,
        ),
        (
            {
                "proc/self/cgroup": "5:cpu,cpuacct:/docker/a1\n4:memory:/docker/a1\n",
                f"{V1}/memory.limit_in_bytes": f"{2 * GB}\n",
                f"{V1}/memory.usage_in_bytes": f"{GB}\n",
                f"{V1}/memory.stat": "inactive_file 3\ntotal_inactive_file 8\n",
            },
            GB + 8,
        ),
        ({"proc/self/cgroup": "0::/\n", f"{V2}/memory.max": "5", f"{V2}/memory.current": "9"}, 0),
        ({"proc/self/cgroup": "nonsense\n"}, 51_200_000_000),
    ],
)
def test_a_containers_limit_counts(tmp_path, files, expected):
    for name, text in (MACHINE | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert available_memory(tmp_path) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_spider_that_would_not_fit_under_ulimit_is_refused():
    printed = run_python(
        "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'\n"
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)\n"
        "from exactspider import Spider, TooLargeError, diffusion_bounds\n"
        "try: diffusion_bounds(Spider(9, 5), cache=False)\n"
        "except TooLargeError as error: print(error)"
    )
    assert "67,571,955 configurations" in printed
    assert "set by the 1." in printed


def test_the_default_follows_the_memory_and_the_users_limit_does_not(monkeypatch):
    def limit(gigabytes, spider=Spider(10, 5), **options):  # noqa: B008
        monkeypatch.setattr(budget, "available_memory", lambda: gigabytes and gigabytes * GB)
        return budget.digits_limit(spider, Options(**options))

    assert limit(1) < limit(8) < 200_000_000 < limit(20) == limits.BOUNDS_CONFIGURATIONS
    assert limit(None) == limits.BOUNDS_CONFIGURATIONS
    assert limit(1, symmetry=False) < limit(1) / 3
    assert limit(1, Spider(10, 5, gait="1,0:2 -1,0:2 0,1 0,-1")) < limit(1) * 0.6
    assert limit(2, Spider(2, 150, "manhattan", "cubic")) < 1_000_000
    assert limit(1, max_configurations=10**9) == 10**9
    compiled = limit(1)
    monkeypatch.setattr(budget, "has_kernels", lambda: False)
    assert limit(1) < compiled / 4
    assert limit(1000) == limits.UNCOMPILED_CONFIGURATIONS


def test_the_users_limit_is_taken_as_given():
    line = "diffusion --legs 26 --span 2 --lattice cubic --no-cache --json --max-configurations"
    assert json.loads(invoke(f"{line} 27").stdout)["configurations"] == 27
    assert "past its limit of 26;" in invoke(f"{line} 26").stderr
    crowded = Spider(26, 2, lattice="cubic")
    assert diffusion_bounds(crowded, cache=False, max_configurations=27).upper == 0
    assert msd(crowded, 1, max_configurations=27).lower > 0


def test_a_search_must_earn_the_work_of_a_high_default(monkeypatch):
    monkeypatch.setattr("exactspider.configurations.enumeration._CHEAP_TO_LIST", 1)
    monkeypatch.setattr("exactspider.configurations.cliques._BASE_WORK", 10_000)
    crowded = Spider(13, 4, "euclidean")
    with pytest.raises(TooLargeError, match="the search for"):
        diffusion(crowded, cache=False)
    assert diffusion(crowded, cache=False, max_configurations=10**6).configurations == 105
    monkeypatch.setattr("exactspider.configurations.cliques._BATCH_WORDS", 100)
    assert diffusion_bounds(Spider(5, 4), cache=False, digits=3).lower > 0


def advised(line):
    refusal = invoke(f"diffusion {line}")
    assert refusal.exit_code == 2
    program, *arguments = shlex.split(refusal.stderr.partition("with its error, run: ")[2])
    assert program == "exactspider-verify"
    return arguments


@pytest.mark.parametrize("digits", ["", "--digits 6"])
def test_a_spider_past_every_limit_is_sent_to_the_simulator(digits):
    expected = ["simulate", "--legs", "20", "--span", "50", "--diffusion"]
    assert advised(f"--legs 20 --span 50 {digits}") == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        "--legs 3 --span 'sqrt(5)' --metric euclidean --gait '-1,0:2 1,0:2 0,1 0,-1'",
        "--legs 3 --span 4 --lattice chain --gait '1 -1 2 -2' --no-passing --centipede",
    ],
)
def test_the_advised_command_estimates_the_same_spider(options):
    arguments = advised(f"{options} --digits 6 --no-cache --max-configurations 2")
    arguments += ["--walkers", "1000", "--json"]
    estimate = json.loads(CliRunner().invoke(verify_main, arguments).stdout)
    exact = json.loads(invoke(f"diffusion {options} --digits 6 --json").stdout)
    value, error = estimate["D"]["value"], estimate["D"]["error"]
    assert abs(value - float(exact["lower"])) < 5 * error < value / 10


def test_no_simulation_is_advised_where_it_could_not_finish():
    with pytest.raises(TooLargeError, match="too large to simulate as well"):
        diffusion(Spider(20, 5000))

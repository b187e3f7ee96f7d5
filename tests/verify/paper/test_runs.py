"""The report's saved simulations."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from exactspider import StorageWarning
from exactspider.support.progress import silent
from verify.paper import runs
from verify.paper.runs import BIPED, TRIPOD, LawPlan, Plan, gather_runs

PLANS = [Plan(BIPED, 0.5, 10, 8, 0), Plan(TRIPOD, 1.0, 10, 8, 0)]


def gathered(folder, plans=PLANS, executor=None):
    found = gather_runs(plans, folder, executor, silent)
    return np.array([[run.msd.sums, run.visited.sums] for run in found.values()])


def test_saved_runs_are_not_repeated(tmp_path, monkeypatch):
    first = gathered(tmp_path)
    monkeypatch.delattr(runs, "simulate")
    assert np.array_equal(gathered(tmp_path), first)


def test_format_1_opens(monkeypatch):
    monkeypatch.delattr(runs, "simulate")
    ((msd, visited),) = gathered(Path(__file__).parent / "runs-format-1", PLANS[:1])
    assert msd.shape == (8, 34)
    assert visited[:, 0].tolist() == [2] * 8


def test_a_run_with_more_walkers_is_kept_and_one_with_fewer_is_not(tmp_path):
    first = gathered(tmp_path)
    assert np.array_equal(gathered(tmp_path, [replace(plan, walkers=4) for plan in PLANS]), first)
    with pytest.warns(StorageWarning, match="another run"):
        assert gathered(tmp_path, [replace(PLANS[0], walkers=9)]).shape == (1, 2, 9, 34)


def test_a_long_time_law_is_saved_and_opened(tmp_path, monkeypatch):
    def law():
        return gather_runs([LawPlan(BIPED, 0.5, 4096, 100, 0)], tmp_path, None, silent)[BIPED, 0.5]

    first = law()
    monkeypatch.delattr(runs, "estimate_memory_law")
    assert law().to_dict() == first.to_dict()


def test_an_executor_gives_the_same_runs(tmp_path):
    with ThreadPoolExecutor(2) as executor:
        assert np.array_equal(gathered(tmp_path / "a", executor=executor), gathered(tmp_path / "b"))


def test_seeds_share_a_folder_but_no_runs(tmp_path):
    other = [replace(plan, seed=1) for plan in PLANS]
    assert not np.array_equal(gathered(tmp_path), gathered(tmp_path, other))
    assert len([*tmp_path.iterdir()]) == 4


@pytest.mark.parametrize("damage", ["empty", "cut short", "another run"])
def test_a_damaged_run_is_simulated_again(tmp_path, damage):
    first = gathered(tmp_path)
    path, other = (tmp_path / plan.file_name for plan in PLANS)
    contents = {"empty": b"", "cut short": path.read_bytes()[:-50]}
    path.write_bytes(contents.get(damage, other.read_bytes()))
    with pytest.warns(StorageWarning, match="again"):
        assert np.array_equal(gathered(tmp_path), first)

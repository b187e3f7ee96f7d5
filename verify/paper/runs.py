"""The simulations behind the report. Each is saved as it ends, and not repeated."""

import io
import json
import warnings
import zipfile
import zlib
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

import exactspider
from exactspider import Progress, Spider, StorageWarning
from exactspider.support.files.documents import write_in_folder
from verify.simulation.curves import Curve
from verify.simulation.results import curve_of
from verify.simulation.run import simulate
from verify.simulation.walkers import attempt_rate

FORMAT_VERSION = 1

ONE_LEG, BIPED, TRIPOD = Spider(1, 1), Spider(2, 1), Spider(3, 2)
CHAIN_LEG, CHAIN_BIPED = Spider(1, 1, lattice="chain"), Spider(2, 2, lattice="chain")
TABLE_SPIDERS = (
    ONE_LEG,
    BIPED,
    *(Spider(legs, span) for legs in range(2, 6) for span in (2, 3)),
)
SLOWDOWNS = (1.0, 0.8, 0.7, 0.6, 0.5, 0.4, 0.2, 0.1, 0.05)
FEW_SLOWDOWNS = (1.0, 0.5, 0.1)


@dataclass(frozen=True)
class Level:
    """How long the runs are. Table II needs fewer walkers, as visited counts scatter little."""

    name: str
    time: int
    walkers: int
    table_walkers: int


LEVELS = {
    level.name: level
    for level in (Level("quick", 2_000, 4_096, 2_048), Level("full", 20_000, 16_384, 4_096))
}


@dataclass(frozen=True)
class Plan:
    """One run, which is determined by these values."""

    spider: Spider
    r: float
    time: int
    walkers: int
    seed: int

    @property
    def name(self) -> str:
        """What is simulated."""
        spider = self.spider
        return f"{spider.lattice}-L{spider.legs}-S{spider.span}-r{self.r:g}-t{self.time}"

    @property
    def file_name(self) -> str:
        """Where it is kept. Levels and seeds can share a folder."""
        return f"{self.name}-seed{self.seed}.npz"

    @property
    def attempts(self) -> int:
        """Its cost."""
        return round(attempt_rate(self.spider) * self.time * self.walkers)

    @property
    def header(self) -> str:
        """What its file must say of itself."""
        facts = {"run": self.name, "walkers": self.walkers, "seed": self.seed}
        return json.dumps({"version": FORMAT_VERSION, **facts})


@dataclass(frozen=True)
class Run:
    """The mean squared displacement and visited sites of one run."""

    msd: Curve
    visited: Curve


Runs = dict[tuple[Spider, float], Run]


def plan_runs(level: Level, seed: int) -> list[Plan]:
    """List the runs of a level."""
    walkers = dict.fromkeys([(spider, 1.0) for spider in TABLE_SPIDERS], level.table_walkers)
    for spiders, slowdowns in (
        ((BIPED, TRIPOD), SLOWDOWNS),
        ((ONE_LEG, CHAIN_LEG, CHAIN_BIPED), FEW_SLOWDOWNS),
    ):
        walkers |= {(spider, r): level.walkers for spider in spiders for r in slowdowns}
    return [Plan(spider, r, level.time, count, seed) for (spider, r), count in walkers.items()]


def gather_runs(
    plans: list[Plan], folder: Path, executor: Executor | None, progress: Progress
) -> Runs:
    """Load the runs that `folder` holds; simulate and save the others."""
    folder.mkdir(parents=True, exist_ok=True)
    runs = {plan: run for plan in plans if (run := _load(plan, folder)) is not None}
    missing = [plan for plan in plans if plan not in runs]
    done, total = 0, sum(plan.attempts for plan in missing)

    def report(attempts: int, stage: str, part: int, whole: int) -> None:
        progress(stage, done + attempts * part // whole, total)

    outcomes = (
        ((i, _simulate(plan, partial(report, plan.attempts))) for i, plan in enumerate(missing))
        if executor is None
        else exactspider.run_tasks(_simulate, missing, executor)
    )
    for index, run in outcomes:
        plan = missing[index]
        _save(plan, run, folder)
        runs[plan] = run
        done += plan.attempts
        progress("simulating", done, total)
    return {(plan.spider, plan.r): runs[plan] for plan in plans}


def _simulate(plan: Plan, progress: Progress | None = None) -> Run:
    times = plan.time * np.logspace(-4, 0, 33)
    # Runs are compared with each other, so each needs its own random numbers.
    seed = (plan.seed << 32) | zlib.crc32(plan.name.encode())
    run = simulate(plan.spider, times, walkers=plan.walkers, r=plan.r, seed=seed, progress=progress)
    return Run(curve_of(run, "msd"), curve_of(run, "visited"))


def _save(plan: Plan, run: Run, folder: Path) -> None:
    archive = io.BytesIO()
    msd, visited = run.msd, run.visited
    np.savez_compressed(
        archive,
        header=plan.header,
        times=msd.times,
        sizes=msd.sizes,
        msd=msd.sums,
        visited=visited.sums,
    )
    write_in_folder(folder / plan.file_name, archive.getvalue())


def _load(plan: Plan, folder: Path) -> Run | None:
    path = folder / plan.file_name
    if not path.exists():
        return None
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            if str(saved["header"]) != plan.header:
                raise ValueError("it holds another run or format")
            times, sizes = saved["times"], saved["sizes"]
            return Run(Curve(times, sizes, saved["msd"]), Curve(times, sizes, saved["visited"]))
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        warnings.warn(f"simulating {path} again: {error}", StorageWarning, stacklevel=2)
        return None

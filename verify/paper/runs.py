"""The simulations behind the report. Each is saved as it ends, and not repeated."""

import io
import json
import warnings
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from operator import methodcaller
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

import exactspider
from exactspider import Progress, Spider, StorageWarning
from exactspider.support.files.documents import write_in_folder
from verify.simulation.clocks import MemoryLawEstimate
from verify.simulation.curves import Curve
from verify.simulation.fits import Fit, fit, forms_for
from verify.simulation.memory_law import estimate_memory_law
from verify.simulation.results import curve_of
from verify.simulation.run import simulate
from verify.simulation.walkers import attempt_rate

FORMAT_VERSION = 1

ONE_LEG, BIPED, TRIPOD = Spider(1, 1), Spider(2, 1), Spider(3, 2)
CHAIN_LEG = Spider(1, 1, lattice="chain")
TABLE_SPIDERS = (
    ONE_LEG,
    BIPED,
    *(Spider(legs, span) for legs in range(2, 6) for span in (2, 3)),
)
NAMES = {
    ONE_LEG: "one leg on the plane",
    CHAIN_LEG: "one leg on the chain",
    BIPED: "biped",
    TRIPOD: "tripod",
}
SLOWDOWNS = (1.0, 0.8, 0.7, 0.6, 0.5, 0.4, 0.2, 0.1, 0.05)
FEW_SLOWDOWNS = (1.0, 0.5, 0.1)
_STRONG_SLOWDOWN = 0.2
_DAMAGE = OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error

Result = TypeVar("Result")


@dataclass(frozen=True)
class Level:
    """How long the runs are: `time` for the paper's fits, and `hops` for the long-time laws.

    Runs up to `time` have `walkers` for one leg, and `table_walkers` for several.
    """

    name: str
    time: int
    walkers: int
    table_walkers: int
    hops: int = 8_192


LEVELS = {
    level.name: level
    for level in (Level("quick", 2_000, 4_096, 2_048), Level("full", 20_000, 16_384, 4_096, 32_768))
}


@dataclass(frozen=True)
class Run:
    """The mean squared displacement and visited sites of one run."""

    msd: Curve
    visited: Curve


Runs = dict[tuple[Spider, float], Run]
Laws = dict[tuple[Spider, float], MemoryLawEstimate]


def papers_fit(runs: Runs, spider: Spider, r: float, symbol: str) -> Fit:
    """Fit the law from which the paper takes this spider's ``"D"`` or ``"A"``."""
    form = forms_for(spider)["DA".index(symbol)]
    return fit(form, getattr(runs[spider, r], form.quantity))


@dataclass(frozen=True)
class SavedPlan(ABC, Generic[Result]):
    """One run, which is determined by these values. Its `length` is a time or a number of hops."""

    spider: Spider
    r: float
    length: int
    walkers: int
    seed: int

    @property
    @abstractmethod
    def unit(self) -> str:
        """What the name calls the length."""

    @property
    @abstractmethod
    def cost(self) -> int:
        """Its attempts or hops."""

    @abstractmethod
    def run(self, progress: Progress | None = None) -> dict[str, Any]:
        """Simulate, and return the arrays to save."""

    @abstractmethod
    def read(self, arrays: Mapping[str, Any]) -> Result:
        """Build the result from those arrays."""

    @property
    def name(self) -> str:
        """What is simulated."""
        spider = f"{self.spider.lattice}-L{self.spider.legs}-S{self.spider.span}"
        return f"{spider}-r{self.r:g}-{self.unit}{self.length}"

    @property
    def file_name(self) -> str:
        """Where it is kept. Levels and seeds can share a folder."""
        return f"{self.name}-seed{self.seed}.npz"

    @property
    def header(self) -> dict[str, object]:
        """What its file says of itself."""
        facts = {"run": self.name, "walkers": self.walkers, "seed": self.seed}
        return {"version": FORMAT_VERSION, **facts}

    @property
    def own_seed(self) -> int:
        """Runs are compared with each other, so each needs its own random numbers."""
        return (self.seed << 32) | zlib.crc32(self.name.encode())


class Plan(SavedPlan[Run]):
    """A run up to a time, for the paper's fits."""

    unit = "t"

    @property
    def cost(self) -> int:
        return round(attempt_rate(self.spider) * self.length * self.walkers)

    def run(self, progress: Progress | None = None) -> dict[str, Any]:
        times = self.length * np.logspace(-4, 0, 33)
        spider, seed = self.spider, self.own_seed
        run = simulate(spider, times, walkers=self.walkers, r=self.r, seed=seed, progress=progress)
        msd, visited = curve_of(run, "msd"), curve_of(run, "visited")
        return {"times": msd.times, "sizes": msd.sizes, "msd": msd.sums, "visited": visited.sums}

    def read(self, arrays: Mapping[str, Any]) -> Run:
        times, sizes = arrays["times"], arrays["sizes"]
        return Run(Curve(times, sizes, arrays["msd"]), Curve(times, sizes, arrays["visited"]))


class LawPlan(SavedPlan[MemoryLawEstimate]):
    """A run of a number of hops, for the long-time D and A."""

    unit = "hops"

    @property
    def cost(self) -> int:
        return self.length * self.walkers

    def run(self, progress: Progress | None = None) -> dict[str, Any]:
        return estimate_memory_law(
            self.spider,
            self.r,
            hops=self.length,
            walkers=self.walkers,
            seed=self.own_seed,
            progress=progress,
        ).to_dict()

    def read(self, arrays: Mapping[str, Any]) -> MemoryLawEstimate:
        return MemoryLawEstimate.from_dict(self.spider, arrays)


@dataclass
class Simulations:
    """The runs of a level. Each group is gathered when a section first asks for it."""

    level: Level
    seed: int
    folder: Path
    executor: Executor | None
    progress: Progress

    @cached_property
    def table(self) -> Runs:
        """The runs for the fits of Table II."""
        return self._up_to_time(product(TABLE_SPIDERS, [1.0]))

    @cached_property
    def fits(self) -> Runs:
        """The runs for the fits with memory."""
        one_leg = product((ONE_LEG, CHAIN_LEG), FEW_SLOWDOWNS)
        return self._up_to_time([*product((BIPED, TRIPOD), SLOWDOWNS), *one_leg])

    @cached_property
    def laws(self) -> Laws:
        """The runs for the long-time laws on the plane."""
        hops, walkers = self.level.hops, self.level.walkers
        # More walkers shrink an error. More hops narrow a range, which is the wider at small r.
        many, long = (hops, 4 * walkers), (8 * hops, walkers)
        plans = [
            LawPlan(spider, r, *(many if r > _STRONG_SLOWDOWN else long), self.seed)
            for spider, r in product((BIPED, TRIPOD), SLOWDOWNS[1:])
        ]
        return gather_runs(plans, self.folder, self.executor, self.progress)

    def _up_to_time(self, cases: Iterable[tuple[Spider, float]]) -> Runs:
        time, many, few = self.level.time, self.level.walkers, self.level.table_walkers
        plans = [
            Plan(spider, r, time, many if spider.legs == 1 else few, self.seed)
            for spider, r in cases
        ]
        return gather_runs(plans, self.folder, self.executor, self.progress)


def gather_runs(
    plans: Sequence[SavedPlan[Result]], folder: Path, executor: Executor | None, progress: Progress
) -> dict[tuple[Spider, float], Result]:
    """Load the runs that `folder` holds; simulate and save the others."""
    folder.mkdir(parents=True, exist_ok=True)
    runs = {plan: run for plan in plans if (run := _load(plan, folder)) is not None}
    missing = [plan for plan in plans if plan not in runs]
    done, total = 0, sum(plan.cost for plan in missing)

    def report(cost: int, stage: str, part: int, whole: int) -> None:
        progress(stage, done + cost * part // whole, total)

    outcomes = (
        ((i, plan.run(partial(report, plan.cost))) for i, plan in enumerate(missing))
        if executor is None
        else exactspider.run_tasks(methodcaller("run"), missing, executor)
    )
    for index, arrays in outcomes:
        plan, archive = missing[index], io.BytesIO()
        np.savez_compressed(archive, header=json.dumps(plan.header), **arrays)
        write_in_folder(folder / plan.file_name, archive.getvalue())
        runs[plan] = plan.read(arrays)
        done += plan.cost
        progress("simulating", done, total)
    return {(plan.spider, plan.r): runs[plan] for plan in plans}


def _load(plan: SavedPlan[Result], folder: Path) -> Result | None:
    path = folder / plan.file_name
    if not path.exists():
        return None
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
            header = json.loads(str(saved["header"]))
            # The same run with more walkers serves too, and must not be overwritten.
            if header | {"walkers": min(header["walkers"], plan.walkers)} != plan.header:
                raise ValueError("it holds another run or format")
            return plan.read(saved)
    except _DAMAGE as error:
        warnings.warn(f"simulating {path} again: {error}", StorageWarning, stacklevel=2)
        return None

"""Reading the tables in data/, each file checked against its hash in datapackage.json."""

import csv
import json
from functools import cached_property
from pathlib import Path

from exactspider.errors import StorageError
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.results import (
    ClassBounds,
    ClosedClass,
    Diffusion,
    Enclosure,
    Kind,
    isotropic_tensor,
)
from exactspider.model.results.cartesian import orthonormal
from exactspider.model.spider import Spider
from exactspider.support.files.documents import sha256, warn_of_storage
from exactspider.support.numbers.inputs import exact_number, lattice_vector, words
from exactspider.support.numbers.rational import Rational

FORMAT = 1
DESCRIPTOR = "datapackage.json"
DIFFUSION_TABLE = "diffusion.csv"
UNBINDING_TABLE = "unbinding.csv"
VISITED_TABLE = "visited-law.csv"
PROVEN_DIGITS = 30

Row = dict[str, str]
_KINDS: dict[str, Kind] = {"mobile": "mobile", "caged": "caged", "frozen": "frozen"}


def data_folder() -> Path:
    """Return the shipped tables' folder: inside an installed package, or beside a checkout's."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "data"
    return installed if installed.is_dir() else package.parent / "data"


def find_shipped(spider: Spider) -> Diffusion | Enclosure | None:
    """Return the shipped result for a spider, if any; warn of damaged tables and return None."""
    if spider.lattice != "square" or not spider.has_plain_gait:
        return None
    try:
        return DataPackage(data_folder()).result(spider)
    except StorageError as error:
        warn_of_storage(f"{error}; going on without the shipped tables")
        return None


def find_shipped_b(spider: Spider) -> Approximation | None:
    """Return the shipped B of the visited sites, as `find_shipped` returns D."""
    package = DataPackage(data_folder())
    try:
        if spider.has_plain_gait and VISITED_TABLE in package.hashes:
            return next(map(b_of, rows_for(spider, package.rows(VISITED_TABLE))), None)
    except StorageError as error:
        warn_of_storage(f"{error}; going on without the shipped tables")
    return None


def rows_for(spider: Spider, rows: list[Row]) -> list[Row]:
    """Pick the rows of a spider with the plain gait."""
    key = (spider.lattice, spider.metric, str(spider.legs), str(spider.span))
    return [
        row
        for row in rows
        if (row.get("lattice", "square"), row["metric"], row["legs"], row["span"]) == key
    ]


def b_of(row: Row) -> Approximation:
    """Read B from a row of the table of visited sites."""
    return Approximation(float(row["B"]), float(row["B_error"]))


class DataPackage:
    """The tables in `folder`. Reading raises `StorageError` for a missing or altered file."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def hashes(self) -> dict[str, str]:
        """The recorded hash of each file."""
        try:
            descriptor = json.loads(self._bytes(DESCRIPTOR))
            if descriptor["formatVersion"] != FORMAT:
                raise StorageError(f"{self.folder / DESCRIPTOR} is not in format {FORMAT}")
            return {resource["path"]: resource["hash"] for resource in descriptor["resources"]}
        except (ValueError, KeyError, TypeError):
            raise StorageError(f"{self.folder / DESCRIPTOR} is damaged") from None

    def text(self, name: str) -> str:
        """Return a file's content."""
        content = self._bytes(name)
        if self.hashes.get(name) != f"sha256:{sha256(content)}":
            raise StorageError(f"{self.folder / name} does not match its hash in {DESCRIPTOR}")
        return content.decode()

    def rows(self, name: str) -> list[Row]:
        """Return the rows of a CSV file."""
        return list(csv.DictReader(self.text(name).splitlines()))

    def result(self, spider: Spider) -> Diffusion | Enclosure | None:
        """Return the result for a spider with the plain gait on the square lattice."""
        rows = rows_for(spider, self._diffusion)
        if not rows:
            return None
        count, method = int(rows[0]["configurations"]), rows[0]["method"]
        if rows[0]["status"] == "exact":
            return Diffusion(tuple(map(self._exact_class, rows)), count, method, "shipped")
        return Enclosure(tuple(map(_enclosed_class, rows)), count, PROVEN_DIGITS, method, "shipped")

    @cached_property
    def _diffusion(self) -> list[Row]:
        return self.rows(DIFFUSION_TABLE)

    def _bytes(self, name: str) -> bytes:
        try:
            return (self.folder / name).read_bytes()
        except OSError as error:
            raise StorageError(f"{self.folder / name} cannot be read ({error.strerror})") from None

    def _exact_class(self, row: Row) -> ClosedClass:
        value = exact_number(row["fraction"] or self.text(row["fraction_file"]), "D")
        tensor = isotropic_tensor(value)
        if row["tensor"]:
            xx, xy, yy = (exact_number(entry, "tensor") for entry in row["tensor"].split())
            tensor = (xx, xy), (xy, yy)
        size, at_rest = int(row["class_size"]), (Rational(0), Rational(0))
        kind = _KINDS[row["kind"]]
        return ClosedClass(size, kind, value, tensor, at_rest, _example(row), orthonormal(2))


def _example(row: Row) -> tuple[tuple[int, ...], ...]:
    return tuple(lattice_vector(site, 2, "example") for site in words(row["example"]))


def _enclosed_class(row: Row) -> ClassBounds:
    bounds = Bounds(exact_number(row["lower"], "lower"), exact_number(row["upper"], "upper"))
    return ClassBounds(int(row["class_size"]), _KINDS[row["kind"]], bounds, _example(row))

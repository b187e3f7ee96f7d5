import csv
import json
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

from exactspider import (
    Spider,
    StorageWarning,
    count_configurations,
    diffusion,
    exact_number,
    unbinding_polynomial,
)
from exactspider.datasets import audit, datapackage, lattice_unbinding_table, memory_table
from exactspider.model.bounds import Bounds
from exactspider.observables.diffusion.lookup import enclosure
from exactspider.observables.diffusion.options import Options
from exactspider.store import shipped
from exactspider.support.files.documents import sha256
from exactspider.support.progress import silent
from exactspider.tables.cells import Cell
from tests.conftest import REFERENCE
from tests.exactspider.helpers import invoke, run_python
from tests.oracles import passage as passage_oracle

DATA = shipped.data_folder()


def rows_of(name):
    with (DATA / name).open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(DATA, tmp_path / "data")


def change(folder, name, old, new, *, rehash):
    before = (folder / name).read_bytes()
    after = before.replace(old.encode(), new.encode(), 1)
    assert after != before
    (folder / name).write_bytes(after)
    if rehash:
        descriptor = folder / "datapackage.json"
        descriptor.write_text(descriptor.read_text().replace(sha256(before), sha256(after)))


def test_the_promised_rows_are_there():
    status = {
        (r["metric"], int(r["legs"]), int(r["span_squared"])): r["status"]
        for r in rows_of("diffusion.csv")
    }
    exact = [(legs, s) for s in (1, 2, 3) for legs in range(1, (s + 1) ** 2 + 1)]
    exact += [*((3, s) for s in range(4, 11)), (4, 4), (4, 5), (4, 6), (5, 4), (6, 4), (5, 5)]
    assert {status["von-neumann", legs, span**2] for legs, span in exact} == {"exact"}
    assert all(("von-neumann", legs, 16) in status for legs in range(1, 26))
    for squared in {x * x + y * y for x in range(21) for y in range(1, 21)}:
        assert (("euclidean", 2, squared) in status) == (squared <= 400)
        for legs in range(3, 7) if squared <= 25 else ():
            count = count_configurations(Spider(legs, f"sqrt({squared})", "euclidean"))
            assert (("euclidean", legs, squared) in status) == (0 < count <= 30_000)
    assert sum(path.stat().st_size for path in DATA.rglob("*")) < 5_000_000


def test_shipped_values_match_the_reference():
    rows = [r for r in REFERENCE["diffusion"] if r["lattice"] == "square" and r["legs"] < 13]
    for row in (row for row in rows if row["metric"] != "manhattan"):
        result = diffusion(Spider(row["legs"], row["span"], row["metric"]))
        assert (result.source, result.value) == ("shipped", Fraction(row["D"]))
    value = diffusion(Spider(6, 4)).value
    assert f"{value:.17f}".startswith("0.099369299769004")
    assert len(str(value).partition("/")[2]) == 31_505


def test_six_to_nine_legs_at_span_five_are_shipped():
    results = [enclosure(Spider(legs, 5), 30, Options()) for legs in range(6, 10)]
    assert {result.source for result in results} == {"shipped"}
    assert results[-1].configurations == 67_571_955
    # From a separate program in floating point.
    assert float(results[-1].bounds.lower) == pytest.approx(0.06221125932, abs=1e-11)


@pytest.mark.slow
def test_the_check_names_the_rows_that_it_did_not_recompute():
    result = invoke("data check --quick --max-configurations 1000")
    assert result.exit_code == 0
    assert f"{Spider(5, 3)}: not recomputed" in result.stdout
    assert f"{Spider(4, 3)}:" not in result.stdout


def test_the_csv_module_reads_every_value():
    for row in rows_of("diffusion.csv"):
        if row["status"] == "exact":
            lower = upper = exact_number(
                row["fraction"] or (DATA / row["fraction_file"]).read_text(), "D"
            )
        else:
            lower, upper = Fraction(row["lower"]), Fraction(row["upper"])
        assert 0 <= upper - lower <= lower / 10**30
        assert float(row["decimal"]) == pytest.approx(float(lower), rel=1e-15)
    for legs in (1, 7, 20):
        stored = [
            Fraction(r["fraction"]) for r in rows_of("unbinding.csv") if r["legs"] == str(legs)
        ]
        assert stored == unbinding_polynomial(legs).all_coeffs()[::-1]


@pytest.mark.parametrize("name", ["diffusion.csv", "unbinding.csv"])
def test_pandas_reads_the_tables(name):
    expected = [float(row["decimal"]) for row in rows_of(name)]
    assert pd.read_csv(DATA / name)["decimal"].tolist() == pytest.approx(expected, rel=1e-12)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("name", ["diffusion.csv", "unbinding.csv"])
def test_r_reads_the_tables(name):
    script = f"cat(format(read.csv('{name}')$decimal + 0, digits = 15))"
    printed = subprocess.check_output(["Rscript", "-e", script], cwd=DATA, text=True)
    expected = [float(row["decimal"]) for row in rows_of(name)]
    assert [*map(float, printed.split())] == pytest.approx(expected, rel=1e-12)


@pytest.mark.slow
def test_the_data_package_is_valid():
    import frictionless

    report = frictionless.validate(DATA / "datapackage.json")
    assert report.valid, report.flatten(["type", "note"])
    listed = json.loads((DATA / "datapackage.json").read_text())["resources"]
    assert all(resource["title"] for resource in listed)
    files = {path.relative_to(DATA).as_posix() for path in DATA.rglob("*.*")}
    assert files == {"datapackage.json", *(resource["path"] for resource in listed)}


def test_the_stored_values_written_again_give_the_same_bytes():
    package = shipped.DataPackage(DATA)
    files = datapackage.package_files(audit.stored_cells(package), audit.further_rows(package))
    assert [name for name, content in files.items() if (DATA / name).read_bytes() != content] == []


def test_a_changed_digit_is_never_served(copy, monkeypatch):
    change(copy, "diffusion.csv", "639787661/", "639787662/", rehash=False)
    monkeypatch.setattr(shipped, "data_folder", lambda: copy)
    with pytest.warns(StorageWarning, match="does not match its hash"):
        assert str(diffusion(Spider(3, 2)).value) == "639787661/3422292312"
    result = invoke(["data", "check", str(copy)])
    assert (result.exit_code, "does not match its hash" in result.stdout) == (1, True)


@pytest.mark.slow
def test_a_changed_digit_is_caught_although_the_hashes_were_renewed(copy):
    name = "fractions/von-neumann-4-3-1.txt"
    middle = (copy / name).read_text()[40:60]
    change(copy, name, middle, middle[:-1] + str(int(middle[-1]) ^ 1), rehash=True)
    result = invoke(["data", "check", "--quick", str(copy)])
    assert result.exit_code == 1
    assert f"{Spider(4, 3)}: the stored value is wrong" in result.stdout


def test_a_changed_digit_in_a_costly_fraction_is_caught():
    spider = Spider(6, 3)
    stored = diffusion(spider)
    assert stored.configurations > audit.CHEAP_CONFIGURATIONS
    wrong = replace(
        stored.classes[0], value=stored.value + Fraction(10**500, stored.value.denominator)
    )
    assert audit.cell_holds(Cell(spider, "exact", stored))
    assert not audit.cell_holds(Cell(spider, "exact", replace(stored, classes=(wrong,))))


def test_a_changed_digit_in_an_enclosure_is_caught():
    spider = Spider(20, 4)
    stored = enclosure(spider, 30, Options())
    bounds, slip = stored.classes[0].bounds, stored.bounds.lower / 10**29
    wrong = replace(stored.classes[0], bounds=Bounds(bounds.lower + slip, bounds.upper + slip))
    assert audit.cell_holds(Cell(spider, "bounds", stored))
    assert not audit.cell_holds(Cell(spider, "bounds", replace(stored, classes=(wrong,))))


def test_a_shipped_answer_loads_no_heavy_library():
    printed = run_python(
        "import sys\n"
        "from exactspider.cli.main import main\n"
        "main('diffusion --legs 3 --span 2'.split(), standalone_mode=False)\n"
        "main(['--help'], standalone_mode=False)\n"
        "print({'numpy', 'scipy', 'sympy', 'numba', 'networkx', 'matplotlib'} & set(sys.modules))"
    )
    assert printed.endswith("set()")


@pytest.mark.slow
def test_only_a_copy_from_the_first_release_may_lack_the_later_tables(copy):
    descriptor = json.loads((copy / "datapackage.json").read_text())
    later = {table.file for table in datapackage.TABLES}
    descriptor["resources"] = [r for r in descriptor["resources"] if r["path"] not in later]
    (copy / "datapackage.json").write_text(json.dumps(descriptor))
    assert invoke(["data", "check", "--quick", str(copy)]).exit_code == 1
    for resource in descriptor["resources"]:
        del resource["title"]
    (copy / "datapackage.json").write_text(json.dumps(descriptor))
    assert invoke(["data", "check", "--quick", str(copy)]).exit_code == 0


def test_shipped_lattice_unbinding_matches_a_plain_solve():
    table = pd.read_csv(DATA / "lattice-unbinding.csv", dtype={"fraction": str})
    assert table.decimal.tolist() == pytest.approx([float(Fraction(x)) for x in table.fraction])
    rows = table.query("metric == 'euclidean' and legs == 4 and span == '2' and rate == 0.01")
    expected = passage_oracle.lattice_unbinding(Spider(4, 2, "euclidean"), Fraction(1, 100))
    assert (*map(Fraction, rows.fraction),) == expected


def test_the_shipped_memory_law_matches_the_reference_and_a_change_is_caught():
    (expected,) = (row for row in REFERENCE["chain_memory_law"] if row["span"] == 4)
    table = replace(memory_table.TABLE, spiders=[Spider(3, 4, lattice="chain")])
    rows = shipped.rows_for(table.spiders[0], rows_of(table.file))
    (row,) = (row for row in rows if row["r"] == "0.25")
    for name in ("phi", "D", "A"):
        assert float(row[name]) == pytest.approx(expected[name], abs=2e-11)
    assert not list(audit.table_faults(table, rows, True, None, silent))
    row["D"] = str(float(row["D"]) + 1e-10)
    (fault,) = audit.table_faults(table, rows, True, None, silent)
    assert "wrong or missing" in fault


def test_a_changed_lattice_unbinding_time_is_caught():
    table = replace(lattice_unbinding_table.TABLE, spiders=[Spider(3, 2)])
    rows = shipped.rows_for(Spider(3, 2), rows_of(table.file))
    assert not list(audit.table_faults(table, rows, True, None, silent))
    rows[-1]["fraction"] += "1"
    (fault,) = audit.table_faults(table, rows, True, None, silent)
    assert "wrong or missing" in fault

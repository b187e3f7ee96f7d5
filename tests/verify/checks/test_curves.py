"""Tables of time and mean."""

import numpy as np
import pandas as pd
import pytest

from exactspider import InvalidValueError, Network, msd
from tests.verify.helpers import LOOSE, ROW, TIMES, TRIPOD, named
from tests.verify.outputs import SHAPE, curve, evidence, run_of, squares
from verify import check_estimate, check_file, check_positions

WALKERS = 2000
MANY = tuple(np.arange(41) / 10)


@pytest.fixture
def check(tmp_path):
    def check(rows, **options):
        (tmp_path / "data").write_text(rows if isinstance(rows, str) else rows.to_csv(index=False))
        return check_file(TRIPOD, tmp_path / "data", **{"start": ROW, **LOOSE, **options})

    return check


def table(quantity="msd", fault=None, times=TIMES, columns=("stderr",)):
    run = run_of(times, WALKERS, fault)
    rows = curve(times, squares(run) if quantity == "msd" else run.visited, quantity)
    return rows[["time", quantity, *columns]]


@pytest.mark.parametrize(
    "columns", [["stderr"], ["walkers"], ["std", "walkers"], ["std", "stderr"]]
)
@pytest.mark.parametrize("quantity", ["msd", "visited"])
@pytest.mark.parametrize(("fault", "verdict"), [(None, "pass"), ("log10_wait", "fail")])
def test_verdicts(check, quantity, columns, fault, verdict):
    assert check(table(quantity, fault, columns=columns)).verdict == verdict


def test_the_values_are_those_of_the_plain_file(check):
    plain = check_positions(TRIPOD, TIMES, run_of(TIMES, WALKERS).centres, start=ROW)
    for seen, wanted in zip(check(table()).checks, plain.checks[:3], strict=True):
        assert (seen.name, seen.exact_upper) == (wanted.name, pytest.approx(wanted.exact_upper))
        assert (seen.estimate, seen.error) == pytest.approx((wanted.estimate, wanted.error))


def test_more_times_of_the_same_walkers_are_no_more_evidence(check):
    few, many = check(table()), check(table(times=MANY))
    assert many.detectable_error > 0.95 * few.detectable_error
    assert check(table(times=MANY), tolerance=0.05).verdict == "inconclusive"


def test_a_bump_between_the_listed_times_fails(check):
    rows = table(times=MANY)
    rows.loc[rows.time.between(2.2, 2.8), "msd"] *= 1.3
    assert [c.name.endswith("more") for c in check(rows).checks if c.failed] == [True]


def test_the_starting_sites_do_not_pass_for_precision(check):
    assert check(table("visited", times=(0, 0.01))).verdict == "inconclusive"


@pytest.mark.parametrize("fault", ["starts_not_counted", "counted_per_leg", "starts_counted_again"])
def test_faulty_counts_fail(check, fault):
    assert check(table("visited", fault)[1:]).verdict == "fail"


def test_the_value_at_time_0_is_exact(check):
    report = check(table().eval("msd = msd + 0.001"))
    assert "own start" in report.checks[0].detail
    assert (report.verdict, report.diagnosis) == ("fail", ())


def test_a_mistake_is_named(check):
    assert named(check(table(fault="rate_per_leg"))) == ["clock-per-leg"]


@pytest.mark.parametrize("column", ["stderr", "walkers"])
@pytest.mark.parametrize("quantity", ["msd", "visited"])
@pytest.mark.slow
def test_with_memory_the_reference_is_simulated(check, quantity, column):
    run = run_of(TIMES, WALKERS, shape=SHAPE._replace(r=0.25))
    rows = curve(TIMES, squares(run) if quantity == "msd" else run.visited, quantity)
    rows = rows[["time", quantity, column]]
    report = check(rows, r=0.25)
    assert report.verdict == "pass"
    assert "simulated" in str(report).split("\n\n")[1]
    assert check(rows, r=0.4).verdict == "fail"


def test_one_estimate_with_memory():
    run = run_of(TIMES, WALKERS, shape=SHAPE._replace(r=0.25))
    mean, error = curve(TIMES, squares(run), "msd")[["msd", "stderr"]].iloc[-1]
    options = {"time": 4, "start": ROW, **LOOSE}
    assert check_estimate(TRIPOD, mean / 16, error / 16, r=0.25, **options).verdict == "pass"
    assert check_estimate(TRIPOD, mean, error, quantity="msd", r=0.4, **options).verdict == "fail"


@pytest.mark.parametrize("spread", [{"samples": 20_000}, {}])
@pytest.mark.parametrize(("factor", "verdict"), [(1.01, "pass"), (1.1, "fail")])
@pytest.mark.slow
def test_a_network(tmp_path, spread, factor, verdict):
    # Hops of 0.01 either way at rate 3 give <R²> = 0.0006 t.
    network = Network.from_arrays([0, 0], [0, 0], [3, 3], [[0.01], [-0.01]])
    rows = pd.DataFrame({"time": [0.1, 9], "msd": factor * np.array([0.00006, 0.0054])})
    (rows if spread else rows.assign(se=rows.msd / 99)).to_csv(tmp_path / "data", index=False)
    assert check_file(network, tmp_path / "data", tolerance=0.1, **spread).verdict == verdict


def test_a_row_that_was_never_filled_does_not_pass(check):
    rows = table()
    rows.iloc[-1, 1:] = 0
    with pytest.raises(InvalidValueError, match="error at time 4 is 0"):
        check(rows)
    assert check(rows, samples=WALKERS).verdict == "fail"


def test_rounding_is_no_fault(check):
    times = [0.01, 0.1, 4]
    means = [float(msd(TRIPOD, time, start=ROW).midpoint) for time in times]
    rows = pd.DataFrame({"time": times, "msd": means, "stderr": [1e-6, 1e-6, 1e-3]})
    assert check(rows.to_csv(index=False, float_format="%.3f")).verdict == "pass"


def test_other_spellings(check):
    rows, expected = table(), check(table()).checks[-1].estimate
    both = rows.rename(columns={"stderr": "msd_err"}).assign(visited=1, visited_err=1)
    forms = [
        (rows.set_axis(["t (s)", "<R^2>", "SEM"], axis=1), {}),
        (rows.rename(columns={"msd": "estimate"}), {"quantity": "msd"}),
        (rows.to_csv(index=False, header=False), {"kind": "curve"}),
        (rows.drop(columns="stderr"), {"samples": WALKERS}),
        (both, {"quantity": "msd"}),
        (rows.assign(x=0.01, y=-0.02, x2=1.4), {}),
        (
            rows.eval("msd = 9 * msd\nstderr = 9 * stderr\ntime = time / 5"),
            {"spacing": 3, "hop_rate": 5},
        ),
        (
            rows[1:]
            .eval("estimate = msd / 4 / time\nstderr = stderr / 4 / time")
            .drop(columns="msd"),
            {"quantity": "D"},
        ),
    ]
    for form, options in forms:
        report = check(form, **options)
        assert report.verdict == "pass"
        assert report.checks[-1].estimate == pytest.approx(
            expected * options.get("spacing", 1) ** 2
        )


@pytest.mark.parametrize("columns", [[], ["stderr"], ["walkers"]])
@pytest.mark.slow
def test_the_curves_of_several_runs_are_averaged(check, columns):
    parts = np.split(squares(run_of(TIMES, WALKERS)), 40)
    runs = [curve(TIMES, part, "msd")[["time", "msd", *columns]] for part in parts]
    last, whole = check(pd.concat(runs)).checks[2], check(table()).checks[2]
    assert last.estimate == pytest.approx(whole.estimate)
    assert last.error == pytest.approx(whole.error, rel=0.3)


def test_arrays_with_one_number_of_walkers(tmp_path, check):
    rows = table(columns=["walkers"])
    np.savez(tmp_path / "curve.npz", t=rows.time, msd=rows.msd, walkers=WALKERS)
    report = check_file(TRIPOD, tmp_path / "curve.npz", start=ROW, **LOOSE)
    assert evidence(report) == evidence(check(rows))


def test_deviations_given_as_errors_never_pass(check):
    report = check(table(columns=["std"]).rename(columns={"std": "error"}))
    assert report.verdict == "inconclusive"
    assert "standard deviations" in report.notes[-1]


def test_one_row_takes_its_quantity_or_names_the_one_that_fits(check):
    row = "time,estimate,error\n4,3.031,0.023\n"
    assert check(row, quantity="msd").verdict == "pass"
    (finding,) = check(row).diagnosis
    assert "--quantity msd" in finding.description
    (finding,) = check_estimate(TRIPOD, 0.19, 0.001, quantity="msd", time=4).diagnosis[:1]
    assert finding.mistake == "other-quantity"


def test_one_estimate_of_visited_sites():
    time, mean, error = table("visited").iloc[-1]
    options = {"quantity": "visited", "time": time, "start": ROW}
    assert check_estimate(TRIPOD, mean, error, **options).verdict == "pass"
    assert check_estimate(TRIPOD, mean * 1.05, error, **options).verdict == "fail"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time,msd\n1,0.8\n", {}, "add a column stderr.*--samples"),
        ("time,msd,std\n1,0.8,0.7\n", {}, "only with the number of walkers"),
        ("time,msd,se\n1,0.8,-0.1\n", {}, "line 2: the error is negative"),
        ("time,msd,se\n1,0.8,0\n2,1.5,0\n", {}, "error at time 1 is 0"),
        ("time,msd,se\n1,0.8,0.1\n1,0.8,0.1\n2,1,1\n", {}, "line 3 duplicates the time of line 2"),
        ("time,msd,n\n1,0.8,5\n2,1.5,9\n", {}, "line 3: 9 cannot be the number of walkers"),
        ("time,msd,visited,se\n1,0.8,5,0.1\n", {}, "choose one with --quantity"),
        ("time,msd,visited,se\n1,0.8,5,0.1\n", {"quantity": "msd"}, "name it msd_error"),
        ("time,msd,se\n1,0.8,0.1\n", {"quantity": "visited"}, "column visited is missing"),
        ("time,estimate,se\n1,0.8,0.1\n2,1.5,0.1\n", {}, "for a curve give --quantity"),
        ("time,visited,se\n1,6.5,0.1\n", {"start": None}, "--start"),
        ("time,N,se\n1,6.5,0.1\n", {"quantity": "visited"}, "column visited is missing"),
        ("1 0.8 0.1\n2 1.5 0.1\n", {}, "no header.*--columns"),
    ],
)
def test_refusals_name_their_cause(check, content, options, message):
    with pytest.raises(InvalidValueError, match=message):
        check(content, **options)

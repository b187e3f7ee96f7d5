import inspect
import json
import pickle
import pkgutil
import shutil
from importlib import import_module

import pytest

import exactspider
import verify
from tests.released import examples, surface
from tests.released.examples import SAMPLES


def recorded(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


@pytest.fixture(scope="module")
def values():
    return examples.values()


def assert_holds(released, value, where=""):
    """Compare with recorded data: new keys may appear, and only floats may differ, by 1e-12."""
    if isinstance(released, dict):
        for key, item in released.items():
            found = value[key] if isinstance(value, dict) else getattr(value, key)
            assert_holds(item, found, f"{where}/{key}")
    elif isinstance(released, list):
        assert len(value) == len(released), where
        for item, found in zip(released, value, strict=True):
            assert_holds(item, found, f"{where}[]")
    elif isinstance(released, float):
        assert value == pytest.approx(released, rel=1e-12, abs=1e-12, nan_ok=True), where
    else:
        assert examples.plain(value) == released, where


def member_breaks(released, value):
    fields = getattr(value, "__dataclass_fields__", ())
    for name, parameters in released.items():
        if name not in dir(value) and name not in fields:
            yield f"lost {name}"
        elif parameters is not None:
            for problem in surface.signature_breaks(parameters, getattr(value, name)):
                yield f"{name}: {problem}"


def test_every_module_path_imports():
    for path in recorded("modules")["paths"]:
        assert inspect.ismodule(import_module(path))


@pytest.mark.parametrize("path", recorded("names"))
def test_names_and_signatures(path):
    module = pkgutil.resolve_name(path)
    breaks = []
    for name, released in recorded("names")[path].items():
        value = getattr(module, name)
        problems = list(member_breaks(released.get("members", {}), value))
        if path in surface.PROGRAMS and name not in module.__all__:
            problems.append("left __all__")
        if released["parameters"] is not None:
            problems += surface.signature_breaks(released["parameters"], value)
        for base in released.get("bases", ()):
            if base not in [kind.__name__ for kind in value.__mro__]:
                problems.append(f"is no longer caught as {base}")
        breaks += [f"{name}: {problem}" for problem in problems]
    assert breaks == []


@pytest.mark.parametrize("name", recorded("members"))
def test_members_of_returned_values(name, values):
    assert list(member_breaks(recorded("members")[name], values[name])) == []


def test_assert_simulator_takes_its_keywords():
    case = verify.Case(
        "biped", "nothing", examples.BIPED, ((0, 0), (1, 0)), 4000, 0, (0.0, 1.0, 2.0)
    )

    def simulator(case):
        return 3 * verify.simulate(case.spider, case.times, **wanted).positions

    wanted = {"walkers": case.walkers, "start": case.start, "count_visited": False}
    report = verify.assert_simulator(
        simulator, [case], spacing=3, hop_rate=1, tolerance=0.5, false_alarm_rate=1e-4
    )
    assert (report.tolerance, report.false_alarm_rate) == (0.5, 1e-4)


def test_default_criteria(values):
    # A signature does not show the defaults of keywords that pass through **options.
    assert (values["report"].tolerance, values["report"].false_alarm_rate) == (0.05, 0.001)


@pytest.mark.parametrize("line", recorded("commands"))
def test_commands_and_options(line):
    released, current = recorded("commands")[line], surface.commands()[line]
    assert released.keys() - current.keys() == set()
    for name, option in released.items():
        assert current[name]["flag"] == option["flag"], name
        assert option["required"] or not current[name]["required"], name
        if current[name]["choices"]:
            assert set(option["choices"]) <= set(current[name]["choices"]), name
    for name, option in current.items():
        assert not option["required"] or released.keys() & option["spellings"], f"needs {name}"


@pytest.mark.parametrize("line", recorded("keys"))
def test_json_keys(line):
    current = surface.key_paths(json.loads(examples.run(line)))
    assert set(recorded("keys")[line]) - current == set()


def test_csv_columns():
    current = examples.csv_columns()
    for name, columns in recorded("columns").items():
        assert set(columns) - set(current[name]) == set(), name


@pytest.mark.parametrize("name", recorded("pickled"))
def test_pickles_load(name, values):
    loaded = pickle.loads((SAMPLES / f"{name}.pickle").read_bytes())
    assert type(loaded) is type(values[name])
    assert_holds(recorded("pickled")[name], loaded)
    # A field added since the release needs a value in old pickles too.
    assert set(surface.members(values[name])) <= set(dir(loaded))
    assert repr(loaded)


def test_a_report_opens():
    released = recorded("report")
    report = verify.Report.from_json(json.dumps(released))
    assert released.pop("version") == 1
    assert_holds(released, report)


def test_the_suite_keeps_its_cases():
    cases = json.loads(examples.run("verify suite --json"))["cases"]
    current = {case["name"]: case for case in cases}
    for case in recorded("suite")["output"]["cases"]:
        assert_holds(case, current[case["name"]], case["name"])


def test_seeded_runs_keep_their_results():
    assert_holds(recorded("seeded"), examples.seeded_runs())


@pytest.mark.filterwarnings("error")
def test_a_checkpoint_saves_work(cache_folder):
    def solve():
        steps = []
        result = exactspider.diffusion(
            exactspider.Spider(3, 5), cache=False, progress=lambda *step: steps.append(step)
        )
        return result.value, next(done for stage, done, _ in steps if stage == "Lifting")

    value, first_bits = solve()
    shutil.copytree(SAMPLES.parents[1] / "engine/cache-format-1", cache_folder, dirs_exist_ok=True)
    resumed_value, resumed_bits = solve()
    assert resumed_value == value
    assert resumed_bits > first_bits

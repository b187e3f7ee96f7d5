import inspect
import json
import pickle
import pkgutil
import shutil
from functools import cache
from importlib import import_module

import pytest

import exactspider
import verify
from tests.released import RELEASES, examples, first, second, surface
from tests.released.examples import SAMPLES

each_release = pytest.mark.parametrize("release", RELEASES)


@cache
def recorded(release, name):
    return json.loads((SAMPLES / release / f"{name}.json").read_text())


def each_entry(name):
    entries = [(release, entry) for release in RELEASES for entry in recorded(release, name)]
    return pytest.mark.parametrize(("release", "entry"), entries)


@pytest.fixture(scope="module")
def values():
    return second.values()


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


def test_every_module_path_of_the_first_release_imports():
    for path in recorded("7467162", "modules")["paths"]:
        assert inspect.ismodule(import_module(path))


@each_entry("names")
def test_names_and_signatures(release, entry):
    module = pkgutil.resolve_name(entry)
    breaks = []
    for name, released in recorded(release, "names")[entry].items():
        value = getattr(module, name)
        problems = list(member_breaks(released.get("members", {}), value))
        if entry in surface.PROGRAMS and name not in module.__all__:
            problems.append("left __all__")
        if released["parameters"] is not None:
            problems += surface.signature_breaks(released["parameters"], value)
        for base in released.get("bases", ()):
            if base not in [kind.__name__ for kind in value.__mro__]:
                problems.append(f"is no longer caught as {base}")
        breaks += [f"{name}: {problem}" for problem in problems]
    assert breaks == []


@each_entry("members")
def test_members_of_returned_values(release, entry, values):
    assert list(member_breaks(recorded(release, "members")[entry], values[entry])) == []


def test_assert_simulator_takes_its_keywords():
    case = verify.Case("biped", "nothing", first.BIPED, ((0, 0), (1, 0)), 4000, 0, (0.0, 1.0, 2.0))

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


@each_entry("commands")
def test_commands_and_options(release, entry):
    released, current = recorded(release, "commands")[entry], surface.commands()[entry]
    assert released.keys() - current.keys() == set()
    for name, option in released.items():
        assert current[name]["flag"] == option["flag"], name
        assert option["required"] or not current[name]["required"], name
        if current[name]["choices"]:
            assert set(option["choices"]) <= set(current[name]["choices"]), name
    for name, option in current.items():
        assert not option["required"] or released.keys() & option["spellings"], f"needs {name}"


@each_entry("keys")
def test_json_keys(release, entry):
    current = surface.key_paths(RELEASES[release].output(entry))
    assert set(recorded(release, "keys")[entry]) - current == set()


@each_release
def test_csv_columns(release):
    current = RELEASES[release].csv_columns()
    for name, columns in recorded(release, "columns").items():
        assert set(columns) - set(current[name]) == set(), name


@each_entry("pickled")
def test_pickles_load(release, entry, values):
    loaded = pickle.loads((SAMPLES / release / f"{entry}.pickle").read_bytes())
    assert type(loaded) is type(values[entry])
    assert_holds(recorded(release, "pickled")[entry], loaded)
    # A field added since the release needs a value in old pickles too.
    assert set(surface.members(values[entry])) <= set(dir(loaded))
    assert repr(loaded)


@each_release
def test_a_report_opens(release):
    released = dict(recorded(release, "report"))
    report = verify.Report.from_json(json.dumps(released))
    assert released.pop("version") == 1
    assert_holds(released, report)


@each_release
def test_the_suite_keeps_its_cases(release):
    cases = json.loads(examples.run("verify suite --json"))["cases"]
    current = {case["name"]: case for case in cases}
    for case in recorded(release, "suite")["output"]["cases"]:
        assert_holds(case, current[case["name"]], case["name"])


@each_release
def test_seeded_runs_keep_their_results(release):
    assert_holds(recorded(release, "seeded"), RELEASES[release].seeded_runs())


def test_a_hop_list_opens():
    network = exactspider.Network.from_file(second.HOP_LIST)
    expected = second.awkward_network().to_arrays(exact=True)
    assert examples.plain(network.to_arrays(exact=True)) == examples.plain(expected)


@pytest.mark.filterwarnings("error")
def test_a_checkpoint_saves_work(cache_folder):
    def solve():
        steps = []
        result = exactspider.diffusion(
            exactspider.Spider(3, 5), cache=False, progress=lambda *step: steps.append(step)
        )
        return result.value, next(done for stage, done, _ in steps if stage == "Lifting")

    value, first_bits = solve()
    shutil.copytree(SAMPLES / "cache-format-1", cache_folder, dirs_exist_ok=True)
    resumed_value, resumed_bits = solve()
    assert resumed_value == value
    assert resumed_bits > first_bits

"""What every public function and every command of both packages must offer."""

import inspect
import pickle
import re
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

import exactspider
import exactspider.closed_forms
import verify
from exactspider.cli.main import main as engine_program
from verify.__main__ import main as verify_program

PACKAGES = (exactspider, exactspider.closed_forms, verify)
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in PACKAGES
    for name in package.__all__
}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
PROGRAMS = {"exactspider": engine_program, "exactspider-verify": verify_program}
COMMANDS = {
    f"{title} {name}": program.get_command(None, name)
    for title, program in PROGRAMS.items()
    for name in program.modules
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_are_documented(name):
    function = PUBLIC[name]
    sections = re.split(r"^(\w[\w ]*)\n-{4,}\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(sections[1::2], sections[2::2], strict=True))
    assert ">>> " in sections["Examples"]
    assert "Returns" in sections or "Yields" in sections
    parameters = set(inspect.signature(function).parameters)
    headings = re.findall(r"^\S.*", sections.get("Parameters", ""), flags=re.MULTILINE)
    assert parameters <= set(re.findall(r"\w+", " ".join(headings)))
    assert "Raises" in sections or not parameters


@pytest.mark.parametrize("name", [*FUNCTIONS, "exactspider.Spider"])
def test_parameters_have_real_types(name):
    for parameter in inspect.signature(PUBLIC[name]).parameters.values():
        assert parameter.annotation not in (object, "object", parameter.empty), parameter
        assert str(parameter.annotation) not in ("Any", "typing.Any"), parameter


@pytest.mark.parametrize("name", FUNCTIONS)
def test_returned_types_are_exported(name):
    function = inspect.unwrap(PUBLIC[name])
    for word in re.findall(r"\w+", str(inspect.signature(function).return_annotation)):
        named = function.__globals__.get(word)
        if inspect.isclass(named) and named.__module__.startswith(("exactspider", "verify")):
            assert named in PUBLIC.values()


def options_of(function):
    names = inspect.signature(function).parameters
    return [name for name in names if name == "progress" or name.startswith("max_")]


BIPED = exactspider.Spider(2, 2, lattice="chain")
NEEDED = {"spider": BIPED, "time": 1, "times": [1], "radius": 1, "rate": 1, "start": "0 1"}
NEEDED |= {"hops": 2, "sites": 4, "legs": 2, "spans": "1..6", "r": 0.5}
WITH_OPTIONS = [
    name for name in FUNCTIONS if name.startswith("exactspider") and options_of(PUBLIC[name])
]


def called(name, **options):
    parameters = inspect.signature(PUBLIC[name]).parameters
    needed = [k for k, p in parameters.items() if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    options |= {key: NEEDED[key] for key in needed + ["spans"] * ("spans" in parameters)}
    if name == "exactspider.visited_law":
        options |= {"spider": exactspider.Spider(2, 1), "digits": 2}
    if "cache" in parameters:
        options["cache"] = False
    result = PUBLIC[name](**options)
    return list(result.edges(data=True)) if hasattr(result, "edges") else repr(result)


@pytest.mark.parametrize("name", WITH_OPTIONS)
def test_none_means_the_default_for_limits_and_progress(name):
    assert called(name, **dict.fromkeys(options_of(PUBLIC[name]))) == called(name)


# A formula counts this spider's configurations, so there is nothing to report.
@pytest.mark.parametrize("name", sorted({*WITH_OPTIONS} - {"exactspider.count_configurations"}))
def test_what_has_a_limit_reports_progress(name):
    stages = []
    called(name, progress=lambda stage, done, total: stages.append(stage))
    # The means of unbinding are solved for when they are read.
    question = name.removesuffix("_bounds").removesuffix("_formula")
    assert stages or question.endswith("lattice_unbinding")


@pytest.mark.parametrize(
    "ask",
    [
        lambda spider: exactspider.diffusion(spider, cache=False, max_configurations=3),
        lambda spider: exactspider.msd(spider, 1, max_configurations=3),
        lambda spider: exactspider.exit_time(spider, 9, max_states=3),
        lambda spider: exactspider.visited_sites(spider, 9, max_work=3),
        lambda spider: exactspider.after_hops(spider, start="uniform", hops=9, max_states=3),
        lambda spider: exactspider.diffusion_formula(spider, max_work=3),
    ],
)
def test_a_refusal_keeps_its_cause_apart_from_its_advice(ask):
    with pytest.raises(exactspider.TooLargeError) as caught:
        ask(exactspider.Spider(3, 2))
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert str(error) == f"{error.cause}; {error.advice}"
        assert "--max-" in error.advice
        assert "--max-" not in error.cause


def test_a_list_of_hops_is_pointed_to_from_arrays():
    hops = [("a", "a", 1, 1), ("a", "a", 1, -1)]
    with pytest.raises(exactspider.InvalidNetworkError, match=r"from_arrays\(\*zip\(\*hops\)\)"):
        exactspider.Network(hops)
    network = exactspider.Network.from_arrays(*zip(*hops, strict=True))
    assert exactspider.diffusion(network).value == 1


@pytest.mark.slow
def test_a_type_checker_tells_good_calls_from_bad(tmp_path):
    pytest.importorskip("mypy")
    lines = [
        "from fractions import Fraction",
        "import numpy, exactspider as es",
        "es.Spider(numpy.int64(3), 'sqrt(5)', gait={(1, 0): Fraction(1, 2)})",
        "es.msd(es.Spider(2, 2.5), 0.5, start=[(0, 0), (1, 0)]).lower.numerator",
        "es.table(range(2, 4), [1, 'sqrt(2)'])[2, 1].spider",
        "es.unbinding_variance(2, 10).numerator",
        "es.Spider(legs=[3], span=2)  # wrong",
        "es.Spider(legs=3, span=None)  # wrong",
        "es.unbinding_time(2, [10])  # wrong",
    ]
    (tmp_path / "use.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", str(tmp_path / "use.py")]
    printed = subprocess.run(command, capture_output=True, text=True).stdout
    flagged = {int(number) for number in re.findall(r"use\.py:(\d+): error", printed)}
    assert flagged == {number for number, line in enumerate(lines, 1) if "wrong" in line}


@pytest.mark.parametrize("title", COMMANDS)
def test_commands_agree_on_spellings(title):
    command = COMMANDS[title]
    for leaf in getattr(command, "commands", {title: command}).values():
        spellings = {name: option for option in leaf.params for name in option.opts}
        assert "--json" in spellings
        assert ("--time" in spellings) == ("--times" in spellings)
        for name in {"--metric", "--lattice", "--solver", "--start-on", "--format"} & {*spellings}:
            assert spellings[name].shell_complete(click.Context(leaf), ""), name


@pytest.mark.parametrize("title", PROGRAMS)
def test_help_summaries_are_whole(title):
    printed = CliRunner().invoke(PROGRAMS[title], "--help", terminal_width=60).output
    assert "..." not in printed.partition("Commands:")[2]


@pytest.mark.parametrize(
    ("title", "name", "pointer"),
    [
        ("exactspider", "check", "exactspider-verify check"),
        ("exactspider-verify", "diffusion", "exactspider diffusion"),
        ("exactspider", "nonsense", "No such command"),
    ],
)
def test_a_command_of_the_other_program_is_pointed_to(title, name, pointer):
    result = CliRunner().invoke(PROGRAMS[title], name)
    assert result.exit_code == 2
    assert pointer in result.output

"""Tables of any quantity over leg counts, spans and the quantity's own parameter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from exactspider import limits
from exactspider.errors import (
    ClassesDifferError,
    ImpossibleSpiderError,
    InvalidStartError,
    InvalidValueError,
    TooLargeError,
    UnsupportedError,
)
from exactspider.model.answer import Answer
from exactspider.model.gait import GaitLike
from exactspider.model.lattice import lattice_named, metric_named
from exactspider.model.question import Missing, Parameter, Question, R
from exactspider.model.ranges import Values, read_leg_counts, read_spans
from exactspider.model.spider import Sites, Spider
from exactspider.observables.asking import Request
from exactspider.observables.catalogue import question_named
from exactspider.observables.diffusion.options import Options
from exactspider.support.numbers.inputs import WholeNumber, significant_digits
from exactspider.support.numbers.lists import read_values
from exactspider.support.progress import Progress, silent
from exactspider.tables import cells
from exactspider.tables.grid import Table
from exactspider.tables.work import finished

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SPIDER_DEFAULTS = {
    "metric": None,
    "lattice": "square",
    "gait": None,
    "passing": True,
    "centipede": False,
}
# What stands in Python for an option of the command.
_OPTIONS_AS_KEYWORDS = {
    "span": "the keyword is spans",
    **dict.fromkeys(("jobs", "scheduler"), "pass executor=, such as one from open_executor"),
    **dict.fromkeys(("out", "format"), "use to_file or render on the result"),
}


def table(
    legs: Values,
    spans: Values | None = None,
    *,
    quantity: str = "diffusion",
    metric: str | None = None,
    lattice: str = "square",
    gait: GaitLike | None = None,
    passing: bool = True,
    centipede: bool = False,
    digits: WholeNumber | None = None,
    executor: Executor | None = None,
    cache: bool = True,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
    **parameters: Values | Sites | None,
) -> Table[Any]:
    """Return a quantity for every leg count, span and value of its parameter.

    Cells without a value are marked. Each result enters the cache as it arrives, so an
    interrupted table resumes.

    Parameters
    ----------
    legs, spans
        A value, a list, a `range`, or text such as ``"2..5"`` or ``"1,3,sqrt(10)"``. A range of
        Euclidean spans means every lattice distance in it.
    quantity
        A command's name: "diffusion", "count", "msd", "visited", "visited-law", "exit-time",
        "unbinding", which takes no spans, "lattice-unbinding" or "memory-law".
    metric, lattice, gait, passing, centipede
        As in `Spider`.
    digits
        Give correctly rounded decimals, which reach larger spiders than fractions do.
    executor
        Any `concurrent.futures.Executor`, to compute on; see `open_executor`.
    cache
        False computes afresh, without the shipped tables and the user's cache.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.
    **parameters
        The values of `time`, `radius`, `rate` or `r`, written like `legs`, and the quantity's
        other keywords, such as `start`, `attached` or `max_states`.

    Returns
    -------
    Table
        For D, one `Cell` for each spider. Otherwise one `Answer` for each spider and value.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If there are more cells than the limit.
    WorkerError
        If a worker is lost.

    Examples
    --------
    >>> [str(cell.value) for cell in table(2, "2..3", metric="euclidean")]
    ['1/4', '7/20', '3/8', '5/14']
    >>> [str(answer.value) for answer in table("2..3", quantity="unbinding", rate=[1, 10])]
    ['2', '13/2', '10/3', '281/6']
    """
    progress = progress or silent
    rules = dict(zip(_SPIDER_DEFAULTS, (metric, lattice, gait, passing, centipede), strict=True))
    options: dict[str, Any] = {k: value for k, value in parameters.items() if value is not None}
    for name in options.keys() & _OPTIONS_AS_KEYWORDS:
        raise InvalidValueError(f"table takes no {name}; {_OPTIONS_AS_KEYWORDS[name]}")
    if quantity == "diffusion":
        if options:
            raise InvalidValueError(f"a table of diffusion takes no {min(options)}")
        wanted = None if digits is None else significant_digits(digits)
        how = Options(cache, max_configurations=max_configurations)
        work = [cells.Request(spider, wanted, how) for spider in _spiders(legs, spans, rules, 1)]
        return Table(cells.fill_cells(work, executor, progress), wanted)
    question = question_named(quantity)
    values = _values(question.name, question.parameter, options)
    has_memory = R.name in question.options and R.name in options
    memories = [{R.name: r} for r in _values(quantity, R, options)] if has_memory else [{}]
    options |= {"digits": digits, "max_configurations": max_configurations}
    walkers = _walkers(question, legs, spans, rules, len(values) * len(memories))
    requests = [
        Request.read(question, walker, values, options | memory, cache)
        for walker in walkers
        for memory in memories
    ]
    answers = _answers(requests, executor, progress)
    return Table(answers, answers[0].digits, quantity)


def _values(quantity: str, parameter: Parameter | None, options: dict[str, Any]) -> list[Any]:
    """Take the values of a parameter out of the `options`, and sort them."""
    if parameter is None:
        return [None]
    if parameter.name not in options:
        raise InvalidValueError(
            f"a table of {quantity} needs --{parameter.name} ({parameter.name}= in Python)"
        )
    values = read_values(options.pop(parameter.name), parameter.name)
    return sorted(dict.fromkeys(map(parameter.read, values)), key=parameter.size)


def _admit(count: int) -> None:
    if count > limits.TABLE_CELLS:
        raise TooLargeError(
            f"the table has {count:,} cells, past the limit of {limits.TABLE_CELLS:,}"
        )


def _spiders(legs: Values, spans: Values | None, rules: dict[str, Any], each: int) -> list[Spider]:
    if spans is None:
        raise InvalidValueError("this table needs --span (spans in Python)")
    geometry = lattice_named(rules["lattice"])
    counts = read_leg_counts(legs)
    lengths = read_spans(spans, metric_named(rules["metric"], geometry), geometry)
    _admit(len(counts) * len(lengths) * each)
    return [Spider(count, span, **rules) for count in counts for span in lengths]


def _walkers(
    question: Question, legs: Values, spans: Values | None, rules: dict[str, Any], each: int
) -> Sequence[Spider | int]:
    given = ["span"] * (spans is not None) + [n for n in rules if rules[n] != _SPIDER_DEFAULTS[n]]
    if idle := [name for name in given if question.walkers == "legs" or name in question.ignores]:
        raise InvalidValueError(f"{question.name} does not depend on the {idle[0]}; leave it out")
    if question.walkers != "legs":
        return _spiders(legs, spans, rules, each)
    _admit(len(counts := read_leg_counts(legs)) * each)
    return counts


def _computed(request: Request, progress: Progress) -> dict[str | None, Answer]:
    """Compute one piece of work, and mark what cannot be had for this walker."""
    try:
        return request.computed(progress)
    except ImpossibleSpiderError as error:
        missing = Missing("impossible", str(error))
    except (UnsupportedError, ClassesDifferError, InvalidStartError) as error:
        missing = Missing("undefined", str(error))
    except TooLargeError as error:
        missing = Missing("too-large", str(error))
    found, values = {}, request.values
    if missing.status == "too-large" and (half := len(values) // 2):
        # The early part of a curve may still be within reach.
        found = _computed(replace(request, values=values[:half]), progress)
        if not isinstance(found[values[half - 1]].value, Missing):
            found |= _computed(replace(request, values=values[half:]), progress)
    numbers = dict.fromkeys(request.question.outputs, missing)
    return {value: request.answer(value, numbers) for value in values} | found


def _answers(
    requests: Sequence[Request], executor: Executor | None, progress: Progress
) -> tuple[Answer, ...]:
    """Only this process uses the cache, so workers need share no files."""
    found = [request.stored() for request in requests]
    parts = [(n, part) for n, request in enumerate(requests) for part in request.parts(found[n])]
    work = [(part, part.walker) for _, part in parts]
    for position, answers in finished(_computed, work, executor, progress):
        number, part = parts[position]
        found[number] |= answers
        part.remember(answers.values())
    answers_in_order = tuple(
        own[v] for r, own in zip(requests, found, strict=True) for v in r.values
    )
    reasons = [a.value for a in answers_in_order if isinstance(a.value, Missing)]
    if len(reasons) == len(answers_in_order) and {r.status for r in reasons} == {"undefined"}:
        raise UnsupportedError(reasons[0].note)
    return answers_in_order

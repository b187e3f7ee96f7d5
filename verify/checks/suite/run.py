"""Running a simulator over the cases."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider import InvalidDataError, InvalidValueError
from exactspider.support.files.columns import Account
from exactspider.support.files.outputs import FilePath
from verify.checks.files import judge_data
from verify.checks.suite.cases import Case, standard_cases
from verify.checks.suite.merging import merge
from verify.options import TOLERANCE, Setup, SuiteOptions
from verify.reading.form import Form
from verify.reading.formats.arrays import (
    NamedColumns,
    column_names,
    event_columns,
    finite_array,
    read_named,
    table_from_columns,
)
from verify.reading.formats.sources import read_source
from verify.reading.records import Block, Data
from verify.reporting.report import Report

Simulator: TypeAlias = Callable[[Case], ArrayLike | NamedColumns | FilePath]


def _loaded(case: Case, output: Any, form: Form) -> Data:
    """Read whatever a simulator returned."""
    if output is None:
        raise InvalidDataError("the simulator returned None")
    if isinstance(output, str | os.PathLike):
        return read_source(output, form)
    if isinstance(output, Mapping):
        is_block = "positions" in output and {"time", "times", "t"}.isdisjoint(output)
        return read_named({"times": case.times, **output} if is_block else output, form)
    if case.hops:
        output = event_columns(output, form.dimension)
    if column_names(output) is None:
        return Block(
            np.array(case.times, float), finite_array(output, "positions"), None, Account()
        )
    return table_from_columns(output, form)


def check_simulator(
    simulator: Simulator,
    cases: Iterable[Case] | None = None,
    *,
    memory: bool = False,
    **options: Unpack[SuiteOptions],
) -> Report:
    """Run a simulator over a set of cases, and give one report.

    Parameters
    ----------
    simulator
        Called with each `Case`. It returns an array as `check_positions` takes it, named columns,
        the path of a file, or ``{"positions": ..., "visited": ...}`` to have its counts of visited
        sites checked too. For a case with `hops` it returns an event log.
    cases
        By default, `standard_cases` for the tolerance.
    memory
        Whether the default cases include two with memory, whose `r` is not 1. They ask for
        positions, and are held against a simulation.
    **options
        `spacing`, `hop_rate`, `tolerance`, `false_alarm_rate`, `reference_walkers` and `progress`,
        as in `CheckOptions`. The simulator is asked for times in its own unit.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If the simulator's output is malformed. The message names the case.

    Examples
    --------
    >>> from verify import simulate, standard_cases
    >>> def too_fast(case):
    ...     times = [2 * time for time in case.times]
    ...     return simulate(case.spider, times, walkers=case.walkers).positions
    >>> check_simulator(too_fast, standard_cases()[:1]).verdict
    'fail'
    """
    if cases is None:
        tolerance = options.get("tolerance", TOLERANCE)
        cases = standard_cases(tolerance=tolerance, memory="positions" if memory else False)
    elif memory:
        raise InvalidValueError('with cases of your own, give standard_cases memory="positions"')
    cases = tuple(cases)
    if not callable(simulator):
        raise InvalidValueError("the simulator must be a function that takes a Case")
    if not cases or not all(isinstance(case, Case) for case in cases):
        raise InvalidValueError("cases must be one or more of the Case that standard_cases lists")
    if len({case.name for case in cases}) < len(cases):
        raise InvalidValueError("the cases must have different names")
    setups = [Setup.read(case.spider, start=case.start, r=case.r, **options) for case in cases]
    criteria = setups[0].criteria
    share = replace(criteria, false_alarm_rate=criteria.false_alarm_rate / len(cases))
    reports = {}
    for case, given in zip(cases, setups, strict=True):
        setup = replace(given, criteria=share, in_suite=True)
        asked = replace(case, times=tuple(time / setup.hop_rate for time in case.times))
        form = Form(case.spider.dimension, "events" if case.hops else "positions")
        load = partial(_loaded, asked, simulator(asked), replace(form, progress=setup.progress))
        try:
            reports[case.name] = judge_data(load, setup, form)
        except InvalidDataError as error:
            raise InvalidDataError(f"{case.name}: {error}") from None
    return merge(reports, criteria)


def assert_simulator(
    simulator: Simulator,
    cases: Iterable[Case] | None = None,
    *,
    memory: bool = False,
    **options: Unpack[SuiteOptions],
) -> Report:
    """Make a test fail unless a simulator passes.

    Parameters
    ----------
    simulator, cases, memory, **options
        As in `check_simulator`.

    Returns
    -------
    Report
        The report, whose verdict is a pass.

    Raises
    ------
    AssertionError
        If the verdict is a failure or inconclusive. The message is the report.
    InvalidDataError
        If the simulator's output is malformed.

    Examples
    --------
    >>> from verify import simulate, standard_cases
    >>> def simulator(case):
    ...     return simulate(case.spider, case.times, walkers=case.walkers).positions
    >>> assert_simulator(simulator, standard_cases()[:1]).verdict
    'pass'
    """
    __tracebackhide__ = True
    report = check_simulator(simulator, cases, memory=memory, **options)
    if not report:
        raise AssertionError(str(report))
    return report

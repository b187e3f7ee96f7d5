"""A mean against time, with its standard errors or the number of walkers behind it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.files.columns import refuse_cut_short
from exactspider.support.numbers.arrays import Floats
from verify.options import Setup
from verify.reading.form import Form
from verify.reading.layouts.kinds import mean_of
from verify.reading.layouts.trajectories import rows_by_walker
from verify.reading.precision import time_precision
from verify.reading.records import Records


@dataclass(frozen=True)
class Curve:
    """The `means` of "msd" or "visited" at rising `times`, in the user's units.

    Attributes
    ----------
    rounding
        How far printing, of itself or of its time, may have moved each mean.
    errors
        The standard errors, if known, allowing for their own rounding.
    samples
        The number of values behind each error or, without errors, of walkers behind each mean.
    runs
        The curves that were averaged, one a row.
    """

    quantity: str
    times: Floats
    means: Floats
    rounding: Floats
    errors: Floats | None
    samples: Floats | None
    runs: Floats


def _half_place(values: Floats) -> Floats:
    """Return half a unit of the last printed digit. Whole numbers are taken as exact."""
    flat = np.abs(values).ravel()
    if not (flat % 1).any() and flat.max() < 100:
        return np.zeros(values.shape)
    return np.asarray(time_precision(np.unique(flat)).at(np.abs(values)) / 2)


def _spread(table: Records, value: str, kind: str, *, keep_zeros: bool) -> Floats | None:
    """Return the errors or deviations of the column `value`, as large as rounding allows."""
    name = f"{value}.{kind}" if f"{value}.{kind}" in table.columns else kind
    if name not in table.columns:
        return None
    column = table.not_negative(name)
    return np.where(keep_zeros & (column == 0), 0, column + _half_place(column))


def _counts(table: Records, form: Form) -> Floats | None:
    if form.samples:
        return np.full(len(table), form.samples / len(table.codes("walker")[1]))
    if (counts := table.columns.get("samples")) is None:
        return None
    # The fewer walkers reach a time, the fewer there are; a count that rises is something else.
    rises = np.r_[False, (np.diff(counts) > 0) & (np.diff(table.columns["time"]) > 0)]
    if (wrong := (counts < 1) | (counts % 1 != 0) | rises).any():
        row = int(wrong.argmax())
        refuse_cut_short(table.where(row), table.doubtful, "has an odd number of walkers")
        raise InvalidDataError(
            f"{table.where(row)}: {counts[row]:g} cannot be the number of walkers, which is whole "
            "and does not rise with time; name the columns with --columns, or give --samples"
        )
    return counts


def _errors_and_counts(table: Records, value: str, form: Form) -> tuple[Floats | None, ...]:
    counts = _counts(table, form)
    # Where the error is written as 0, the number of walkers can stand in for it.
    spread = partial(_spread, table, value, keep_zeros=counts is not None)
    if (errors := spread("error")) is None and (deviations := spread("deviation")) is not None:
        if counts is None:
            raise InvalidDataError(
                "a standard deviation gives the error only with the number of walkers; give "
                "--samples, or name the column stderr if it holds the standard error of the mean"
            )
        errors = deviations / np.sqrt(counts)
    return errors, counts


def _share_from_times(times: Floats, setup: Setup) -> Floats:
    """Bound the relative change of a mean while its time moves within the printed precision.

    A mean grows no faster than the time, or than its square where there may be drift or memory.
    """
    is_plain = setup.network is None and setup.r == 1 and setup.spider.has_symmetric_gait
    half = time_precision(times).at(times) / 2
    ratios = times / np.where(times > 0, times - half, 1)
    return np.where(times > 0, ratios ** (1 if is_plain else 2) - 1, 0)


def curve_from_table(table: Records, setup: Setup, form: Form) -> Curve:
    """Arrange one curve, or average those of several runs."""
    value = mean_of(table, form)
    clock, values = table.not_negative("time"), table.columns[value]
    if clock.max() == 0:
        raise InvalidDataError("there are no values after time 0")
    if "walker" not in table.columns and len(np.unique(clock)) < len(clock):
        order = np.argsort(clock, kind="stable")
        first, second = order[np.diff(clock[order]).argmin() :][:2]
        raise InvalidDataError(f"{table.where(second)} duplicates the time of {table.where(first)}")
    errors, counts = _errors_and_counts(table, value, form)
    times, cells = rows_by_walker(table)
    rows = cells[:, :, 0]
    runs, weights = values[rows], np.ones(rows.shape) if counts is None else counts[rows]
    shares = weights / weights.sum(axis=0)
    samples = None if counts is None else weights.sum(axis=0).round()
    if errors is not None:
        errors = np.sqrt(((shares * errors[rows]) ** 2).sum(axis=0))
    elif counts is None and len(runs) > 1:
        errors = runs.std(axis=0, ddof=1) / len(runs) ** 0.5
        samples = np.full(len(times), float(len(runs)))
    elif counts is None:
        raise InvalidDataError(
            "a mean cannot be judged without its error; add a column stderr, "
            "or give the number of walkers with --samples"
        )
    unit = 2 * form.dimension * times if form.quantity == "D" else 1
    quantity = "visited" if "visited" in (value, form.quantity) else "msd"
    means, rounding = unit * (shares * runs).sum(axis=0), unit * _half_place(runs).max(axis=0)
    if form.times_are_rounded:
        gains = means - (setup.spider.legs if quantity == "visited" else 0)
        rounding += np.abs(gains) * _share_from_times(times, setup)
    return Curve(
        quantity, times, means, rounding, None if errors is None else unit * errors, samples, runs
    )

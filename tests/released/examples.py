"""Running a recorded command line, and turning a value into data that can be recorded."""

import dataclasses
import pkgutil
import shlex
from fractions import Fraction
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from tests.released.surface import PROGRAMS

SAMPLES = Path(__file__).parent / "samples"


def run(line):
    program, *arguments = shlex.split(line)
    result = CliRunner().invoke(pkgutil.resolve_name(PROGRAMS[program]), arguments)
    assert result.exit_code == 0, (line, result.output, result.exception)
    return result.stdout


def plain(value):
    """Turn a value into JSON data: a dataclass becomes its public fields."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Fraction):
        return f"{value.numerator}/{value.denominator}"
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {name: plain(item) for name, item in fields.items() if _is_shown(name, item)}
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, int | float | str | None) else str(value)


def _is_shown(name, value):
    """Leave out private fields, and objects that print only their address."""
    return not name.startswith("_") and type(value).__repr__ is not object.__repr__

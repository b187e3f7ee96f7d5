"""Options that name files. Together they keep a command from writing over what it reads."""

import os
from contextlib import suppress
from typing import Any

import click

from exactspider.errors import InvalidValueError
from exactspider.support.files.outputs import Format, check_output, descriptor_of


def _identity(name: str, stream: int) -> object:
    """Return what all names of one file share. ``-`` stands for the standard `stream`."""
    with suppress(OSError, ValueError):
        status = os.fstat(stream) if name == "-" else os.stat(name)
        return status.st_dev, status.st_ino
    return name if name == "-" else os.path.realpath(name)


def _named(context: click.Context, role: str) -> dict[object, str]:
    """Return the inputs or the outputs that the command line has named so far, by identity."""
    named: dict[object, str] = context.meta.setdefault(f"{__name__}.{role}", {})
    return named


class InputPath(click.Path):
    """A file or folder that the command reads, or ``-``. Its `role` is as in "being checked".

    Its option must be eager, so that it is known before any output is.
    """

    def __init__(self, role: str, *, dir_okay: bool = False) -> None:
        super().__init__(dir_okay=dir_okay, allow_dash=True, readable=False)
        self.role = role

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        names = [str(super().convert(value, param, ctx))]
        with suppress(OSError):
            # A folder's files may be links to an output elsewhere.
            names += [entry.path for entry in os.scandir(names[0])]
        if ctx:
            _named(ctx, "inputs").update({_identity(name, 0): self.role for name in names})
        return names[0]


class OutputPath(click.Path):
    """A file that the command writes in this `format`. Standard output comes back as ``-``."""

    def __init__(self, format: Format) -> None:
        super().__init__(allow_dash=True, readable=False)
        self.format = format

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        name = os.fspath(value)
        if not ctx or not param or ctx.resilient_parsing:
            return str(name)
        inputs, outputs, identity = (
            _named(ctx, "inputs"),
            _named(ctx, "outputs"),
            _identity(name, 1),
        )
        # A terminal or /dev/null may be both read and written.
        if name != "-" and (os.path.isfile(name) or not os.path.exists(name)):
            if role := inputs.get(identity):
                raise InvalidValueError(f"cannot write {name}: it is the file {role}")
            if role := inputs.get(_identity(os.path.dirname(name) or ".", 1)):
                raise InvalidValueError(f"cannot write {name}: it is in the folder {role}")
        if identity in outputs and name != os.devnull:
            raise InvalidValueError(f"{outputs[identity]} and {param.opts[0]} name the same file")
        outputs[identity] = param.opts[0]
        check_output(name, self.format)
        return "-" if self.format.is_text and descriptor_of(name) == 1 else str(name)

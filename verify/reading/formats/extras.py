"""The libraries of the extra ``formats``."""

import importlib
from typing import Any

from exactspider import MissingExtraError


def import_extra(module: str, files: str) -> Any:
    """Import a module that such `files` need, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingExtraError(
            f"{files} need {module.partition('.')[0]}: run pip install '.[formats]' in "
            "exactspider's folder, or save the table as CSV"
        ) from None

"""The one form in which every command gives its numbers as JSON or CSV."""

from collections.abc import Iterable, Mapping
from typing import Any

# The version of every command's JSON.
JSON_VERSION = 1
VALUE_KEYS = ("status", "decimal", "exact", "lower", "upper", "error")


def with_numbers(keys: Mapping[str, Any], records: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """Complete a command's JSON."""
    return {"version": JSON_VERSION, **keys, "numbers": list(records)}


def number_record(
    quantity: str, name: str, setting: Mapping[str, Any], status: str, **texts: str | None
) -> dict[str, Any]:
    """Describe one number. The `setting` holds the walker's fields and the parameters."""
    values = dict.fromkeys(VALUE_KEYS) | {"status": status, **texts}
    return {"quantity": quantity, "name": name, **setting, **values}


def estimate_record(
    quantity: str, name: str, setting: Mapping[str, Any], value: float, error: float | None
) -> dict[str, Any]:
    """Describe a number that is not proven."""
    spread = None if error is None else repr(float(error))
    return number_record(
        quantity, name, setting, "estimate", decimal=repr(float(value)), error=spread
    )

"""What the modes of exactspider-verify simulate share."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from types import SimpleNamespace
from typing import Any

import click

import exactspider
from exactspider.cli.toolkit import echo_json, progress_bar, walker_record
from exactspider.support.numbers.records import JSON_VERSION, estimate_record

# The quantity, the number's name, its `Estimate`, and the parameters that only it has.
Named = tuple[str, str, Any, dict[str, Any]]


class Request(SimpleNamespace):
    """The command's options, as attributes."""

    @contextmanager
    def running(self) -> Iterator[dict[str, Any]]:
        """Give the arguments that every estimator takes, with workers and a bar of progress."""
        with exactspider.open_executor(self.jobs, self.scheduler) as pool, progress_bar() as bar:
            yield {"walkers": self.walkers, "seed": self.seed, "executor": pool, "progress": bar}

    def echo_lines(self, *lines: str) -> None:
        """Print the lines that are not empty, and keep them out of a CSV on standard output."""
        click.echo("\n".join(filter(None, lines)), err="-" in (self.out, self.visited_out))

    def echo_json(
        self, keys: dict[str, Any], setting: dict[str, Any], named: Iterable[Named]
    ) -> None:
        """Print a mode's own `keys`, and the `numbers` of every command in their `setting`."""
        r = exactspider.exact_number(self.r, "r")
        memory = {} if r == 1 else {"r": str(r), "start_on": self.start_on}
        setting = walker_record(self.walker) | memory | setting | {"seed": self.seed}
        numbers = [
            estimate_record(quantity, name, setting | own, mean.value, record(mean)["error"])
            for quantity, name, mean, own in named
        ]
        shared = {"version": JSON_VERSION, "spider": repr(self.walker), "seed": self.seed}
        echo_json(shared | keys | {"numbers": numbers})


def record(mean: Any) -> dict[str, Any]:
    """Describe an `Estimate` for JSON, which cannot hold the infinite error of a single walker."""
    return asdict(mean) | {"error": mean.error if math.isfinite(mean.error) else None}

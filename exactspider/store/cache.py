"""The user's cache of results: one checksummed JSON file for each."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from exactspider.errors import ExactSpiderError, StorageError
from exactspider.model.answer import Answer
from exactspider.model.question import Numbers
from exactspider.model.results import Diffusion, Enclosure
from exactspider.model.spider import Spider
from exactspider.store.records import (
    Record,
    read_result,
    read_spider,
    read_value,
    result_record,
    spider_record,
    stored_value,
    walker_identity,
)
from exactspider.support.files.documents import (
    cache_folder,
    read_document,
    save_document,
    sha256,
    warn_of_storage,
)

if TYPE_CHECKING:
    from exactspider.network.graph import Network

FORMAT = 1
Stored = TypeVar("Stored")

# The cache folder may be shared with other files, so only names like ours are listed or deleted.
_OWN_FILE = re.compile(r"[0-9a-f]{64}(-exact|-bounds|-answer)?\.json(\.[0-9a-f]{16}\.partial)?")


class Entry(NamedTuple):
    """A file in the cache."""

    path: Path
    size: int
    description: str


def checkpoint_folder() -> Path:
    """Return the folder in which unfinished solves are kept."""
    return cache_folder() / "checkpoints"


def _results_folder() -> Path:
    return cache_folder() / f"results-v{FORMAT}"


def _path(subject: Record, kind: str) -> Path:
    return _results_folder() / f"{sha256(json.dumps(subject, sort_keys=True).encode())}-{kind}.json"


def _loaded(
    kind: str, key: str, subject: Record, read: Callable[[Record], Stored]
) -> Stored | None:
    """Read the entry whose `key` holds this `subject`; warn of a damaged one and return None."""
    path = _path(subject, kind)
    try:
        if (content := read_document(path, FORMAT)) is None:
            return None
        with suppress(KeyError, TypeError, AttributeError, ValueError):
            if content[key] != subject:
                raise StorageError(f"{path} belongs to another request")
            return read(content)
        raise StorageError(f"{path} is damaged")
    except StorageError as error:
        warn_of_storage(f"{error}; computing the result again")
        return None


def load(walker: Spider | Network, *, exact: bool) -> Diffusion | Enclosure | None:
    """Return the stored exact result for D, or its enclosure."""
    gram = walker.geometry.gram if isinstance(walker, Spider) else walker.gram

    def read(content: Record) -> Diffusion | Enclosure:
        if ("digits" in content["result"]) == exact:
            raise ValueError
        return read_result(content["result"], "cache", gram)

    return _loaded("exact" if exact else "bounds", "spider", walker_identity(walker), read)


def store(walker: Spider | Network, result: Diffusion | Enclosure) -> None:
    """Keep a result for D; warn if that fails."""
    subject, kind = walker_identity(walker), "exact" if isinstance(result, Diffusion) else "bounds"
    save_document(
        _path(subject, kind), FORMAT, {"spider": subject, "result": result_record(result)}
    )


def _question_of(answer: Answer, names: Iterable[str]) -> Record:
    asked = {"quantity": answer.quantity, "names": list(names)}
    return asked | {**answer.setting, "digits": answer.digits}


def load_numbers(asked: Answer, names: Iterable[str]) -> Numbers | None:
    """Return the stored numbers of these `names`, for the setting of `asked`."""

    def read(content: Record) -> Numbers:
        return {name: read_value(record) for name, record in content["numbers"].items()}

    return _loaded("answer", "question", _question_of(asked, names), read)


def store_numbers(answer: Answer) -> None:
    """Keep an answer; warn if that fails."""
    numbers = {name: stored_value(value) for name, value in answer.numbers.items()}
    question = _question_of(answer, numbers)
    save_document(_path(question, "answer"), FORMAT, {"question": question, "numbers": numbers})


def entries() -> list[Entry]:
    """List the results, checkpoints and leftovers in the cache."""
    found = []
    for path in _own_files():
        with suppress(FileNotFoundError):
            found.append(Entry(path, path.stat().st_size, _describe(path)))
    return sorted(found, key=lambda entry: entry.description)


def clear() -> int:
    """Delete the cache's own files; return how many there were."""
    paths = list(_own_files())
    for path in paths:
        path.unlink(missing_ok=True)
    return len(paths)


def _own_files() -> Iterator[Path]:
    for folder in (_results_folder(), checkpoint_folder()):
        yield from (path for path in folder.glob("*") if _OWN_FILE.fullmatch(path.name))


def _question_text(question: Record) -> str:
    spider = read_spider(question) if "span" in question else None
    hidden = {"quantity", "names", *(spider_record(spider) if spider else ())}
    rest = (f"{k} {str(v)[:16]}" for k, v in question.items() if k not in hidden and v is not None)
    return ", ".join([f"{spider}: " * bool(spider) + question["quantity"], *rest])


def _describe(path: Path) -> str:
    if path.suffix != ".json":
        return "unfinished write"
    if path.parent == checkpoint_folder():
        return "checkpoint of an unfinished solve"
    try:
        content = read_document(path, FORMAT) or {}
        if "question" in content:
            return _question_text(content["question"])
        subject, digits = content["spider"], content["result"].get("digits")
        walker = read_spider(subject) if "span" in subject else f"network {subject['network'][:16]}"
    except (ExactSpiderError, TypeError, KeyError, AttributeError):
        return "damaged entry"
    return f"{walker}: {f'{digits} digits' if digits else 'exact'}"

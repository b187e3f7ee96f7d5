"""The user's cache of results: one checksummed JSON file for each."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from exactspider.errors import ExactSpiderError, StorageError
from exactspider.model.answer import Answer
from exactspider.model.lattice import lattice_named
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
)
from exactspider.support.storage import (
    cache_folder,
    read_document,
    save_document,
    sha256,
    warn_of_storage,
)

FORMAT = 1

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


def _path(spider: Spider, exact: bool) -> Path:
    key = sha256(json.dumps(spider_record(spider), sort_keys=True).encode())
    return _results_folder() / f"{key}-{'exact' if exact else 'bounds'}.json"


def load(spider: Spider, *, exact: bool) -> Diffusion | Enclosure | None:
    """Return the stored exact result or enclosure; warn of a damaged one and return None."""
    path = _path(spider, exact)
    try:
        content = read_document(path, FORMAT)
        if content is None:
            return None
        result = _read_entry(path, content)
        if content["spider"] != spider_record(spider) or isinstance(result, Diffusion) != exact:
            raise StorageError(f"{path} belongs to another request")
    except StorageError as error:
        warn_of_storage(f"{error}; computing the result again")
        return None
    return result


def store(spider: Spider, result: Diffusion | Enclosure) -> None:
    """Keep a result; warn if that fails."""
    content = {"spider": spider_record(spider), "result": result_record(result)}
    save_document(_path(spider, isinstance(result, Diffusion)), FORMAT, content)


def _question_of(answer: Answer) -> Record:
    return {"quantity": answer.quantity, **answer.setting, "digits": answer.digits}


def _answer_path(question: Record) -> Path:
    return (
        _results_folder() / f"{sha256(json.dumps(question, sort_keys=True).encode())}-answer.json"
    )


def load_numbers(asked: Answer) -> Numbers | None:
    """Return the stored numbers for the setting of `asked`; warn of damage and return None."""
    path = _answer_path(question := _question_of(asked))
    try:
        if (content := read_document(path, FORMAT)) is None:
            return None
        with suppress(KeyError, TypeError, AttributeError, ValueError):
            if content["question"] == question:
                return {name: read_value(record) for name, record in content["numbers"].items()}
        raise StorageError(f"{path} is damaged, or belongs to another request")
    except StorageError as error:
        warn_of_storage(f"{error}; computing the result again")
        return None


def store_numbers(answer: Answer) -> None:
    """Keep an answer; warn if that fails."""
    numbers = {name: stored_value(value) for name, value in answer.numbers.items()}
    question = _question_of(answer)
    save_document(_answer_path(question), FORMAT, {"question": question, "numbers": numbers})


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


def _read_entry(path: Path, content: Record) -> Diffusion | Enclosure:
    try:
        gram = lattice_named(content["spider"]["lattice"]).gram
        return read_result(content["result"], "cache", gram)
    except (KeyError, TypeError, ExactSpiderError):
        raise StorageError(f"{path} is damaged") from None


def _question_text(question: Record) -> str:
    spider = read_spider(question) if "span" in question else None
    hidden = {"quantity", *(spider_record(spider) if spider else ())}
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
        result, spider = _read_entry(path, content), read_spider(content["spider"])
    except (ExactSpiderError, TypeError, KeyError):
        return "damaged entry"
    return f"{spider}: {'exact' if isinstance(result, Diffusion) else f'{result.digits} digits'}"

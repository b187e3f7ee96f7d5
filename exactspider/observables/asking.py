"""Asking any declared question: from the cache where it has the answer, and else by computing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactspider.errors import InvalidValueError
from exactspider.model.answer import Answer
from exactspider.model.question import Missing, Numbers, Question, R
from exactspider.model.spider import Spider
from exactspider.store import cache as user_cache
from exactspider.store.records import Record, walker_identity
from exactspider.support.numbers.inputs import significant_digits
from exactspider.support.progress import Progress, silent
from exactspider.support.wording import listed

if TYPE_CHECKING:
    from exactspider.network.graph import Network


def _as_setting(value: Any) -> Any:
    """Write a start or another option as it stands in JSON."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(value)
    sites = (
        site if isinstance(site, Iterable) and type(site) is not str else [site] for site in value
    )
    return " ".join(",".join(map(str, site)) for site in sites)


@dataclass(frozen=True)
class Request:
    """A `question` about one walker, at some `values` of its parameter."""

    question: Question
    walker: Spider | Network | int
    values: tuple[str | None, ...]
    options: Mapping[str, Any]
    cache: bool = True

    @classmethod
    def read(
        cls,
        question: Question,
        walker: Spider | Network | int,
        values: Iterable[Any],
        options: Mapping[str, Any],
        cache: bool,
    ) -> Request:
        """Validate the values, and refuse an option that the question does not take."""
        given = {name: value for name, value in options.items() if value is not None}
        if unknown := [name for name in given if name not in question.options]:
            parameter = [question.parameter.name] if question.parameter else []
            taken = [name for name in (*parameter, *question.options) if name != "cache"]
            raise InvalidValueError(
                f"{question.name} takes no {unknown[0]}, only {listed(taken, 'and')}"
            )
        if (digits := given.get("digits", question.digits)) is not None:
            given["digits"] = significant_digits(digits)
        if R.name in given:
            given |= {
                R.name: R.read(given[R.name]),
                "start_on": given.get("start_on", "substrates"),
            }
        if "cache" in question.options:
            given["cache"] = cache
        texts = tuple(map(question.parameter.read, values)) if question.parameter else (None,)
        return cls(question, walker, texts, given, cache)

    @cached_property
    def _walker_setting(self) -> Record:
        return walker_identity(self.walker)

    def setting(self, value: str | None) -> Record:
        """Describe all that the numbers depend on. Limits and digits are no part of that."""
        at = {self.question.parameter.name: value} if self.question.parameter else {}
        chosen = {
            name: _as_setting(option)
            for name, option in self.options.items()
            if name not in ("digits", "cache") and not name.startswith("max_")
        }
        return self._walker_setting | at | chosen

    def answer(self, value: str | None, numbers: Numbers, source: str = "computed") -> Answer:
        """Put numbers into their setting."""
        digits = self.options.get("digits")
        return Answer(self.question.name, self.setting(value), numbers, digits, source)

    def stored(self) -> dict[str | None, Answer]:
        """Return the answers that the cache has, by the parameter's value."""
        found = {}
        for value in self.values if self.cache else ():
            if numbers := user_cache.load_numbers(self.answer(value, {}), self.question.outputs):
                found[value] = self.answer(value, numbers, "cache")
        return found

    def parts(self, known: Mapping[str | None, Answer]) -> Iterator[Request]:
        """Split what is not `known` into pieces of work, the largest first."""
        missing = [value for value in dict.fromkeys(self.values) if value not in known]
        if self.question.is_curve:
            yield from [replace(self, values=tuple(missing))] if missing else []
            return
        if (parameter := self.question.parameter) and len(missing) > 1:
            # A refusal then costs no work.
            missing.sort(key=lambda value: parameter.size(str(value)), reverse=True)
        yield from (replace(self, values=(value,)) for value in missing)

    def computed(self, progress: Progress = silent) -> dict[str | None, Answer]:
        """Compute every answer."""
        found = self.question.function(self.walker, self.values, progress=progress, **self.options)
        return {v: self.answer(v, numbers) for v, numbers in zip(self.values, found, strict=True)}

    def remember(self, answers: Iterable[Answer]) -> None:
        """Keep the answers that a higher limit would not add to."""
        for answer in answers if self.cache else ():
            if not any(isinstance(value, Missing) for value in answer.numbers.values()):
                user_cache.store_numbers(answer)

    def answers(self, progress: Progress = silent) -> list[Answer]:
        """Return an answer for each value."""
        found = self.stored()
        for done, part in enumerate(parts := [*self.parts(found)]):
            progress("Values", done, len(parts))
            found |= (computed := part.computed(progress))
            self.remember(computed.values())
        return [found[value] for value in self.values]

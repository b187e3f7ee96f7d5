"""The questions that have a command of their own, and can be tabulated."""

from importlib import import_module

from exactspider.model.question import Question
from exactspider.support.numbers.inputs import one_of

# Where each is declared. D has closed classes, shipped tables and solvers to choose, and so keeps
# its own command and table.
_DECLARED = {
    "count": "counting.COUNT",
    "msd": "msd.question.MSD",
    "visited": "visited.question.VISITED",
    "visited-law": "visited.question.VISITED_LAW",
    "exit-time": "passage.question.EXIT_TIME",
    "unbinding": "unbinding.question.UNBINDING",
    "lattice-unbinding": "unbinding.question.LATTICE_UNBINDING",
    "memory-law": "memory.question.MEMORY_LAW",
}
QUESTIONS = tuple(_DECLARED)
QUANTITIES = ("diffusion", *QUESTIONS)


def question_named(name: str) -> Question:
    """Return a question's declaration, which loads no heavy library."""
    module, _, attribute = _DECLARED[one_of(name, "quantity", QUANTITIES)].rpartition(".")
    question: Question = getattr(import_module(f"{__package__}.{module}"), attribute)
    return question

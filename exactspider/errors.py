"""The errors exactspider raises on purpose, one class per cause."""


class ExactSpiderError(Exception):
    """Base of every error that exactspider raises on purpose.

    Its message is the `cause`, followed by the `advice` on a limit if there is any.
    """

    def __init__(self, cause: str = "", *, advice: str = "") -> None:
        super().__init__(f"{cause}; {advice}" if advice else cause)
        self.cause, self.advice = cause, advice


class InvalidValueError(ExactSpiderError, ValueError):
    """An argument is malformed or outside its range."""


class AmbiguousSpanError(InvalidValueError):
    """A Euclidean span or a radius lies so near a lattice distance that it may stand for it."""


class InvalidStartError(InvalidValueError):
    """A start is not a state of the spider or network."""


class InvalidNetworkError(InvalidValueError):
    """A graph lacks states, rates or shifts, or has malformed ones."""


class InvalidDataError(InvalidValueError):
    """A file or array of data cannot be understood."""


class ImpossibleSpiderError(InvalidValueError):
    """The legs do not fit within the span."""


class UnsupportedError(InvalidValueError):
    """The quantity or method asked for does not exist for this spider."""


class ClassesDifferError(ExactSpiderError):
    """One value was asked for, but the closed classes have different ones."""


class TooLargeError(ExactSpiderError):
    """The request is past a size limit."""


class UndecidedError(ExactSpiderError, ArithmeticError):
    """Bounds are too wide to decide a comparison or a rounding, or to rule out a division by 0."""


class SolverStalledError(ExactSpiderError):
    """The floating-point solves are too inaccurate for the lifting to advance."""


class MissingExtraError(ExactSpiderError):
    """An optional dependency is needed and not installed."""


class StorageError(ExactSpiderError):
    """A file or folder that was asked for cannot be read or written."""


class WorkerError(ExactSpiderError):
    """A worker process or cluster could not be reached, or was lost."""


class StorageWarning(UserWarning):
    """A stored table, cache entry or checkpoint was unusable; the work went on without it."""


class RoundingWarning(UserWarning):
    """A network's shifts cancel only up to rounding, which gives the walker a tiny motion."""

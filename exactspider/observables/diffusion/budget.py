"""How large a walker may be by default, and what to tell one that is larger."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction

from exactspider import limits
from exactspider.configurations.sizes import count_at_least, limit_for, may_exceed, reach
from exactspider.errors import TooLargeError
from exactspider.model.spider import Spider, simulating, symmetry_matrices
from exactspider.network.graph import HopKinds, Network
from exactspider.network.symmetry import group_along, plan_tensor
from exactspider.observables.diffusion.options import OnlyDigitsError, Options
from exactspider.solvers.symmetric.inner import has_kernels
from exactspider.support.numbers.inputs import FinalLimit
from exactspider.support.runtime.ram import available_memory

# Measured peaks in bytes, rounded up; see docs/performance.md. Every hop tried counts as legal.
_BASE_BYTES = 300_000_000
_ROW_BYTES = 100
# The tables over all offsets between two legs, which matter only for a biped.
_OFFSET_BYTES = 130
_SHORT_RATE_HOP_BYTES = 5
_WORD_RATE_HOP_BYTES = 16
_LONG_RATE_HOP_BYTES = 200
_COPIED_HOP_BYTES = 40
_BIASED_HOP_BYTES = 100
# Spiders this small are tried however little memory there seems to be.
_ALWAYS_TRIED = 20_000


def digits_limit(walker: Spider | Network, options: Options) -> int:
    """Return the most configurations for proven digits."""
    if not isinstance(walker, Spider):
        is_symmetric = walker.symmetric
        return options.limit(
            limits.NETWORK_BOUNDS_STATES if is_symmetric else limits.BIASED_BOUNDS_CONFIGURATIONS
        )
    if not walker.has_symmetric_gait:
        default = limits.BIASED_BOUNDS_CONFIGURATIONS
    else:
        default = (
            limits.BOUNDS_CONFIGURATIONS if has_kernels() else limits.UNCOMPILED_CONFIGURATIONS
        )
    return _within_memory(walker, default, options, copies=not has_kernels())


def fraction_limit(walker: Spider | Network, options: Options) -> int:
    """Return the most configurations for an exact fraction."""
    if not isinstance(walker, Spider):
        return options.limit(limits.EXACT_CONFIGURATIONS)
    return _within_memory(walker, limits.EXACT_CONFIGURATIONS, options, copies=True)


@contextmanager
def advising(walker: Spider | Network, *, wants_fraction: bool) -> Iterator[None]:
    """Add to a refusal what the walker can have instead."""
    try:
        yield
    except TooLargeError as error:
        if wants_fraction and _may_have_digits(walker):
            more = ", or ask for proven digits (diffusion_bounds in Python)"
            raise _continued(error, more, OnlyDigitsError) from None
        if isinstance(walker, Spider):
            raise _continued(error, f". {_beyond_proof(walker)}", TooLargeError) from None
        raise


def _continued(error: TooLargeError, more: str, kind: type[TooLargeError]) -> TooLargeError:
    if error.advice:
        return kind(error.cause, advice=error.advice + more)
    return kind(error.cause + more)


def _within_memory(spider: Spider, default: int, options: Options, copies: bool) -> int:
    if options.max_configurations is not None:
        return options.limit(default)
    limit = limit_for(spider, default)
    if may_exceed(spider, _ALWAYS_TRIED) and (memory := available_memory()) is not None:
        each = _bytes_per_configuration(spider, options.symmetry, copies)
        fixed = _BASE_BYTES + _OFFSET_BYTES * (2 * reach(spider) + 1) ** spider.dimension
        if (fitting := max(_ALWAYS_TRIED, (memory - fixed) // each)) < limit:
            return FinalLimit(fitting, f"set by the {memory / 1e9:.1f} GB of memory available")
    return FinalLimit(limit)


def _bytes_per_configuration(spider: Spider, symmetry: bool, copies: bool) -> Fraction:
    tries = spider.legs * len(spider.gait)
    if not spider.has_symmetric_gait:
        return Fraction(_ROW_BYTES + tries * _BIASED_HOP_BYTES)
    rate = max(HopKinds.from_pairs([(rate, ()) for _, rate in spider.gait]).rates)
    if rate < 2**7:
        hop = _SHORT_RATE_HOP_BYTES
    else:
        # Rates far apart stall the lifting in words, and the solver for long rates takes over.
        hop = _WORD_RATE_HOP_BYTES if rate < 2**20 else _LONG_RATE_HOP_BYTES
    row = _ROW_BYTES + tries * (hop + _COPIED_HOP_BYTES * copies)
    symmetries = symmetry_matrices(spider) if symmetry else ()
    directions = plan_tensor(spider.dimension, symmetries).directions
    return sum((Fraction(row, len(group_along(symmetries, u))) for u in directions), Fraction())


def _may_have_digits(walker: Spider | Network) -> bool:
    with suppress(TooLargeError):
        size = count_at_least(walker) if isinstance(walker, Spider) else len(walker)
        return size <= digits_limit(walker, Options())
    return False


def _beyond_proof(spider: Spider) -> str:
    work = spider.legs * spider.span.floor**2
    if spider.legs > limits.ADVISED_SIMULATION_LEGS or work > limits.ADVISED_SIMULATION_WORK:
        law = "; closed_forms.large_span_amplitude tells how D nears its limit at a long span"
        return "It is too large to simulate as well" + law * (
            spider.has_plain_gait and not spider.centipede
        )
    return f"For a simulated estimate with its error, run: {simulating(spider, '--diffusion')}"

"""Taking out of the start what decays long before the first time. See docs/method.md.

With R = Ω·(Ω − A)⁻¹, the filter is R^L times the first K terms of R^−L in powers of 1 − R. It keeps
what is much slower than Ω to the order K, and removes what is much faster to the order L.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.resolvent import Resolvent, Sizes
from exactspider.support.numbers.arrays import ExactIntegers

# Each order costs a step, and lowers the rates that are left to sweep. These balance the two.
_BITS_PER_KEPT_ORDER, _KEPT_PER_REMOVED_ORDER = 10, 4
# Unless the fastest rate is this many times Ω, sweeping up to it is cheaper.
_LEAST_SAVING = 2**20


class Smoothing:
    """A filter that changes <R²>, at all times from `first` to `last`, by about `error` at most."""

    def __init__(
        self, equations: MomentEquations, first: Fraction, last: Fraction, error: Fraction
    ) -> None:
        self._equations, self._last, self._error = equations, last, error
        hops, nodes = math.ceil(equations.most_hops(first)), equations.size + 1
        crude = 32 * nodes**2 * (1 + hops) ** 3 * equations.lever * equations.longest_shift
        self._kept = max(3, math.ceil(crude / error).bit_length() // _BITS_PER_KEPT_ORDER)
        self._removed = -(-self._kept // _KEPT_PER_REMOVED_ORDER)
        # The filter's own error is at most this over (Ω·first)^K, and less at later times.
        bound = crude * math.perm(self._kept + self._removed - 1, self._kept) * nodes**self._kept
        root_bits = -(-math.ceil(2 * bound / error).bit_length() // self._kept)
        least = max(1 << root_bits, 4 * (self._kept + self._removed)) / first / equations.rate_unit
        # Ω in the unit of the rates, rounded up to a short number.
        scale = 1 << math.ceil(16 / least).bit_length() - 1
        self._cutoff = Fraction(math.ceil(least * scale), scale)
        self.pays = equations.fastest > _LEAST_SAVING * self._cutoff

    def start(self, well: int | None, unit: int) -> tuple[ExactIntegers, Fraction]:
        """Filter (1, 0, 0). Return it in units of 1/`unit`, rounded down, and the error."""
        equations, kept, removed = self._equations, self._kept, self._removed
        steps, weights = kept + removed, [math.comb(removed - 1 + j, j) for j in range(kept)]
        # A residual passes through the later steps, each of which takes a mean time of 1/Ω.
        hops = equations.most_hops(self._last) + equations.fastest * steps / self._cutoff
        pull = 2 * equations.lever * hops
        gain = sum(weight << order for order, weight in enumerate(weights))
        share = self._error / (8 * steps * gain)
        rounding = (1 + pull) * (2 + equations.fastest / self._cutoff)
        finer = math.ceil(rounding / share / unit).bit_length()
        one = unit << finer
        allowed = Sizes(share * one / pull, share * one)
        bits = math.ceil((1 + pull) / share).bit_length()
        rate, scale = self._cutoff.as_integer_ratio()
        resolvent = Resolvent(equations, scale, rate, 0, well, bits)

        vector, defects = np.zeros((equations.dimension + 1, equations.size), object), Sizes()
        for _ in range(removed):
            vector, left = resolvent(vector, one, allowed)
            defects += left
        total, constant = vector, one
        for weight in weights[1:]:
            slow, left = resolvent(vector, constant, allowed)
            vector, constant, defects = vector - slow, 0, defects + left
            total = total + weight * vector
        return total >> finer, self._error / 2 + gain * defects.effect(pull) / one

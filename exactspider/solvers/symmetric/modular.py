"""bᵀA⁻¹b modulo a prime, by conjugate gradients: an independent check on a fraction."""

from exactspider.solvers.symmetric.lifting import exact_dot
from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import Integers

# Small enough that a product of two residues leaves int64 room for sums.
PRIMES = (4_194_301, 4_194_287, 4_194_277, 4_194_271)


def quadratic_form_modulo(system: System, prime: int) -> int | None:
    """Return bᵀA⁻¹b modulo `prime`, or None if the iteration breaks down for this prime."""

    def reduced(vector: Integers) -> Integers:
        return vector - vector // prime * prime

    def dot(left: Integers, right: Integers) -> int:
        return exact_dot(left, system.weights * right) % prime

    total = 0
    direction = residual = reduced(system.vector)
    norm = dot(residual, residual)
    while residual.any():
        image = reduced(system.diagonal * direction + system.off_diagonal @ direction)
        curvature = dot(direction, image)
        if not norm or not curvature:
            return None
        length = norm * pow(curvature, -1, prime) % prime
        total += length * norm
        residual = reduced(residual - length * image)
        norm, previous = dot(residual, residual), norm
        direction = reduced(residual + norm * pow(previous, -1, prime) % prime * direction)
    return total % prime

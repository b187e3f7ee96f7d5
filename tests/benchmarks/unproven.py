"""D's equations solved in plain floating point, as a SciPy user would, and a crystal to try."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import bicgstab, splu

from exactspider import Network


def random_crystal(side, seed=1):
    """A periodic square crystal. Site and barrier energies each spread the rates 1,000-fold."""
    draw, sites = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    depths = draw.uniform(0, np.log(1000), sites.size)
    hops = []
    for axis, shift in enumerate(np.eye(2, dtype=int)):
        here, there = sites.ravel(), np.roll(sites, -1, axis).ravel()
        barriers = draw.uniform(0, np.log(1000), sites.size)
        for source, target, step in ((here, there, shift), (there, here, -shift)):
            rates = 1e13 * np.exp(-depths[source] - barriers)
            hops.append((source, target, rates, np.tile(step, (sites.size, 1))))
    return Network.from_arrays(*map(np.concatenate, zip(*hops, strict=True)))


def iterative(matrix):
    jacobi = diags_array(1 / matrix.diagonal())

    def solve(right_side, transposed):
        size = np.abs(right_side).max()
        side = right_side / size
        return size * bicgstab(matrix.T if transposed else matrix, side, rtol=1e-12, M=jacobi)[0]

    return solve


def direct(matrix):
    return _by_factors(splu(matrix.tocsc()))


def tuned_direct(matrix):
    """The ordering and the pivots that the engine uses, which SciPy's defaults are not."""
    settings = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    return _by_factors(splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", **settings))


def _by_factors(factors):
    return lambda right_side, transposed: factors.solve(right_side, "T" if transposed else "N")


def unproven_tensor(hops, method):
    """Solve for the stationary law and each axis's corrector, from a one-class `to_arrays()`."""
    sources, targets, rates, shifts = hops.sources, hops.targets, hops.rates, hops.shifts.copy()
    size = len(hops.labels)
    links = csr_array((rates, (sources, targets)), shape=(size, size))
    solve = method((diags_array(links.sum(axis=1)) - links)[1:, 1:])
    law = np.append(1, solve(links[[0], 1:].toarray()[0], transposed=True))
    law /= law.sum()
    for shift in shifts.T:
        drift = np.bincount(sources, rates * shift, size)
        corrector = np.append(0, solve((drift - law @ drift)[1:], transposed=False))
        shift += corrector[targets] - corrector[sources]
    return shifts.T * (law[sources] * rates) @ shifts / 2

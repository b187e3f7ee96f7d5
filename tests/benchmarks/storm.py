"""The velocity along x by the model checker Storm, in its sound mode."""

import signal
import subprocess
import sys
import time

import numpy as np
from scipy.sparse import csr_array

LONGEST_SECONDS = 120


def write_model(hops, path):
    """Write Storm's explicit format. The velocity is the long-run mean of each state's drift."""
    size = len(hops.labels)
    links = csr_array((hops.rates, (hops.sources, hops.targets)), shape=(size, size))
    drifts = np.bincount(hops.sources, hops.rates * hops.shifts[:, 0], size)
    with open(path, "w") as file:
        file.write("@type: CTMC\n@parameters\n\n@reward_models\ndrift\n")
        file.write(f"@nr_states\n{size}\n@nr_choices\n{size}\n@model\n")
        for state, (outflow, drift) in enumerate(zip(links.sum(axis=1), drifts, strict=True)):
            file.write(f"state {state} !{outflow} [{drift}]{' init' * (not state)}\n\taction 0\n")
            row = slice(*links.indptr[state : state + 2])
            for target, rate in zip(links.indices[row], links.data[row], strict=True):
                file.write(f"\t\t{target} : {rate}\n")


def sound_velocity(path):
    """Return the CPU seconds of the solve alone, and the velocity at Storm's default precision.

    The velocity is None if Storm has not finished within `LONGEST_SECONDS`.
    """
    done = subprocess.run([sys.executable, __file__, path], stdout=subprocess.PIPE, text=True)
    if done.returncode == -signal.SIGVTALRM:
        return LONGEST_SECONDS, None
    done.check_returncode()
    return tuple(map(float, done.stdout.split()[-2:]))


def main(path):
    import stormpy

    model, query = stormpy.build_model_from_drn(path), stormpy.parse_property("R=? [LRA]")
    signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_SECONDS)
    began = time.process_time()
    result = stormpy.model_checking(model, query, environment=stormpy.environments.sound())
    print(time.process_time() - began, result.get_value(0))


if __name__ == "__main__":
    main(sys.argv[1])

"""Run command lines under caps on memory and CPU time: JSON lines in, JSON lines out.

Each runs in a fork of this process, so that the libraries are imported only once.
"""

import importlib
import json
import os
import pkgutil
import resource
import shlex
import sys
import tempfile
import traceback
from pathlib import Path

import exactspider
import verify
from exactspider.cli.main import main as engine_program
from verify.cli.main import main as verify_program

PROGRAMS = {"exactspider": engine_program, "exactspider-verify": verify_program}
FURTHER_BYTES = 2**30
CPU_SECONDS = 20


def run(line):
    with tempfile.TemporaryFile() as errors:
        if (child := os.fork()) == 0:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            os.dup2(errors.fileno(), 2)
            os._exit(status_of(line))
        _, status, usage = os.wait4(child, 0)
        errors.seek(0)
        return {
            "line": line,
            "status": os.waitstatus_to_exitcode(status),
            "message": errors.read().decode(),
            "seconds": usage.ru_utime + usage.ru_stime,
        }


def status_of(line):
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + FURTHER_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)
    name, *arguments = shlex.split(line)
    try:
        PROGRAMS[name](arguments, name)
    except SystemExit as end:
        return end.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
    return 99


if __name__ == "__main__":
    for package in (exactspider, verify):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
    for library in ("pandas", "scipy.sparse.linalg", "scipy.stats", "sympy"):
        importlib.import_module(library)
    for request in sys.stdin.readlines():
        print(json.dumps(run(json.loads(request))), flush=True)

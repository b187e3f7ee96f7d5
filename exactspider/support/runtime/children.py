"""Child processes that do not outlive this one."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# Its input ends when this process does, however that happens.
_GUARDIAN = "import os, signal, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), signal.SIGTERM)"


@contextmanager
def child_process(command: list[str]) -> Iterator[subprocess.Popen[bytes]]:
    """Run `command` on pipes until the block ends, or this process is killed.

    A child that is busy in a library's C code cannot watch its parent, so another one does.
    """
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=nowhere) as child:
        try:
            watching = [sys.executable, "-I", "-S", "-c", _GUARDIAN, str(child.pid)]
            with subprocess.Popen(watching, stdin=pipe, stdout=nowhere, stderr=nowhere) as guardian:
                try:
                    yield child
                finally:
                    guardian.kill()
        finally:
            child.kill()

"""How much more memory this process can take, in a container or under `ulimit` too."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# By the controller that /proc/self/cgroup names: the folder, the files with the limit and the
# use, and the statistic of the file cache that the kernel would drop before it ran out.
_CGROUP_LAYOUTS = {
    "": ("", "memory.max", "memory.current", "inactive_file"),
    "memory": ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}


def available_memory(root: Path = Path("/")) -> int | None:
    """Return the bytes available, or None if the system does not tell."""
    amounts = [*_of_machine(root), *_of_cgroups(root), *_of_process(root)]
    return max(0, min(amounts)) if amounts else None


def _number(path: Path, name: str = "") -> int | None:
    """Read the number that follows `name` at the start of a line."""
    with suppress(OSError, UnicodeError):
        if found := re.search(rf"^{name}\b:?\s*(\d+)", path.read_text(), re.MULTILINE):
            return int(found[1])
    return None


def _of_machine(root: Path) -> Iterator[int]:
    if (kilobytes := _number(root / "proc/meminfo", "MemAvailable")) is not None:
        yield 1024 * kilobytes
        return
    with suppress(AttributeError, OSError, ValueError):
        # Only the total is known, and other programs need their share.
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            yield pages * os.sysconf("SC_PAGE_SIZE") * 3 // 4


def _of_cgroups(root: Path) -> Iterator[int]:
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for controllers, name in (line.split(":", 2)[1:] for line in lines if line.count(":") > 1):
        for controller in _CGROUP_LAYOUTS.keys() & controllers.split(","):
            mount, limit_file, use_file, droppable = _CGROUP_LAYOUTS[controller]
            # Any ancestor may set the limit, and a container may see its own group at the top.
            own = PurePosixPath(name.lstrip("/"))
            for group in (own, *own.parents):
                folder = root / "sys/fs/cgroup" / mount / group
                if (limit := _number(folder / limit_file)) is not None:
                    used = _number(folder / use_file) or 0
                    yield limit - used + (_number(folder / "memory.stat", droppable) or 0)


def _of_process(root: Path) -> Iterator[int]:
    for limit_name, use_name in (("Max address space", "VmSize"), ("Max data size", "VmData")):
        if (limit := _number(root / "proc/self/limits", limit_name)) is not None:
            yield limit - 1024 * (_number(root / "proc/self/status", use_name) or 0)

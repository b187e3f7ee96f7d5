"""Keeping the paths of released modules importable after their contents have moved."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def forward(
    package: str, modules: Mapping[str, str], renamed: Mapping[str, str] | None = None
) -> None:
    """Make each old module of `package` answer with the names of its successors.

    `modules` maps an old module to its successors, separated by spaces, and `renamed` maps
    ``"old.module.OldName"`` to the new name. Paths are relative to `package`, unless they begin
    with ``exactspider.``. An old package needs an entry too, which may be empty.
    """
    sys.meta_path.append(_Forwarder(package, modules, renamed or {}))


class _Forwarder:
    """A finder and loader of last resort, so a module that still exists is never hidden."""

    def __init__(self, package: str, modules: Mapping[str, str], renamed: Mapping[str, str]):
        def absolute(path: str) -> str:
            return path if path.startswith("exactspider.") else f"{package}.{path}"

        self._successors = {
            absolute(old): [absolute(path) for path in new.split()] for old, new in modules.items()
        }
        self._renamed = {absolute(old): new for old, new in renamed.items()}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._successors:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        def look_up(name: str) -> Any:
            new_name = self._renamed.get(f"{module.__name__}.{name}", name)
            for path in self._successors[module.__name__]:
                successor = importlib.import_module(path)
                if hasattr(successor, new_name):
                    return getattr(successor, new_name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = look_up

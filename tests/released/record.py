"""Write `samples/`. Never run this on later code: the samples are what the release wrote.

Copy this folder into `tests/` of a checkout of commit 7467162, and run there
`python -m tests.released.record`.
"""

import inspect
import json
import os
import pickle
import tempfile
from importlib import import_module
from pathlib import Path

import exactspider
from tests.released import examples, surface
from tests.released.examples import SAMPLES

MODULES = ["exactspider", "verify", "exactspider.closed_forms", "exactspider.cli.toolkit"]


def describe(value):
    names = surface.members(value) if surface.is_ours(value) else []
    return {name: surface.parameters(getattr(value, name, None)) for name in names}


def describe_module(name):
    # The release offered closed_forms only as an attribute of the package.
    module = exactspider.closed_forms if name.endswith("closed_forms") else import_module(name)
    found = {}
    for public in surface.public_names(module.__name__):
        value = getattr(module, public)
        found[public] = {"parameters": surface.parameters(value)}
        if inspect.isclass(value):
            found[public]["members"] = describe(value)
            bases = [base.__name__ for base in value.__mro__[1:]]
            found[public]["bases"] = bases if issubclass(value, Exception) else []
    return found


def module_paths():
    root = Path(exactspider.__file__).parent.parent
    files = [file for name in surface.PROGRAMS for file in (root / name).rglob("*.py")]
    names = [".".join(file.relative_to(root).with_suffix("").parts) for file in files]
    return sorted(name.removesuffix(".__init__") for name in names if "__main__" not in name)


def write(name, document):
    """Write one line for each entry, so that the file is short and can still be searched."""
    lines = [
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
        for key, value in document.items()
    ]
    (SAMPLES / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    values = examples.values()
    outputs = {line: json.loads(examples.run(line)) for line in examples.JSON_LINES}
    write("modules", {"paths": module_paths()})
    write("names", {name: describe_module(name) for name in MODULES})
    write("members", {name: describe(value) for name, value in values.items()})
    write("commands", surface.commands())
    write("keys", {line: sorted(surface.key_paths(output)) for line, output in outputs.items()})
    write("columns", examples.csv_columns())
    write("seeded", examples.plain(examples.seeded_runs()))
    write("pickled", examples.plain(values))
    write("suite", {"output": outputs["verify suite --json"]})
    write("report", json.loads(values["report"].to_json()))
    for name, value in values.items():
        (SAMPLES / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["EXACTSPIDER_CACHE"] = cache
        main()

"""Write a release's folder in `samples/`. Never run this on later code.

Copy this folder into `tests/` of a checkout of the released commit, and run there
`python -m tests.released.record COMMIT`.
"""

import inspect
import json
import os
import pickle
import sys
import tempfile
from importlib import import_module

import exactspider
from tests.released import RELEASES, second, surface
from tests.released.examples import SAMPLES, plain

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


def write(path, document):
    """Write one line for each entry, so that the file is short and can still be searched."""
    lines = [
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
        for key, value in document.items()
    ]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(commit):
    examples, folder = RELEASES[commit], SAMPLES / commit
    folder.mkdir()
    if folder == second.HOP_LIST.parent:
        second.awkward_network().to_file(second.HOP_LIST)
    values = examples.values()
    outputs = {line: examples.output(line) for line in examples.JSON_LINES}
    documents = {
        "names": {name: describe_module(name) for name in MODULES},
        "members": {name: describe(value) for name, value in values.items()},
        "commands": surface.commands(),
        "keys": {line: sorted(surface.key_paths(output)) for line, output in outputs.items()},
        "columns": examples.csv_columns(),
        "seeded": plain(examples.seeded_runs()),
        "pickled": plain(values),
        "suite": {"output": outputs["verify suite --json"]},
        "report": json.loads(values["report"].to_json()),
    }
    for name, document in documents.items():
        write(folder / f"{name}.json", document)
    for name, value in values.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["EXACTSPIDER_CACHE"] = cache
        main(sys.argv[1])

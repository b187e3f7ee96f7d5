"""Describe names, signatures and options as plain data, and list how they differ from a record."""

import inspect
import pkgutil
import typing
from importlib import import_module

import click

PROGRAMS = {"exactspider": "exactspider.cli.main:main", "verify": "verify.commands.main:main"}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
REQUIRED, ANY_DEFAULT = "required", "optional"


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).split(".")[0] in PROGRAMS


def public_names(module_name):
    module = import_module(module_name)
    if hasattr(module, "__all__"):
        return list(module.__all__)
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_")
        and (getattr(value, "__module__", None) == module_name or name.endswith("_option"))
    ]


def members(value):
    """List public attributes, without those of Python's own classes, which vary by version."""
    kind = value if inspect.isclass(value) else type(value)
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    names |= set(getattr(value, "__dict__", ()))
    return sorted(name for name in names if not name.startswith("_"))


def parameters(function):
    """Give [name, kind, default] for each parameter, or None if this is no function of ours."""
    if not (callable(function) and is_ours(function)):
        return None
    if inspect.isclass(function) and not (is_ours(function.__init__) or is_ours(function.__new__)):
        return None
    found = []
    for parameter in inspect.signature(function).parameters.values():
        found.append([parameter.name, parameter.kind.name, _default(parameter)])
        if parameter.kind is parameter.VAR_KEYWORD:
            keys = _unpacked_keys(parameter.annotation, function)
            found += [[key, "KEYWORD_ONLY", ANY_DEFAULT] for key in keys]
    return found


def _default(parameter):
    if parameter.default is parameter.empty:
        return ANY_DEFAULT if parameter.kind.name.startswith("VAR_") else REQUIRED
    return ANY_DEFAULT if callable(parameter.default) else repr(parameter.default)


def _unpacked_keys(annotation, function):
    if isinstance(annotation, str) and "Unpack[" in annotation:
        name = annotation.partition("[")[2].removesuffix("]")
        return sorted(eval(name, inspect.unwrap(function).__globals__).__optional_keys__)
    if typing.get_origin(annotation) is typing.Unpack:
        return sorted(typing.get_args(annotation)[0].__optional_keys__)
    return []


def signature_breaks(released, function):
    current = parameters(function)
    if current is None:
        yield "is no longer a function or class of this project"
        return
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(current)}
    for place, (name, kind, default) in enumerate(released):
        if kind == "VAR_KEYWORD":
            continue  # Its keywords are pinned by calling.
        if name not in now:
            yield f"lost {name}"
            continue
        new_place, new_kind, new_default = now[name]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} became {new_kind}"
        if kind in POSITIONAL and new_place != place:
            yield f"{name} moved"
        unseen = ANY_DEFAULT in (default, new_default) and new_default != REQUIRED
        if default not in (REQUIRED, new_default) and not unseen:
            yield f"the default of {name} changed from {default} to {new_default}"
    known = {name for name, _, _ in released}
    yield from (f"needs {name}" for name in now.keys() - known if now[name][2] == REQUIRED)


def commands():
    """Map each command line, such as `exactspider cache list`, to its options and arguments."""
    found = {}

    def visit(line, command):
        found[line] = _options(command)
        if isinstance(command, click.Group):
            context = click.Context(command)
            for name in command.list_commands(context):
                visit(f"{line} {name}", command.get_command(context, name))

    for name, path in PROGRAMS.items():
        visit(name, pkgutil.resolve_name(path))
    return found


def _options(command):
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    found = {}
    for one in command.params:
        is_argument = one in arguments
        names = [f"argument {arguments.index(one)}"] if is_argument else one.opts
        for name in names + one.secondary_opts:
            found[name] = {
                "spellings": names,
                "flag": not is_argument and one.is_flag,
                "required": one.required,
                "choices": list(getattr(one.type, "choices", ())),
            }
    return found


def key_paths(document, prefix=""):
    """Give every nested key of a JSON document as a path, such as `/classes[]/size`."""
    if isinstance(document, list):
        return set().union(*(key_paths(item, f"{prefix}[]") for item in document))
    if isinstance(document, dict):
        paths = {f"{prefix}/{key}": value for key, value in document.items()}
        return set(paths).union(*(key_paths(value, path) for path, value in paths.items()))
    return set()

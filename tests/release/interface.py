"""Describe what a release offers, and say what a later one has lost of it.

`record.py` stores the descriptions of a release; `test_interface.py` holds today's package to them.
"""

import ast
import dataclasses
import inspect
import re
from importlib import import_module

import pandas as pd
import typer

from analysis.files.demonstration_spec import DemonstrationSpec
from analysis.files.specs import PlanSpec

PLAIN = (bool, int, float, str, type(None))
SPECS = {"PlanSpec": PlanSpec, "DemonstrationSpec": DemonstrationSpec}


def signature(function):
    """Each parameter's name and kind, and its default if it has one."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        entry = [parameter.name, parameter.kind.name]
        if parameter.default is not parameter.empty:
            plain = isinstance(parameter.default, PLAIN)
            entry.append(parameter.default if plain else "an object")
        described.append(entry)
    return described


def lost_calls(old, new):
    """Why a call that suited the signature `old` might fail on `new`, or mean something else."""
    by_name, faults = {entry[0]: entry for entry in new}, []
    for place, (name, kind, *default) in enumerate(old):
        if name not in by_name:
            faults.append(f"has no argument {name}")
            continue
        _, new_kind, *new_default = by_name[name]
        if kind == "POSITIONAL_OR_KEYWORD" and (new_kind, new.index(by_name[name])) != (
            kind,
            place,
        ):
            faults.append(f"no longer takes {name} in place {place}")
        if default and default != new_default:
            faults.append(f"has another default for {name}")
    known = {entry[0] for entry in old}
    for name, kind, *default in new:
        if name not in known and not default and not kind.startswith("VAR"):
            faults.append(f"now needs {name}")
    return faults


def is_ours(kind):
    return kind.__module__.startswith("analysis.")


def member_names(kind):
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    names |= set(getattr(kind, "model_fields", ()))
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def describe(thing):
    """How a function, a class or an object can be used."""
    found = {}
    if inspect.isfunction(thing) or (isinstance(thing, type) and not issubclass(thing, Exception)):
        found["call"] = signature(thing)
    if isinstance(thing, pd.DataFrame):
        found["columns"] = [str(column) for column in thing.columns]
    kind = thing if isinstance(thing, type) else type(thing)
    if is_ours(kind):
        members = {name: getattr(kind, name, None) for name in member_names(kind)}
        found["members"] = {
            name: signature(member) if inspect.isroutine(member) and callable(member) else None
            for name, member in members.items()
        }
        if issubclass(kind, tuple):
            found["fields"] = list(kind._fields)
    return found


def lost(old, new):
    """What the description `new` lacks of `old`."""
    faults = lost_calls(old["call"], new.get("call", [])) if "call" in old else []
    faults += [
        f"has no column {c}" for c in old.get("columns", []) if c not in new.get("columns", [])
    ]
    if "fields" in old and old["fields"] != new.get("fields"):
        faults.append("unpacks into other fields")
    for name, call in old.get("members", {}).items():
        if name not in new.get("members", {}):
            faults.append(f"has no member {name}")
        elif (call is None) != (new["members"][name] is None):
            faults.append(f"{name} has changed between a method and a value")
        elif call is not None:
            faults += [f"{name} {fault}" for fault in lost_calls(call, new["members"][name])]
    return faults


def imported(path):
    """What `from a.b import c` gives for the path "a.b:c", and then any ".d" of that."""
    module, _, names = path.partition(":")
    first, *rest = names.split(".")
    scope = {}
    exec(f"from {module} import {first}", scope)
    thing = scope[first]
    for name in rest:
        thing = getattr(thing, name)
    return thing


def paths_in_code(source):
    """The paths of all that some code imports from the package, or takes from a module of it."""
    tree, bound = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "analysis":
            bound |= {a.asname or a.name: f"{node.module}:{a.name}" for a in node.names}
    paths = set(bound.values())
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(ast.Name(name), member) if name in bound:
                module = imported(bound[name])
                if inspect.ismodule(module) and hasattr(module, member):
                    paths.add(f"{bound[name]}.{member}")
    return paths


def paths_in_text(text):
    """The same for the imports and the dotted names in a page of Markdown."""
    paths = set()
    for line in re.findall(r"from analysis[\w.]* import \w[\w, ]*", text):
        paths |= paths_in_code(line)
    for dotted in re.findall(r"\banalysis(?:\.\w+){2,}(?=`|$)", text, flags=re.MULTILINE):
        paths.add(":".join(dotted.rsplit(".", 1)))
    return paths


def commands():
    """Each command's arguments and flags."""
    group = typer.main.get_command(import_module("analysis.cli").app)
    return {
        name: {
            word if word.startswith("-") else f"argument {place}": {
                "required": option.required,
                "words": 0 if getattr(option, "is_flag", False) else option.nargs,
                "repeats": option.multiple,
            }
            for place, option in enumerate(command.params)
            for word in option.opts
        }
        for name, command in {"adt": group, **group.commands}.items()
    }


def spec_keys(section, prefix=""):
    """Each key of a kind of spec, with its default where that is a plain value."""
    keys = {}
    for name, field in section.model_fields.items():
        plain = isinstance(field.default, (*PLAIN, list))
        keys[prefix + name] = {"required": field.is_required()}
        keys[prefix + name] |= {"default": field.default} if plain else {}
        for kind in (field.annotation, *getattr(field.annotation, "__args__", ())):
            if hasattr(kind, "model_fields"):
                keys |= spec_keys(kind, f"{prefix}{name}.")
    return keys


def json_keys(value, prefix=""):
    """The path of every key in some JSON. The items of a list share theirs."""
    if isinstance(value, list):
        return {key for item in value for key in json_keys(item, f"{prefix}[]")}
    if not isinstance(value, dict):
        return set()
    paths = {f"{prefix}.{key}": item for key, item in value.items()}
    return set(paths).union(*(json_keys(item, path) for path, item in paths.items()))

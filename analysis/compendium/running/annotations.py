"""A parameter's annotation as a pydantic type that also accepts what people type in a shell."""

import ast
import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Union

from pydantic import AfterValidator, BeforeValidator, Field, FiniteFloat, TypeAdapter

from analysis.errors import InputError
from analysis.files import yaml_files

# Subscripted at run time, which mypy allows only through a variable.
_GENERICS: tuple[Any, ...] = (Annotated, Union, Literal, list, dict)


@dataclass(frozen=True)
class Kind:
    """A type, with the words for one value of it and for several."""

    type: Any
    singular: str
    plural: str

    def convert(self, value: Any) -> Any:
        """`value` as this type, or pydantic's ValidationError."""
        return TypeAdapter(self.type).validate_python(value)


class FileName(str):
    """The value of a `Path` parameter. It is absolute, because a kernel runs in another folder."""


def _file(value: Any) -> FileName:
    # The errors are for a name that is too long, an unknown ~user, and a value that is no name.
    with contextlib.suppress(OSError, RuntimeError, TypeError):
        path = Path(value).expanduser().resolve()
        if path.is_file() and os.access(path, os.R_OK):
            return FileName(path)
    raise ValueError("not a readable file")


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("not a number")
    if isinstance(value, str):
        for convert in (int, float):  # float also serves a whole number written as 1e4
            with contextlib.suppress(ValueError):
                return convert(value.replace("−", "-"))
    return value


def _nothing(value: Any) -> Any:
    return None if isinstance(value, str) and value.lower() in ("none", "null", "~") else value


def _as_list(value: Any) -> Any:
    """Accept `10,20`, `[10, 20]` and a lone `10`."""
    if not isinstance(value, str):
        return value if isinstance(value, list | tuple) else [value]
    if re.search(r"\d,0\d", value):
        raise ValueError("a thousands separator or a decimal comma, as in 1,000")
    if not value.lstrip().startswith(("[", "{", '"', "'")):
        return [part.strip() for part in value.split(",")]
    items = yaml_files.parse(f"[{value}]", "The list", scalars_as_text=True)
    return items[0] if len(items) == 1 and isinstance(items[0], list) else items


def _as_mapping(value: Any) -> Any:
    """Accept `a: 1, b: 2` with or without braces."""
    if not isinstance(value, str):
        return value
    braced = value if value.lstrip().startswith("{") else f"{{{value}}}"
    return yaml_files.parse(braced, "The mapping", scalars_as_text=True)


_SCALARS = {
    "None": Kind(Annotated[None, BeforeValidator(_nothing)], "none", "none"),
    "int": Kind(Annotated[int, BeforeValidator(_number)], "a whole number", "whole numbers"),
    "float": Kind(Annotated[FiniteFloat, BeforeValidator(_number)], "a number", "numbers"),
    "bool": Kind(bool, "true or false", "true or false values"),
    "str": Kind(str, "text", "texts"),
}


def parse(annotation: str) -> Kind:
    """The kind of value that an annotation such as `Optional[list[int]]` asks for."""
    return _kind(ast.parse(annotation, mode="eval").body, outermost=True)


def _kind(node: ast.expr, outermost: bool = False) -> Kind:
    annotated, union, literal, list_of, dict_of = _GENERICS
    if scalar := _SCALARS.get(ast.unparse(node)):
        return scalar
    match node:
        case ast.Name("Path") if outermost:
            return Kind(annotated[Any, AfterValidator(_file)], "a readable file", "readable files")
        case ast.BinOp(op=ast.BitOr()) | ast.Subscript(ast.Name("Optional" | "Union")):
            # Text would swallow "none" and "1.5", so it is tried last.
            members = _members(node)
            order = sorted(members, key=lambda m: {"None": 0, "str": 2}.get(ast.unparse(m), 1))
            # Where text is a value in its own right, a comma in it does not make a list.
            typed = outermost and "str" not in map(ast.unparse, members)
            options = union[tuple(_kind(member, typed).type for member in order)]
            kinds = [_kind(member, outermost) for member in members]
            return Kind(
                annotated[options, Field(union_mode="left_to_right")],
                " or ".join(kind.singular for kind in kinds),
                " or ".join(kind.plural for kind in kinds),
            )
        case ast.Subscript(ast.Name("list"), inner):
            item = _kind(inner)
            shape = list_of[item.type]
            shape = annotated[shape, BeforeValidator(_as_list)] if outermost else shape
            return Kind(shape, f"a list of {item.plural}", f"lists of {item.plural}")
        case ast.Subscript(ast.Name("dict"), ast.Tuple([key_node, value_node])):
            key, value = _kind(key_node), _kind(value_node)
            shape = annotated[dict_of[key.type, value.type], BeforeValidator(_as_mapping)]
            words = f"from {key.plural} to {value.plural}"
            return Kind(shape, f"a mapping {words}", f"mappings {words}")
        case ast.Subscript(ast.Name("Literal"), listed):
            value_or_values = ast.literal_eval(listed)
            values = value_or_values if isinstance(value_or_values, tuple) else (value_or_values,)
            if all(isinstance(value, str) for value in values):
                words = ", ".join(map(repr, values))
                return Kind(literal[values], f"one of {words}", f"names from {words}")
    raise InputError(
        f"A parameter cannot have the type {ast.unparse(node)}. "
        "Use int, float, bool, str, None, a Literal of texts, and lists, dicts or unions of these; "
        "or Optional[Path] for a file."
    )


def _members(node: ast.expr) -> list[ast.expr]:
    match node:
        case ast.BinOp(left, _, right):
            return _members(left) + _members(right)
        case ast.Subscript(ast.Name("Optional"), inner):
            return [*_members(inner), ast.Constant(None)]
        case ast.Subscript(ast.Name("Union"), inner):
            return inner.elts if isinstance(inner, ast.Tuple) else [inner]
    return [node]

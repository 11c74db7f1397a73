"""What every spec shares: strict sections, plain numbers, and messages that name the key."""

import difflib
import os
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from analysis.errors import InputError, choice
from analysis.files.yaml_files import read_mapping
from analysis.reports.wording import quoted

FORMAT_VERSION = 1
Source = str | os.PathLike[str] | Mapping[str, Any]
_SHOWN = 5  # mistakes in one message
_NUMBER = "must be a plain number, with a decimal point and no unit, % or thousands separator"
_WANTED = {
    "float_parsing": _NUMBER,
    "float_type": _NUMBER,
    "int_parsing": "must be a whole number, with no unit or thousands separator",
    "int_type": "must be one whole number",
    "int_from_float": "must be a whole number",
    "model_type": "must hold `name: value` lines, indented under it",
    "string_type": "must be text: put it in quotes",
    "bool_parsing": "must be true or false",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:,.10g}",
    "too_short": "needs at least {min_length} value(s)",
    "too_long": "takes at most {max_length} values",
    "string_too_long": "takes at most {max_length} characters",
}


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


def _beside_the_spec(name: str, info: ValidationInfo) -> str:
    folder = (info.context or {}).get("folder", Path())
    path = folder / os.path.expanduser(name)  # noqa: PTH111 (pathlib's raises on an unknown user)
    if not os.path.isfile(path):  # noqa: PTH113 (pathlib's raises on a name that is too long)
        raise ValueError(f"names {path}, which is not a file. Paths start at the spec's folder.")
    return str(path)


Number = Annotated[float, BeforeValidator(_not_a_flag), Field(ge=-1e100, le=1e100)]
Positive = Annotated[Number, Field(gt=0)]
Price = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(gt=0, lt=1)]
Whole = Annotated[int, BeforeValidator(_not_a_flag), Field(ge=0)]
Text = Annotated[str, Field(max_length=200), AfterValidator(lambda text: " ".join(text.split()))]
File = Annotated[
    str,
    BeforeValidator(lambda name: os.fspath(name) if isinstance(name, os.PathLike) else name),
    AfterValidator(_beside_the_spec),
]
#: Lets a list of one be written as its value.
LISTED = BeforeValidator(lambda v: [v] if isinstance(v, str | int | float | Mapping) else v)


def one_of(options: Collection[str]) -> BeforeValidator:
    """Accepts these words in any case, with a hyphen, a space or an underscore between parts."""

    def plain(word: object) -> str:
        return str(word).strip().lower().replace("_", "-").replace(" ", "-")

    def check(value: Any) -> str:
        try:
            return choice("value", {plain(o): o for o in options}.get(plain(value), value), options)
        except InputError as error:
            raise ValueError(f"has an u{str(error)[1:]}") from None

    return BeforeValidator(check)


class Section(BaseModel):
    """A block of a spec. It refuses keys that it does not know, and a key left blank is absent."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return {str(k): v for k, v in given.items() if v is not None or k not in cls.model_fields}

    def given(self, *keys: str) -> list[str]:
        """Those of `keys` that the user wrote."""
        return [key for key in keys if key in self.model_fields_set]

    def exactly_one(self, *keys: str) -> None:
        """Refuse none, or several, of keys that say the same thing in different ways."""
        if len(found := self.given(*keys)) != 1:
            has = f"has both {' and '.join(found)}. It " if found else ""
            raise ValueError(f"{has}needs exactly one of: {', '.join(keys)}.")

    @classmethod
    def keys(cls) -> Iterator[str]:
        """Every key, with those of inner sections as `section.key`."""
        for name, field in cls.model_fields.items():
            yield name
            for kind in (field.annotation, *get_args(field.annotation)):
                if isinstance(kind, type) and issubclass(kind, Section):
                    yield from (f"{name}.{key}" for key in kind.keys())  # noqa: SIM118

    @classmethod
    def load(cls, source: Source) -> Self:
        """Check a YAML file, or a mapping of the same shape, whose paths start at this folder."""
        if isinstance(source, Mapping):
            content, where, folder = source, "The spec", Path()
        elif isinstance(source, str | os.PathLike):
            content, where, folder = read_mapping(Path(source)), str(source), Path(source).parent
        else:
            raise InputError(f"Give a spec's path or a dict, not {type(source).__name__}.")
        if content.get("format") == "adt-fit":
            raise InputError(f"{where} is a saved fit. Write a spec that names it under `fit`.")
        if (version := content.get("format_version")) not in (None, FORMAT_VERSION, "1"):
            raise InputError(
                f"{where} has format_version {quoted(str(version))}, and this program reads "
                f"version {FORMAT_VERSION}. Upgrade the program, or correct the number."
            )
        try:
            return cls.model_validate(content, context={"folder": folder})
        except ValidationError as error:
            # A misspelt key also leaves the right one missing, which is not worth saying.
            found = error.errors()
            found = [e for e in found if e["type"] == "extra_forbidden"] or found
            lines = [f"{where}: {cls._explain(e)}" for e in found[:_SHOWN]]
            if len(found) > _SHOWN:
                lines.append(f"There are {len(found) - _SHOWN} more.")
            raise InputError("\n".join(lines)) from None

    @classmethod
    def _explain(cls, error: Any) -> str:
        parts = [part for part in error["loc"] if isinstance(part, str)]  # not places in a list
        key = ".".join(parts)
        if error["type"] == "extra_forbidden":
            return cls._unknown(".".join(parts[:-1]), parts[-1])
        if error["type"] == "missing":
            inner = [k.partition(".")[2] for k in cls.keys() if k.startswith(f"{key}.")]  # noqa: SIM118
            within = f", with: {', '.join(inner)}" if inner else ""
            return f"`{key}` is missing. Add it{within}."
        name = f"`{key}`" if key else "it"
        if error["type"] == "value_error":
            return f"{name} {error['ctx']['error']}"
        wanted = _WANTED.get(error["type"], error["msg"].replace("Input should", "must"))
        context = error.get("ctx", {})
        is_share = "lt" in context and context["lt"] <= 1
        hint = " Write a share as a fraction: 0.1 for 10%." if is_share else ""
        wanted = wanted.format(**context) if error["type"] in _WANTED else wanted
        return f"{name} {wanted}; it is {quoted(str(error['input']))}.{hint}"

    @classmethod
    def _unknown(cls, section: str, key: str) -> str:
        every = [known.rpartition(".")[::2] for known in cls.keys()]  # noqa: SIM118
        here = [name for home, name in every if home == section]
        homes = [f"under `{home}`" if home else "at the top" for home, name in every if name == key]
        near = difflib.get_close_matches(key.lower(), here, n=2, cutoff=0.6)
        hint = f" Did you mean {' or '.join(near)}?" if near else ""
        hint += f" It belongs {' or '.join(homes)}: check its indentation." if homes else ""
        place = f"under `{section}`" if section else "at the top"
        return f"unknown key {quoted(key)} {place}.{hint} The keys there are: {', '.join(here)}."

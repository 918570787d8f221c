"""What study and beam files share: strict tables, a format number, and errors in the file's own terms."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from calibrate.errors import InputError, suggestion
from calibrate.settings.keys import keys_of

FORMAT = 1


class SettingsTable(BaseModel):
    """A table of a TOML file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


S = TypeVar("S", bound=SettingsTable)


def check_format(data: Mapping[str, Any], where: str) -> None:
    found = data.get("format", FORMAT)
    if isinstance(found, int) and found > FORMAT:
        raise InputError(
            f"{where} is of format {found}, and this version of calibrate reads format {FORMAT}. Update calibrate."
        )
    if not isinstance(found, Real) or found != FORMAT:
        raise InputError(f"{where}, key format: {found!r} is no format. Write format = {FORMAT}.")


def validated(cls: type[S], data: Mapping[str, Any], where: str) -> S:
    """Return the file's content as `cls`, or raise an InputError for its first fault."""
    check_format(data, where)
    try:
        return cls.model_validate(data)
    except ValidationError as error:
        # A misspelt key also shows as a missing one; the misspelling is the better message.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _error(cls, data, faults, where) from None


def _error(cls: type[S], data: Mapping[str, Any], faults: Sequence[ErrorDetails], where: str) -> InputError:
    key = _key(data, faults[0])
    # Each alternative of a union reports its own fault; one about the value says more than one about its type.
    alternatives = [fault for fault in faults if _key(data, fault).startswith(key)]
    fault = next((f for f in alternatives if not f["type"].endswith(("_type", "_parsing"))), faults[0])
    key = _key(data, fault)
    return InputError(_problem(cls, fault, key), place=f"{where}, key {key}" if key else where, key=key)


def _problem(cls: type[SettingsTable], fault: ErrorDetails, key: str) -> str:
    if isinstance(fault["input"], dict) and fault["type"] in ("float_type", "string_type") and _has_split_key(fault):
        return 'a label with a dot must stand in quotes, as in { "8.8" = 800 }.'
    match fault["type"]:
        case "extra_forbidden":
            return f"this key is unknown. {_key_hint(cls, fault['loc'])}"
        case "missing":
            return "this key is missing. Add it."
        case "value_error":
            return str(fault["ctx"]["error"])
        case "literal_error":
            choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            return f"{fault['input']!r} is not a choice here. {suggestion(str(fault['input']), choices)}"
        case "model_type" | "dict_type":
            return f"{fault['input']!r} cannot stand here. Write a table, [{key}], with keys below it."
    return f"{fault['input']!r} cannot stand here. {fault['msg'].replace('Input should', 'It must')}."


def _has_split_key(fault: ErrorDetails) -> bool:
    """TOML reads 8.8 = 800 as the key 8 in a table 8."""
    nested = (key for value in fault["input"].values() if isinstance(value, dict) for key in value)
    return any(str(key)[:1].isdigit() for key in (*fault["input"], *nested))


def _key(data: Any, fault: ErrorDetails) -> str:
    """Return the dotted key as the file has it, without pydantic's names for the members of a union."""
    key = ""
    for position, part in enumerate(fault["loc"], start=1):
        if isinstance(part, int) and isinstance(data, list | tuple):
            key, data = f"{key}[{part + 1}]", data[part]
        elif isinstance(data, Mapping) and part in data:
            key, data = f"{key}.{part}", data[part]
        elif fault["type"] == "missing" and position == len(fault["loc"]):
            key = f"{key}.{part}"
    return key.lstrip(".")


def _key_hint(root: type[BaseModel], location: Sequence[int | str]) -> str:
    name, table = str(location[-1]), root
    for part in location[:-1]:
        table = getattr(keys_of(table).get(str(part)), "table", None) or table
    homes = [
        key.name
        for key in keys_of(root).values()
        if key.table and key.table is not table and name in keys_of(key.table)
    ]
    return f"It belongs under [{homes[0]}]." if homes else suggestion(name, keys_of(table))

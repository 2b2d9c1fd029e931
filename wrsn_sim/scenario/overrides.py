"""Changing a scenario's data by dotted keys."""

from typing import Any

from pydantic import BaseModel

from wrsn_sim.files.yaml_text import Key, read_yaml
from wrsn_sim.scenario.faults import dotted, sections_at
from wrsn_sim.support.errors import InputError


def split_key(text: str) -> Key:
    """The parts of a dotted key. `drain.0.power` and `drain[0].power` are the same key."""
    parts = [part.strip() for part in str(text).replace("[", ".").replace("]", "").split(".")]
    if not all(parts):
        raise InputError(f"{text!r} is not a key. Write one such as planner.radius.")
    return tuple(int(part) if part.isdecimal() else part for part in parts)


def read_assignment(text: str, flag: str = "--set") -> tuple[str, Any]:
    """The key and the value in `KEY=VALUE`, where the value is YAML."""
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} {text}: there is no value. Write {flag} KEY=VALUE.")
    document = read_yaml(value, f"{flag} {key}")
    if document.duplicates:
        inner = document.duplicates[0].key
        raise InputError(f"{flag} {key}: {dotted(inner)} is given twice. Remove one.")
    return key.strip(), document.data


def assigned(data: Any, key: Key, value: Any, depth: int = 0) -> Any:
    """A copy of `data` with the value at `key`. What an alias shares is left as it was."""
    if depth == len(key):
        return value.model_dump() if isinstance(value, BaseModel) else value
    part = key[depth]
    if isinstance(data, list):
        if not isinstance(part, int) or part > len(data):
            raise InputError(
                f"{dotted(key)}: {dotted(key[:depth])} is a list of {len(data)}. Give the number "
                f"of an item, from 0, as in {dotted((*key[:depth], 0, *key[depth:][-1:]))}."
            )
        item = assigned(data[part] if part < len(data) else None, key, value, depth + 1)
        return [*data[:part], item, *data[part + 1 :]]
    if part == 0 and data is None:
        return [assigned(None, key, value, depth + 1)]
    mapping = data if isinstance(data, dict) else {}
    if key[depth:] == ("kind",):  # a new kind keeps only the keys that it has too
        sections = sections_at(key[:depth], value)
        if sections:
            mapping = {name: mapping[name] for name in mapping if name in sections[0].model_fields}
    return mapping | {str(part): assigned(mapping.get(str(part)), key, value, depth + 1)}


def without(data: Any, key: Key) -> Any:
    """A copy without the innermost named key on the way to `key`, or the list that holds it."""
    part = key[0]
    rest = key[1:]
    inner = data.get(part)
    if isinstance(inner, dict) and rest and rest[0] in inner:
        return data | {part: without(inner, rest)}
    return {name: value for name, value in data.items() if name != part}

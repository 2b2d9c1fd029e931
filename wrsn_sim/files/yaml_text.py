"""YAML 1.2 as plain data, with the line of each key, and within the limits."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from wrsn_sim.support import limits
from wrsn_sim.support.errors import InputError

Key = tuple[str | int, ...]

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?\d{1,400}(_\d{3})*", re.ASCII)
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]?\.inf|\.nan", re.ASCII | re.I)
_CORE_TAGS = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|null|seq|map)")
# Quoted text, or a run of spaces that does not stand between two words.
_SPACE = "[ \xa0\u2000-\u200b\u202f\u205f\u3000]"
_LAYOUT_SPACES = re.compile(
    rf"""("[^"\n]*"|'[^'\n]*')|(?:^|(?<=[-:,\[{{])){_SPACE}+|(?<!{_SPACE}){_SPACE}+(?=[#:,\]}}]|$)""",
    re.M,
)


class Duplicate(NamedTuple):
    """A key that one mapping has twice."""

    key: Key
    first_line: int
    line: int


@dataclass
class Document:
    """The data of a YAML text, and the line on which each key stands."""

    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    duplicates: list[Duplicate] = field(default_factory=list)


class _Anchor(NamedTuple):
    """A value that aliases may repeat, and what each repeat counts towards the limits."""

    value: Any
    size: int
    depth: int


def read_yaml(text: str, name: str) -> Document:
    limits.YAML_BYTES.check(len(text), name)
    builder = _Builder(YAML(typ="safe", pure=True).parse(_with_plain_spaces(text)), name)
    try:
        return builder.document()
    except (YAMLError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        opened = getattr(error, "context_mark", None)
        where = since = ""
        if mark:
            where = f", line {mark.line + 1}"
            if opened and opened.line != mark.line:
                since = f" (from line {opened.line + 1})"
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(
            f"{name}{where}: this is not YAML: {problem}{since}. Check the brackets, quotes and "
            "colons, and indent with spaces."
        ) from None


def _with_plain_spaces(text: str) -> str:
    """Text that is pasted from a web page has no-break spaces, which YAML takes for letters."""
    if text.isascii():
        return text
    return _LAYOUT_SPACES.sub(
        lambda match: match[1] or " " * len(match[0].replace("\u200b", "")), text
    )


class _Builder:
    """Builds a document event by event, so that a limit stops a large text before it is held."""

    def __init__(self, stream: Iterator[Any], name: str) -> None:
        self.stream = stream
        self.name = name
        self.result = Document()
        self.anchors: dict[str, _Anchor] = {}
        self.size = 0  # the number of values so far, with aliases expanded
        self.deepest = 0
        self.most_values = limits.YAML_VALUES.value
        self.most_depth = limits.YAML_DEPTH.value

    def document(self) -> Document:
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                value = self.value(next(self.stream), ())
                if value is None:
                    continue
                if self.result.data is not None:
                    raise self.fault(event, "a second document starts here. Keep one in a file")
                self.result.data = value
        return self.result

    def value(self, event: Any, key: Key) -> Any:
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fault(
                    event, f"*{event.anchor} is not defined above. Define it, or quote it"
                )
            anchor = self.anchors[event.anchor]
            self.grow(anchor.size, len(key) + anchor.depth)
            return anchor.value
        if event.tag and not _CORE_TAGS.fullmatch(str(event.tag)):
            raise self.fault(event, f"the tag {event.tag} is not plain data. Remove it")
        size_before = self.size
        deepest_before = self.deepest
        self.deepest = 0
        self.grow(1, len(key))
        if isinstance(event, events.ScalarEvent):
            is_text = event.style or str(event.tag).endswith(":str")
            value = event.value if is_text else _scalar(event.value)
        elif isinstance(event, events.MappingStartEvent):
            value = self.mapping(key)
        else:
            value = self.list(key)
        if event.anchor:
            size = self.size - size_before
            self.anchors[event.anchor] = _Anchor(value, size, self.deepest - len(key))
        self.deepest = max(self.deepest, deepest_before)
        return value

    def list(self, key: Key) -> Any:
        items: Any = []
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            if isinstance(event, events.MappingStartEvent):
                self.result.lines[(*key, len(items))] = event.start_mark.line + 1
            items.append(self.value(event, (*key, len(items))))
        return items

    def mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self.fault(event, "a key must be a word. Check the brackets and colons")
            inner = (*key, event.value)
            line = event.start_mark.line + 1
            if event.value in own:
                self.result.duplicates.append(Duplicate(inner, self.result.lines[inner], line))
            self.result.lines[inner] = line
            own[event.value] = self.value(next(self.stream), inner)
        merged = own.pop("<<", [])
        if not isinstance(merged, list):
            merged = [merged]
        for other in merged:
            if not isinstance(other, dict):
                raise self.fault(event, "<< merges mappings only. Give it one")
            own = other | own
        return own

    def grow(self, values: int, depth: int) -> None:
        """Count more values, at that depth, and refuse a text that passes a limit."""
        self.size += values
        self.deepest = max(self.deepest, depth)
        if self.size > self.most_values or depth > self.most_depth:
            limits.YAML_VALUES.check(self.size, self.name)
            limits.YAML_DEPTH.check(depth, self.name)

    def fault(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.name}, line {event.start_mark.line + 1}: {problem}.")


def _scalar(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        is_word = text[-1].isalpha()  # .inf or .nan
        return float(text.replace(".", "") if is_word else text)
    return _WORDS.get(text.lower(), text)


def write_yaml(data: Any) -> str:
    yaml = YAML(typ="safe", pure=True)
    text = io.StringIO()
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.width = 100
    yaml.dump(data, text)
    return text.getvalue()

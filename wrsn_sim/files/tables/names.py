"""What a column's name says: its role, and its unit."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from wrsn_sim.support import units

_BRACKETED = re.compile(r"(.*?)[\s_]*(?:[(\[](.*)[)\]]|\sin\s+(\S+))")
_WORD_BREAK = re.compile(r"[\s_./-]+|(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z])")
_DEGREES = re.compile(r"(decimal[\s_]?)?(°|deg|degrees?|dd|wgs[\s_]?84|(?=[ne]))[\s_]?[ne]?", re.I)


class Role(NamedTuple):
    kind: str  # a kind of `units`, "angle", or "" where there is no unit to honour
    names: list[str]  # in lower case, without spaces or punctuation; the best first


@dataclass(frozen=True)
class Vocabulary:
    """The columns that one kind of file may have."""

    roles: dict[str, Role]
    pairs: tuple[tuple[str, str], ...]  # a file needs exactly one of these; the first by default
    option: str  # how the user names columns, with {0} for the names

    def mend(self, roles: Iterable[str]) -> str:
        return self.option.format(",".join(roles))

    def recognise(self, name: str) -> tuple[str, str] | None:
        """The role and the unit, perhaps empty, in a name such as `x_km` or `Drain (mW)`."""
        for stem, unit, certain in _readings(name):
            key = re.sub(r"[\W_]", "", stem.lower())
            for role, (kind, names) in self.roles.items():
                if key in names and (certain or _measures(unit, kind)):
                    return role, unit
        return None

    def count_known(self, names: list[str]) -> int:
        return sum(self.recognise(name) is not None for name in names[:1000])

    def rank(self, name: str, role: str) -> int:
        """Lower for the better of two names for one role."""
        key, names = re.sub(r"[\W_]", "", name.lower()), self.roles[role].names
        return names.index(key) if key in names else len(names)


def stated_unit(name: str, kind: str) -> str:
    """The unit in a name of any role, such as `east_km`; empty if it has none."""
    readings = _readings(name)
    stated = (unit for _, unit, certain in readings if unit and (certain or _measures(unit, kind)))
    return next(stated, "")


def is_unit(cell: str) -> bool:
    kinds = ("length", "angle", "time", "power", "energy", "bit rate")
    return any(_measures(cell.strip("()[] "), kind) for kind in kinds)


def scale(unit: str, kind: str) -> float:
    """How many SI units, or degrees, one `unit` is. Headers are careless about letter case."""
    if not unit or not kind or (kind == "angle" and _DEGREES.fullmatch(unit)):
        return 1.0
    if kind == "angle":
        raise ValueError(f"{unit!r} is not decimal degrees")
    spelt = re.sub(r"[\s_]+(per[\s_]+)?", "/", unit)
    if kind == "bit rate":  # keeps b and B apart; there are no millibits
        spelt = re.sub("ps$", "/s", spelt.lower() if spelt.endswith("PS") else spelt)
        spelt = re.sub("^m", "M", re.sub("^K", "k", spelt))
    elif spelt != "MJ":  # nobody's sensor draws megawatts, but one may store megajoules
        spelt = re.sub("watts?|w", "W", re.sub("joules?|j", "J", spelt.lower()))
    try:
        return units.factor(spelt.replace("feet", "ft"), kind)
    except ValueError:
        raise ValueError(f"{unit!r} is not a known unit of {kind}") from None


def _measures(unit: str, kind: str) -> bool:
    try:
        scale(unit, kind)
    except ValueError:
        return False
    return bool(unit and kind)


def _readings(name: str) -> list[tuple[str, str, bool]]:
    """Each way to cut a name into a stem and a unit, and whether that unit is surely one."""
    name = unicodedata.normalize("NFKC", name[:100]).strip()
    if match := _BRACKETED.fullmatch(name):
        return [(match[1], (match[2] or match[3] or "").strip(), True)]
    cuts = [(name[: gap.start()], name[gap.end() :], False) for gap in _WORD_BREAK.finditer(name)]
    return [(name, "", True), *cuts]

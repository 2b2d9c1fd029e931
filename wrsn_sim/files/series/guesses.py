"""Lists of roles that may suit a table of values over time. They are only ever offered."""

import re
from collections.abc import Iterator

from wrsn_sim.files.series.roles import TIME_ROLES, holds_clocks, is_something_else, lacks_clocks
from wrsn_sim.files.tables.names import Vocabulary, names_a_unit
from wrsn_sim.files.tables.rows import Table

_TIME = re.compile(r"(?i)time|zeit|temps|tiempo|tempo|[时時][间間刻]|시간")
_COUNT_OR_LENGTH = re.compile(
    r"(?i)^(n[or]?\.?|#|id|row|num\w*|sample\w*|index|record)$|dur|interval"
)
_SUN = re.compile(r"(?i)sol|rad|irr|gh|glob|sw|strahl|sun")


def likely_lists(table: Table, vocabulary: Vocabulary) -> Iterator[list[str]]:
    """Each likely column of values, with the likeliest columns of time."""
    has_names = table.header_fits
    names = {at: table.name(at) * has_names for at in range(min(table.width, 200))}
    names = {at: name for at, name in names.items() if not _COUNT_OR_LENGTH.search(name)}
    known = {at: _role(name, vocabulary) for at, name in names.items()}
    numbers = [at for at in names if table.kind(at) == "number"]
    times = _stamps(table, names, known) or {
        at: known[at] for at in names if known[at] in TIME_ROLES
    }
    unnamed = [at for at in numbers if not known[at] and not names_a_unit(names[at])]
    if not times and unnamed:
        times = {min(unnamed, key=lambda at: not _TIME.search(names[at])): "time"}
    volts = [at for at in numbers if known[at] == "voltage"]
    volts = [at for at in volts if not is_something_else(names[at], "voltage")][:1]
    for place, role in _values(vocabulary, names, known, [at for at in unnamed if at not in times]):
        roles = times | {place: role} | dict.fromkeys(volts * (role == "current"), "voltage")
        yield [roles.get(at, "skip") for at in range(table.width)]


def _role(name: str, vocabulary: Vocabulary) -> str:
    return (vocabulary.recognise(name) or vocabulary.by_unit(name) or ("", ""))[0]


def _stamps(table: Table, names: dict[int, str], known: dict[int, str]) -> dict[int, str]:
    """A column of dates and one of clocks, unless the header has named them."""
    stamps = [at for at in names if table.kind(at) == "date"]
    stamps.sort(key=lambda at: "end" in names[at].lower())
    clocks = [at for at in stamps if holds_clocks(table, at)][:1]
    stamps = [at for at in stamps if not holds_clocks(table, at)][:1]
    stamps += clocks * (not stamps or lacks_clocks(table, stamps[0]))
    if all(known[at] in TIME_ROLES for at in stamps):
        return {}
    return dict(zip(stamps, ("date", "time")[-len(stamps) :], strict=True))


def _values(
    vocabulary: Vocabulary, names: dict[int, str], known: dict[int, str], unnamed: list[int]
) -> list[tuple[int, str]]:
    roles = [value for _, value in vocabulary.pairs]
    is_light = "irradiance" in roles
    choices = [(at, role) for at, role in known.items() if role in roles]
    fitting = [(at, role) for at, role in choices if not is_something_else(names[at], role)]
    if fitting or (choices and not is_light):
        return fitting or choices
    unnamed = [at for at in unnamed if not is_something_else(names[at], roles[0])]
    unnamed = [at for at in unnamed if is_light and _SUN.search(names[at])] or unnamed
    if len(unnamed) == 1 and not is_light:
        return [(unnamed[0], role) for role in roles]
    return [(at, roles[0]) for at in unnamed if len(unnamed) < 4]

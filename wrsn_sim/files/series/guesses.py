"""Lists of roles that may suit a table of values over time. They are only ever offered."""

import re
from collections.abc import Iterator

from wrsn_sim.files.series.roles import TIME_ROLES, holds_clocks, is_something_else, lacks_clocks
from wrsn_sim.files.tables.advice import MOST_COLUMNS_GUESSED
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
    places = range(min(table.width, MOST_COLUMNS_GUESSED))
    names = {at: table.name(at) if has_names else "" for at in places}
    names = {at: name for at, name in names.items() if not _COUNT_OR_LENGTH.search(name)}
    known = {at: _role(name, vocabulary) for at, name in names.items()}
    numbers = [at for at in names if table.kind(at) == "number"]
    named_times = {at: role for at, role in known.items() if role in TIME_ROLES}
    times = _stamps(table, names, known) or named_times
    unnamed = [at for at in numbers if not known[at] and not names_a_unit(names[at])]
    if not times and unnamed:
        times = {min(unnamed, key=lambda at: not _TIME.search(names[at])): "time"}
    volts = [at for at in numbers if known[at] == "voltage"]
    volts = [at for at in volts if not is_something_else(names[at], "voltage")]
    unused = [at for at in unnamed if at not in times]
    for place, role in _values(vocabulary, names, known, unused):
        roles = times | {place: role}
        if role == "current" and volts:
            roles[volts[0]] = "voltage"
        yield [roles.get(at, "skip") for at in range(table.width)]


def _role(name: str, vocabulary: Vocabulary) -> str:
    """The role that a column's name or unit suggests, or "" for none."""
    role, _ = vocabulary.recognise(name) or vocabulary.by_unit(name) or ("", "")
    return role


def _stamps(table: Table, names: dict[int, str], known: dict[int, str]) -> dict[int, str]:
    """A column of dates and one of clocks, unless the header has named them."""
    stamps = [at for at in names if table.kind(at) == "date"]
    stamps.sort(key=lambda at: "end" in names[at].lower())
    clocks = [at for at in stamps if holds_clocks(table, at)]
    dates = [at for at in stamps if at not in clocks]
    if dates and clocks and lacks_clocks(table, dates[0]):
        roles = {dates[0]: "date", clocks[0]: "time"}
    else:
        roles = dict.fromkeys(dates[:1] or clocks[:1], "time")
    return {} if all(known[at] in TIME_ROLES for at in roles) else roles


def _values(
    vocabulary: Vocabulary, names: dict[int, str], known: dict[int, str], unnamed: list[int]
) -> list[tuple[int, str]]:
    """The place and the role of each column that may hold what is measured."""
    roles = [value for _, value in vocabulary.pairs]
    is_light = "irradiance" in roles
    choices = [(at, role) for at, role in known.items() if role in roles]
    fitting = [(at, role) for at, role in choices if not is_something_else(names[at], role)]
    if fitting or (choices and not is_light):
        return fitting or choices
    unnamed = [at for at in unnamed if not is_something_else(names[at], roles[0])]
    if is_light:
        unnamed = [at for at in unnamed if _SUN.search(names[at])] or unnamed
    elif len(unnamed) == 1:
        return [(unnamed[0], role) for role in roles]
    return [(at, roles[0]) for at in unnamed] if len(unnamed) < 4 else []

"""Which columns of a series give the time, and which the value."""

import re
from collections.abc import Iterator, Sequence

from wrsn_sim.files.tables.advice import Unclear
from wrsn_sim.files.tables.columns import Column, checked, find_roles, lacking
from wrsn_sim.files.tables.names import Role, Vocabulary
from wrsn_sim.files.tables.rows import Table

CLOCK_PARTS = {"day": 86_400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0}
TIME_ROLES = {
    "time": Role("time", ["time", "t", "timestamp", "datetime", "elapsed", "elapsedtime"]),
    "date": Role("time", ["date"]),
    "year": Role("", ["year"]),
    "month": Role("", ["month", "mo"]),
    "day": Role("", ["day", "days", "dy"]),
    "hour": Role("", ["hour", "hours", "hr"]),
    "minute": Role("", ["minute", "minutes"]),
    "second": Role("", ["second", "seconds"]),
}
# Words for a value that is not the whole of what a sensor uses or gets.
_PARTIAL = re.compile(r"(?i)direct|diffuse|normal|clear|d[nh]i|reactive|apparent|\b(min|max|peak)")
SPELLING = "`{key}: {yaml}` beside the path"


def series_roles(table: Table, vocabulary: Vocabulary, words: Sequence[str] | None) -> list[Column]:
    """Of several ways to give the time or the value, only the best is kept."""
    columns = find_roles(table, vocabulary, words)
    values = [value for _, value in vocabulary.pairs]
    if not any(column.role in values for column in columns):
        columns = _with_long_names(table, vocabulary, columns, values)
    columns = _with_long_names(table, vocabulary, columns, ["voltage"])
    places = {column.role: place for place, column in enumerate(columns)}
    value = next((role for role in values if role in places), None)
    if not (value and (time := _time_roles(table, columns, places))):
        raise lacking(table, f"time and {' or '.join(values)}")
    used = {*time, value, "skip", *["voltage"] * (value == "current")}
    return checked(table, vocabulary, [one if one.role in used else Column() for one in columns])


def likely_lists(table: Table, vocabulary: Vocabulary) -> Iterator[list[str]]:
    """Each likely column of values, with the likeliest columns of time."""
    places = range(min(table.width, 200))
    names = [table.name(place) if table.header_fits else "" for place in places]
    known = [
        (vocabulary.recognise(name) or vocabulary.by_unit(name) or ("", ""))[0] for name in names
    ]
    times = {at: role for at, role in enumerate(known) if role in TIME_ROLES}
    stamps = [at for at in places if table.kind(at) == "date"]
    clocks = [at for at in stamps if _holds_clocks(table, at)][:1]
    stamps = [at for at in stamps if not _holds_clocks(table, at)][:1]
    stamps += clocks * (not stamps or ":" not in table.cells(stamps[0])[0].replace("00:00:00", ""))
    if len(stamps) > sum(at in stamps for at in times):
        times = dict(zip(stamps, ("date", "time")[-len(stamps) :], strict=True))
    numbers = [at for at in places if table.kind(at) == "number" and at not in times]
    if not times and numbers:
        times = {numbers.pop(0): "time"}
    values = [value for _, value in vocabulary.pairs]
    choices = [(at, known[at]) for at in numbers if known[at] in values]
    choices.sort(key=lambda choice: bool(_PARTIAL.search(names[choice[0]])))
    unnamed = [(at, values[0]) for at in numbers if not known[at]]
    if len(unnamed) == 1 and "current" in values:
        unnamed.append((unnamed[0][0], "current"))
    volts = {at: "voltage" for at in numbers if known[at] == "voltage"}
    for place, role in choices or unnamed * (len(unnamed) < 4):
        roles = times | {place: role} | (volts if role == "current" else {})
        yield [roles.get(at, "skip") for at in range(table.width)]


def _with_long_names(
    table: Table, vocabulary: Vocabulary, columns: list[Column], roles: list[str]
) -> list[Column]:
    """`Main Avg Power (mW)` has both the word and the unit of a role, if no other column has it."""
    missing = set(roles) - {column.role for column in columns}

    def named(place: int) -> Column:
        role, unit = vocabulary.by_unit(name := table.name(place)) or ("", "")
        words = {word.lower() for word in re.findall("[A-Z]?[a-z]{2,}|[A-Z]{3,}", name)}
        is_named = role in missing and words & set(vocabulary.roles[role].names)
        return Column(role, unit) if is_named and not _PARTIAL.search(name) else Column()

    return [named(place) if one == Column() else one for place, one in enumerate(columns)]


def _time_roles(table: Table, columns: list[Column], places: dict[str, int]) -> set[str]:
    if "time" in places and "date" in places:
        time, date = places["time"], places["date"]
        are_fractions = all(re.fullmatch(r"0([.,]\d*)?", cell) for cell in table.cells(time))
        if _holds_clocks(table, time) or (are_fractions and table.kind(date) == "number"):
            return {"time", "date"}
        if table.kind(time) != "date" and not (columns[time].stated or columns[time].unit):
            problem = "beside a date, write the time of day as 14:05, or name the column hour."
            raise table.fault(problem, column=time)
    if (place := places.get("time", places.get("date"))) is not None:
        _refuse_dates_without_their_clock(table, columns, place)
    if "time" in places:
        return {"time"}
    clock = set(CLOCK_PARTS) & set(places)
    if "date" in places:
        dates = table.cells(places["date"])
        return {"date"} | (clock - {"day"} if len(set(dates)) < len(dates) else set())
    if {"year", "month", "day"} <= set(places):
        return {"year", "month"} | clock
    return set() if "month" in places else clock


def _refuse_dates_without_their_clock(table: Table, columns: list[Column], place: int) -> None:
    cells = table.cells(place)
    unused = [at for at, one in enumerate(columns) if one == Column() and _holds_clocks(table, at)]
    if unused and len(set(cells)) < len(cells):
        problem = f"its cells repeat, and {table.label(unused[0])} may give the time of day."
        raise Unclear(table.fault(problem, column=place))


def _holds_clocks(table: Table, place: int) -> bool:
    return bool(re.match(r"\d\d?:\d\d", "".join(table.cells(place)[:1])))

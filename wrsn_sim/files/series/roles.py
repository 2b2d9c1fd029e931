"""Which columns of a series give the time, and which the value."""

import re
from collections.abc import Sequence
from dataclasses import replace

from wrsn_sim.files.tables.advice import Unclear
from wrsn_sim.files.tables.columns import Column, checked, find_roles, lacking
from wrsn_sim.files.tables.names import Role, Vocabulary
from wrsn_sim.files.tables.rows import Table

CLOCK_PARTS = {"day": 86_400.0, "doy": 86_400.0, "hour": 3600.0, "minute": 60.0, "second": 1.0}
TIME_ROLES = {
    "time": Role("time", ["time", "t", "timestamp", "datetime", "elapsed", "elapsedtime"]),
    "date": Role("time", ["date"]),
    "year": Role("", ["year"]),
    "month": Role("", ["month", "mo"]),
    "day": Role("", ["day", "days", "dy"]),
    "doy": Role("", ["doy", "dayofyear"]),
    "hour": Role("", ["hour", "hours", "hr"]),
    "minute": Role("", ["minute", "minutes"]),
    "second": Role("", ["second", "seconds"]),
}
# Words for a value that is not what a sensor uses, or not the sunshine that it gets.
_OTHER_LIGHT = r"direct|diffuse|normal|clear|d[nh]i|long.?wave|lw|net|refl|upw|infra|uv"
_OTHER_POWER = r"shunt|solar|panel|pv|harvest|charg|reactive|apparent"
MIDNIGHT = re.compile(r"[T ]00:00(:00)?$")  # which a spreadsheet adds to a date
SPELLING = "`{key}: {yaml}` beside the path"


def series_roles(table: Table, vocabulary: Vocabulary, words: Sequence[str] | None) -> list[Column]:
    """Of several ways to give the time or the value, only the best is kept."""
    columns = find_roles(table, vocabulary, words)
    values = [value for _, value in vocabulary.pairs]
    if not any(column.role in values for column in columns):
        columns = _with_long_names(table, vocabulary, columns, values)
    if {column.role for column in columns} & set(values) == {"current"}:
        columns = _with_long_names(table, vocabulary, columns, ["voltage"])
    columns = [_as_its_cells_show(table, vocabulary, at, one) for at, one in enumerate(columns)]
    places = {column.role: place for place, column in enumerate(columns)}
    value = next((role for role in values if role in places), None)
    if not (value and (time := _time_roles(table, columns, places))):
        raise lacking(table, f"time and {' or '.join(values)}")
    used = {*time, value, "skip", *["voltage"] * (value == "current")}
    return checked(table, vocabulary, [one if one.role in used else Column() for one in columns])


def is_something_else(name: str, role: str) -> bool:
    """As `Shunt Voltage` is for the voltage of the supply."""
    words = _OTHER_LIGHT if role.startswith("irradia") else _OTHER_POWER
    return bool(re.search(rf"(?i)(?<![a-z])({words}|min|max|peak)|terrestrial", name))


def _as_its_cells_show(table: Table, vocabulary: Vocabulary, place: int, column: Column) -> Column:
    if column.role == "hour" and holds_clocks(table, place):
        return replace(column, role="time")
    if column.role == "irradiance" and not column.unit:  # the two roles share their names
        role, _ = vocabulary.by_unit(table.name(place)) or ("", "")
        return replace(column, role=role) if role == "irradiation" else column
    return column


def _with_long_names(
    table: Table, vocabulary: Vocabulary, columns: list[Column], roles: list[str]
) -> list[Column]:
    """`Main Avg Power (mW)` has both the word and the unit of a role, if no other column has it."""
    missing = set(roles) - {column.role for column in columns}

    def named(place: int) -> Column:
        role, unit = vocabulary.by_unit(name := table.name(place)) or ("", "")
        words = {word.lower() for word in re.findall("[A-Z]?[a-z]{2,}|[A-Z]{3,}", name)}
        is_named = role in missing and words & set(vocabulary.roles[role].names)
        if not is_named or is_something_else(name, role):
            return Column()
        table.notices.append(f"{table.label(place)} is taken as the {role}")
        return Column(role, unit)

    return [named(place) if one == Column() else one for place, one in enumerate(columns)]


def _time_roles(table: Table, columns: list[Column], places: dict[str, int]) -> set[str]:
    if "time" in places and "date" in places:
        time = places["time"]
        date = places["date"]
        are_fractions = all(re.fullmatch(r"0([.,]\d*)?", cell) for cell in table.cells(time))
        if holds_clocks(table, time) or (are_fractions and table.kind(date) == "number"):
            return {"time", "date"}
        if table.kind(time) != "date" and not (columns[time].stated or columns[time].unit):
            problem = (
                "beside a date, write the time of day as 14:05. If this is the time since the "
                "start, name its unit, as in time_s."
            )
            raise table.fault(problem, column=time)
    if (place := places.get("time", places.get("date"))) is not None:
        _refuse_dates_without_their_clock(table, columns, place)
    if "time" in places:
        return {"time"}
    clock = set(CLOCK_PARTS) & set(places)
    if "date" in places:
        dates = table.cells(places["date"])
        # `hours` may as well be those of sunshine on that day.
        has_hour = "hour" in places and not table.name(places["hour"]).lower().endswith("s")
        is_part = lacks_clocks(table, places["date"]) and (has_hour or len(set(dates)) < len(dates))
        return {"date"} | (clock - {"day", "doy"} if is_part else set())
    if {"year", "month", "day"} <= set(places):
        return {"year", "month"} | clock - {"doy"}
    return clock - {"day"} if "doy" in places else set() if "month" in places else clock


def _refuse_dates_without_their_clock(table: Table, columns: list[Column], place: int) -> None:
    cells = table.cells(place)
    unused = [at for at, one in enumerate(columns) if one == Column() and holds_clocks(table, at)]
    if unused and len(set(cells)) < len(cells):
        problem = f"its cells repeat, and {table.label(unused[0])} may give the time of day."
        raise Unclear(table.fault(problem, column=place))


def holds_clocks(table: Table, place: int) -> bool:
    return bool(re.match(r"\d\d?:\d\d", "".join(table.cells(place)[:1])))


def lacks_clocks(table: Table, place: int) -> bool:
    """Every row counts, since a log of full timestamps may well start at midnight."""
    return not any(":" in MIDNIGHT.sub("", cell) for cell in table.cells(place))

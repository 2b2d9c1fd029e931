"""The time of each row, from numbers, from dates, or from both."""

import re
from datetime import date, timedelta

import numpy as np

from wrsn_sim.files.series.dates import Fault, Moments, Order, read_moments, stated_order
from wrsn_sim.files.series.roles import CLOCK_PARTS, MIDNIGHT
from wrsn_sim.files.tables.advice import Unclear
from wrsn_sim.files.tables.columns import Column, respelt
from wrsn_sim.files.tables.rows import Table
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.units import DAY

_UNIX_TIMES = (1e9, 1e10)  # the years 2001 to 2286, in seconds
_DAY_NUMBERS = (32_874, 54_789)  # the years 1990 to 2050, in a spreadsheet
_UNIX_EPOCH = date(1970, 1, 1)
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_MATLAB_DAYS = 693_960  # which it counts before the first of a spreadsheet
_RUN_TOGETHER = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"


def text_roles(table: Table, columns: list[Column]) -> list[str]:
    """The roles of time whose cells are read as text. The others are numbers."""
    places = {column.role: place for place, column in enumerate(columns)}
    if "year" in places:
        return ["year", "month", "day"]
    roles: list[str] = [role for role in ("date", "time") if role in places]
    if not roles:
        return []
    place = places[roles[0]]
    digits = _RUN_TOGETHER + r"([0-2]\d([0-5]\d){0,2})" + "?" * (roles[0] == "date")
    has_dates = any(table.kind(places[role]) == "date" for role in roles)
    is_text = has_dates or all(re.fullmatch(digits, cell) for cell in table.cells(place))
    return roles if is_text and columns[place].scale == 1 else []


def stamps(block: Table, places: list[int]) -> list[str]:
    first, *others = map(block.cells, places)
    if len(others) == 1:
        return [f"{_day(day)} {time}" for day, time in zip(first, *others, strict=True)]
    return list(map("-".join, zip(first, *others, strict=True))) if others else first


def _day(cell: str) -> str:
    if len(cell) == 5 and cell.isdecimal():
        return str(_SPREADSHEET_EPOCH + timedelta(int(cell)))
    return MIDNIGHT.sub("", cell)


def read_times(
    table: Table,
    columns: list[Column],
    texts: list[str],
    numbers: dict[str, Floats],
    order: Order | None,
    fault: Fault,
) -> Moments:
    """Dates count from the first row, and other numbers as they are."""
    parts = [_part(role, numbers, bool(texts)) for role in CLOCK_PARTS if role in numbers]
    if texts:
        names = (table.name(at) for at, one in enumerate(columns) if one.role in ("date", "time"))
        if re.search(r"(?i)(?<!h:)\bmm:ss", name := " ".join(names)):
            texts = [f"0:{text}" if text.count(":") == 1 else text for text in texts]
        moments = read_moments(texts, order or stated_order(name), fault)
    elif role := next((role for role in ("date", "time") if role in numbers), None):
        times = numbers[role] + numbers.get("time", 0.0) * (role == "date")  # a part of a day
        moments = _from_numbers(table, columns, role, times)
    else:
        times = sum(parts[1:], parts[0])
        return Moments(times - min(times[0], 0), None, 0.0)
    clock = sum(parts, np.zeros(len(moments.seconds)))
    seconds = moments.seconds + (clock - clock[0])
    return moments._replace(seconds=seconds, first_clock=moments.first_clock + clock[0])


def _part(role: str, numbers: dict[str, Floats], has_date: bool) -> Floats:
    values = numbers[role]
    if role == "hour" and (has_date or "doy" in numbers) and values.max() >= 100:  # as 1430
        return values // 100 * 3600 + values % 100 * 60
    return (values - (role == "doy")) * CLOCK_PARTS[role]


def _from_numbers(table: Table, columns: list[Column], role: str, times: Floats) -> Moments:
    place, column = next((at, one) for at, one in enumerate(columns) if one.role == role)
    if column.scale == DAY and _UNIX_TIMES[0] <= times[0] < 2 * _MATLAB_DAYS * DAY:
        shift = _MATLAB_DAYS * DAY * (times[0] > _MATLAB_DAYS * DAY)
        return _counted_from(_SPREADSHEET_EPOCH, (times - shift).round(3))
    if times.max() >= _UNIX_TIMES[1] and column.unit:
        raise table.fault("these times are centuries away. Check their unit.", column=place)
    if times.max() >= _UNIX_TIMES[1]:
        lists = [respelt(columns, {role: f"{role}_{unit}"}) for unit in ("ms", "us", "ns")]
        fitting = [words for at, words in enumerate(lists, 1) if times[0] / 1000**at >= 1e9]
        problem = "as seconds, these times are centuries away. Name their unit."
        raise Unclear(table.fault(problem, column=place), fitting[-1:] or lists[:1])
    if times[0] >= _UNIX_TIMES[0]:
        table.notices.append("the times are taken as Unix times, and counted from the first")
        return _counted_from(_UNIX_EPOCH, times)
    if not column.unit and _DAY_NUMBERS[0] <= times[0] and times.max() <= _DAY_NUMBERS[1]:
        as_days = "date" in (role + table.name(place)).lower() or _look_like_days(times)
        taken, other = ("a spreadsheet's day numbers", "s") if as_days else ("seconds", "d")
        table.notices.append(
            f"the times are taken as {taken}; if they are {'seconds' if as_days else 'days'}, "
            f"name the column time_{other}"
        )
        if as_days:
            return _counted_from(_SPREADSHEET_EPOCH, (times * DAY).round(3))
    elif not column.unit and _DAY_NUMBERS[0] <= times[0] - _MATLAB_DAYS <= _DAY_NUMBERS[1]:
        table.notices.append("the times are taken as seconds; for MATLAB's days, name it time_d")
    if times[0] < 0:
        table.notices.append("the times start below 0, and are counted from the first")
    return Moments(times - min(times[0], 0), None, 0.0)


def _look_like_days(times: Floats) -> bool:
    """Rows about a day apart at most, which fall on whole minutes, or on seconds if closer."""
    step = float(np.median(np.diff(times))) if len(times) > 1 else np.inf
    if step > 1.5 or round(step, 6) in (0.05, 0.1, 0.2) or not (times % 1).any():  # as seconds come
        return False
    ticks = times * DAY / (60 if step * DAY > 55 else 1)
    return bool(np.mean(np.abs(ticks - ticks.round()) < 0.1) > 0.9)


def _counted_from(epoch: date, times: Floats) -> Moments:
    days, clock = divmod(float(times[0]), DAY)
    return Moments(times - times[0], epoch + timedelta(days), clock)

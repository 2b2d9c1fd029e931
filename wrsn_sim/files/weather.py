"""A file of measured sunshine."""

import contextlib
import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wrsn_sim.files.formats.any_format import opened_table
from wrsn_sim.files.formats.weather import Rows, read_weather_format
from wrsn_sim.files.series import steps
from wrsn_sim.files.series.dates import Order
from wrsn_sim.files.series.guesses import likely_lists
from wrsn_sim.files.series.reading import Series, read_series
from wrsn_sim.files.series.roles import SPELLING, TIME_ROLES
from wrsn_sim.files.tables.advice import Reader, Unclear, Words
from wrsn_sim.files.tables.columns import respelt
from wrsn_sim.files.tables.names import Role, Vocabulary
from wrsn_sim.files.tables.rows import Table
from wrsn_sim.files.text import read_bytes
from wrsn_sim.support import limits
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError, warn
from wrsn_sim.support.units import DAY, readable

_NAMES = [
    "irradiance",
    "ghi",
    "globalhorizontalirradiance",
    "globalirradiance",
    "solarirradiance",
    "irradiation",
    "radiation",
    "solarradiation",
    "globalradiation",
    "shortwaveradiation",
    "global",
    "insolation",
]
_VOCABULARY = Vocabulary(
    roles=TIME_ROLES
    | {"irradiance": Role("irradiance", _NAMES), "irradiation": Role("irradiation", _NAMES)},
    pairs=(("time", "irradiance"), ("time", "irradiation")),
    spelling=SPELLING,
    examples="time_h, irradiance_kW/m2 or irradiation_J/cm2",
    plain_form="Save it as two columns, under the header time,irradiance, in W/m².",
)
POSSIBLE = (-50.0, 2000.0)  # W/m². An instrument reads a little below 0 at night.
_USUAL_YEAR = 2001  # which has no 29 February


class Weather(NamedTuple):
    """Each irradiance, in W/m², holds until the next time. Time 0 is a midnight."""

    times: Floats
    irradiance: Floats
    period: float


def read_weather(
    path: Path,
    columns: Words = None,
    encoding: str | None = None,
    date_order: Order | None = None,
    start: str | None = None,
    allows_repeats: bool = False,
) -> Weather:
    """EPW, TMY3, PVGIS, NSRDB or a plain table. It begins at the date `start`, if one is given."""
    # Only the names of places are not ASCII in those formats.
    text = read_bytes(path, limits.LOG_BYTES).decode("utf-8-sig", "replace")
    if rows := read_weather_format(re.sub("\r+\n?", "\n", text), path):
        if columns:
            warn(f"{path}: `columns` is unused, since the format says which is the irradiance.")
        for at in _impossible(rows.irradiance):
            raise InputError(f"{path}, row {at + 1} of its data: {_complaint(rows.irradiance[at])}")
    else:
        rows = _read_table(path, columns, encoding, date_order, bool(start), allows_repeats)
    times, irradiance, count = _whole_days(rows.times, rows.irradiance, path)
    period = count * DAY
    times = (
        times
        - (
            _day_number(start, rows.days[: max(count, int(times[-1] // DAY) + 1)], path) * DAY
            if start
            else 0
        )
    ) % period
    order = np.argsort(times)
    times, irradiance = times[order], np.maximum(irradiance[order], 0.0)
    if times[0]:
        times, irradiance = np.append(0.0, times), np.append(irradiance[-1], irradiance)
    changes = np.flatnonzero(np.diff(irradiance, prepend=np.nan))
    return Weather(times[changes], irradiance[changes], period)


def _read_table(
    path: Path,
    columns: Words,
    encoding: str | None,
    order: Order | None,
    needs_dates: bool,
    allows_repeats: bool,
) -> Rows:
    def interpret(table: Table, words: Sequence[str] | None) -> Series:
        series = read_series(table, _VOCABULARY, words, order, allows_repeats)
        _check_unit_of_time(series)
        for at in _impossible(irradiance := _irradiance(series)):
            raise series.fault(at, next(iter(series.values)), _complaint(irradiance[at]))
        return series

    reader = Reader(
        _VOCABULARY, interpret, partial(likely_lists, vocabulary=_VOCABULARY), _describe
    )
    with opened_table(path, _VOCABULARY, encoding) as table:
        series = reader.read(table, columns)
    moments, notices = series.moments, series.table.notices
    if needs_dates and moments.doubt:
        raise series.table.fault(moments.doubt)
    times, irradiance = steps.without_repeats(
        moments.seconds + moments.first_clock, _irradiance(series)
    )
    if 0 < irradiance.max() < 15 and not series.unit(next(iter(series.values))):
        notices.append("it is very dark as W/m²; if it has another unit, name that in the header")
    for notice in notices:
        warn(f"{path}: {notice}.")
    empty_days = int(times[0] // DAY)
    times = times - empty_days * DAY
    first = (moments.first_day or date(_USUAL_YEAR, 1, 1)) + timedelta(empty_days)
    count = min(int(steps.end_of(times) // DAY) + 2, (date.max - first).days)
    return Rows(times, irradiance, [first + timedelta(day) for day in range(count)])


def _check_unit_of_time(series: Series) -> None:
    """Bare numbers are seconds elsewhere, but few record the sun every few seconds."""
    places = [at for at, one in enumerate(series.columns) if one.role == "time" and not one.unit]
    is_bare = places and not series.moments.first_day and series.table.kind(places[0]) == "number"
    if is_bare and len(series.lines) > 1 and np.median(np.diff(series.moments.seconds)) <= 24:
        lists = [respelt(series.columns, {"time": f"time_{unit}"}) for unit in ("h", "min", "s")]
        raise Unclear(series.fault(0, "time", "the times need a unit."), lists)


def _lengths(times: Floats) -> Floats:
    """Of the rows. One before a long gap, such as a night that is left out, has the usual one."""
    gaps = np.diff(times) if times[-1] > times[0] else np.array([DAY])
    usual = np.quantile(gaps[gaps > 0], 0.5, method="lower")
    last = 31 * DAY if 28 * DAY <= usual <= 31 * DAY else min(gaps[-1], 2 * usual)
    lengths = np.append(gaps, last)[-len(times) :] if times[-1] > times[0] else gaps
    return np.where((lengths > max(4 * usual, 3 * 3600)) | (lengths == 0), usual, lengths)


def _irradiance(series: Series) -> Floats:
    if "irradiance" in series.values:
        return series.values["irradiance"]
    return np.asarray(series.values["irradiation"] / _lengths(series.moments.seconds))


def _whole_days(times: Floats, irradiance: Floats, path: Path) -> tuple[Floats, Floats, int]:
    """So that the sun keeps its hours when the table repeats. Also the number of days."""
    ends = times + (lengths := _lengths(times))
    last = ends[-1] if np.median(lengths) >= DAY else times[-1]
    count = max(math.ceil(round(last - times[0], 3) / DAY), 1)
    gaps = np.append(times[1:], times[0] + count * DAY) - ends
    if len(rows := np.flatnonzero((gaps > 1) & (irradiance > 0))):
        dark = readable(gaps[rows].sum(), "s")
        warn(f"{path}: for {dark} of its {count:,} d it has no rows. That is taken as darkness.")
    times, irradiance = np.insert(times, rows + 1, ends[rows]), np.insert(irradiance, rows + 1, 0)
    kept = times < times[0] + count * DAY - 1e-3
    return times[kept], irradiance[kept], count


def _impossible(irradiance: Floats) -> list[int]:
    return list(np.flatnonzero(~((POSSIBLE[0] <= irradiance) & (irradiance <= POSSIBLE[1])))[:1])


def _complaint(irradiance: float) -> str:
    return (
        f"{irradiance:g} W/m² is no irradiance on Earth. If it marks a missing value, fill that "
        "in. Otherwise check the column and its unit."
    )


def _day_number(start: str, days: list[date], path: Path) -> int:
    """A year matters only if the file has that day in several."""
    words = " ".join(re.findall(r"\d+|(?<![A-Za-z])[A-Za-z]{3}", start.partition(" 00:")[0]))
    wanted = None
    for form in ("%Y %m %d", "%Y %d %b", "%Y %b %d", "%d %b %Y", "%b %d %Y"):
        for text in (words, f"1904 {words}"):
            with contextlib.suppress(ValueError):
                wanted = wanted or datetime.strptime(text, form).date()
    if not wanted or re.fullmatch(r"\d\d?[./]\d\d?\.?", start):
        raise InputError(f"start: {start!r:.40} is no clear date. Write 21 June, or 2020-06-21.")
    found = [
        at for at, day in enumerate(days) if (day.month, day.day) == (wanted.month, wanted.day)
    ]
    if len(found) > 1 and wanted.year != 1904:
        found = [at for at in found if days[at] == wanted] or found * (len(days) <= 367)
    if not found:
        span = f"{days[0]:%d %B} to {days[-1]:%d %B}"
        raise InputError(f"{path} has no {start}. Give a `start` that it has, from {span}.")
    return found[0]


def _describe(series: Series) -> str | None:
    times, irradiance = series.moments.seconds, _irradiance(series)
    if times[-1] == times[0] or irradiance.max() <= 0:
        return None
    role = next(iter(series.values))
    proviso = "" if series.unit(role) else ", if that is its unit"
    return f"{series.summary(role)}, with a mean of {irradiance.mean():.3g} W/m²{proviso}"

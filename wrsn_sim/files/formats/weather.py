"""The usual files of weather, read with pvlib."""

import io
import re
import warnings
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.units import DAY

Frame = Any  # of pandas, which is slow to load


class SunRows(NamedTuple):
    """The rows of a weather file, with their irradiance in W/m²."""

    times: Floats  # at which each row begins, in seconds after the first midnight
    irradiance: Floats
    days: list[date]  # from that midnight on


class _Format(NamedTuple):
    """How to recognise a format, and how to read it with pvlib."""

    name: str
    signature: str
    read: Callable[[Any, str], Frame]  # from pvlib.iotools and the text
    stamp_at: float | None  # the share of a row that lies before pvlib's stamp; None: by the clock


def _pvgis(tools: Any, text: str) -> Frame:
    form = "json" if text.lstrip().startswith("{") else "csv"
    if "time(UTC)" in text:
        return tools.read_pvgis_tmy(io.BytesIO(text.encode()), form)
    return tools.read_pvgis_hourly(io.StringIO(text), form)


# pvlib is given the text, and never the name: it would fetch one that starts with http.
_FORMATS = (
    _Format("EPW", "LOCATION,", lambda tools, text: tools.read_epw(io.StringIO(text)), 0.0),
    _Format(
        "TMY3",
        r".*\nDate \(MM/DD/YYYY\),Time \(HH:MM\),ETR",
        lambda tools, text: tools.read_tmy3(io.StringIO(text)),
        1.0,
    ),
    _Format(
        "NSRDB",
        "Source,Location ID,.*Local Time Zone",
        lambda tools, text: tools.read_nsrdb_psm4(io.StringIO(text)),
        0.5,
    ),
    _Format("PVGIS", r'Latitude \(decimal degrees\)|\s*\{(?s:.*)"outputs"', _pvgis, None),
)


def read_weather_format(text: str, path: Path) -> SunRows | None:
    """The rows, or None if the text is in none of these formats."""
    form = next((one for one in _FORMATS if re.match(one.signature, text)), None)
    if not form:
        return None
    try:
        from pvlib import iotools
    except ImportError:
        raise InputError(
            f'{path}: reading {form.name} needs pvlib. In the clone, run: pip install ".[weather]"'
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):
            frame = form.read(iotools, text)[0]
        irradiance = _irradiance(frame)
        stamps = frame.index.tz_localize(None)
        clocks = np.asarray((stamps - stamps.normalize()).total_seconds(), float)
        _, repeats = np.unique(stamps, return_counts=True)  # pvlib drops an EPW's minutes
        steps = np.diff(clocks) % DAY
        step = float(np.median(steps[steps > 0]) / np.median(repeats))
    except Exception as error:  # pvlib lets through whatever its parsers raise
        raise InputError(
            f"{path} looks like {form.name}, but cannot be read as that: {error!r:.200}. Download "
            "it again, or save its times and its irradiance under the header time,irradiance."
        ) from error
    return _rows(form, clocks, step, irradiance, stamps, path)


def _irradiance(frame: Frame) -> Floats:
    """The irradiance in W/m²: on level ground, or on the panel of a PVGIS series."""
    parts = ["poa_direct", "poa_sky_diffuse", "poa_ground_diffuse"]
    if "ghi" in frame:
        names = ["ghi"]
    elif "poa_global" in frame:
        names = ["poa_global"]
    else:
        names = parts if parts[0] in frame else ["ghi"]  # the error then names the usual column
    return np.asarray(frame[names].to_numpy(float).sum(axis=1))


def _rows(
    form: _Format, clocks: Floats, step: float, irradiance: Floats, stamps: Any, path: Path
) -> SunRows:
    """Rows are counted, and their years not trusted: a typical year mixes several."""
    since_first = np.arange(len(clocks)) * step
    grain = 3600.0 if form.name == "EPW" else 1.0
    slips = (clocks - (clocks[0] + since_first) // grain * grain) % DAY
    if slips.any():
        raise InputError(
            f"{path}: its rows are not evenly spaced, so some are missing. Download "
            "it again, or save its times and its irradiance under the header time,irradiance."
        )
    stamp = clocks[0]
    first = stamp // step * step if form.stamp_at is None else stamp - form.stamp_at * step
    _, first_of_day = np.unique((first + since_first + step / 2) // DAY, return_index=True)
    return SunRows(first + since_first, irradiance, list(stamps[first_of_day].date))

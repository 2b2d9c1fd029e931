"""The data of a run's player, packed small. The browser only draws it: see player_data.js."""

import base64
import zlib
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike, NDArray

from wrsn_sim.plots.charger_colours import charger_colour
from wrsn_sim.plots.maps import LEVEL_COLOURS, base_station_of, level_label, positions_of
from wrsn_sim.plots.moments import marks_at, off_steps, settled, step_ranges, step_values
from wrsn_sim.plots.pages.frames import Frames, frames_of
from wrsn_sim.plots.pages.player_notes import notes_on
from wrsn_sim.plots.tracks import ACTIVITIES, Track, tracks_of
from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace

MOST_SENSORS = 100_000
MOST_LEGS = 300_000  # with more, no trails are drawn
MOST_FRAME_BYTES = 2_500_000
GRID = 65_535  # steps along the longer side of the field, to which places are rounded
SLICES = 1000  # of the strip that shows how many sensors are off
OFF = 1
WAS_OFF = 2
REQUESTING = 4
FAILED = 8

Packed = dict[str, dict[str, str]]


class Player(NamedTuple):
    data: dict[str, Any]
    notes: list[str]


class _Grid(NamedTuple):
    origin: Floats
    step: float

    def of(self, points: ArrayLike) -> NDArray[np.uint16]:
        return np.asarray(np.rint((np.asarray(points) - self.origin) / self.step), np.uint16)


def player_of(trace: Trace) -> Player | None:
    """None if the sensors alone would make the page too large."""
    if len(trace.sensors) > MOST_SENSORS:
        return None
    tracks = tracks_of(trace)
    depot = trace.scenario.depot or (0, 0)
    base = base_station_of(trace)
    targets = trace.targets[["x", "y"]].to_numpy()
    driven = trace.legs[["x", "y"]].to_numpy()
    places = np.vstack([positions_of(trace), targets, driven, depot, base or depot])
    grid = _Grid(places.min(axis=0), float(np.ptp(places, axis=0).max()) / GRID or 1e-4)
    frames, arrays = _fitted(trace, tracks, grid)
    has_trails = len(trace.legs) <= MOST_LEGS
    corners = [track.corners[::2, 1:] for track in tracks] if has_trails else []
    edges = np.linspace(0, trace.summary["end_time_s"], SLICES + 1)
    arrays |= _packed(
        **_sensor_facts(trace),
        places=grid.of(positions_of(trace)),
        targets=grid.of(targets),
        corners=grid.of(np.vstack([np.empty((0, 2)), *corners])),
        mostOff=step_ranges(*settled(*off_steps(trace)), edges)[1].astype(np.uint32),
    )
    data = {
        "arrays": arrays,
        "ids": trace.sensors["id"].tolist(),
        "bits": {"off": OFF, "wasOff": WAS_OFF, "requesting": REQUESTING, "failed": FAILED},
        "activities": ACTIVITIES,
        "metresPerStep": grid.step,
        "extent": grid.of(places.max(axis=0)).tolist(),
        "depot": grid.of(depot).tolist(),
        "baseStation": base and grid.of(base).tolist(),
        "hasFailures": bool(trace.scenario.failures),
        "firstCorners": np.cumsum([0, *map(len, corners)]).tolist() if has_trails else None,
        "chargerColours": [charger_colour(charger) for charger in range(len(tracks))],
        "levelColours": [to_hex(colormaps[LEVEL_COLOURS](level / 100)) for level in range(101)],
        "levelLabel": level_label(trace),
    }
    return Player(data, list(notes_on(trace, frames, has_trails)))


def _fitted(trace: Trace, tracks: list[Track], grid: _Grid) -> tuple[Frames, Packed]:
    """As many frames as the page has room for."""
    frames = every = frames_of(trace)
    count = len(every.times)
    while True:
        arrays = _packed(
            times=frames.times,
            **_sensor_rows(trace, frames),
            **_charger_rows(tracks, frames.times, grid),
            **_counts(trace, frames.times),
        )
        size = sum(len(array["deflated"]) for array in arrays.values())
        if size <= MOST_FRAME_BYTES or count <= 2:
            return frames, arrays
        count = int(0.8 * count * MOST_FRAME_BYTES / size)
        frames = every.thinned(count, trace.rounds["start_s"].to_numpy())


def _sensor_rows(trace: Trace, frames: Frames) -> dict[str, NDArray[Any]]:
    """A row for each sensor, since one sensor changes little from frame to frame."""
    marks = marks_at(trace, frames.times)
    flags = np.zeros(frames.percents.shape, np.uint8)
    for bit, marked in (OFF, marks.off), (WAS_OFF, marks.was_off), (REQUESTING, marks.requesting):
        flags[marked] |= bit
    for failure in trace.scenario.failures:
        later = np.s_[np.searchsorted(frames.times, failure.time) :, failure.sensors]
        flags[later] |= marks.off[later] * np.uint8(FAILED)
    return {"levels": frames.percents.T, "flags": flags.T}


def _charger_rows(tracks: list[Track], times: Floats, grid: _Grid) -> dict[str, NDArray[Any]]:
    places = grid.of(np.reshape([track.positions(times) for track in tracks], (-1, 2)))
    legs_ended = [np.searchsorted(track.corners[2::2, 0], times, "right") for track in tracks]
    return {
        "chargerX": places[:, 0],
        "chargerY": places[:, 1],
        "doing": np.array([track.activities(times) for track in tracks], np.uint8),
        "legsEnded": np.array(legs_ended, np.uint32),
    }


def _counts(trace: Trace, times: Floats) -> dict[str, NDArray[Any]]:
    counts: dict[str, NDArray[Any]] = {
        "roundsBegun": np.searchsorted(trace.rounds["start_s"], times, "right")
    }
    if len(network := trace.network):
        for name in ("connected", "covered"):
            counts[name] = step_values(
                network["time_s"].to_numpy(), network[name].to_numpy(), times
            )
    return {name: values.astype(np.uint32) for name, values in counts.items()}


def _sensor_facts(trace: Trace) -> dict[str, NDArray[Any]]:
    sensors = trace.sensors
    events = trace.events
    deaths, requests = (
        np.bincount(events["sensor"][events["kind"] == kind], minlength=len(sensors))
        for kind in ("off", "request")
    )
    return {
        "capacities": sensors["capacity_j"].to_numpy(np.float32),
        "secondsOff": sensors["off_s"].to_numpy(np.float32),
        "deaths": deaths.astype(np.uint32),
        "requests": requests.astype(np.uint32),
    }


def _packed(**arrays: NDArray[Any]) -> Packed:
    """Whole numbers are stored as differences, which wrap around and compress well."""
    packed = {}
    for name, array in arrays.items():
        values = array.ravel()
        if values.dtype.kind == "u":
            values = np.diff(values, prepend=values.dtype.type(0))
        deflated = zlib.compress(values.astype(values.dtype.newbyteorder("<")).tobytes())
        packed[name] = {"type": values.dtype.name, "deflated": base64.b64encode(deflated).decode()}
    return packed

"""The data of a run's player, packed small. The browser only draws it: see player_data.js."""

import base64
import zlib
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike, NDArray

from wrsn_sim.plots.charger_colours import charger_colour
from wrsn_sim.plots.maps import LEVEL_COLOURS, level_label
from wrsn_sim.plots.pages.frames import Frames, frames_of
from wrsn_sim.plots.pages.player_notes import notes_on
from wrsn_sim.plots.places import base_station_of, depots_of, positions_of
from wrsn_sim.plots.sensor_states import network_steps, off_steps, states_at
from wrsn_sim.plots.tracks import ACTIVITIES, Track, tracks_of
from wrsn_sim.support.arrays import Floats
from wrsn_sim.trace.trace import Trace

MOST_SENSORS = 100_000
MOST_LEGS = 300_000  # with more, no trails are drawn
MOST_FRAME_BYTES = 2_500_000
GRID = 65_535  # steps along the longer side of the field, to which places are rounded
SLICES = 1000  # of the strip that shows how many sensors are off

# The bits of a sensor's flags in a frame.
OFF = 1
WAS_OFF = 2
REQUESTING = 4
FAILED = 8

Packed = dict[str, dict[str, str]]


class Player(NamedTuple):
    """The JSON that the scripts read, and the sentences that stand under the player."""

    data: dict[str, Any]
    notes: list[str]


class _Grid(NamedTuple):
    """A grid over the field, on which a coordinate fits in two bytes."""

    origin: Floats
    step: float  # metres

    def steps_to(self, points: ArrayLike) -> NDArray[np.uint16]:
        return np.asarray(np.rint((np.asarray(points) - self.origin) / self.step), np.uint16)


def player_of(trace: Trace) -> Player | None:
    """Return None if the sensors alone would make the page too large."""
    if len(trace.sensors) > MOST_SENSORS:
        return None
    tracks = tracks_of(trace)
    (depot,) = np.unique(depots_of(trace), axis=0)  # the scripts draw one depot
    base = base_station_of(trace)
    targets = trace.targets[["x", "y"]].to_numpy()
    driven = trace.legs[["x", "y"]].to_numpy()
    places = np.vstack([positions_of(trace), targets, driven, depot, base or depot])
    side = float(np.ptp(places, axis=0).max())  # 0 if everything is at one point
    grid = _Grid(places.min(axis=0), side / GRID or 1e-4)
    frames, arrays = _frames_that_fit(trace, tracks, grid)
    has_trails = len(trace.legs) <= MOST_LEGS
    corners = [track.turns for track in tracks] if has_trails else []
    edges = np.linspace(0, trace.summary["end_time_s"], SLICES + 1)
    arrays |= _packed(
        **_sensor_facts(trace),
        places=grid.steps_to(positions_of(trace)),
        targets=grid.steps_to(targets),
        corners=grid.steps_to(np.vstack([np.empty((0, 2)), *corners])),
        mostOff=off_steps(trace).lasting().most(edges).astype(np.uint32),
    )
    data = {
        "arrays": arrays,
        "ids": trace.sensors["id"].tolist(),
        "bits": {"off": OFF, "wasOff": WAS_OFF, "requesting": REQUESTING, "failed": FAILED},
        "activities": ACTIVITIES,
        "metresPerStep": grid.step,
        "extent": grid.steps_to(places.max(axis=0)).tolist(),
        "depot": grid.steps_to(depot).tolist(),
        "baseStation": grid.steps_to(base).tolist() if base else None,
        "hasFailures": bool(trace.scenario.failures),
        "firstCorners": np.cumsum([0, *map(len, corners)]).tolist() if has_trails else None,
        "chargerColours": [charger_colour(charger) for charger in range(len(tracks))],
        "levelColours": [to_hex(colormaps[LEVEL_COLOURS](level / 100)) for level in range(101)],
        "levelLabel": level_label(trace),
    }
    return Player(data, list(notes_on(trace, frames, has_trails)))


def _frames_that_fit(trace: Trace, tracks: list[Track], grid: _Grid) -> tuple[Frames, Packed]:
    """Return as many frames as the page has room for, and their packed arrays."""
    all_frames = frames_of(trace)
    frames = all_frames
    count = len(frames.times)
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
        frames = all_frames.thinned(count, trace.rounds["start_s"].to_numpy())


def _sensor_rows(trace: Trace, frames: Frames) -> dict[str, NDArray[Any]]:
    """Return a row for each sensor. That packs well, since it changes little between frames."""
    states = states_at(trace, frames.times)
    flags = np.zeros(frames.percents.shape, np.uint8)
    flags[states.off] |= OFF
    flags[states.was_off] |= WAS_OFF
    flags[states.requesting] |= REQUESTING
    for failure in trace.scenario.failures:
        later = np.s_[np.searchsorted(frames.times, failure.time) :, failure.sensors]
        flags[later] |= states.off[later] * np.uint8(FAILED)
    return {"levels": frames.percents.T, "flags": flags.T}


def _charger_rows(tracks: list[Track], times: Floats, grid: _Grid) -> dict[str, NDArray[Any]]:
    places = grid.steps_to(np.reshape([track.positions(times) for track in tracks], (-1, 2)))
    return {
        "chargerX": places[:, 0],
        "chargerY": places[:, 1],
        "doing": np.array([track.activities(times) for track in tracks], np.uint8),
        "legsEnded": np.array([track.legs_ended(times) for track in tracks], np.uint32),
    }


def _counts(trace: Trace, times: Floats) -> dict[str, NDArray[Any]]:
    counts: dict[str, NDArray[Any]] = {
        "roundsBegun": np.searchsorted(trace.rounds["start_s"], times, "right")
    }
    if len(trace.network):
        for name in ("connected", "covered"):
            counts[name] = network_steps(trace, name).at(times)
    return {name: values.astype(np.uint32) for name, values in counts.items()}


def _sensor_facts(trace: Trace) -> dict[str, NDArray[Any]]:
    sensors = trace.sensors
    return {
        "capacities": sensors["capacity_j"].to_numpy(np.float32),
        "secondsOff": sensors["off_s"].to_numpy(np.float32),
        "deaths": _event_counts(trace, "off"),
        "requests": _event_counts(trace, "request"),
    }


def _event_counts(trace: Trace, kind: str) -> NDArray[np.uint32]:
    sensors = trace.events["sensor"][trace.events["kind"] == kind]
    return np.bincount(sensors, minlength=len(trace.sensors)).astype(np.uint32)


def _packed(**arrays: NDArray[Any]) -> Packed:
    """Whole numbers are stored as differences, which wrap around and compress well."""
    packed = {}
    for name, array in arrays.items():
        values = array.ravel()
        if values.dtype.kind == "u":
            values = np.diff(values, prepend=values.dtype.type(0))
        little_endian = values.astype(values.dtype.newbyteorder("<"))
        deflated = zlib.compress(little_endian.tobytes())
        packed[name] = {"type": values.dtype.name, "deflated": base64.b64encode(deflated).decode()}
    return packed

"""A GIF of the chargers moving over sensors coloured by level."""

import io
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from wrsn_sim.plots.maps import draw_levels, finish_map, positions_of
from wrsn_sim.plots.style import INK, axes, new_figure, suffix_of
from wrsn_sim.simulation.replay import replay_levels
from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError, warn
from wrsn_sim.support.progress import progress_bar
from wrsn_sim.support.units import readable, readable_unit
from wrsn_sim.trace.disk import write_whole
from wrsn_sim.trace.reader import Trace

USUAL_ROUNDS = 3
MOVING_SHARE = 0.6  # of the frames; a charger is on the move for little of the time
FRAME_MS = 80
TRAIL = 12  # frames


def write_animation(trace: Trace, out: Path, start: float, end: float | None, frames: int) -> None:
    """By default up to the end of the third round after `start`."""
    suffix_of(out, ("gif",))
    times = _frame_times(trace, start, end, frames)
    points, capacity = positions_of(trace), trace.sensors["capacity_j"].to_numpy()
    shares, off = 100 * _levels(trace, times) / capacity, _off(trace, times)
    figure = new_figure(6, 5.8)
    canvas, ax = FigureCanvasAgg(figure), axes(figure.subplots())
    dots, crosses, chargers = draw_levels(ax, points, shares[0])
    (trails,) = ax.plot([], [], color=INK, linewidth=0.8, alpha=0.6)
    ax.update_datalim(trace.legs[["x", "y"]].to_numpy())
    title = finish_map(ax, trace.scenario.depot).set_title(" ", loc="left", fontsize="medium")
    moving = dots, crosses, trails, chargers, title
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()  # type: ignore[no-untyped-call]
    background = canvas.copy_from_bbox(figure.bbox)  # type: ignore[no-untyped-call]
    (size, unit), tracks, images = readable_unit(times[-1], "s"), _tracks(trace), []
    with progress_bar(len(times), "frames") as bar:
        for frame, time in enumerate(times):
            paths = [_between(track, times[max(frame - TRAIL, 0)], time) for track in tracks]
            dots.set_array(shares[frame])
            crosses.set_data(*points[off[frame]].T)
            trails.set_data(*np.vstack([np.empty((0, 2)), *paths]).T)
            chargers.set_data(*np.array([path[-2] for path in paths]).reshape(-1, 2).T)
            title.set_text(f"{time / size:,.3f} {unit}, {off[frame].sum():,} off")
            canvas.restore_region(background)  # type: ignore[no-untyped-call]
            for artist in moving:
                ax.draw_artist(artist)
            pixels = np.asarray(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
            images.append(
                Image.fromarray(pixels).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
            )
            bar.update()
    film = io.BytesIO()
    images[0].save(film, "GIF", save_all=True, append_images=images[1:], duration=FRAME_MS, loop=0)
    write_whole(out, film.getvalue())


def _frame_times(trace: Trace, start: float, end: float | None, frames: int) -> Floats:
    """Time runs slower while a charger moves."""
    last = trace.summary["end_time_s"]
    ends = trace.rounds["end_s"][trace.rounds["start_s"] >= start].to_numpy()
    end = min(end if end is not None else ends[:USUAL_ROUNDS].max() if len(ends) else last, last)
    if not 0 <= start < end:
        raise InputError(
            f"There is nothing to show from {readable(start, 's')} to {readable(end, 's')}. Give "
            f"a --start before the --end, within the run's {readable(last, 's')}."
        )
    spans = trace.legs[["start_s", "end_s"]].to_numpy().clip(start, end)
    marks = np.unique(np.append(spans, [start, end]))
    begun, ended = (np.searchsorted(np.sort(side), marks[:-1], side="right") for side in spans.T)
    moving = np.diff(marks) * (begun > ended)
    weights = (1 - MOVING_SHARE) * np.diff(marks) / (end - start)
    weights += MOVING_SHARE * moving / (moving.sum() or 1)
    clock = np.append(0.0, np.cumsum(weights))
    return np.asarray(np.interp(np.linspace(0, clock[-1], frames), clock, marks))


def _levels(trace: Trace, times: Floats) -> Floats:
    try:
        return replay_levels(trace, times)
    except InputError:
        warn("The trace's own drain, law or routing cannot be loaded, so levels come from samples.")
        samples = trace.energy
        return np.array([np.interp(times, samples.index, own) for own in samples.to_numpy().T]).T


def _off(trace: Trace, times: Floats) -> Floats:
    events = trace.events_between(0, times[-1])
    events = events[events["kind"].isin(["off", "on"])]
    changes = np.zeros((len(times), trace.summary["sensors"]), np.int64)
    where = np.searchsorted(times, events["time_s"]), events["sensor"].to_numpy()
    np.add.at(changes, where, np.where(events["kind"] == "off", 1, -1))
    return np.asarray(changes.cumsum(axis=0) > 0)


def _tracks(trace: Trace) -> list[Floats]:
    """For each charger, rows of time, x and y."""
    legs, home = trace.legs, np.append(0.0, trace.scenario.depot or (0, 0))
    ends = legs[["start_s", "from_x", "from_y", "end_s", "x", "y"]].to_numpy()
    fleet = range(trace.scenario.charger.count)
    return [np.vstack([home, ends[legs["charger"] == one].reshape(-1, 3)]) for one in fleet]


def _between(track: Floats, start: float, end: float) -> Floats:
    """The path in that time, and a row of NaN that parts it from the next charger's."""
    times = [start, *track[(track[:, 0] > start) & (track[:, 0] < end), 0], end, np.nan]
    path = np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])
    path[-1] = np.nan
    return path

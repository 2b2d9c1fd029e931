"""The commands that turn one file into another, or show it."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from wrsn_sim.cli import options
from wrsn_sim.cli.output import say, show_json, show_table, working
from wrsn_sim.support.errors import InputError
from wrsn_sim.support.terminal import inert

ROWS_SHOWN = 8


def report(
    path: Annotated[Path, Argument(metavar="PATH", help="A trace, or a study's folder.")],
    out: Annotated[Path | None, Option(metavar="F.html", help="Default: beside the input.")] = None,
    json: options.Json = False,
    runs: Annotated[
        bool, Option("--runs", help="For a study, write a page for each run too, and link them.")
    ] = False,
) -> None:
    """Write one HTML page about a trace or a study."""
    with working():
        from wrsn_sim.plots import pages

        if runs:
            pages.report_runs(path)
        page = pages.report(path, out)
    _show_path("report", page, json)


def animate(
    trace: Annotated[Path, Argument(metavar="F.h5", help="A trace.")],
    out: Annotated[Path | None, Option(metavar="F.gif", help="Default: beside the trace.")] = None,
    start: Annotated[str, Option(metavar="TIME", help="As 30d.")] = "0",
    end: Annotated[str | None, Option(metavar="TIME", help="Default: three rounds on.")] = None,
    frames: Annotated[int, Option(min=2, max=2000, metavar="N")] = 120,
    json: options.Json = False,
) -> None:
    """Make a GIF of the chargers moving over the sensors."""
    with working():
        from wrsn_sim.plots.animation import write_animation
        from wrsn_sim.trace.trace import load_trace

        opened = load_trace(trace)
        out = out or trace.with_name(trace.name.removesuffix(".partial")).with_suffix(".gif")
        start_s = _seconds("--start", start)
        end_s = None if end is None else _seconds("--end", end)
        write_animation(opened, out, start_s, end_s, frames)
    _show_path("animation", out, json)


def layout(
    file: Annotated[Path, Argument(metavar="FILE", help="A table, a map, or a routing benchmark.")],
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Show how a file of positions is read."""
    with working():
        from wrsn_sim.files.layout import read_layout

        read = read_layout(file, columns, station, encoding=encoding)
    for notice in read.notices:
        say(f"Notice: {notice}")
    values = read.values
    if json:
        places = {"points": read.points.tolist(), "ids": read.ids, "station": read.station}
        show_json(places | {"columns": read.columns, "origin": read.origin, "values": values})
        return
    left, bottom = read.points.min(axis=0)
    right, top = read.points.max(axis=0)
    facts = [
        ("sensors", f"{len(read.ids):,}"),
        ("columns", ",".join(read.columns)),
        ("extent", f"x {left:,.8g} to {right:,.8g} m, y {bottom:,.8g} to {top:,.8g} m"),
        ("station", "({:.8g}, {:.8g}) m".format(*read.station) if read.station else "none"),
    ]
    if read.origin:
        facts.append(("(0, 0)", "latitude {:.6f}, longitude {:.6f}".format(*read.origin)))
    show_table([], facts, left=2)
    print()
    units = {"drain": "W", "initial": "J", "capacity": "J", "rate": "bit/s"}
    numbers = zip(*read.points[:ROWS_SHOWN].T, *values.values(), strict=False)
    rows = [
        [name, *(cell if isinstance(cell, str) else f"{cell:.8g}" for cell in row)]
        for name, row in zip(read.ids, numbers, strict=False)
    ]
    show_table(["id", "x (m)", "y (m)", *(f"{role} ({units[role]})" for role in values)], rows)
    if len(read.ids) > ROWS_SHOWN:
        print(f"and {len(read.ids) - ROWS_SHOWN:,} more; --json lists all")


def convert(
    file: Annotated[Path, Argument(metavar="FILE", help="A scenario of multi_agent_rl_wrsn.")],
    out: Annotated[Path, Option(metavar="S.yaml", help="The scenario to write.")],
    force: options.Force = False,
    json: options.Json = False,
) -> None:
    """Convert another simulator's scenario."""
    with working():
        from wrsn_sim.scenario.importing import import_scenario
        from wrsn_sim.storage.disk import refuse_existing, write_whole, writing

        text = import_scenario(file)
        with writing(out):
            refuse_existing(out, force)
        write_whole(out, text.encode())
    _show_path("scenario", out, json)


def schema(json: options.Json = False) -> None:
    """Print the JSON Schema of scenarios, for editors."""
    from json import dumps

    from wrsn_sim.scenario.schema import json_schema

    print(dumps(json_schema(), indent=None if json else 2))


def _seconds(flag: str, text: str) -> float:
    from wrsn_sim.support import units

    try:
        return units.parse(text, "time")
    except ValueError as error:
        raise InputError(f"{flag}: {error}.") from None


def _show_path(name: str, path: Path, json: bool) -> None:
    if json:
        show_json({name: str(path)})
    else:
        print(inert(f"{name.capitalize()}: {path}"))

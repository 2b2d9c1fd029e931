"""`run`, `plan` and `floor`."""

import contextlib
from pathlib import Path
from typing import Annotated

from typer import Option

from wrsn_sim.cli import options
from wrsn_sim.cli.output import say, show_json, show_table, working


def run(
    scenario: options.Scenario,
    out: Annotated[
        Path | None, Option(metavar="F.h5", help="The trace. Default: a free name under runs/.")
    ] = None,
    force: options.Force = False,
    planner: options.Planner = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Run one simulation, and write its trace."""
    with working():
        from wrsn_sim.scenario.choice import choose_planner
        from wrsn_sim.scenario.loading import load_scenario
        from wrsn_sim.scenario.world import World
        from wrsn_sim.simulation.run import Run
        from wrsn_sim.storage.output import free_name
        from wrsn_sim.storage.summary import readable_summary
        from wrsn_sim.trace.advice import why_off
        from wrsn_sim.trace.charger_words import HEADER, kind_sentences, work_rows
        from wrsn_sim.trace.tables import Tables

        changes = options.overrides(settings, layout, columns, station, encoding, seed=seed)
        resolved, chosen = choose_planner(load_scenario(scenario, changes), planner)
        place = contextlib.nullcontext(out) if out else free_name(options.stem(scenario), ".h5")
        with place as path:
            started = Run(World(resolved), chosen, path.expanduser(), force, progress=True)
            with contextlib.closing(started):
                storage = started.finish()
        summary = storage.summary
        tables = Tables(storage)
        reason = why_off(tables)
        work = [] if json else work_rows(tables)
    if json:
        show_json(summary)
        say("\n".join(filter(None, [f"Trace: {path}", reason])))
        return
    rows = [("planner", chosen.name), *readable_summary(summary), ("trace", str(path))]
    show_table([], rows, left=2)
    if reason:
        print(reason)
    if work:
        print()
        show_table(HEADER, work)
        for sentence in kind_sentences(tables.chargers):
            print(sentence)


def plan(
    scenario: options.Scenario,
    plot: Annotated[Path | None, Option(metavar="F.png", help="Draw the plan here.")] = None,
    planner: options.Planner = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """Plan one tour, with every sensor requesting. Fleets and refills play no part."""
    with working():
        from wrsn_sim.scenario.loading import load_scenario
        from wrsn_sim.simulation.one_round import plan_round

        changes = options.overrides(settings, layout, columns, station, encoding, seed=seed)
        planned = plan_round(load_scenario(scenario, changes), planner)
        if plot:
            from wrsn_sim.plots.maps import write_plan

            write_plan(planned, plot)
            say(f"Picture: {plot}")
    if json:
        show_json(planned.as_data())
    else:
        show_table([], planned.readable(), left=2)
    tell = say if json else print
    for sentence in planned.left_out():
        tell(sentence)


def floor(
    scenario: options.Scenario,
    seed: options.Seed = None,
    settings: options.Settings = None,
    layout: options.Layout = None,
    columns: options.Columns = None,
    station: options.Station = None,
    encoding: options.Encoding = None,
    json: options.Json = False,
) -> None:
    """The least power, and the fewest chargers, that could keep every sensor on for ever.

    With too few chargers, also the most availability that they could give.
    """
    with working():
        from wrsn_sim.scenario.loading import load_scenario
        from wrsn_sim.scenario.world import World
        from wrsn_sim.study.floor import floor_of
        from wrsn_sim.study.floor.ceiling import ceiling_of

        changes = options.overrides(settings, layout, columns, station, encoding, seed=seed)
        loaded = load_scenario(scenario, changes)
        world = World(loaded)
        found = floor_of(world)
        ceiling = ceiling_of(world)
    if json:
        show_json(found.as_data(ceiling))
    else:
        show_table([], found.readable(ceiling), left=2)
        print("", *found.meaning(loaded, ceiling), sep="\n")

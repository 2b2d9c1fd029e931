"""What the page of a study shows."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wrsn_sim import plots
from wrsn_sim.plots.pages.parts import Picture, picture, scenario_text
from wrsn_sim.study import store
from wrsn_sim.study.results import result_tables
from wrsn_sim.study.survival import why_no_estimate
from wrsn_sim.study.tables import parameter_columns
from wrsn_sim.support.errors import InputError
from wrsn_sim.trace.labels import LABELS
from wrsn_sim.trace.measures import LIFETIMES
from wrsn_sim.trace.reader import load_trace

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_CURVES = 12
MOST_FAILURES = 50


def study_content(folder: Path) -> dict[str, Any]:
    runs = store.load_study(folder)
    failed, done = runs[runs["error"].notna()], runs[runs["error"].isna()]
    problems = [f"{len(failed)} of {len(runs)} runs have no result, and are left out."]
    for planner, seed, error in failed[["planner", "seed", "error"]][:MOST_FAILURES].to_numpy():
        problems.append(f"{planner}, seed {seed}: {error}")
    try:
        scenario = scenario_text(load_trace(done["trace"].iloc[0]))
    except (InputError, IndexError):  # the tables need no trace
        scenario = ""
    return {
        "kind": "Study",
        "problems": problems if len(failed) else [],
        "tables": list(result_tables(runs)),
        "pictures": list(_study_pictures(done)) if len(done) else [],
        "scenario": scenario,
    }


def _study_pictures(runs: "DataFrame") -> Iterator[Picture]:
    yield picture("Energy against availability", partial(plots.plot_tradeoff, runs))
    keys = parameter_columns(runs)
    if len(runs.groupby(["planner", *keys])) <= MOST_CURVES:
        yield picture("The chargers' energy", partial(plots.plot_energy_split, runs))
        if not why_no_estimate(runs, "first_death_s"):
            yield picture("Time to the first death", partial(plots.plot_survival, runs))
    for key in keys:
        for measure in (
            "energy_j",
            "availability",
            "latency_mean_s",
            "unanswered",
            "first_death_s",
        ):
            is_cut = measure in LIFETIMES and why_no_estimate(runs, measure)
            if runs[measure].notna().any() and not is_cut:
                caption = f"{LABELS[measure].words.capitalize()} by {key}"
                yield picture(caption, partial(plots.plot_sweep, runs, measure, key))

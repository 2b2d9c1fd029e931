"""Where each estimate of a table stands, and the notes under it. Every format shows this."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.scenario.readable import axis_of
from wrsn_sim.storage.labels import Label
from wrsn_sim.study.columns import (
    counted_runs,
    is_scattered,
    is_share,
    main_key,
    tuning_notes,
    varying_columns,
)
from wrsn_sim.study.doubts import doubts
from wrsn_sim.study.estimate_text import caveats, estimate_text, largest_mean
from wrsn_sim.study.statistics import LEVEL
from wrsn_sim.study.table.estimates import Row
from wrsn_sim.study.table.marks import BEST, TIED

if TYPE_CHECKING:
    from pandas import DataFrame

DAGGER = "†"


class Cell(NamedTuple):
    """An estimate as text, with its mark: `BEST`, `TIED` or none."""

    text: str  # ours alone: it never holds a user's words
    mark: str = ""


class Line(NamedTuple):
    """A row of a table: the names on the left, and then its estimates."""

    names: list[str]
    cells: list[Cell]


class Layout(NamedTuple):
    """A whole table, ready to be shown in any format."""

    title: str  # over the columns of a grid
    names: list[str]  # of the columns on the left, which say what a line is
    columns: list[str]
    blocks: list[list[Line]]  # with a rule between them
    notes: list[str]


class _Block(NamedTuple):
    """What the lines of one block have in common."""

    values: tuple[str, ...]  # of the varied keys that stand on the left
    has_differences: bool


def units_of(rows: list[Row], labels: Mapping[str, Label]) -> dict[str, tuple[float, str]]:
    """The size and the name of each measure's unit, which holds in the whole table."""
    return {
        name: label.scale(largest_mean(row for row in rows if row["measure"] == name))
        for name, label in labels.items()
    }


def lay_out(
    runs: "DataFrame", rows: list[Row], labels: Mapping[str, Label], baseline: str | None
) -> Layout:
    """A column for each measure. One measure of a grid has a column for each value instead."""
    units = units_of(rows, labels)
    keys = varying_columns(runs)
    titles = {name: label.title(units[name][1]) for name, label in labels.items()}
    values = {key: list(dict.fromkeys(map(str, runs[key]))) for key in keys}
    axes = {key: axis_of(key, values[key]) for key in keys}
    is_grid = keys and len(labels) == 1 and not is_scattered(runs)
    across = main_key(keys) if is_grid else None
    keys = [key for key in keys if key != across]
    places = values[across] if across else list(labels)
    shares = {name: is_share(runs, name) for name in labels}
    most = _most_runs(runs)

    blocks: dict[_Block, dict[str, dict[str, Cell]]] = {}  # by the line's name, and then by place
    for row in rows:
        measure = row["measure"]
        given = {key: str(row["parameters"][key]) for key in axes}
        group = tuple(axes[key].names[values[key].index(given[key])] for key in keys)
        place = given[across] if across else measure
        size, _ = units[measure]
        text = estimate_text(row, size, is_share=shares[measure]) + _count(row, most)
        lines = blocks.setdefault(_Block(group, has_differences=False), {})
        lines.setdefault(str(row["planner"]), {})[place] = Cell(text, row["mark"])
        if difference := row["difference"]:
            text = estimate_text(difference, size, is_difference=True) + _count(difference, most)
            lines = blocks.setdefault(_Block(group, has_differences=True), {})
            lines.setdefault(f"{row['planner']} − {baseline}", {})[place] = Cell(text)
    filled = [_lines(block, lines, places) for block, lines in blocks.items()]
    texts = [cell.text for block in filled for line in block for cell in line.cells]
    names = [*(axes[key].title for key in keys), "planner"]
    notes = [*_notes(runs, rows, texts, most), *tuning_notes(runs), *doubts(runs, labels)]
    if not across:
        return Layout("", names, list(titles.values()), filled, notes)
    (title,) = titles.values()
    return Layout(f"{title}, by {axes[across].title}", names, axes[across].names, filled, notes)


def _lines(block: _Block, lines: dict[str, dict[str, Cell]], places: list[str]) -> list[Line]:
    return [
        Line([*block.values, name], [cells.get(place, Cell("n/a")) for place in places])
        for name, cells in lines.items()
    ]


def _most_runs(runs: "DataFrame") -> int:
    done = counted_runs(runs)
    return int(done.groupby(["planner", *varying_columns(runs)], dropna=False).size().max())


def _count(estimate: Mapping[str, Any], most: int) -> str:
    return f" (n = {estimate['runs']})" if 0 < estimate["runs"] < most else ""


def _notes(runs: "DataFrame", rows: list[Row], cells: list[str], most: int) -> Iterator[str]:
    import pandas as pd

    if most == 1:
        yield "One seed, which gives no interval and no test."
    else:
        yield f"Means over {most} seeds ± 95% confidence interval."
    if any("–" in cell for cell in cells):
        yield "An interval in brackets is cut at 0 or 100%."
    has_gaps = any("(n =" in cell for cell in cells)
    if has_gaps:
        yield "n: the runs that have a value."
    if any(row["mark"] == BEST for row in rows):
        shared = ", over the seeds that all share" if has_gaps else ""
        yield f"Bold: the best mean{shared}."
    if tied := [row["p_value"] for row in rows if row["mark"] == TIED]:
        test = f"t-test paired by seed, Holm's correction over all pairs, {LEVEL:.0%} level"
        untested = ", or too few common seeds" if any(map(pd.isna, tied)) else ""
        result = f"not significantly worse than the best ({test}{untested})"
        yield f"{DAGGER}: {result if most > 1 else 'not tested against the best'}."
    if any(row["difference"] for row in rows):
        uncorrected = ", and their intervals are not corrected" if most > 1 else ""
        yield f"Differences are paired by seed{uncorrected}."
    if any(row["is_unfair"] for row in rows):
        yield "Runs end at different times, so totals cannot be compared."
    failed = runs["error"].notna() if "error" in runs else pd.Series(False, runs.index)
    yield from caveats(pd.DataFrame(rows), runs[~failed])
    if failed.any():
        names = ", ".join(map(str, dict.fromkeys(runs["planner"][failed])))
        yield f"{failed.sum()} of {len(runs)} runs have no result, and are left out ({names})."

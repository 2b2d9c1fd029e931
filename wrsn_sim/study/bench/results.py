"""The results of a benchmark: its rows, and the table of each track."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from wrsn_sim.study.bench.attempts import Attempt, Result
from wrsn_sim.study.bench.standings import DECIMALS, WORST_RATIO, Standing, built_in, standing
from wrsn_sim.study.bench.suite import VERSION, Instance
from wrsn_sim.study.table.layout import Cell, Layout, Line

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = ["mean ratio", "95% interval", "invalid", "rank", "time (s)"]


class Entry(NamedTuple):
    """An attempt that has been made, with the path of its trace if that is kept."""

    attempt: Attempt
    result: Result
    trace: str | None


class Contestant(NamedTuple):
    """One of the methods that were run, on one track."""

    standing: Standing
    rank: int
    entries: list[Entry]

    @property
    def seconds(self) -> float:
        return sum(entry.result.seconds for entry in self.entries)


class Contest:
    """The methods that were run on one track, and the built-in ones that they are ranked among."""

    def __init__(self, instances: list[Instance], entries: list[Entry]) -> None:
        self.instances = instances
        self.track = instances[0].track
        self.rivals = built_in(instances)
        self.contestants = []
        for label in dict.fromkeys(entry.attempt.planner for entry in entries):
            own = [entry for entry in entries if entry.attempt.planner == label]
            found = standing(label, instances, [entry.result.score for entry in own])
            self.contestants.append(Contestant(found, found.rank_among(self.rivals), own))

    def rows(self) -> Iterator[dict[str, Any]]:
        for found, rank, entries in self.contestants:
            for (attempt, result, trace), ratio in zip(entries, found.ratios, strict=True):
                yield {
                    "track": self.track.name,
                    "instance": attempt.instance.name,
                    "planner": attempt.planner,
                    "score": result.score,
                    "valid": result.score is not None,
                    "ratio": ratio,
                    "reason": result.reason,
                    "computing_s": result.seconds,
                    "best": attempt.instance.best,
                    "bound": attempt.instance.bound,
                    "mean_ratio": found.mean_ratio()[0],
                    "rank": rank,
                    "trace": trace,
                }

    def lines(self) -> list[list[str]]:
        """Return the name and the `COLUMNS` of each method, the best first."""
        places = len(self.rivals) + 1
        lines = [
            (one.standing, f"{one.rank} of {places}", f"{one.seconds:.1f}")
            for one in self.contestants
        ]
        lines += [(rival, "", "") for rival in self.rivals]
        lines.sort(key=lambda line: line[0].shown_mean())
        return [[found.method, *numbers(found), rank, time] for found, rank, time in lines]


def numbers(found: Standing) -> list[str]:
    """Return the mean ratio, its interval and the number of invalid runs, as tables show them."""
    mean, low, high = found.mean_ratio()
    return [f"{mean:.{DECIMALS}f}", f"{low:.2f}–{high:.2f}", str(found.invalid)]


class Results:
    """All that one call of `bench` found."""

    def __init__(self, instances: list[Instance], entries: list[Entry], time_limit: float) -> None:
        self._time_limit = time_limit
        self._is_for_tuning = instances[0].is_for_tuning
        self._codes = {entry.attempt.planner: entry.attempt.code for entry in entries}
        self.contests = []
        for track in dict.fromkeys(instance.track for instance in instances):
            own_instances = [one for one in instances if one.track == track]
            own_entries = [one for one in entries if one.attempt.instance.track == track]
            self.contests.append(Contest(own_instances, own_entries))

    def rows(self) -> list[dict[str, Any]]:
        return [row for contest in self.contests for row in contest.rows()]

    def as_table(self) -> "DataFrame":
        import pandas as pd

        table = pd.DataFrame(self.rows()).astype({"score": float, "bound": float})
        table.attrs = {"planners": self._codes, "suite": VERSION}
        return table

    def layout(self) -> Layout:
        blocks = []
        for contest in self.contests:
            block: list[Line] = []
            for method, *texts in contest.lines():
                track = "" if block else contest.track.name
                block.append(Line([track, method], list(map(Cell, texts))))
            blocks.append(block)
        return Layout("", ["track", "method"], COLUMNS, blocks, self.notes())

    def notes(self) -> list[str]:
        instances = "tuning instances, which give no result" if self._is_for_tuning else "instances"
        return [
            f"Version {VERSION} of wrsn-sim's benchmark, with a limit of {self._time_limit:g} s "
            "for each run.",
            f"Ratios to the best known scores, as geometric means over the {instances}.",
            f"An invalid run counts as {WORST_RATIO:g}, and none as more.",
            "Methods with a rank were run here. The others are built in, with stored scores.",
        ]

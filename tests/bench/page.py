"""The tables at the end of docs/reference/benchmark.md."""

from tests.support import ROOT
from wrsn_sim.study.bench.results import COLUMNS, numbers
from wrsn_sim.study.bench.standings import built_in
from wrsn_sim.study.bench.suite import instances_of
from wrsn_sim.study.bench.tracks import TRACKS
from wrsn_sim.support.units import readable

PAGE = ROOT / "docs/reference/benchmark.md"
MARK = "<!-- `python -m tests.bench.standings` writes the rest of this page. -->\n"


def table(header, sides, rows):
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, sides, *rows))


def shown(score, track):
    if score is None:
        return ""
    return f"{score:.2%}" if track.unit == "%" else readable(score, track.unit)


def section(track):
    instances = instances_of(track.name, tuning=False)
    methods = [[f"`{one.method}`", *numbers(one)] for one in built_in(instances)]
    records = [
        [
            one.name.removeprefix(f"{track.name}-"),
            shown(one.best, track),
            f"`{one.method}`",
            shown(one.bound, track),
        ]
        for one in instances
    ]
    return "\n".join(
        [
            f"\n### The track `{track.name}`\n",
            table(["method", *COLUMNS[:3]], ["---", "--:", "--:", "--:"], methods),
            table(["instance", "best known", "by", "bound"], ["---", "--:", "---", "--:"], records),
        ]
    )


def page_text():
    rules, _, _ = PAGE.read_text("utf-8").partition(MARK)
    return rules + MARK + "".join(map(section, TRACKS.values()))


def write_page():
    PAGE.write_text(page_text(), "utf-8")

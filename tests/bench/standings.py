"""Tune the built-in methods, run them on the suite, and write the standings and their page.

    python -m tests.bench.standings [METHOD ...] [--tracks A,B] [--jobs N] [--freeze]

It exits with 1 if a best known score was not reached again by the method that holds it.
"""

import argparse
import json
import math
import sys
from itertools import product

from tests.bench.bounds import BOUNDS
from tests.bench.page import write_page
from wrsn_sim.control.registry import BUILT_IN
from wrsn_sim.study.bench import Benchmark, suite
from wrsn_sim.study.bench.standings import STORED
from wrsn_sim.study.bench.suite import Instance, content_hash, instances_of
from wrsn_sim.study.bench.tracks import TRACKS

PATIENT_LIMIT = 600  # seconds, so that a busy machine changes no standing
RADII = [3, 6, 12, 25, 50, "auto"]
DWELLS = ["own", "shared"]
COUNTS = ["20%", "100%"]  # with the second, only the longest wait starts a round
ALSO_TRIED = {"round": ["joint"]}  # for the best known scores


def grid(name, track):
    """The values to try for each option. The first wins a tie."""
    if name == "cycle":
        return {}
    options = {"radius": RADII} if name in ("css", "bc", "bc-opt") else {}
    if track == "round" and name in ("sc", "css", "bc", "bc-opt"):
        options["dwell"] = DWELLS  # the other tracks have one-to-one instances, which refuse it
    if name == "joint":
        options["effort"] = [4] if track == "round" else [0]  # a long run has hundreds of rounds
    if track == "overload" and name in ("bc-opt", "joint"):
        options["time_cost"] = [0, 1000]  # where time is short, the quickest round may be best
    if track == "perpetual":  # in the other tracks, requests wait all the time
        options["trigger.count"] = COUNTS
    return options


def settings(name, track):
    options = grid(name, track)
    for values in product(*options.values()):
        text = ", ".join(f"{key}={value}" for key, value in zip(options, values, strict=True))
        yield f"{name}({text})" if text else name


def scores_of(methods, instances, jobs):
    """Each method's score on each instance, or None where it is invalid."""
    scores = {method: {} for method in methods}
    for attempt, result, _ in Benchmark(methods, instances, PATIENT_LIMIT, jobs).entries(
        None, True
    ):
        scores[attempt.planner][attempt.instance.name] = result.score
        if result.seconds > suite.TIME_LIMIT / 4:
            print(f"{attempt.planner} took {result.seconds:.0f} s on {attempt.instance.name}.")
    return scores


def badness(scores, track):
    """First the number of invalid runs, and then the geometric mean of the others."""
    valid = [score for score in scores.values() if score]
    logs = sum(math.log(TRACKS[track].ratio(score, 1.0)) for score in valid)
    return -len(valid), round(logs, 9)


def entries_of(names, track, instances, jobs):
    """Each method's best setting on the tuning set, with its scores on both sets."""
    tuning = [one for one in instances if one.track.name == track and one.is_for_tuning]
    scored = [one for one in instances if one.track.name == track and not one.is_for_tuning]
    tried = scores_of([text for name in names for text in settings(name, track)], tuning, jobs)
    best = {
        name: min(settings(name, track), key=lambda text: badness(tried[text], track))
        for name in names
    }
    final = scores_of(list(best.values()), scored, jobs)
    return {
        name: {"method": text, "scores": final[text] | tried[text]} for name, text in best.items()
    }


def instances_in_the_folder():
    """The instances as their files are now, from the smallest, with nothing known of them yet."""
    instances = []
    for path in suite.FOLDER.glob("*.json"):
        name = path.stem
        track = TRACKS[name.removeprefix("tuning-").partition("-")[0]]
        sha256 = content_hash(json.loads(path.read_bytes()))
        instances.append(Instance(name, track, name.startswith("tuning-"), sha256, 1.0, "", None))
    order = list(TRACKS.values())
    return sorted(
        instances,
        key=lambda one: (order.index(one.track), one.scenario.deployment.count, one.name),
    )


def catalogue_of(instances, standings, jobs):
    catalogue = {}
    for track in TRACKS:
        own = [one for one in instances if one.track.name == track]
        entries = list(standings[track].values())
        for method in ALSO_TRIED.get(track, ()):
            entries.append({"method": method, "scores": scores_of([method], own, jobs)[method]})
        catalogue |= {one.name: catalogue_entry(one, entries) for one in own}
    return catalogue


def catalogue_entry(instance, entries):
    track = instance.track
    holder = min(entries, key=lambda entry: track.ratio(entry["scores"][instance.name], 1.0))
    return {
        "track": track.name,
        "is_for_tuning": instance.is_for_tuning,
        "sha256": instance.sha256,
        "best": holder["scores"][instance.name],
        "method": holder["method"],
        "bound": BOUNDS[track.name](instance.scenario),
    }


def allowed_ratio(method):
    """On another processor any long run drifts, and the searches of these two end elsewhere."""
    return 1.03 if method.startswith(("joint", "cycle")) else 1.01


def lost_records(standings):
    """A record's method is run here only if the standings have it with another setting."""
    for one in [*instances_of(None, tuning=False), *instances_of(None, tuning=True)]:
        known = {entry["method"]: entry["scores"] for entry in standings[one.track.name].values()}
        scores = known if one.method in known else scores_of([one.method], [one], jobs=1)
        ratio = one.track.ratio(scores[one.method][one.name], one.best)
        if ratio > allowed_ratio(one.method):
            yield f"{one.method} has lost its record on {one.name}: its ratio is {ratio:.3f}."


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("methods", nargs="*", default=list(BUILT_IN), help="Redo only these.")
    parser.add_argument("--tracks", default=",".join(TRACKS))
    parser.add_argument("--jobs", type=int)
    parser.add_argument(
        "--freeze",
        action="store_true",
        help="Also take the hashes, best scores and bounds anew. Never for a released version.",
    )
    given = parser.parse_args()
    instances = instances_in_the_folder()
    standings = json.loads(STORED.read_bytes()) if STORED.exists() else {}
    for track in given.tracks.split(","):
        standings.setdefault(track, {}).update(
            entries_of(given.methods, track, instances, given.jobs)
        )
        STORED.write_text(json.dumps(standings, indent=1) + "\n")
    if given.freeze:
        catalogue = catalogue_of(instances, standings, given.jobs)
        suite.CATALOGUE.write_text(json.dumps(catalogue, indent=1) + "\n")
        print(f"For RELEASED in tests/bench/test_suite.py: {content_hash(catalogue)}")
    write_page()
    sys.exit("\n".join(lost_records(standings)) or None)


if __name__ == "__main__":
    main()

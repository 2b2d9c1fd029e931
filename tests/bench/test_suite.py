"""The frozen data: its instances, its best known scores, and the page that shows them."""

import json
import shutil

import numpy as np
import pytest

import wrsn_sim as wrsn
from tests.bench.cheats import INSTANCES, ratio
from tests.bench.page import PAGE, page_text
from tests.bench.standings import allowed_ratio
from wrsn_sim.control.registry import BUILT_IN
from wrsn_sim.scenario.schema import stored_data
from wrsn_sim.scenario.world import World
from wrsn_sim.study.bench import standings, suite, tracks
from wrsn_sim.study.bench.standings import Standing, built_in
from wrsn_sim.study.bench.suite import content_hash, instances_of

# The hash of each version's catalogue, which holds the instances' hashes and best known scores.
RELEASED = {1: "05e444749b62b1fb35d037017e67e4936456e57780b25afbed74005b4d883f30"}
MOST_SENSORS = 100  # of a record that is reached here; the standings' command reaches them all


def file_data(name):
    return json.loads((suite.FOLDER / f"{name}.json").read_bytes())


def test_a_released_version_never_changes():
    assert content_hash(json.loads(suite.CATALOGUE.read_bytes())) == RELEASED[suite.VERSION]
    hashes = {path.stem: content_hash(file_data(path.stem)) for path in suite.FOLDER.iterdir()}
    assert hashes == {name: instance.sha256 for name, instance in INSTANCES.items()}
    rules = suite.TIME_LIMIT, tracks.CHECKPOINTS, tracks.MOST_DRAINED, standings.WORST_RATIO
    assert rules == (120, 26, 0.2, 10)


def test_a_changed_instance_is_refused_but_not_one_with_windows_line_ends(monkeypatch, tmp_path):
    monkeypatch.setattr(suite, "FOLDER", shutil.copytree(suite.FOLDER, tmp_path / "instances"))
    path = suite.FOLDER / "tuning-round-uniform-30.json"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert len(wrsn.bench_instances("round", tuning=True)) == 4
    path.write_bytes(path.read_bytes().replace(b"5.59", b"5.58"))
    with pytest.raises(wrsn.InputError, match=r"uniform-30\.json is not the suite's own"):
        wrsn.bench("edf", "round", tuning=True)


def leaves(data, key=()):
    if isinstance(data, list) and data and isinstance(data[0], dict):
        data = dict(enumerate(data))
    if not isinstance(data, dict):
        return {key: data}
    return {path: leaf for name in data for path, leaf in leaves(data[name], (*key, name)).items()}


def test_no_default_of_a_key_can_move_an_instance():
    """A key that is added later is no part of `stored_data` while it gives today's results."""
    for name, instance in INSTANCES.items():
        assert leaves(stored_data(instance.scenario)).items() <= leaves(file_data(name)).items()


def test_no_random_generator_can_move_an_instance():
    def drawn(scenario):
        world = World(scenario)
        steps = [next(iter(one)) for one in world.drains()]
        return [world.positions, *world.sensors, *(part for step in steps for part in step[:4])]

    for instance in INSTANCES.values():
        scenario = instance.scenario
        np.testing.assert_equal(drawn(scenario), drawn(scenario.model_copy(update={"seed": 0})))
        assert not scenario.sensors.life and not scenario.charger.breakdowns
        for drain in scenario.drain:  # any other draws its steps as it goes
            assert drain.kind in ("constant", "radio") or drain.times


@pytest.mark.parametrize("track", tracks.TRACKS)
def test_a_track_has_all_sizes_and_other_fields_to_tune_on(track):
    scored = wrsn.bench_instances(track).values()
    tuning = wrsn.bench_instances(track, tuning=True).values()
    counts = [one.deployment.count for one in scored]
    assert (len(scored), len(tuning), min(counts), max(counts)) == (12, 4, 20, 1000)
    assert len({tuple(one.deployment.points[0]) for one in (*scored, *tuning)}) == 16
    if track != "round":
        assert {"radio", "solar", "profile"} < {drain.kind for one in scored for drain in one.drain}
        assert {one.charging.mode for one in scored} == {"broadcast", "one-to-one"}
        assert max(one.charger.count for one in scored) > 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        name
        for name, one in INSTANCES.items()
        if int(name.rpartition("-")[2]) <= MOST_SENSORS and not one.is_for_tuning
    ],
)
def test_a_best_known_score_is_reached_again(name):
    method = INSTANCES[name].method
    assert ratio(name, method) <= allowed_ratio(method)


def test_no_stored_score_beats_a_proven_bound():
    for name, instance in INSTANCES.items():
        if instance.bound is None:
            assert instance.track.name == "overload" and instance.scenario.network
            continue
        best_ratio = min(1.0, *(one.ratios[0] for one in built_in([instance])))
        assert instance.track.ratio(instance.bound, instance.best) <= best_ratio, name


def test_the_standings_have_every_built_in_method_and_the_page_shows_them():
    for track in tracks.TRACKS:
        methods = [one.method.partition("(")[0] for one in built_in(instances_of(track, False))]
        assert sorted(methods) == sorted(BUILT_IN)
    assert PAGE.read_text("utf-8") == page_text(), "run: python -m tests.bench.standings"


def test_the_interval_is_as_good_as_the_page_says():
    """Twelve instances are drawn from those of a built-in method, whose mean is then the truth."""
    random = np.random.default_rng(1)
    hits = []
    for track in tracks.TRACKS:
        for method in built_in(instances_of(track, False)):
            truth = method.mean_ratio()[0]
            for sample in random.choice(method.ratios, (200, 12)):
                _, low, high = Standing("", sample, 0).mean_ratio()
                hits.append(low - 1e-9 <= truth <= high + 1e-9)
    assert 0.87 < np.mean(hits) < 0.95

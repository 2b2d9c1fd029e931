"""What a run's page holds, against the same run paused at each frame."""

import base64
import json
import re
import zlib
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from tests.support import constant, one_sensor, run_one
from wrsn_sim import DrainStep, Simulation, load_scenario, report, simulate
from wrsn_sim.plots.pages import frames, player


def unpacked(data):
    arrays = {}
    for name, packed in data["arrays"].items():
        values = np.frombuffer(
            zlib.decompress(base64.b64decode(packed["deflated"])), packed["type"]
        )
        arrays[name] = values.cumsum(dtype=values.dtype) if values.dtype.kind == "u" else values
    for name in ("levels", "flags", "chargerX", "chargerY"):
        arrays[name] = arrays[name].reshape(-1, len(arrays["times"])).T
    return SimpleNamespace(**data, **arrays)


def shown(trace):
    data, notes = player.player_of(trace)
    return unpacked(data), " ".join(notes)


def assert_true_to(scenario, run):
    with Simulation(scenario) as simulation:
        capacities = simulation.state.capacities
        for frame in np.unique(np.linspace(0, len(run.times) - 1, 80).astype(int)):
            state = simulation.advance(run.times[frame] + 1e-5)  # past all of that instant
            assert run.levels[frame] == approx(100 * state.levels / capacities, abs=0.501)
            assert ((run.flags[frame] & run.bits["off"] == 0) == state.on).all()
            is_silent = run.flags[frame] & run.bits["requesting"] == 0
            assert (is_silent == np.isnan(state.requested_at)).all()
            steps = np.column_stack([run.chargerX[frame], run.chargerY[frame]]) - run.depot
            places = np.array([charger.position for charger in state.chargers])
            assert state.depot + steps * run.metresPerStep == approx(places, abs=0.05)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("fleet", {"charger.count": 3, "horizon": "3 d"}),
        ("multihop", {"planner.name": "edf", "network.radio_range": 150, "horizon": "20 d"}),
        ("paper", {"sensors.initial": 0, "sensors.fade": 0.02, "horizon": "100 d"}),
        ("solar", {"failures": [{"time": "3 d", "sensors": [7]}], "horizon": "20 d"}),
    ],
)
def test_every_frame_is_the_state_at_its_time(name, changes):
    scenario = load_scenario(name, {"deployment.count": 30, "planner.name": "sc"} | changes)
    trace = simulate(scenario)
    run, notes = shown(trace)
    assert len(trace.stops)
    assert_true_to(scenario, run)
    assert "between two frames" not in notes
    assert "samples" not in notes


def test_thinned_frames_are_true_and_the_page_counts_what_they_miss(monkeypatch):
    monkeypatch.setattr(player, "MOST_FRAME_BYTES", 600)
    run, notes = shown(run_one())
    assert (run.times[0], run.times[-1]) == (0, 101_000)
    assert_true_to(one_sensor(), run)
    starts = 6000 + 2000 * np.arange(48)
    for name, first, last in ("rounds", 0, 150), ("stops", 50, 100), ("requests", 0, 100):
        since = (run.times[:, None] - starts).round(5)
        missed = 48 - ((first <= since) & (since < last)).any(axis=0).sum()
        assert f"{missed} of 48 {name}" in notes


def test_an_outage_between_two_frames_is_marked(monkeypatch):
    """It is empty at 10,000 s, and on again within 100 s."""
    monkeypatch.setattr(frames, "MOST_FRAMES", 2)
    run, _ = shown(run_one(sensors__request_level=0, horizon=11_000))
    assert run.times.tolist() == [0, 11_000]
    assert run.flags[:, 0].tolist() == [0, run.bits["wasOff"]]
    assert np.flatnonzero(run.mostOff)[0] == 1000 * 10_000 // 11_000


def test_with_a_user_s_drain_the_frames_are_the_samples():
    def steady(positions, random):
        yield DrainStep(0, drain=1e-3)

    changes = {"drain": [{"kind": "custom", "use": steady}], "trace__samples": 6, "horizon": 5000}
    run, notes = shown(run_one(**changes))
    assert run.times == approx([0, 1000, 2000, 3000, 4000, 5000])
    assert run.levels[:, 0].tolist() == [100, 90, 80, 70, 60, 50]
    assert "only the samples" in notes


def test_a_run_too_large_to_replay_shows_its_samples(monkeypatch):
    monkeypatch.setattr(frames, "MOST_REPLAYED_PAIRS", 47)  # it has 48 stops and one sensor
    run, notes = shown(run_one(trace__samples=102))
    assert run.times == approx(1000 * np.arange(102))
    assert "only the samples" in notes
    assert "48 of 48 stops" in notes


@pytest.mark.slow
def test_ten_years_fit_in_a_few_megabytes():
    changes = {"planner.name": "sc", "deployment.count": 500, "drain": constant("0.5 uW")}
    page = report(simulate(load_scenario("paper", changes)), "run.html")
    assert page.stat().st_size < 4e6
    data = re.search(r'application/json">(.*?)</script>', page.read_text("utf-8"))[1]
    assert unpacked(json.loads(data)).times[-1] == 10 * 365.25 * 86_400

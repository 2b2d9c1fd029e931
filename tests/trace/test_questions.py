"""Asking a trace: exact levels, outages, activities and windows, against cases worked by hand."""

import inspect
import json
import math
import pickle
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.support import CASES, at, cli, constant, dotted, no_warning, one_sensor, run_one

CAUSES = ["lost_s", "charging_s", "approaching_s", "idle_s", "busy_s"]


def one_outage(planner=None, **changes):
    return wrsn.simulate(wrsn.load_scenario(CASES / "one_outage.yaml", dotted(changes)), planner)


def test_the_causes_of_one_outage():
    (outage,) = one_outage().outages.to_dict("records")
    times = {"sensor": 0, "start_s": 1000, "end_s": 1412.5}
    assert outage == approx(times | dict(zip(CAUSES, [0, 12.5, 100, 300, 0], strict=True)))


def test_the_corners_of_one_outage():
    corners = [(0, 10), (1000, 0), (1400, 0), (1412.5, 0.5), (1500, 3.125), (1800, 0.125)]
    trace = one_outage()
    assert trace.history(0).to_numpy() == approx(np.array(corners))
    part = [(500, 5), *corners[1:4], (1450, 1.625)]
    assert trace.history(0, 500, "1450 s").to_numpy() == approx(np.array(part))
    assert trace.history(0, 1000, 1000).to_numpy() == approx(np.array([(1000, 0)]))


def test_a_battery_that_fills_has_a_corner_there():
    """From 3.95 J at 6,050 s, it gains 39 mW until it holds 10 J. The dwell lasts 500 s."""
    corners = run_one(demand=20).history(0, 6000, 7000).to_numpy()
    full_at = 6050 + 6.05 / 0.039
    assert corners == approx(
        np.array([(6000, 4), (6050, 3.95), (full_at, 10), (6550, 10), (7000, 9.55)])
    )


def test_the_windows_of_one_outage():
    windows = one_outage().over_time("10 min")
    assert windows[["start_s", "end_s"]].to_numpy().tolist() == [
        [0, 600],
        [600, 1200],
        [1200, 1800],
    ]
    assert windows.availability.tolist() == approx([1, 2 / 3, 387.5 / 600])
    assert windows.energy_j.tolist() == approx([0, 0, 300])
    assert windows.stored_change_j.tolist() == approx([-6, -4, 0.125])
    assert windows.deaths.tolist() == [0, 1, 0]
    assert windows.latency_mean_s.tolist() == approx([math.nan, 200, 500], nan_ok=True)


def test_an_event_at_an_edge_counts_once_and_windows_start_after_the_warm_up():
    assert one_outage().over_time(1000).deaths.tolist() == [0, 1]
    assert one_outage(warm_up=900).over_time(600).start_s.tolist() == [900, 1500]
    assert one_outage(warm_up=900).over_time(600, start=0).start_s.tolist() == [0, 600, 1200]


def test_the_activities_and_the_state_of_one_outage():
    trace = one_outage()
    assert trace.activities.kind.tolist() == ["idle", "driving", "dwelling", "driving", "idle"]
    assert trace.activities.end_s.tolist() == approx([1300, 1400, 1500, 1600, 1800])
    sensor = {"level_j": 0.4, "capacity_j": 10, "on": False, "requested_s": 1000, "drain_w": 0.01}
    assert trace.at(1410).loc[0].to_dict() == approx(sensor)


@pytest.mark.parametrize(
    ("changes", "seconds", "words"),
    [
        ({}, {"idle_s": 300}, "trigger.count"),
        ({"sensors__revive": False}, {"lost_s": 800}, "sensors.request_level"),
        (
            {"failures": [{"time": 1100, "sensors": [0]}]},
            {"lost_s": 700, "idle_s": 100},
            "had failed",
        ),
        ({"charger__count": 0}, {"busy_s": 800}, "no charger"),
        ({"charger__capacity": 150}, {"busy_s": 800}, "charger.capacity"),
        ({"charger__speed": 0.25}, {"approaching_s": 400, "idle_s": 300}, "charger.speed"),
        ({"charger__power": 0.035}, {"charging_s": 0.5 / 0.0014}, "charger.power"),
    ],
)
def test_each_cause_and_the_key_that_a_run_suggests(changes, seconds, words):
    assert one_outage(**changes).outages.iloc[0][list(seconds)].to_dict() == approx(seconds)
    flags = [part for key, value in dotted(changes).items() for part in ("--set", f"{key}={value}")]
    assert words in cli("run", CASES / "one_outage.yaml", *flags).out.splitlines()[-1]


def test_a_sensor_that_waits_for_its_turn_blames_the_busy_charger():
    """The second is 10 m beyond the first, whose stop takes 100 s. It gets nothing from there."""
    trace = one_outage(deployment=at([100, 0], [110, 0]), charging__range=1)
    later = trace.outages.sort_values("end_s").iloc[-1]
    assert later[CAUSES].tolist()[:2] == approx([0, 12.5])
    assert (later.idle_s, later.approaching_s) == approx((300, 10))
    assert later.busy_s == approx(200 if later.sensor else 210)


def test_a_run_with_no_outage_says_nothing_of_one():
    assert list(run_one().outages) == ["sensor", "start_s", "end_s", *CAUSES]
    assert "time off" not in cli("run", CASES / "one_sensor.yaml").out


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (lambda trace: trace.at("1 h"), "1 h is outside the run, which ended at 30 min"),
        (lambda trace: trace.at(-1), "at: "),
        (lambda trace: trace.at(math.inf), "outside the run"),
        (lambda trace: trace.at("3 J"), "at: "),
        (lambda trace: trace.at(math.nan), "at: "),
        (lambda trace: trace.history(1), "from 0 to 0"),
        (lambda trace: trace.history("north"), "history: sensor"),
        (lambda trace: trace.history(0, 9, 3), "earlier time first"),
        (lambda trace: trace.summary_between(0, 1801), "outside the run"),
        (lambda trace: trace.over_time(0), "over_time: step"),
        (lambda trace: trace.over_time("1 ms"), "1,800,000 windows .* WRSN_MAX_WINDOWS"),
        (lambda trace: trace.at(1, code=len), "code: "),
        (lambda trace: wrsn.over_time(trace, 60), "trace.over_time"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(question, message):
    with pytest.raises(wrsn.InputError, match=message):
        question(one_outage())


def twice_the_drain(positions, random):
    yield wrsn.DrainStep(0, drain=1e-3)
    yield wrsn.DrainStep(1000, drain=2e-3)


def test_a_users_drain_is_taken_as_an_argument_and_never_guessed():
    scenario = one_sensor(drain=[twice_the_drain], horizon=5000)
    wrsn.simulate(scenario, out="t.h5")
    trace = wrsn.load_trace("t.h5")
    with pytest.warns(wrsn.WrsnWarning, match=r"your own code.*drain\.0\.use"):
        sensor = trace.at(3502).loc[0]
    assert math.isnan(sensor.level_j) and (sensor.on, sensor.requested_s) == (True, approx(3500))
    with pytest.warns(wrsn.WrsnWarning, match="your own code"):
        summary = trace.summary_between(0, 5000)
    assert (summary["delivered_j"], summary["energy_j"]) == (
        None,
        approx(trace.summary["energy_j"]),
    )
    with pytest.raises(wrsn.InputError, match="your own code"):
        trace.history(0)
    for code in (scenario, {"drain.0.use": twice_the_drain}):
        with no_warning("code"):
            levels = [trace.at(time, code=code).level_j[0] for time in (2001, 500)]
        assert levels == approx([6.998, 9.5])
    with pytest.warns(wrsn.WrsnWarning, match="does not match the stored samples"):
        assert math.isnan(trace.at(2001, code={"drain": constant(1e-3)}).level_j[0])


def test_code_that_behaves_otherwise_the_second_time_is_noticed():
    calls = []

    def tiring(positions, random):
        calls.append(1)
        yield wrsn.DrainStep(0, drain=1e-3 if len(calls) < 3 else 5e-4)

    scenario = one_sensor(drain=[tiring], horizon=5000)
    with pytest.warns(wrsn.WrsnWarning, match="keeps state"):
        assert math.isnan(wrsn.simulate(scenario).at(2001, code=scenario).level_j[0])


def test_a_trace_that_was_asked_can_be_copied():
    trace = one_outage()
    trace.at(500)
    assert pickle.loads(pickle.dumps(trace)).at(700).level_j[0] == approx(3)


@pytest.mark.parametrize(("name", "rounds"), [("trace.h5", 48), ("killed.h5.partial", 2)])
def test_the_traces_of_format_1_can_be_asked(name, rounds):
    trace = wrsn.load_trace(CASES / "format1" / name)
    assert trace.at(6075).level_j[0] == approx(4.925)
    assert trace.over_time(5000).energy_j.sum() == approx(rounds * 609)
    assert (trace.activities.kind == "dwelling").sum() == rounds and trace.outages.empty
    assert cli("check", CASES / "format1" / name).status == 0


def test_a_trace_that_is_still_written_is_exact_until_the_dwell_that_it_lacks():
    with wrsn.Simulation(one_sensor(), out="t.h5") as run:
        run.advance(8075)
        trace = wrsn.load_trace(shutil.copy("t.h5.partial", "copy.h5"))
    assert trace.at(8040).level_j[0] == approx(3.96)
    assert trace.activities.iloc[-1].tolist() == [0, approx(8050), 8075, "unknown"]
    with pytest.warns(wrsn.WrsnWarning, match="never closed"):
        assert math.isnan(trace.at(8070).level_j[0])
    assert trace.summary_between(None, None) == trace.summary
    assert cli("check", "copy.h5").status == 0


def test_a_study_over_time():
    case = CASES / "one_outage.yaml"
    runs = wrsn.sweep(case, {"trigger.max_wait": [0, 300]}, "sc", 2, "s", jobs=1)
    windows = wrsn.over_time(runs, 600)
    assert list(windows)[:5] == ["planner", "seed", "trigger.max_wait", "start_s", "end_s"]
    middle = windows[windows.start_s == 600]  # with no wait, it is off for 112.5 s of these
    assert middle.availability.tolist() == approx([487.5 / 600] * 2 + [2 / 3] * 2)
    assert wrsn.over_time("s", 600).equals(windows)
    with pytest.raises(wrsn.InputError, match="out=FOLDER"):
        wrsn.over_time(wrsn.compare(case, "sc", 1, jobs=1), 600)


BUSY = {
    "horizon": "4 d",
    "deployment.count": 25,
    "deployment.size": [500, 500],
    "drain.1.power": "150 mW",
    "sensors.revive": True,
    "charger.refill_time": 600,
    "network.targets": {"kind": "uniform", "count": 5, "size": [500, 500]},
    "network.sensing_range": 200,
}


@pytest.fixture(scope="module")
def busy_trace(tmp_path_factory):
    path = tmp_path_factory.mktemp("check") / "true.h5"
    return wrsn.simulate(wrsn.load_scenario("on-demand", BUSY), out=path).path


def test_a_true_trace_passes_its_check(busy_trace):
    assert cli("check", busy_trace, "--json").json == {
        "valid": True,
        "fault": None,
        "unchecked": [],
    }


@pytest.mark.parametrize(
    ("column", "row", "change", "words"),
    [
        ("legs/start_s", 0, 1.0, "its speed is 5 m/s"),
        ("legs/from_x", 3, 1e-2, "charger 0"),
        ("stops/x", 2, 5.0, "jumps"),
        ("stops/dwell_s", 2, 60.0, "two things at once"),
        ("stops/dwell_s", 2, -60.0, "Round"),
        ("stops/charger", 2, 1, "cannot be"),
        ("refills/end_s", 0, -100.0, "that takes 600 s"),
        ("members/sensor", 0, 1, "its drains and stops give"),
        ("rounds/length_m", 0, -1.0, "Round 0"),
        ("sensors/received_j", 4, 1.0, "ledger of sensor 4"),
        ("sensors/off_s", 4, 10.0, "Sensor 4 has the off_s"),
        ("sensors/initial_drain_w", 4, 1.0, "initial_drain_w"),
        ("sensors/x", 4, 1.0, "Sensor 4 has the x"),
        ("energy/level_j", (500, 7), 1.0, "sensor 7"),
        ("events/sensor", 0, 1, "of `events`"),
        ("network/connected", 0, -1, "Row 0 of `network`"),
    ],
)
def test_a_changed_table_fails_its_check(busy_trace, column, row, change, words):
    with h5py.File(shutil.copy(busy_trace, "t.h5"), "r+") as file:
        file[column][row] += change
    result = cli("check", "t.h5")
    assert (result.status, words in result.out) == (1, True), result


def test_a_trace_that_names_an_unknown_charger_is_not_asked(busy_trace):
    with h5py.File(shutil.copy(busy_trace, "t.h5"), "r+") as file:
        file["stops/charger"][2] = 7
    with pytest.raises(wrsn.InputError, match="`stops` names a charger that does not exist"):
        wrsn.load_trace("t.h5").at(100)


def test_an_endless_step_gives_one_window(busy_trace):
    trace = wrsn.load_trace(busy_trace)
    assert trace.over_time(math.inf).end_s.tolist() == [trace.summary["end_time_s"]]


def rewrite(name, change):
    with h5py.File("t.h5", "r+") as file:
        data = json.loads(file[name][()])
        change(data)
        del file[name]
        file[name] = np.bytes_(json.dumps(data).encode())


def test_every_changed_measure_fails_its_check(busy_trace):
    for name, value in wrsn.load_trace(busy_trace).summary.items():
        shutil.copy(busy_trace, "t.h5")
        wrong = value * 0.999 if value else 0.5
        rewrite("outcome", lambda outcome: outcome["summary"].update({name: wrong}))  # noqa: B023
        result = cli("check", "t.h5")
        assert result.status == 1 and (name in result.out or name == "end_time_s"), (name, result)


def test_a_battery_that_could_not_have_paid_fails_its_check(busy_trace):
    shutil.copy(busy_trace, "t.h5")
    rewrite("scenario", lambda scenario: scenario["charger"].update(capacity=50_000))
    assert "in its battery" in cli("check", "t.h5").out


def test_a_check_says_what_it_could_not_check_without_the_users_code():
    wrsn.simulate(one_sensor(drain=[twice_the_drain]), out="t.h5")
    assert "your own code" in cli("check", "t.h5", "--json").json["unchecked"][0]
    Path("mine.py").write_text(f"import wrsn_sim as wrsn\n{inspect.getsource(twice_the_drain)}")
    flags = "--code", "drain.0.use=mine.py:twice_the_drain", "--json"
    assert cli("check", "t.h5", *flags).json["unchecked"] == []

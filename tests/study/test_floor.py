"""The floor against cases whose best schedule is known. A charger at a sensor gives it 40 mW."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from tests.policies.one_at_a_time import LAYOUT, one_at_a_time
from tests.support import CASES, FAULTS, at, cli, constant, no_warning, one_sensor, run_case
from wrsn_sim import WrsnWarning, energy_floor, load_scenario, simulate
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor import floor_of
from wrsn_sim.support import highs

TOUCH = 1e-3  # a range so short that the charger must stand at the sensor
ROW = at(*[[20 * place, 0] for place in range(9)])


def gain(metres):
    return 36 / (metres + 30) ** 2


def assert_just_under(floor, best, within=0.003):
    assert best * (1 - within) <= floor <= best * (1 + 1e-9)


@pytest.mark.parametrize(
    ("changes", "watts"),
    [
        ({}, 0.025),
        ({"sensors__efficiency": 0.5}, 0.05),
        ({"charger__draw": 3}, 0.075),
        ({"charging__mode": "one-to-one"}, 0.025),
        ({"drain": constant(0)}, 0),
    ],
)
def test_a_charger_stays_beside_one_sensor(changes, watts):
    assert_just_under(energy_floor(one_sensor(**changes)), watts)


@pytest.mark.parametrize("apart", [0, 10, 200])
def test_two_sensors_share_each_dwell(apart):
    """The gain is convex, so no place between them gives more in sum than one at either."""
    scenario = one_sensor(deployment=at([5, 5], [5 + apart, 5]), charger__move_cost=0)
    assert_just_under(energy_floor(scenario), 2e-3 / (gain(0) + gain(apart)))


@pytest.mark.parametrize(("seed", "reach"), [(1, None), (2, 12), (3, 25), (4, 6)])
def test_no_schedule_on_a_fine_grid_is_cheaper(seed, reach):
    random = np.random.default_rng(seed)
    points, drains = random.integers(0, 40, (6, 2)), random.uniform(1e-4, 1e-3, 6)
    metres = cdist(points, np.indices((321, 321)).reshape(2, -1).T / 8)
    gifts = gain(metres) * (metres <= (reach or math.inf)) / drains[:, None]
    used = gifts.argmax(axis=1)
    while True:  # a program with all the places is slow, so they join it one at a time
        found = linprog(np.ones(len(used)), -gifts[:, used], -np.ones(6))
        earnings = -found.ineqlin.marginals @ gifts
        if earnings.max() < 1 + 1e-6:
            break
        used = np.append(used, earnings.argmax())
    field = {"deployment": at(*points.tolist()), "drain": constant(drains.tolist())}
    scenario = one_sensor(**field, charging__range=reach, charger__move_cost=0)
    assert_just_under(energy_floor(scenario), found.fun, within=0.01)


@pytest.mark.parametrize("chargers", [1, 2])
def test_batteries_force_a_charger_to_shuttle(chargers):
    """It stays at one sensor until the other is nearly empty. Two chargers need never move."""
    apart, life = 40, 10_000
    field = {"deployment": at([0, 0], [apart, 0]), "charging__range": TOUCH}
    driving = 5.59 * apart / (life - apart) if chargers == 1 else 0
    assert_just_under(energy_floor(one_sensor(**field, charger__count=chargers)), 0.05 + driving)


def test_trips_to_refill_count():
    scenario = one_sensor(charging__range=TOUCH, charger__capacity=1000)
    assert_just_under(energy_floor(scenario), 0.025 * 1000 / (1000 - 5.59 * 100))


def test_a_varying_drain_counts_with_its_mean():
    profile = {"kind": "profile", "times": [0, 250], "powers": [4e-3, 0], "period": 1000}
    assert_just_under(energy_floor(one_sensor(drain=[profile])), 0.025)


def test_the_floor_says_that_it_ignores_failures():
    with pytest.warns(WrsnWarning, match="ignores `failures`"):
        energy_floor(one_sensor(failures=[{"time": 5, "sensors": [0]}]))


def test_one_sensor_at_a_time(public_data):
    """A separate program gives 0.57607 W for the network's drains, and nothing is lost."""
    alone = {"charging.range": TOUCH, "charger.move_cost": 0}
    scenario = load_scenario(one_at_a_time(public_data / LAYOUT), alone)
    assert energy_floor(scenario) == approx(0.57607, rel=1e-3)


def test_under_one_to_one_the_members_of_a_stop_share_its_dwell():
    """The four sensors form a square, and the best place is its centre."""
    shown = cli("floor", FAULTS / "floor_shared_stop.yaml", "--json").json
    best = 12e-3 / gain(math.sqrt(0.5))
    assert_just_under(shown["power_w"], best)
    assert shown["least_chargers"] == 1
    trace = run_case("floor_shared_stop")
    used_up = (trace.sensors.initial_j - trace.sensors.final_j).max() / gain(math.sqrt(0.5))
    assert trace.summary["deaths"] == 0
    assert (trace.summary["energy_j"] + used_up) / trace.scenario.horizon == approx(best, rel=1e-3)


@pytest.mark.parametrize("tiny", [1e-9, 1e-14, 1e-19, 1e-30])
def test_a_sensor_that_needs_next_to_nothing_does_not_lower_the_floor(tiny):
    field = {"deployment": ROW, "drain": constant([1e-3] * 8 + [tiny])}
    with no_warning("solver"):
        found = energy_floor(one_sensor(**field, charging__range=5, charger__move_cost=0))
    assert_just_under(found, (8e-3 + tiny) / gain(0))


def test_where_the_solver_fails_the_floor_warns_and_is_that_of_one_sensor(monkeypatch):
    monkeypatch.setattr(highs, "STEPS", 0)
    with pytest.warns(WrsnWarning, match="still true, but may be far too low"):
        assert energy_floor(one_sensor(deployment=ROW)) == approx(0.025)


@pytest.mark.parametrize("battery", [1, 8, 100])
def test_the_least_work_allows_for_dwelling_nearer_the_depot(battery):
    """Driving is free but takes time. The sensor is 50 m from the depot."""
    homes = np.linspace(0, 50, 5001)
    best = (1e-3 / gain(50 - homes) * (1 + 2 * homes / battery)).min()
    found = floor_of(World(one_sensor(charger__move_cost=0, charger__capacity=battery)))
    assert_just_under(found.busy_chargers, best, within=0.01)


def test_a_dwell_that_costs_nothing_still_takes_time():
    changes = {"charger__draw": 0, "charger__capacity": 400}
    found = floor_of(World(one_sensor(**changes)))
    assert found.power_w == 0
    assert_just_under(found.busy_chargers, 1e-3 / gain(50 - 400 / 5.59 / 2), within=0.01)


def clustered_network(random, planner):
    """The sensors start low, so that most runs end with more than they began."""
    count = random.integers(2, 6)
    points = 15 + random.uniform(0, random.choice([2, 40]), (count, 2))
    chargers = random.choice([1, 1, 2])
    mode = "broadcast" if planner == "joint" else random.choice(["one-to-one"] * 2 + ["broadcast"])
    return one_sensor(
        horizon=25_000,
        deployment=at(*points.tolist()),
        sensors={"capacity": 10, "initial": 4, "request_level": 6},
        sensors__efficiency=float(random.choice([1, 0.7])),
        drain=constant(random.uniform(2e-3, 3e-3, count).tolist()),
        demand="full",
        charging={"mode": str(mode), "range": [None, 3, 30][random.integers(3)]},
        charging__sensitivity=float(random.choice([0, 0.025])),
        charger={"count": int(chargers), "speed": 5, "power": 1, "draw": 2},
        charger__move_cost=float(random.choice([0, 0.05, 1])),
        charger__capacity=[None, 900][random.integers(2)],
        charger__refill_time=20,
        planner={"name": planner, "radius": 5, "effort": 0.1},
    )


@pytest.mark.slow
def test_no_run_that_keeps_every_sensor_on_and_ends_as_full_is_under_the_floor():
    """With a last trip home to refill, such a run could be repeated for ever."""
    closeness = {"broadcast": [], "one-to-one": []}
    planners = ["sc", "bc", "css", "bc-opt", "joint", "edf", "njnp", "cycle"]
    for seed, planner in enumerate(planners * 5):
        scenario = clustered_network(np.random.default_rng(seed), planner)
        trace = simulate(scenario)
        if trace.summary["deaths"] or (trace.sensors.final_j < trace.sensors.initial_j).any():
            continue
        charger = scenario.charger
        metres_home = charger.count * np.hypot(55, 55)
        joules = trace.summary["energy_j"] + charger.move_cost * metres_home
        seconds = metres_home / charger.speed + charger.count * charger.refill_time
        busy = charger.count * trace.summary["utilisation"] + seconds / scenario.horizon
        found = floor_of(World(scenario))
        assert found.power_w <= joules / scenario.horizon, seed
        assert found.least_chargers <= charger.count, seed
        assert found.busy_chargers <= busy, seed
        closeness[scenario.charging.mode].append(found.power_w * scenario.horizon / joules)
    for shares in closeness.values():
        assert len(shares) >= 10
        assert max(shares) > 0.9


def floor(*settings):
    flags = [part for one in settings for part in ("--set", one)]
    arguments = "floor", CASES / "one_sensor.yaml", *flags
    return cli(*arguments, "--json").json, cli(*arguments).out


def test_the_command_counts_the_chargers():
    data, text = floor("drain.0.power=0.1")
    assert (data["power_w"], data["least_chargers"]) == (approx(2.5, rel=0.003), 3)
    assert "The scenario has 1, so no schedule can keep every sensor on" in text
    assert "may be enough" in floor("drain.0.power=0.1", "charger.count=3")[1]


def test_the_command_says_when_a_sensor_is_out_of_reach():
    data, text = floor("charging.range=5", "charger.capacity=500")
    assert (data["power_w"], data["least_chargers"]) == (None, None)
    assert "out of every charger's reach" in text

"""The ceiling against cases whose best schedule is known. A charger at a sensor gives it 40 mW."""

import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from tests.study.test_floor import TOUCH, floor, gain
from tests.support import at, constant, one_sensor
from wrsn_sim import DrainStep, WrsnWarning, availability_ceiling, simulate
from wrsn_sim.control.registry import BUILT_IN
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.ceiling import ceiling_of
from wrsn_sim.support import highs

APART = {"deployment": at([0, 0], [100, 0], [200, 0]), "charging__range": 5}
BEACON = {"position": [0, 40], "power": 0.04}  # it gives the one sensor 0.4 mW
SUN = {"kind": "solar", "peak": 1e-3}  # its mean is the peak over pi


def assert_just_over(ceiling, best, within=0.002):
    assert best * (1 - 1e-9) <= ceiling <= best * (1 + within)


def by_turns(*powers):
    times = [100 * place for place in range(len(powers))]
    return {"kind": "profile", "times": times, "powers": list(powers), "period": 100 * len(powers)}


@pytest.mark.parametrize(
    ("changes", "best"),
    [
        ({}, 0.4),
        ({"sensors__efficiency": 0.5}, 0.2),
        ({"charger__count": 2}, 0.8),
        ({"charger__count": 3}, 1),
        ({"charger__count": 0}, 0),
        ({"charger__height": 30}, 0.1),
        ({"charger__hours": ["22 h", "4 h"]}, 0.1),
        ({"charging__mode": "one-to-one", "charging__beam": 10}, 0.4),
        ({"charging__law": lambda metres: 0.02 / (1 + metres)}, 0.2),
        ({"beacons": [{"position": [0, 40], "power": 1}]}, 0.5),
        ({"chargers": [{"power": 0.5, "draw": "received"}, {"count": 3, "height": 30}]}, 0.5),
    ],
)
def test_a_sensor_is_on_for_as_long_as_its_income_pays_for(changes, best):
    assert_just_over(availability_ceiling(one_sensor(drain=constant(0.1), **changes)), best)


def test_the_cheapest_sensors_are_served_first():
    scenario = one_sensor(**APART, drain=constant([0.01, 0.08, 0.02]))
    assert_just_over(availability_ceiling(scenario), (2 + 0.01 / 0.08) / 3)


@pytest.mark.parametrize("tiny", [0, 1e-9, 1e-19])
def test_drains_may_differ_very_much(tiny):
    scenario = one_sensor(**APART, drain=constant([tiny, 0.08, 1e6]))
    assert_just_over(availability_ceiling(scenario), (1.5 - tiny / 0.08) / 3)


@pytest.mark.parametrize(("seed", "reach"), [(1, None), (2, 12), (3, 25)])
def test_no_schedule_on_a_fine_grid_is_better(seed, reach):
    random = np.random.default_rng(seed)
    points = random.integers(0, 20, (6, 2))
    drains = random.uniform(0.02, 0.08, 6)
    metres = cdist(points, np.indices((81, 81)).reshape(2, -1).T / 4)
    gifts = gain(metres) * (metres <= (reach or math.inf)) / drains[:, None]
    places = gifts.shape[1]
    rows = np.block([[np.eye(6), -gifts], [np.zeros(6), np.ones(places)]])
    costs = np.append(-np.ones(6) / 6, np.zeros(places))
    best = -linprog(costs, rows, [0] * 6 + [1], bounds=(0, 1)).fun
    field = {"deployment": at(*points.tolist()), "drain": constant(drains.tolist())}
    assert best < 0.95
    assert_just_over(availability_ceiling(one_sensor(**field, charging__range=reach)), best, 0.01)


def test_trips_to_refill_take_time():
    """A battery pays for 441 s of dwell, and then come 100 s of driving and 59 s at the depot."""
    changes = {"charger__capacity": 1000, "charger__refill_time": 9, "charger__refill_power": 20}
    scenario = one_sensor(drain=constant(0.1), charging__range=TOUCH, **changes)
    assert_just_over(availability_ceiling(scenario), 0.4 * 441 / 600)


def test_a_sensor_out_of_reach_has_only_its_income():
    changes = {"deployment": at([0, 0], [30, 40]), "charger__capacity": 100, "charging__range": 30}
    assert_just_over(availability_ceiling(one_sensor(**changes, beacons=[BEACON])), 1.4 / 2)


def test_a_group_helps_only_the_sensors_that_it_can_reach():
    groups = [{"capacity": 100, "count": 5}, {"capacity": 100, "depot": [200, 0]}]
    scenario = one_sensor(**APART, drain=constant(0.1), chargers=groups)
    assert_just_over(availability_ceiling(scenario), (1 + 0 + 0.4) / 3)


@pytest.mark.parametrize("chargers", [0, 1])
@pytest.mark.parametrize(
    ("drains", "best"), [((0.1, 0.3), 0.4), ((0.02, 0.3), 0.6), ((0, 0.4), 0.6), ((0, 0.08), 1)]
)
def test_a_sensor_may_be_on_just_while_its_drain_is_low(drains, best, chargers):
    beacons = [] if chargers else [{"position": [30, 40], "power": 1}]
    changes = {"charger__count": chargers, "beacons": beacons}
    assert_just_over(availability_ceiling(one_sensor(drain=[by_turns(*drains)], **changes)), best)


def test_a_drain_counts_from_the_end_of_the_warm_up():
    def falling(positions, random):
        yield DrainStep(0, 0.0)
        yield DrainStep(10, 9.0)
        yield DrainStep(1000, 0.1)

    assert_just_over(availability_ceiling(one_sensor(drain=[falling], warm_up=1000)), 0.4)


@pytest.mark.parametrize(
    ("changes", "best"),
    [
        ({"beacons": [BEACON]}, 0.4),
        ({"drain": [*constant(1e-3), SUN], "sensors__efficiency": 0.5}, 0.5 / math.pi),
        ({"sensors__revive": False, "sensors__replace_after": 30_000}, 0.25),
        ({"sensors__revive": False, "sensors__replace_after": 0}, 1),
        ({"sensors__replace_after": 0}, 0),
        ({"sensors__replace_after": 5, "failures": [{"time": 1e5, "sensors": [0]}]}, 10 / 8640),
    ],
)
def test_a_run_with_no_charger_comes_to_the_ceiling(changes, best):
    scenario = one_sensor(charger__count=0, horizon="100 d", **changes)
    found = ceiling_of(World(scenario))
    assert found.availability_ceiling == approx(best)
    availability = simulate(scenario).summary["availability"]
    assert found.run_ceiling - 0.002 <= availability <= found.run_ceiling + 1e-12


@pytest.mark.parametrize(("warm_up", "joules"), [(0, 5), (1000, 9)])
def test_a_run_may_use_up_its_batteries(warm_up, joules):
    """They may be full when a warm-up ends."""
    changes = {"sensors__initial": 6, "sensors__cutoff_level": 1, "horizon": 1000 + warm_up}
    found = ceiling_of(World(one_sensor(drain=constant(0.1), warm_up=warm_up, **changes)))
    assert_just_over(found.run_ceiling, (40 + joules) / 100)


def nobody_sends(graph, base):
    return {}


@pytest.mark.filterwarnings("ignore:At the start no route")
@pytest.mark.parametrize(
    ("routing", "metres"),
    [("direct", [10, 30]), ("min-hop", [10, 30]), ("min-energy", [10, 20]), (nobody_sends, [])],
)
def test_only_a_neighbour_of_the_base_station_surely_sends(routing, metres):
    """The third sensor can be cut off. Each radio draws 1 mW, and 0.1 mW for each square metre."""
    radio = {"kind": "radio", "rate": 1000, "send": 1e-6, "free_space": 1e-7, "multipath": 0}
    scenario = one_sensor(
        deployment=at([10, 0], [30, 0], [55, 0]),
        network={"base_station": [0, 0], "radio_range": 30, "routing": routing},
        drain=[radio, SUN],
        horizon="1 d",
        charger__count=0,
    )
    shares = [1 / math.pi / (1 + 0.1 * length**2) for length in metres]
    assert availability_ceiling(scenario) == approx((sum(shares) + 3 - len(shares)) / 3)


def test_where_the_solver_fails_the_ceiling_warns_and_is_still_true(monkeypatch):
    monkeypatch.setattr(highs, "WAYS", (("highs", False),))
    monkeypatch.setattr(highs, "STEPS", 0)
    with pytest.warns(WrsnWarning, match="ceiling is still true"):
        assert availability_ceiling(one_sensor(**APART, drain=constant(0.1))) == 1


def overloaded_network(random, planner):
    """Each run lasts a hundred lives or so. Some networks are plain, and so come close."""

    def pick(*options):
        return options[random.integers(len(options))]

    def places(count):
        return random.uniform(0, side, (count, 2)).tolist()

    side = pick(3, 30)
    count = random.integers(2, 6)
    changes = {
        "horizon": 10_000,
        "deployment": at(*places(count)),
        "sensors": {"capacity": 10, "initial": 6, "request_level": 5, "cutoff_level": 1},
        "sensors__efficiency": pick(1, 0.7),
        "drain": constant(random.uniform(0.05, 0.12, count).tolist()),
        "demand": "full",
        "charging": {"range": pick(None, 3, 30)},
        "charger": {"speed": 5, "move_cost": 0.1, "power": 1, "capacity": pick(None, 200)},
        "charger__refill_time": 20,
        "planner": {"name": planner, "radius": 2, "effort": 0.1},
    }
    bursts = {"kind": "events", "frequency": 0.005, "radius": 20, "duration": 99, "power": 0.1}
    radio = {"kind": "radio", "rate": 1000, "send": 2e-5, "receive": 2e-5}
    routing = pick("direct", "min-hop", "min-energy", "greedy")
    network = {"base_station": [0, 0], "radio_range": 0.7 * side, "routing": routing}
    groups = [{"power": 0.1, "count": 2, "depot": [side, 0]}, {"power": 0.5, "height": 2}]
    steady = changes["drain"]
    extras = [
        {"drain": [*steady, bursts, by_turns(0, 0.1, 0.02)]},
        {"drain": [*steady, {**SUN, "peak": 0.05, "sunrise": 0, "sunset": 9000, "step": 600}]},
        {"drain": [*steady, radio, {**bursts, "power": 0, "traffic": 900}], "network": network},
        {"beacons": [{"position": [0, 0], "power": 0.5}]},
        {"chargers": groups},
        {"charger__hours": [1000, 7000], "charger__breakdowns": {"every": 3000, "repair": 100}},
        {"charger__draw": "received", "charger__power": 0.8},
        {"sensors__revive": False, "sensors__replace_after": 200},
        {"sensors__life": {"mean": 1000, "shape": 2}, "sensors__replace_after": 20},
        {"charging__beam": 60},
        {"charging__mode": "broadcast" if planner == "joint" else "one-to-one"},
        {"warm_up": 3000},
    ]
    for extra in random.choice(extras, pick(0, 1, 3), replace=False):
        changes |= extra
    return one_sensor(**changes)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::wrsn_sim.WrsnWarning")
def test_no_run_is_over_the_ceiling():
    closeness = []
    for seed, planner in enumerate([*BUILT_IN] * 4):
        scenario = overloaded_network(np.random.default_rng(seed), planner)
        found = ceiling_of(World(scenario))
        availability = simulate(scenario).summary["availability"]
        assert availability <= found.run_ceiling, seed
        if not (scenario.charger.hours or scenario.warm_up):
            # Beyond the ceiling, there are only 5 J at 50 mW, and a last trip of at most 37 s.
            assert availability <= found.availability_ceiling * (1 + 37 / 10_000) + 0.01, seed
        assert found.availability_ceiling < 1, seed
        closeness.append(availability / found.run_ceiling)
    assert np.quantile(closeness, 0.8) > 0.95


def test_the_command_gives_the_ceiling_when_the_chargers_are_too_few():
    data, text = floor("drain.0.power=0.1")
    assert_just_over(data["availability_ceiling"], 0.4)
    assert_just_over(data["run_ceiling"], 0.4 + 100 / 101_000)
    assert re.search(r"most availability, in the long run +40(\.0\d)?%", text)
    data, text = floor()
    assert (data["availability_ceiling"], data["run_ceiling"]) == (1, 1)
    assert "availability" not in text


def test_the_command_knows_when_the_hours_are_too_short():
    data, text = floor("drain.0.power=0.02", "charger.hours=[0 h, 6 h]")
    assert data["least_chargers"] == 1
    assert_just_over(data["availability_ceiling"], 0.5)
    assert "no schedule can keep every sensor on" in text

"""The floor against cases whose best schedule is known. A charger at a sensor gives it 40 mW."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from tests.policies.one_at_a_time import LAYOUT, one_at_a_time
from tests.support import CASES, at, cli, constant, one_sensor
from wrsn_sim import WrsnWarning, energy_floor

TOUCH = 1e-3  # a range so short that the charger must stand at the sensor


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
    assert energy_floor(one_at_a_time(public_data / LAYOUT)) == approx(0.57607, rel=1e-3)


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

"""Each way to pick sensors or to give values, at each place that takes them."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wrsn_sim as wrsn
from tests.support import at, no_warning, one_sensor, run_one
from wrsn_sim import Charge, DrainStep, InputError, Plan, PlannerError, Problem, Stop, WrsnWarning
from wrsn_sim.learning import ChargingEnv
from wrsn_sim.support.border import as_indices, as_values

POINTS = [[0, 0], [30, 0], [60, 0], [90, 0]]
FOUR = {"deployment": at(*POINTS), "sensors__initial": 4, "horizon": 100, "trace__samples": 2}
MASK = np.array([False, True, False, True])

ONE_AND_THREE = {
    "list": lambda: [1, 3],
    "tuple": lambda: (1, 3),
    "range": lambda: range(1, 4, 2),
    "set": lambda: {3, 1},
    "slice": lambda: slice(1, None, 2),
    "generator": lambda: (sensor for sensor in (1, 3)),
    "keys": lambda: {1: "a", 3: "b"}.keys(),
    "uint8": lambda: np.array([1, 3], np.uint8),
    "swapped": lambda: np.array([1, 3], ">i4"),
    "strided": lambda: np.arange(4)[1::2],
    "whole floats": lambda: np.array([1.0, 3.0]),
    "mask": lambda: MASK,
    "mask list": lambda: MASK.tolist(),
    "mask of NumPy's booleans": lambda: list(MASK),
    "mask Series": lambda: pd.Series(MASK),
    "mask of objects": lambda: pd.Series(MASK, dtype=object),
    "where": lambda: np.where(MASK),
    "argwhere": lambda: np.argwhere(MASK),
    "Index": lambda: pd.Index([1, 3]),
    "nullable": lambda: pd.Series([1, 3], dtype="Int64"),
}
BAD_PICKS = [
    ([1.5], "no whole number"),
    ([math.nan], "no whole number"),
    ("1", "no whole number"),
    ({1: True, 2: False}, "no whole number"),
    (pd.Series([True, None, False, True], dtype="boolean"), "no whole number"),
    ([4], "unknown sensor 4"),
    ([-5], "unknown sensor -5"),
    (np.array([2**64 - 1], np.uint64), "unknown sensor 18446744073709551615"),
    ([True, False], "mask of length 2"),
    (True, "mask of length 1"),
    ([True, 3], "mixes numbers"),
    ([[0, 1], [2, 3]], r"shape \(2, 2\)"),
    (np.argwhere([[False, True]]), r"shape \(1, 2\)"),
    (np.where([[False, True]]), "several axes"),
    (np.ma.array([1, 3], mask=[0, 1]), "masked"),
]
ONE_TO_FOUR = [
    [1, 2, 3, 4],
    np.arange(1, 5, dtype=np.float32),
    np.arange(1, 5, dtype=np.int8),
    np.arange(1, 5, dtype=">f8"),
    np.arange(4.0, 0, -1)[::-1],
    np.frombuffer(np.arange(1.0, 5).tobytes()),
    np.arange(1.0, 5)[:, None],
    np.ma.array([1.0, 2, 3, 4]),
    pd.Series([1, 2, 3, 4]),
]
BAD_VALUES = [
    ([1, 2], "each of the 4 sensors"),
    ([[1, 2], [3, 4]], r"shape \(2, 2\)"),
    (math.nan, "NaN"),
    (np.full(4, 1j), "complex"),
    (np.ma.array([1, 2, 3, 4], mask=MASK), "masked"),
    (np.ones(4, "m8[s]"), "spans of time"),
    ({1, 2, 3, 4}, "plain numbers"),
    ("much", "plain numbers"),
]


def consumed(steps):
    """In 100 s."""
    own = {"drain": [lambda positions, random: steps], "sensors__capacity": 1e4}
    changes = FOUR | own | {"sensors__initial": 1e4, "charger__count": 0}
    return run_one(**changes).sensors.consumed_j.tolist()


def policy_of(action):
    return wrsn.policy(lambda state: wrsn.Wait(math.inf) if state.time else action)


@pytest.fixture(scope="module")
def state():
    with wrsn.Simulation(one_sensor(**FOUR, charging__mode="one-to-one")) as run:
        return run.state


@pytest.fixture(scope="module")
def trace():
    return run_one(**FOUR | {"sensors__initial": [5, 6, 7, 8]})


def test_a_drain_step_for_the_sensors_that_where_gives():
    step = DrainStep(0, drain=1, sensors=np.where([False, True, True, True]))
    assert consumed([step]) == [0, 100, 100, 100]


@pytest.mark.parametrize("pick", ONE_AND_THREE.values(), ids=ONE_AND_THREE)
def test_each_pick_at_each_place(pick, state, trace):
    """The gain is 36 / (metres + 30)²: 1/100 at sensor 1, and 1/400 at sensor 3."""
    indices = as_indices(pick(), 4, "pick")
    assert (indices.dtype, indices.strides, indices.tolist()) == (np.int64, (8,), [1, 3])
    assert consumed([DrainStep(0, [1, 2], sensors=pick())]) == [0, 100, 0, 200]
    problem = Problem(POINTS, 2, power=1)
    assert problem.received_power((0, 0), pick()) == approx([1 / 100, 1 / 400])
    assert problem.stop((0, 0), pick()) == ((0, 0), approx(800), (1, 3))
    assert sorted(stop[1:] for stop in state.plan("sc", pick(), [1, 2])) == [(25, [1]), (50, [3])]
    levels = state.forecast([Stop((0, 0), 100, pick())]).levels
    assert levels == approx([3.9, 4.9, 3.9, 4.15])
    assert trace.levels(sensors=pick()).iloc[0].to_dict() == {1: 6, 3: 8}
    with wrsn.Simulation(one_sensor(**FOUR)) as run:
        run.fail(pick())
        assert run.state.on.tolist() == [True, False, True, False]


@pytest.mark.parametrize("pick", ["mask", "mask list", "where", "generator"])
def test_the_members_of_a_stop_that_is_driven(pick):
    stops = [Stop(np.zeros(2, np.float32), 100, ONE_AND_THREE[pick]()) for _ in range(2)]
    for planner in (policy_of(stops[0]), lambda problem: Plan(stops[1:])):
        trace = run_one(planner, **FOUR | {"horizon": 99}, charging__mode="one-to-one")
        assert trace.stops.members[0] == [1, 3]
        assert trace.sensors.received_j.tolist() == approx([0, 99 / 100, 0, 99 / 400])


def test_a_mask_of_two_among_numbers_is_no_pair_of_numbers():
    two = FOUR | {"deployment": at(*POINTS[:2]), "charging__mode": "one-to-one", "horizon": 200}
    with wrsn.Simulation(one_sensor(**two)) as run:
        found = run.state.forecast([Stop((0, 0), 1, iter([0])), Stop((0, 0), 100, [False, True])])
        plain = run.state.forecast([Stop((0, 0), 1, [0]), Stop((0, 0), 100, [False, True])])
    assert found.levels.tolist() == plain.levels.tolist() == approx([3.939, 4.899])


@pytest.mark.parametrize(("pick", "cause"), BAD_PICKS)
def test_a_bad_pick_is_refused_at_each_place(pick, cause, state, trace):
    for use in (
        lambda: consumed([DrainStep(0, 1, sensors=pick)]),
        lambda: Problem(POINTS, 2).stop((0, 0), pick),
        lambda: state.plan("sc", pick),
        lambda: trace.levels(sensors=pick),
    ):
        with pytest.raises(InputError, match=f"{cause}.*from 0 to 3"):
            use()
    if not isinstance(pick, dict):  # a stop's members may be its keys
        with pytest.raises(InputError, match=f"stop 1.*{cause}"):
            state.forecast([Charge(2), Stop((0, 0), 1, pick)])


@pytest.mark.parametrize("pick", [[], set(), np.empty(0), np.zeros(4, bool), np.where([False] * 4)])
def test_an_empty_pick(pick, state, trace):
    assert consumed([DrainStep(0, 1, sensors=pick)]) == [0] * 4
    assert state.plan("sc", pick) == []
    assert Problem(POINTS, 2).stop((0, 0), pick) == ((0, 0), 0, ())
    assert trace.levels(sensors=pick).columns.empty


def test_negative_numbers_and_repeats(state, trace):
    assert consumed([DrainStep(0, [1, 2, 3], sensors=[-1, 0, 3])]) == [200, 0, 0, 300]
    assert trace.levels(sensors=[-1, 3]).iloc[0].tolist() == [8, 8]
    watts = Problem(POINTS, 2, power=1).received_power((0, 0), -1)
    assert (np.shape(watts), watts) == ((), approx(1 / 400))
    assert state.plan("sc", [1, 1]) == [((30, 0), 50, [1])]
    with pytest.raises(InputError, match="unknown sensor -1"):
        state.plan("sc", -1)


def test_demands_for_the_whole_field_where_that_cannot_be_mistaken(state):
    assert state.plan("sc", [3], [math.nan, 0, 0, 1]) == [((90, 0), 25, [3])]
    with pytest.raises(InputError, match="each of the 2 sensors"):
        state.plan("sc", [0, 0, 0, 2], [1, 1, 2, 3])


def test_a_charge_takes_one_sensor(state):
    """90 s of driving, and 2 J at 40 mW."""
    for pick in (np.uint8(3), 3.0, np.array([3]), np.where(np.arange(4) == 3), np.arange(4) == 3):
        assert state.forecast([Charge(pick)]).end_s == approx(140)
    for pick in (True, MASK, [], 2**70):
        with pytest.raises(InputError, match="one whole number"):
            state.forecast([Charge(0), Charge(pick)])
    with pytest.raises(PlannerError, match="one whole number"):
        run_one(policy_of(Charge(True)), **FOUR)


def test_what_may_be_misread_gives_a_warning():
    shuffled = pd.Series([4, 3, 2, 1], [3, 2, 1, 0])
    with pytest.warns(WrsnWarning, match="astype"):
        assert consumed([DrainStep(0, 1, sensors=MASK.astype(int))]) == [100, 100, 0, 0]
    for step in (DrainStep(0, shuffled), DrainStep(0, 1, sensors=shuffled > 2)):
        with pytest.warns(WrsnWarning, match="by position"):
            consumed([step])
    with no_warning("by position"):
        assert consumed([DrainStep(0, shuffled, sensors=shuffled.index)]) == [100, 200, 300, 400]


@pytest.mark.parametrize("given", ONE_TO_FOUR)
def test_each_kind_of_values(given):
    values = as_values(given, 4, "values")
    assert (values.dtype, values.strides, values.flags.writeable) == (np.float64, (8,), True)
    assert not np.shares_memory(values, given)
    assert consumed([DrainStep(0, given)]) == [100, 200, 300, 400]
    assert Problem(POINTS, given).demands.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(("given", "cause"), BAD_VALUES)
def test_bad_values_are_refused(given, cause, state):
    with pytest.raises(InputError, match=f"drain.0: income.*{cause}"):
        consumed([DrainStep(0, income=given)])
    with pytest.raises(InputError, match=f"Problem: demands.*{cause}"):
        Problem(POINTS, given)
    with pytest.raises(InputError, match=f"state.plan: demands.*{cause}"):
        state.plan("sc", range(4), given)


@pytest.mark.parametrize(
    "points",
    [
        np.transpose(POINTS),
        np.ones((2, 3)),
        [[0, 0], [math.nan, 1]],
        np.array([[0, 1j], [1, 1]]),
        np.ma.masked_equal(POINTS, 90),
    ],
)
def test_bad_points_are_refused(points):
    for use in (
        lambda: Problem(points, 1),
        lambda: wrsn.smallest_disk(points),
        lambda: wrsn.make_bundles(points, 1),
        lambda: wrsn.visiting_order((0, 0), points),
    ):
        with pytest.raises(InputError, match="Give finite"):
            use()


def test_points_in_any_layout():
    for points in (np.asfortranarray(POINTS, ">f4"), pd.DataFrame(POINTS), map(tuple, POINTS)):
        assert wrsn.smallest_disk(points) == ((45, 0), 45)
    assert Problem(np.ravel(POINTS), 1).positions.tolist() == POINTS
    for position in (5, (1, 2, 3), {1, 2}):
        with pytest.raises(InputError, match="position"):
            Problem(POINTS, 1).stop(position, [0])


def test_a_plan_of_a_generator_can_be_read_twice():
    plan = Plan(Stop((3, 4), dwell, [0]) for dwell in np.float32([2**24, 1]))
    assert Problem(POINTS, 1, move_cost=1, draw=1).energy(plan) == 10 + 2**24 + 1


def in_place(metres):
    metres += 1
    return 1 / metres


@pytest.mark.parametrize("mode", ["broadcast", "one-to-one"])
@pytest.mark.parametrize(
    "law",
    [
        lambda metres: np.float32(1) / np.float32(metres + 1),
        lambda metres: 1 / (metres[:, None] + 1),
        lambda metres: np.squeeze(1 / (metres + 1)),
        lambda metres: np.repeat(1 / (metres + 1), 2)[::2],
        lambda metres: pd.Series(1 / (metres + 1)),
        in_place,
    ],
)
def test_a_law_may_give_any_kind_of_array(law, mode):
    policy = policy_of(Stop((0, 0), 1, range(4)))
    trace = run_one(policy, **FOUR, charging__law=law, charging__mode=mode)
    assert trace.sensors.received_j.tolist() == approx([1, 1 / 31, 1 / 61, 1 / 91])


def test_a_law_is_checked_within_its_range():
    def with_hole(metres):
        return np.where(metres == 60, np.nan, 1 / (metres + 1))

    changes = FOUR | {"charging__law": with_hole, "charging__mode": "one-to-one"}
    policy = policy_of(Stop((0, 0), 1, range(4)))
    with pytest.raises(InputError, match="gave nan at 60 m"):
        run_one(policy, **changes)
    received = run_one(policy, **changes, charging__range=50).sensors.received_j
    assert received.tolist() == approx([1, 1 / 31, 0, 0])
    with pytest.raises(InputError, match="gave 3 gains for 4 distances"):
        run_one(policy, **FOUR, charging__law=lambda metres: 1 / (metres[metres != 60] + 1))


def test_the_hops_of_a_routing():
    def next_hops(hops):
        network = {"radio_range": 40, "routing": lambda graph, base: hops}
        with wrsn.Simulation(one_sensor(**FOUR, network=network)) as run:
            return run.state.next_hop.tolist()

    assert next_hops({np.int8(0): 4.0, 1: np.uint8(4)}) == [4, 4, -1, -1]
    with pytest.raises(InputError, match="sent 2 to True"):
        next_hops({1: 4, 2: True})


def test_the_actions_of_an_agent():
    env = ChargingEnv(one_sensor(**FOUR | {"horizon": 1000}))
    for action in (np.uint8(3), np.array([[3]], ">i2"), [3]):
        env.reset(seed=1)
        assert env.step(action)[4]["seconds"] == approx(140)
    for action in (True, [1, 3]):
        with pytest.raises(InputError, match="one whole number"):
            env.step(action)

"""Too many actions or stops are refused, in whatever they come."""

import signal
from collections import deque
from itertools import repeat

import pytest

import wrsn_sim as wrsn
from tests.support import one_sensor, run_one
from wrsn_sim import Plan, PlannerError, Stop, Wait
from wrsn_sim.control import shared_demand

STOP = Stop((0, 0), 1, [0])


class Endless:
    """It can be iterated, but is no iterator."""

    def __iter__(self):
        return repeat(STOP)


@pytest.fixture(autouse=True)
def low_limits(monkeypatch):
    monkeypatch.setenv("WRSN_MAX_ACTIONS", "100")
    monkeypatch.setattr("wrsn_sim.control.actions.LONGEST", 50)


def answering(actions):
    return wrsn.policy(lambda state: actions if state.time == 0 else Wait(1e12))


def forecasting(actions):
    return wrsn.policy(lambda state: state.forecast(actions) and Wait(1e12))


def planning(stops):
    return lambda problem: Plan(stops)


@pytest.mark.parametrize("method", [answering, forecasting, planning])
@pytest.mark.parametrize(
    "given", [[STOP] * 101, (STOP,) * 101, deque([STOP] * 101), repeat(STOP), Endless()]
)
def test_too_many(method, given):
    with pytest.raises(PlannerError, match="WRSN_MAX_ACTIONS"):
        run_one(method(given))


@pytest.mark.parametrize("method", [answering, forecasting])
@pytest.mark.parametrize(
    "given", [[[STOP] * 20] * 20, [(STOP,) * 20] * 20, repeat([]), repeat([STOP] * 9)]
)
def test_lists_inside_count(method, given):
    with pytest.raises(PlannerError, match="WRSN_MAX_ACTIONS"):
        run_one(method(given))


def test_the_answers_of_one_instant_count_together():
    with pytest.raises(PlannerError, match=r"no time passed: 120 .*WRSN_MAX_ACTIONS"):
        run_one(answering([Wait(0)] * 60))


def test_as_many_as_the_limit_are_done():
    assert len(run_one(answering([STOP] * 100)).stops) == 100
    assert len(run_one(answering(repeat(STOP, 60))).stops) == 60  # ten more for the sensor
    assert len(Plan(repeat(STOP, 100)).stops) == 100


@pytest.fixture
def ctrl_c_is_heard():
    """A shell starts a background job with SIGINT ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.usefixtures("ctrl_c_is_heard")
@pytest.mark.parametrize("method", [answering, planning])
def test_ctrl_c_ends_the_work_on_many_stops(method, monkeypatch):
    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        pytest.fail("The work went on.")

    monkeypatch.setattr(shared_demand.SharedDemand, "claimed", interrupted)
    with pytest.raises(KeyboardInterrupt, match="trace so far"):
        wrsn.simulate(one_sensor(), method([STOP] * 2), out="t.h5")
    assert wrsn.load_trace("t.h5.partial").stops.empty

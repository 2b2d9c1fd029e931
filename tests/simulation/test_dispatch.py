"""Which chargers share a round."""

import pytest
from pytest import approx

from tests.support import at, no_warning, run_case, run_one
from wrsn_sim import WrsnWarning

pytestmark = pytest.mark.slow


def test_the_first_charger_home_takes_the_backlog_with_a_warning():
    with pytest.warns(WrsnWarning, match="idle.*dispatch: balanced") as caught:
        trace = run_case("fleet_backlog")
    assert (trace.rounds.end_s.max(), trace.summary["deaths"], len(caught)) == (10_032, 3, 1)


def test_balanced_shares_the_backlog():
    """The second charger is home at 22 s, dwells five times 1,000 s, and drives 10 m."""
    with no_warning("idle"):
        trace = run_case("fleet_backlog", charger__dispatch="balanced")
    assert (trace.rounds.end_s.max(), trace.summary["deaths"]) == (approx(5032), 0)


def test_a_charger_that_is_out_for_long_gets_less():
    """It is out until 4,002 s, so of ten stops of 1,000 s it gets three."""
    trace = run_case("fleet_backlog", charger__dispatch="balanced", demand=[10, 4000, *[1000] * 10])
    assert sorted(trace.stops.query("round == 1").charger.value_counts()) == [3, 7]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_balanced_keeps_a_busy_fleet_s_sensors_alive(seed):
    assert run_case("busy_fleet", seed=seed, charger__dispatch="balanced").summary["deaths"] <= 15


def test_a_fleet_that_shares_every_round_is_not_warned():
    with no_warning("idle"):
        run_one(deployment=at([50, 0], [-50, 0], [0, 90]), charger__count=2, trigger__count=3)

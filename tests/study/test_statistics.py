import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from wrsn_sim import InputError, means, paired_differences, survival

NEVER = np.nan


def lifetimes(times, ends, planner="a"):
    columns = {"first_death_s": times, "end_time_s": ends}
    return pd.DataFrame({"planner": planner, "seed": range(len(times)), **columns})


def test_a_mean_s_interval_by_hand():
    row = means(pd.DataFrame({"planner": "a", "seed": [1, 2, 3], "energy_j": [1, 2, 6]})).iloc[0]
    half = 4.302653 * (7 / 3) ** 0.5
    assert [row["mean"], row.low, row.high] == approx([3, 3 - half, 3 + half])


@pytest.mark.slow
def test_the_paired_interval_covers_the_true_difference_95_times_in_100():
    random, trials, seeds = np.random.default_rng(0), 1000, 6
    worlds = random.normal(100, 30, trials * seeds)
    runs = pd.concat(
        pd.DataFrame(
            {
                "planner": planner,
                "horizon": np.arange(trials).repeat(seeds),
                "seed": np.tile(np.arange(seeds), trials),
                "energy_j": worlds + shift + random.normal(size=len(worlds)),
            }
        ).sample(frac=1, random_state=shift)
        for planner, shift in (("a", 0), ("b", 2))
    )
    found = paired_differences(runs, "a")
    assert ((found.low <= 2) & (found.high >= 2)).mean() == approx(0.95, abs=0.02)
    assert (found.high - found.low).median() < 4  # unpaired, it would be about 75


def test_failed_runs_drop_out_of_their_pair():
    runs = pd.DataFrame({"planner": list("aaabbb"), "seed": [1, 2, 3] * 2})
    runs = runs.assign(energy_j=[1, 50, 3, 2, None, 4], error=[None] * 4 + ["failed", None])
    assert paired_differences(runs)[["mean", "runs"]].to_numpy().tolist() == [[1, 2]]


def test_a_survival_curve_by_hand():
    """Five runs: deaths at 2, 4 and 6; one run ends at 3, and one at 8, with none."""
    runs = lifetimes([2, NEVER, 4, 6, NEVER], [8, 3, 8, 8, 8])
    curve = survival(runs)
    assert curve.time_s.tolist() == [0, 2, 3, 4, 6, 8]
    assert curve.survival.tolist() == approx([1, 4 / 5, 4 / 5, 8 / 15, 4 / 15, 4 / 15])
    row = means(runs, "first_death_s").iloc[0]
    assert row["mean"] == approx(2 + 2 * 4 / 5 + 2 * 8 / 15 + 2 * 4 / 15)
    assert (row.censored, row.limit_s) == (2, 8)


def test_survival_with_ties_matches_scipy():
    random = np.random.default_rng(1)
    deaths, ends = random.integers(1, 20, (2, 60)).astype(float)
    curve = survival(lifetimes(np.where(deaths <= ends, deaths, NEVER), ends))
    theirs = stats.ecdf(stats.CensoredData.right_censored(np.minimum(deaths, ends), deaths > ends))
    assert curve.survival.to_numpy() == approx(theirs.sf.evaluate(curve.time_s))


def test_planners_are_restricted_to_the_same_time():
    runs = pd.concat([lifetimes([NEVER] * 2, [5, 4]), lifetimes([3, 9], [9, 9], "b")])
    assert means(runs, "first_death_s")[["mean", "limit_s"]].to_numpy().tolist() == [[5, 5], [4, 5]]


def test_a_repeated_seed_is_refused():
    with pytest.raises(InputError, match="same seed twice"):
        means(pd.DataFrame({"planner": "a", "seed": [1, 1], "energy_j": [1, 2]}))

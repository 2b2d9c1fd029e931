from pathlib import Path

import pandas as pd
import pytest

from tests.support import cli
from wrsn_sim.study.paper import claims, experiments


@pytest.mark.slow
def test_the_reproduction_with_few_seeds():
    found = cli("reproduce", "--runs", 2, "--out", "paper", "--json").json["claims"]
    for number in (6, 10, 11, 12, 13, 14, 16):
        assert Path(f"paper/fig{number}.png").read_bytes().startswith(b"\x89PNG")
        assert len(pd.read_csv(f"paper/fig{number}.csv")) > 10
    by_name = {(claim["claim"], claim["reading"]): claim for claim in found}
    for reading in ("literal", "alpha in watts"):
        assert not by_name["Fig. 13: BC spends less than SC, n = 200", reading]["holds"]
        assert by_name["Fig. 16: BC spends less than SC, r = 1.2", reading]["holds"]
    for radius in (0.2, 1.2):
        claim = f"Fig. 16: BC-OPT spends less than SC, r = {radius}"
        assert by_name[claim, "bounded shift"]["holds"]
        assert not by_name[claim, "literal"]["holds"]
    for claim, percent in (  # two seeds give a good mean, but too wide an interval
        ("Fig. 12: BC-OPT spends less than SC, at its best r up to 40", 38),
        ("Fig. 13: BC spends less than SC, n = 200", 50),
    ):
        assert by_name[claim, "300 m field"]["measured"] > percent
    testbed = pd.read_csv("paper/fig16.csv").query("measure == 'length_m' and radius_m == 1.2")
    assert testbed["mean"][:2].tolist() == pytest.approx([12, 11.099], abs=5e-4)


def test_the_table_counts_the_claims_that_hold_under_each_reading():
    verdicts = {"a": [True, True, False, False], "b": [True, False, False, True]}
    found = [
        {"claim": claim, "reading": name, "paper": "", "measured": 0, "high": None, "holds": holds}
        for claim, own in verdicts.items()
        for name, holds in zip(experiments.READINGS, own, strict=True)
    ]
    rows = claims.claims_table(found)[1]
    assert rows[-1] == ["claims that hold", "2", "", "2", "", "1", "", "0", "", "1"]


def test_the_rules_for_a_claim():
    assert [claims.about(20).test(mean, 0, 99) for mean in (15, 17, 23, 25)] == [0, 1, 1, 0]
    assert [claims.above(50).test(60, low, 70) for low in (49, 51)] == [False, True]

"""Many runs: compare, sweep, statistics, and the experiments of the paper."""

SEEDS = 5  # of a study, by default

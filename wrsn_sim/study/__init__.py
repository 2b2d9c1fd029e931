"""Many runs: compare, sweep, statistics, and the experiments of the paper."""

SEEDS = 5  # of a study, by default
MAX_SEEDS = 100  # of a study that adds seeds until it is precise
TRIALS = 40  # for each planner that is tuned, by default
SHARE = 0.9  # of random networks that must pass in a search, by default

"""Many runs: compare, sweep, statistics, and the experiments of the paper."""

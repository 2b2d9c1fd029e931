"""The environment on `on-demand`, with an agent that serves the first request in its list."""

import subprocess
import sys

import psutil

from tests.benchmarks.unit import Figure, timeouts
from wrsn_sim.learning import ChargingEnv


def first_requests(env):
    env.reset(seed=1)
    taken, is_over = [], False
    while not is_over:
        taken.append([*env.state.waiting, env.action_space.n - 1][0])
        is_over = env.step(taken[-1])[3]
    return taken


def play(env, actions):
    env.reset(seed=1)
    for action in actions:
        env.action_masks()
        env.step(action)


def print_growth():
    env, sizes = ChargingEnv(requests_only=True), []
    for _ in range(1100):
        env.reset()
        while not env.step(env.action_masks().argmax())[3]:
            pass
        sizes.append(psutil.Process().memory_info().rss)
    print(max(sizes[-100:]) / max(sizes[:100]))


def measure():
    env = ChargingEnv()
    reset = timeouts(lambda: [env.reset(seed=seed) for seed in range(20)]) / 20
    yield Figure("a reset, in timeouts", reset, most=5000)
    actions = first_requests(env)
    step = (timeouts(lambda: play(env, actions), repeats=9) - reset) / len(actions)
    yield Figure("a step, in timeouts", step, most=200)
    code = "from tests.benchmarks import learning; learning.print_growth()"
    growth = float(subprocess.check_output([sys.executable, "-W", "ignore", "-c", code]))
    yield Figure("memory after 1,000 more episodes, against the first 100", growth, most=1.05)

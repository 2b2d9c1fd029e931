"""A tournament tree: the index of the least key, kept up to date as single keys change.

Node k has the children 2k and 2k + 1, and the winner of all is at node 1. Ties go to the lower
index. Unlike a heap with lazy deletion, it never holds a stale entry.
"""

import numpy as np

from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import inlined


def new_tournament(count: int) -> tuple[Floats, Indices]:
    """Return the keys, all infinite, and the winner at each node."""
    size = 1 << max(count - 1, 1).bit_length()
    winners = np.concatenate([np.zeros(size, np.int64), np.arange(size)])
    keys = np.full(size, np.inf)
    level = size // 2  # its first node, and its number of nodes
    while level:
        winners[level : 2 * level] = winners[2 * level : 4 * level : 2]
        level //= 2
    return keys, winners


@inlined
def set_key(keys: Floats, winners: Indices, index: int, key: float) -> None:
    keys[index] = key
    node = (index + len(keys)) // 2
    while node:
        left = winners[2 * node]
        right = winners[2 * node + 1]
        winner = left if keys[left] <= keys[right] else right
        if winner == winners[node] and winner != index:
            return
        winners[node] = winner
        node //= 2


@inlined
def replay_all(keys: Floats, winners: Indices) -> None:
    """After most keys have been changed in place, this is quicker than `set_key` for each."""
    for node in range(len(keys) - 1, 0, -1):
        left = winners[2 * node]
        right = winners[2 * node + 1]
        winners[node] = left if keys[left] <= keys[right] else right

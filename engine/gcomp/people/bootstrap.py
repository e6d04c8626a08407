"""Bayesian bootstrap weights, made again whenever they are needed, since a large trial's would not fit in memory."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.compiled import unmanaged
from engine.gcomp.noise import independent_rows, mix, pick_row, stream_key
from engine.lanes import WIDTH, load, store
from engine.types import Float32Array, IntArray

_STREAM = 104
_PEOPLE_AT_ONCE = 128


def chunks(people: IntArray) -> Iterator[IntArray]:
    """Few enough at a time that all their draws stay in the processor's cache."""
    return (people[start : start + _PEOPLE_AT_ONCE] for start in range(0, len(people), _PEOPLE_AT_ONCE))


class Bootstrap:
    """Weights that are Dirichlet(1, …, 1) among each arm's `members`, scaled to have mean 1."""

    def __init__(self, members: Sequence[IntArray], blocks: int, seed: int) -> None:
        self.members, self.draws = members, blocks * WIDTH
        self._keys = [stream_key(seed, _STREAM, arm) for arm in range(len(members))]
        self._means = [
            sum(self._exponentials(arm, chunk).sum(axis=0) for chunk in chunks(people)) / np.float32(len(people))
            for arm, people in enumerate(members)
        ]

    def weights(self, arm: int, people: IntArray) -> Float32Array:
        """Shape (people, draws)."""
        return self._exponentials(arm, people) / self._means[arm]

    def _exponentials(self, arm: int, people: IntArray) -> Float32Array:
        out = np.empty((len(people), self.draws // WIDTH, WIDTH), dtype=np.float32)
        _pick(independent_rows()[2], self._keys[arm], people, out)
        return out.reshape(len(people), self.draws)


@unmanaged
def _pick(table: Float32Array, key: np.uint64, people: IntArray, out: Float32Array) -> None:
    for place in range(len(people)):
        own_key = mix(key, people[place])
        for block in range(out.shape[1]):
            store(out[place], block, load(table, pick_row(own_key, block)))

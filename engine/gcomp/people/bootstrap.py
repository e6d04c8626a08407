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
    """Weights that are Dirichlet(1, …, 1) among each arm's `members`, scaled to have mean 1.

    Each person's are then moved to average exactly 1 over the draws, so that they add no Monte Carlo error to a mean.
    """

    def __init__(self, members: Sequence[IntArray], draws: int, seed: int) -> None:
        self.members, self._draws, self.width = members, draws, draws + -draws % WIDTH
        self._keys = [stream_key(seed, _STREAM, arm) for arm in range(len(members))]
        self._means = [
            sum(self._exponentials(arm, chunk).sum(axis=0) for chunk in chunks(people)) / np.float32(len(people))
            for arm, people in enumerate(members)
        ]

    def weights(self, arm: int, people: IntArray) -> Float32Array:
        """Shape (people, width): the draws, and those that fill out the last block."""
        return self._balanced(self._exponentials(arm, people) / self._means[arm]) + 1

    def _balanced(self, weights: Float32Array) -> Float32Array:
        return weights - weights[:, : self._draws].mean(axis=1, keepdims=True)

    def _exponentials(self, arm: int, people: IntArray) -> Float32Array:
        out = np.empty((len(people), self.width // WIDTH, WIDTH), dtype=np.float32)
        _pick(independent_rows()[2], self._keys[arm], people, out)
        return out.reshape(len(people), self.width)


@unmanaged
def _pick(table: Float32Array, key: np.uint64, people: IntArray, out: Float32Array) -> None:
    for place in range(len(people)):
        own_key = mix(key, people[place])
        for block in range(out.shape[1]):
            store(out[place], block, load(table, pick_row(own_key, block)))

"""A small seeded generator (Marsaglia's xorshift), so that a run can be repeated anywhere."""

from __future__ import annotations

import hashlib

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Ints, Struct


class Rng(Struct):
    state: int


def new_rng(*seed: int) -> Rng:
    digest = hashlib.sha256(repr(seed).encode()).digest()
    return Rng(state=int.from_bytes(digest[:8], "little", signed=True) | 1)


@inline
def random_bits(rng: Rng) -> int:
    """Return 31 random bits."""
    state = rng.state
    state ^= state << 13
    state ^= (state >> 7) & 0x01FFFFFFFFFFFFFF
    state ^= state << 17
    rng.state = state
    return (state >> 32) & 0x7FFFFFFF


@inline
def below(rng: Rng, limit: int) -> int:
    return (random_bits(rng) * limit) >> 31


@inline
def uniform(rng: Rng) -> float:
    """Return a random number strictly between 0 and 1."""
    return (random_bits(rng) + 0.5) * (1.0 / 2147483648.0)


@kernel
def shuffle(rng: Rng, items: Ints, count: int) -> None:
    for i in range(1, count):
        j = below(rng, i + 1)
        items[i], items[j] = items[j], items[i]

"""Types spread by pairwise comparison of what they earn."""

import numpy as np
from scipy.special import expit

from nvgame.numerics import Array
from nvgame.scenario.population import Imitation


def role_models(rule: Imitation, profits: Array, rng: np.random.Generator) -> Array:
    """For each firm with these profits, the index of the one whose type it takes, or its own.

    It takes as many random numbers whatever the profits, so that treatments share them.
    """
    count = len(profits)
    own = np.arange(count)
    if count < 2:
        return own
    looks = rng.random(count) < rule.rate
    other = (own + rng.integers(1, count, count)) % count
    is_persuaded = rng.random(count) < expit(rule.intensity * (profits[other] - profits))
    return np.where(looks & is_persuaded, other, own)


def mutations(rule: Imitation, count: int, types: int, rng: np.random.Generator) -> dict[int, int]:
    """The index of each of so many firms that takes a type at random, with that of the type."""
    mutates = rng.random(count) < rule.mutation
    new_types = rng.integers(types, size=count)
    return {int(firm): int(new_types[firm]) for firm in np.flatnonzero(mutates)}

"""Quadrature over independent standard normal scores, by a randomly shifted rank-1 lattice.

The points are drawn from a wider normal and weighted back. That reaches far into the tails, and
makes the integrand fade out at the lattice's edges, which is what a lattice rule needs.
"""

import math

import numpy as np
from scipy.special import ndtri

from nvgame.numerics.arrays import Array

_FARTHEST = 8.0
"""Points beyond this score weigh less than rounding error, and are dropped."""


def normal_rule(dimensions: int, points: int, seed: int) -> tuple[Array, Array]:
    """Scores, a row for each dimension, and weights that sum to 1. There are at most `points`."""
    if not dimensions:
        return np.zeros((0, 1)), np.ones(1)
    size = next(n for n in range(points, 2, -1) if _factors(n) == [n])
    shift = np.random.default_rng(seed).random((dimensions, 1))
    spread = 2.0 if dimensions <= 2 else 1.8
    lattice = np.outer(_generator(dimensions, size), np.arange(size)) % size / size
    scores = spread * ndtri((lattice + shift) % 1)
    scores = scores[:, (np.abs(scores) < _FARTHEST).all(axis=0)]
    weights = np.exp(-(1 - spread**-2) / 2 * (scores**2).sum(axis=0))
    return scores, weights / weights.sum()


def _generator(dimensions: int, size: int) -> list[int]:
    """The generating vector for a prime size, by Nuyens and Cools's fast construction.

    Each component in turn minimises the worst-case error. Listing the candidates as powers of a
    primitive root turns that search into one circular correlation.
    """
    factors = _factors(size - 1)
    root = next(g for g in range(2, size) if all(pow(g, size // f, size) != 1 for f in factors))
    powers = np.ones(1, np.int64)
    while len(powers) < size - 1:
        powers = np.r_[powers, powers * pow(root, len(powers), size) % size]
    powers = powers[: size // 2]  # The other half mirrors this one.
    error = 2 * np.pi**2 * ((powers / size - 0.5) ** 2 - 1 / 12) / 4
    chosen = [1]
    product = 1 + error
    for _ in range(dimensions - 1):
        merits = np.fft.irfft(np.fft.rfft(error) * np.fft.rfft(product).conj(), len(error))
        best = int(np.argmax(merits <= merits.min() + 1e-9))  # Rounding must not settle a tie.
        chosen.append(int(powers[best]))
        product = product * (1 + np.roll(error, -best))
    return chosen


def _factors(number: int) -> list[int]:
    """The distinct prime factors."""
    found = []
    for divisor in range(2, math.isqrt(number) + 1):
        if number % divisor == 0:
            found.append(divisor)
            while number % divisor == 0:
                number //= divisor
    return [*found, number] if number > 1 else found

"""The seasons that a replication brings.

They depend only on the seed, the replication and the retailer. So every contract meets the same
ones, whatever the agents draw for themselves.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from nvgame.market import SOURCES, Market


def seasons(
    market: Market, seed: int, replication: int, retailer: int, loading: float
) -> Iterator[dict[str, float]]:
    own, common = (
        np.random.default_rng([seed, replication, stream]) for stream in (retailer + 2, 1)
    )
    size = 16
    while True:
        shares = own.random((size, len(SOURCES))).T
        if loading:
            factor = common.standard_normal(size)
            shares[0] = ndtr(loading * factor + np.sqrt(1 - loading**2) * ndtri(shares[0]))
        columns = market.draw(shares).columns
        for row in zip(*(column.tolist() for column in columns.values()), strict=True):
            yield dict(zip(columns, row, strict=True))
        size = min(4 * size, 1024)

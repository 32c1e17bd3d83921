"""The seasons that a replication brings.

They depend only on the seed, the replication and the retailer. So every contract meets the same
ones, whatever the agents draw for themselves.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from nvgame.market import SOURCES, Market

_FIRST_BATCH = 16


class Seasons(Iterator[dict[str, float]]):
    """One retailer's seasons in turn, each as its demand and any other source of risk, by name.

    Args:
        retailer: The retailer's number, from 0.
        loading: The correlation of its demand's normal score with the factor common to all.
        largest_batch: The most seasons that it draws ahead.
    """

    def __init__(
        self,
        market: Market,
        seed: int,
        replication: int,
        retailer: int,
        loading: float = 0.0,
        largest_batch: int = 1024,
    ) -> None:
        self._market = market
        self._loading = loading
        self._own = np.random.default_rng([seed, replication, retailer + 2])
        self._common = np.random.default_rng([seed, replication, 1]) if loading else None
        self._batch = _FIRST_BATCH
        self._largest_batch = largest_batch
        self._names: list[str] = []
        self._coming: list[tuple[float, ...]] = []
        """The seasons that are drawn already, the next one last."""

    def __next__(self) -> dict[str, float]:
        if not self._coming:
            self._draw_batch()
        return dict(zip(self._names, self._coming.pop(), strict=False))

    def _draw_batch(self) -> None:
        """Draw the next seasons. Batches grow, so that short runs draw little and long ones seldom.

        Each source of risk gets a uniform number, which the market turns into its value. That of
        demand comes first, and is tied to the common factor by a Gaussian copula.
        """
        uniforms = self._own.random((self._batch, len(SOURCES))).T
        if self._common is not None:
            common = self._loading * self._common.standard_normal(self._batch)
            uniforms[0] = ndtr(common + np.sqrt(1 - self._loading**2) * ndtri(uniforms[0]))
        columns = self._market.draw(uniforms).columns
        self._names = list(columns)
        seasons = zip(*(column.tolist() for column in columns.values()), strict=True)
        self._coming = list(seasons)[::-1]
        self._batch = min(4 * self._batch, self._largest_batch)

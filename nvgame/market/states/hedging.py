"""Variance-minimising positions, alpha = -inverse(C) mu. Tekin, Theorem 4.0.6.

The instruments are taken in the order listed. One that adds next to nothing to those before it is
left out, so that C is never near singular.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvgame.market.instruments import Instrument
from nvgame.numerics import Array, Values

_NEGLIGIBLE = 1e-6
"""An instrument is left out if it adds less than this share of the asset's variance."""


@dataclass(frozen=True)
class Holding:
    """A position in one instrument. A negative one is sold."""

    instrument: Instrument
    position: float
    fair_value: float
    """The mean payoff, which is the instrument's price with interest."""

    def gain(self, asset: Array | None, order: float) -> Array:
        assert asset is not None
        return self.position * (self.instrument.payoff(asset, order) - self.fair_value)


class Hedger:
    """Hedges profits over one table of states, which run along the last axis."""

    def __init__(self, instruments: Sequence[Instrument], asset: Array, chances: Array) -> None:
        self.instruments = instruments
        self._asset = asset
        self._chances = chances
        mean = asset @ chances
        self._floor = _NEGLIGIBLE * ((asset - mean) ** 2 @ chances) + (1e-12 * mean) ** 2

    def payoffs(self, orders: Values) -> list[Array]:
        return [instrument.payoff(self._asset, orders) for instrument in self.instruments]

    def positions(self, among: Array, against: Array) -> Array:
        """A column of positions for each profit, from the covariances C and mu.

        This is Gauss-Jordan elimination that skips negligible pivots. Earlier axes are batches.
        """
        count = among.shape[-1]
        table = np.concatenate([among, -against], axis=-1)
        for place in range(count):
            pivot = table[..., place, place, None]
            row = table[..., place, :] / np.where(pivot > self._floor, pivot, np.inf)
            table = table - table[..., :, place, None] * row[..., None, :]
            table[..., place, :] = row
        return table[..., count:]

    def hedged(self, profits: Array, orders: Array) -> Array:
        """Rows of profits with their best positions added, which leaves their means as they are."""
        net, positions = self._against(profits, orders)
        return profits + (positions.mT @ net)[..., 0, :]

    def holdings(self, profit: Array, order: float) -> list[Holding]:
        """The best positions against one profit."""
        positions = (self._against(profit, order)[1][:, 0] + 0.0).tolist()
        fair = [float(payoff @ self._chances) for payoff in self.payoffs(order)]
        return [Holding(*held) for held in zip(self.instruments, positions, fair, strict=True)]

    def _against(self, profits: Array, orders: Values) -> tuple[Array, Array]:
        net = np.stack(np.broadcast_arrays(*self.payoffs(orders)), axis=-2)
        net -= (net @ self._chances)[..., None]
        weighted = net * self._chances
        against = weighted @ profits[..., None]
        among = np.broadcast_to(weighted @ net.mT, (*against.shape[:-1], net.shape[-2]))
        return net, self.positions(among, against)

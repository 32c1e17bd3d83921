"""Quadrature over the normal factor Z that demands share (a one-factor Gaussian copula).

With loading r, P(demand's normal score <= x | Z) = Phi((x - r Z) / sqrt(1 - r^2)). That is smooth
in Z, so the trapezoid rule converges geometrically. As r nears 1 it becomes a step, and Z is cut
into cells instead.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import log_softmax, ndtr, ndtri

from nvgame.market import Market
from nvgame.numerics import Array

_MOST_ATOMS = 256
_MOST_KEPT = 16


class Factor:
    """The nodes of the rule and their chances. If no demand follows the factor, there is one.

    With `tails` the nodes go on until demand itself is 8 SDs out, where a certainty equivalent may
    have its weight. A `stretch` gives another rule, to measure this one's error by.
    """

    def __init__(
        self, markets: Sequence[Market], loadings: Sequence[float], tails: bool, stretch: float = 1
    ) -> None:
        self.tails = tails
        self._kept = dict[object, Array]()
        strengths = [abs(loading) for loading in loadings if loading]
        # The SD of a normal score given Z, for the demand that follows Z most closely.
        own_sd = np.sqrt(1 - max(strengths, default=0) ** 2)
        step = max(0.4 * own_sd, 1 / 16)
        self.has_cells = own_sd < 0.1
        """Whether each node stands for an interval of Z, and has that interval's chance."""
        reach = min(8 / min(strengths, default=1), 36) if tails and not self.has_cells else 7
        last = int(reach / step) if strengths else 0
        self._nodes = stretch * step * np.arange(-last, last + 1)
        self.log_chances = log_softmax(-(self._nodes**2) / 2)
        if self.has_cells:
            # Cells also end where a demand's distribution function jumps, if it has few jumps.
            lumpy = [market for market in markets if market.reach.steps.size]
            jumps = [market.state_table.sample.demand_shares()[1] for market in lumpy]
            atoms = np.unique(np.concatenate([[], *jumps]))
            cuts = np.r_[0, ndtr(self._nodes), atoms if len(atoms) <= _MOST_ATOMS else [], 1]
            self._cuts = np.unique(cuts.round(12))
            self._nodes = ndtri((self._cuts[:-1] + self._cuts[1:]) / 2)
            self.log_chances = np.log(np.diff(self._cuts))
        self.chances = np.exp(self.log_chances)

    def weights(self, market: Market, loading: float) -> Array:
        """The chance of each of a market's states given Z: a row per state, a column per node.

        A state's demand covers the probabilities from `low` to `high`. States with equal demand
        divide the chance of that interval in proportion to their own chances.
        """
        sample = market.state_table.sample
        low, high = (np.minimum(shares, 1)[:, None] for shares in sample.demand_shares())

        def conditional() -> Array:
            """The table, worked out afresh. Each column sums to 1."""
            if abs(loading) == 1:  # Z fixes demand, so take the overlap with each cell.
                cuts = self._cuts if loading > 0 else 1 - self._cuts
                first = np.minimum(cuts[:-1], cuts[1:])
                last = np.maximum(cuts[:-1], cuts[1:])
                within = np.maximum(np.minimum(high, last) - np.maximum(low, first), 0)
            else:
                unresolved = self.has_cells / 16**2 / 12  # The variance of Z within a cell.
                centre = loading * self._nodes
                spread = np.sqrt(1 - loading**2 * (1 - unresolved))
                within = ndtr((ndtri(high) - centre) / spread)
                within -= ndtr((ndtri(low) - centre) / spread)
            within *= sample.chances[:, None] / np.maximum(high - low, 1e-300)
            return within / np.maximum(within.sum(axis=0), 1e-300)

        key = np.c_[low, sample.chances].tobytes(), loading
        return self.kept(key, conditional)

    def kept(self, key: object, table: Callable[[], Array]) -> Array:
        """The result of `table()`, cached under a key. Tables are large, so only a few are kept."""
        if key not in self._kept:
            if len(self._kept) >= _MOST_KEPT:
                self._kept.clear()
            self._kept[key] = table()
        return self._kept[key]

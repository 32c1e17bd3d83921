"""A sample of states, and the profits that orders make on it."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from nvgame.core import Claim, Profit, Season
from nvgame.market.instruments import Instrument
from nvgame.market.states.curves import ClaimMoments, MomentCurves
from nvgame.market.states.hedging import Hedger, Holding
from nvgame.market.states.sellout import Sellout
from nvgame.market.states.state import Sample
from nvgame.market.states.state_profit import Moments, Payoffs, StateProfit
from nvgame.numerics import Array, Values

_MOST_CURVE_WORK = 20_000_000
"""Nodes times states. An exact table that needs more is summed afresh for each profit."""


class StateTable:
    """The same states serve every order and offer. Only a `hedged` profit uses the instruments."""

    def __init__(self, sample: Sample, instruments: Sequence[Instrument]) -> None:
        self.sample = sample
        asset = sample.state.asset
        self._hedger = None
        self._strike_kinks = []
        if instruments and asset is not None:
            self._hedger = Hedger(instruments, asset, sample.chances)
            self._strike_kinks = [k for each in instruments if (k := each.kinks(asset)) is not None]

    @property
    def has_curves(self) -> bool:
        """Whether the moments of a claim come without a sum over the states."""
        return self._curves is not None

    def claim(self, claim: Claim, orders: Values, hedged: bool) -> Profit:
        def earned(season: Season, per_sale: Array, per_delivery: Array, per_short: Array) -> Array:
            traded = per_sale * season.sold
            traded += per_delivery * season.delivered
            return traded + per_short * season.short if per_short.any() else traded

        payoffs = self._payoffs(earned, claim[:3], orders, hedged)
        moments: Moments = payoffs
        curves = self._curves
        if curves and np.max(orders, initial=0) <= curves.mesh.nodes[-1]:
            moments = ClaimMoments(curves, claim[:3], orders, hedged)
        return StateProfit(payoffs, moments, claim.sure)

    def profit(
        self, earned: Callable[..., Values], terms: Sequence[Values], orders: Values, hedged: bool
    ) -> Profit:
        """The profit that `earned(season, *terms)` gives, whatever its shape."""
        payoffs = self._payoffs(earned, terms, orders, hedged)
        return StateProfit(payoffs, payoffs)

    def holdings(self, earned: Callable[[Season], Values], order: float) -> list[Holding]:
        """The positions that hedge a profit."""
        if self._hedger is None:
            return []
        profit = earned(self.sample.state.season(order)) + np.zeros(len(self.sample))
        return self._hedger.holdings(profit, order)

    def _payoffs(
        self, earned: Callable[..., Values], terms: Sequence[Values], orders: Values, hedged: bool
    ) -> Payoffs:
        def formula(orders: Array, *terms: Array) -> Array:
            values = earned(self.sample.state.season(orders), *terms)
            profits = np.broadcast_to(values, (len(orders), len(self.sample)))
            return self._hedger.hedged(profits, orders) if hedged and self._hedger else profits

        return Payoffs(self.sample.chances, formula, [orders, *terms])

    @cached_property
    def sellout(self) -> Sellout:
        return Sellout(self.sample, self._strike_kinks)

    @cached_property
    def _curves(self) -> MomentCurves | None:
        """None for an exact table that is too large, or whose moving strike bends its moments."""
        exact = not self.sample.dimensions
        mesh = self.sellout.mesh()
        if exact and (self._strike_kinks or len(mesh.nodes) * len(self.sample) > _MOST_CURVE_WORK):
            return None
        return MomentCurves(self.sample, mesh, self._hedger)

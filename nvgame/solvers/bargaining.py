"""Bargaining over a contract's terms, with the retailer still choosing the order.

Each firm's gain is the cash that it could give up and still reach its reservation. That puts every
preference on one scale, which patience can discount.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from nvgame.contracts import Contract
from nvgame.core import Profit, cached
from nvgame.core.tolerances import CLEAR, MET, NOISE
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.preferences import RiskNeutral
from nvgame.solvers.best_offer import best_terms
from nvgame.solvers.best_response import best_response
from nvgame.solvers.participation import reservation_fee
from nvgame.solvers.risk_sharing import best_sharing

_FIRST_POINTS = 7
_REFINEMENTS = 7


@dataclass(frozen=True)
class ValuedOffer:
    offer: Offer
    retailer_gain: float
    manufacturer_gain: float


class DealCurve:
    """The most that the manufacturer can gain at each gain of the retailer, under some contracts.

    The curve is solved at a few gains and interpolated. Each bargain is then found again with
    its own points added, until it stays put.
    """

    def __init__(self, game: Game, contracts: Sequence[Contract]) -> None:
        self._game = _with_limited_losses(game)
        self._contracts = contracts
        self._deals: dict[float, ValuedOffer | None] = {}
        self.size = max(_most_cash(self._game)[0], MET / 10 * game.market.typical_profit)
        """About the most that there is to share."""

    @cached_property
    def exists(self) -> bool:
        """Whether any deal suits both firms."""
        first = self.deal(0.0)
        if first is None or min(first.retailer_gain, first.manufacturer_gain) < -MET * self.size:
            return False
        for gain in np.linspace(first.retailer_gain, self.size, _FIRST_POINTS)[1:].tolist():
            self.deal(gain)
        return True

    def deal(self, gain: float) -> ValuedOffer | None:
        """The manufacturer's best deal in which the retailer gains this much, or comes nearest."""
        if gain not in self._deals:
            game = _leaving(self._game, gain)
            deals = filter(None, (self.valued(best_terms(game, each)) for each in self._contracts))
            enough = gain - MET * self.size
            self._deals[gain] = max(
                deals,
                key=lambda d: (min(d.retailer_gain, enough), d.manufacturer_gain),
                default=None,
            )
            vars(self).pop("_table", None)
        return self._deals[gain]

    def valued(self, offer: Offer) -> ValuedOffer | None:
        """An offer with both firms' gains; None if the retailer declines, or a bound is broken."""
        game = self._game
        reply = best_response(self._game, offer)
        split = offer.split(game.market)
        earned = game.manufacturer_profit(split[0], reply.order)
        gains = reservation_fee(game, split).item(), _gain(game.manufacturer, earned)
        return (
            ValuedOffer(offer, *gains)
            if reply.refusal is None and np.isfinite(gains).all()
            else None
        )

    def manufacturer_gain(self, retailer_gain: float) -> float:
        return float(np.interp(retailer_gain, *self._table))

    def retailer_gain(self, manufacturer_gain: float) -> float:
        """The most that the retailer can gain while the manufacturer gains this much."""
        gains, others = self._table
        last = max(
            int(np.searchsorted(-others, MET / 10 * self.size - manufacturer_gain, "right")) - 1, 0
        )
        pair = slice(last, last + 2)
        return float(np.interp(-manufacturer_gain, -others[pair], gains[pair]))

    def most_generous(self) -> ValuedOffer | None:
        """The retailer's best deal among those that the manufacturer accepts."""
        self.settled(lambda: [self.retailer_gain(CLEAR * self.size)])
        fair = (deal for deal in self._deals.values() if deal and deal.manufacturer_gain >= 0)
        return max(fair, key=lambda deal: deal.retailer_gain, default=None)

    def nash(self) -> float:
        """The retailer's gain where the product of the two is largest."""
        return self.settled(lambda: [self._table[0][np.argmax(np.multiply(*self._table))].item()])[
            0
        ]

    def kalai_smorodinsky(self) -> float:
        """The retailer's gain where each firm gets the same share of the most that it could."""

        def solution() -> list[float]:
            top = self.retailer_gain(0)
            other = self.manufacturer_gain(0)
            return [_root(lambda x: self.manufacturer_gain(x) * top - x * other, top), top]

        return self.settled(solution)[0]

    def alternating(self, patience: tuple[float, float], deadline: int | None) -> list[float]:
        """The retailer's gain in each turn's offer, in the subgame-perfect equilibrium.

        Each offer leaves the other firm just what waiting for its own would. Without a deadline
        the two offers repeat (Rubinstein). The manufacturer's patience comes first.
        """

        def countered(gain: float) -> float:
            return self.retailer_gain(patience[0] * self.manufacturer_gain(gain))

        def offered(counter: float) -> float:
            return self.retailer_gain(self.manufacturer_gain(patience[1] * counter))

        def solution() -> list[float]:
            if deadline is None:
                gain = _root(lambda x: offered(countered(x)) - x, self.retailer_gain(0))
                return [gain, countered(gain)]
            gains = [offered(0) if deadline % 2 else self.retailer_gain(0)]
            for turn in range(deadline - 1, 0, -1):
                gains.append((offered if turn % 2 else countered)(gains[-1]))
            return gains[::-1]

        return self.settled(solution)

    def settled(self, solution: Callable[[], list[float]]) -> list[float]:
        """A solution's gains for the retailer, once the curve is solved at the first and last."""
        for refinement in range(_REFINEMENTS if self.exists else 0):
            gains = solution()
            known = np.array(list(self._deals))
            new = {g for g in gains[:3] + gains[-1:] if np.abs(known - g).min() > CLEAR * self.size}
            if not new:
                break
            if (
                refinement == 1
            ):  # Neighbours pin down the slope, on which patient firms' deal hangs.
                new |= {max(gains[0] + side * self.size / 50, 0.0) for side in (-1, 1)}
            for gain in sorted(new):
                self.deal(gain)
        return solution() if self.exists else []

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """The curve on a fine grid. A deal also stands for the lower gain that was asked of it."""
        points = [
            (gain, deal.manufacturer_gain)
            for asked, deal in self._deals.items()
            if deal
            for gain in (min(asked, deal.retailer_gain), deal.retailer_gain)
        ]
        gains, others = np.array(sorted(points)).T
        others = np.maximum.accumulate(others[::-1])[::-1]
        distinct = np.diff(gains, prepend=-np.inf) > 0.1 * CLEAR * self.size
        gains = gains[distinct]
        others = others[distinct]
        if len(gains) == 1:
            return gains, others
        fine = np.union1d(np.linspace(gains[0], gains[-1], 20_001), gains)
        return fine, np.minimum.accumulate(PchipInterpolator(gains, others)(fine))


def fair_bargain(game: Game) -> tuple[float, float] | None:
    """The retailer's and the manufacturer's score when the best deal's cash is split evenly.

    Side payments make that both the Nash and the Kalai-Smorodinsky bargain of the whole frontier.
    """
    game = _with_limited_losses(game)
    cash, profits = _most_cash(game)
    if not cash >= 0:
        return None
    first, second = (
        float(firm.preference.score(profit + (cash / 2 - _gain(firm, profit))))
        for firm, profit in zip((game.retailer, game.manufacturer), profits, strict=True)
    )
    return first, second


@cached
def _most_cash(game: Game) -> tuple[float, tuple[Profit, Profit]]:
    alone = Firm(RiskNeutral(), 0.0, game.market.typical_profit, 0.0)  # For a size only.
    firms = game.retailer, alone if game.portfolio else game.manufacturer
    best = best_sharing(
        game, *(ScoreFloor(f.preference, np.array([f.reservation]), np.zeros(1)) for f in firms)
    )
    split = Split.proportional(game.market.prices, best.shares, pooled=True)[0]
    return best.freed.item(), split.profits(game.market, best.orders.item())


@cached
def _leaving(game: Game, gain: float) -> Game:
    """The game in which the retailer must gain this much. Contracts that are alike share it."""
    manufacturer = replace(game.manufacturer, reservation=-np.inf)
    game = game.with_retailer(premium=game.retailer.premium + gain)
    return replace(game, manufacturer=manufacturer)


@cached
def _with_limited_losses(game: Game) -> Game:
    retailer, manufacturer = (
        f.with_limited_losses(game.market) for f in (game.retailer, game.manufacturer)
    )
    return replace(game, retailer=retailer, manufacturer=manufacturer)


def _gain(firm: Firm, profit: Profit) -> float:
    broken = np.max(firm.preference.breach(profit, firm.reservation)) > MET
    return -np.inf if broken else firm.preference.surplus(profit, firm.reservation).item()


def _root(falling: Callable[[float], float], top: float) -> float:
    if falling(0) <= 0 or falling(top) >= 0:
        return 0.0 if falling(0) <= 0 else top
    return float(brentq(falling, 0, top, xtol=NOISE * top))

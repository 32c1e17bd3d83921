"""Bargaining over a contract's terms, with the retailer still choosing the order.

Each firm's gain is the cash that it could give up and still reach its reservation. That puts every
preference on one scale, which patience can discount. For a firm that weighs the other's profit it
is the score above the reservation, since paying cash away could raise that score.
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
from nvgame.market import Selling
from nvgame.numerics import Array
from nvgame.preferences import RiskNeutral
from nvgame.solvers.best_offer import best_terms
from nvgame.solvers.best_response import best_deal, best_response
from nvgame.solvers.participation import reservation_fee
from nvgame.solvers.risk_sharing import best_sharing

_FIRST_POINTS = 7
_REFINEMENTS = 7


@dataclass(frozen=True)
class ValuedOffer:
    """An offer, with each firm's gain from it in money."""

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
        """The manufacturer's best deal in which the retailer gains this much, or comes nearest.

        It is None if no contract gives a deal. Each new gain adds a point to the curve.
        """
        if gain not in self._deals:
            game = _leaving(self._game, gain)
            offers = (best_terms(game, contract) for contract in self._contracts)
            deals = filter(None, map(self.valued, offers))
            enough = gain - MET * self.size
            self._deals[gain] = max(
                deals,
                key=lambda d: (min(d.retailer_gain, enough), d.manufacturer_gain),
                default=None,
            )
            vars(self).pop("_table", None)  # The cached curve lacks the new point.
        return self._deals[gain]

    def valued(self, offer: Offer) -> ValuedOffer | None:
        """An offer with both firms' gains; None if the retailer declines, or a bound is broken."""
        game = self._game
        response = best_response(game, offer)
        split = best_deal(game, offer)[0].split(game.market)
        earned = game.manufacturer_profit(split[0], response.order)
        if game.retailer.preference.is_social:
            retailer_gain = _gain(game.retailer, game.profit("retailer", split[0], response.order))
        else:
            retailer_gain = reservation_fee(game, split).item()
        manufacturer_gain = _gain(game.manufacturer, earned)
        if response.refusal is None and np.isfinite([retailer_gain, manufacturer_gain]).all():
            return ValuedOffer(offer, retailer_gain, manufacturer_gain)
        return None

    def manufacturer_gain(self, retailer_gain: float) -> float:
        """The most that the manufacturer can gain while the retailer gains this much."""
        return float(np.interp(retailer_gain, *self._table))

    def retailer_gain(self, manufacturer_gain: float) -> float:
        """The most that the retailer can gain while the manufacturer gains this much."""
        retailer_gains, manufacturer_gains = self._table
        # The curve falls, and may be flat. Start from the last point that gives enough.
        enough = manufacturer_gain - MET / 10 * self.size
        points_with_enough = int(np.searchsorted(-manufacturer_gains, -enough, "right"))
        last = max(points_with_enough - 1, 0)
        pair = slice(last, last + 2)
        return float(np.interp(-manufacturer_gain, -manufacturer_gains[pair], retailer_gains[pair]))

    def most_generous(self) -> ValuedOffer | None:
        """The retailer's best deal among those that the manufacturer accepts."""
        self.settled(lambda: [self.retailer_gain(CLEAR * self.size)])
        fair = (deal for deal in self._deals.values() if deal and deal.manufacturer_gain >= 0)
        return max(fair, key=lambda deal: deal.retailer_gain, default=None)

    def nash(self) -> float:
        """The retailer's gain where the product of the two is largest."""

        def solution() -> list[float]:
            retailer_gains, manufacturer_gains = self._table
            best = np.argmax(retailer_gains * manufacturer_gains)
            return [retailer_gains[best].item()]

        return self.settled(solution)[0]

    def kalai_smorodinsky(self) -> float:
        """The retailer's gain where each firm gets the same share of the most that it could."""

        def solution() -> list[float]:
            retailer_most = self.retailer_gain(0)
            manufacturer_most = self.manufacturer_gain(0)

            def imbalance(gain: float) -> float:
                return self.manufacturer_gain(gain) * retailer_most - gain * manufacturer_most

            return [_root(imbalance, retailer_most), retailer_most]

        return self.settled(solution)[0]

    def alternating(self, patience: tuple[float, float], deadline: int | None) -> list[float]:
        """The retailer's gain in each turn's offer, in the subgame-perfect equilibrium.

        Each offer leaves the other firm just what waiting for its own would. Without a deadline
        the two offers repeat (Rubinstein). The manufacturer's patience comes first.
        """

        manufacturer_patience, retailer_patience = patience

        def countered(gain: float) -> float:
            """The retailer's gain in its own offer, if the next turn's would give it `gain`."""
            return self.retailer_gain(manufacturer_patience * self.manufacturer_gain(gain))

        def offered(counter: float) -> float:
            """Its gain in the manufacturer's offer, if its own next one would give it `counter`."""
            return self.retailer_gain(self.manufacturer_gain(retailer_patience * counter))

        def solution() -> list[float]:
            if deadline is None:
                gain = _root(lambda x: offered(countered(x)) - x, self.retailer_gain(0))
                return [gain, countered(gain)]
            # Work back from the last turn. Counted from 1, the odd turns are the manufacturer's.
            gains = [offered(0) if deadline % 2 else self.retailer_gain(0)]
            for turn in range(deadline - 1, 0, -1):
                propose = offered if turn % 2 else countered
                gains.append(propose(gains[-1]))
            return gains[::-1]

        return self.settled(solution)

    def settled(self, solution: Callable[[], list[float]]) -> list[float]:
        """The retailer's gains from `solution`, once the curve is refined; empty without a deal.

        `solution` reads a bargain off the interpolated curve. The curve is then solved exactly at
        the first three gains and the last, and this is repeated until no new point comes up.
        """
        if not self.exists:
            return []
        for refinement in range(_REFINEMENTS):
            gains = solution()
            known = np.array(list(self._deals))
            wanted = gains[:3] + gains[-1:]
            new = {gain for gain in wanted if np.abs(known - gain).min() > CLEAR * self.size}
            if not new:
                break
            # Neighbours pin down the slope, on which patient firms' deal hangs.
            if refinement == 1:
                new |= {max(gains[0] + side * self.size / 50, 0.0) for side in (-1, 1)}
            for gain in sorted(new):
                self.deal(gain)
        return solution()

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """The curve on a fine grid: the retailer's gains, rising, and the manufacturer's at each.

        A deal that gives the retailer more than was asked also stands for the gain that was asked.
        """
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
    if not cash >= 0 or game.is_social:  # An even split of cash is then no even split of gains.
        return None

    def score_with_half(firm: Firm, profit: Profit) -> float:
        transfer = cash / 2 - _gain(firm, profit)
        return float(firm.preference.score(profit + transfer))

    bought, earned = profits
    return score_with_half(game.retailer, bought), score_with_half(game.manufacturer, earned)


@cached
def _most_cash(game: Game) -> tuple[float, tuple[Profit, Profit]]:
    """The most that the firms can gain together by proportional shares, and their profits there.

    The retailer's profit comes first. A manufacturer with other retailers counts as risk-neutral,
    since only the size of the gain is then needed.
    """
    neutral = Firm(RiskNeutral(), 0.0, game.market.typical_profit, 0.0)
    manufacturer = neutral if game.portfolio else game.manufacturer

    def floor(firm: Firm) -> ScoreFloor:
        return ScoreFloor(firm.preference, np.array([firm.reservation]), np.zeros(1))

    best = best_sharing(game, floor(game.retailer), floor(manufacturer))
    split = Split.proportional(game.market.prices, best.shares, pooled=True)[0]
    selling = best.selling and Selling(*(np.asarray(each).item() for each in best.selling))
    return best.freed.item(), split.at(selling).profits(game.market, best.orders.item())


@cached
def _leaving(game: Game, gain: float) -> Game:
    """The game in which the retailer must gain this much. Contracts that are alike share it."""
    manufacturer = replace(game.manufacturer, reservation=-np.inf)
    if game.retailer.preference.is_social:
        game = game.with_retailer(reservation=game.retailer.reservation + gain)
    else:
        game = game.with_retailer(premium=game.retailer.premium + gain)
    return replace(game, manufacturer=manufacturer)


@cached
def _with_limited_losses(game: Game) -> Game:
    """The game with a real reservation for a firm that accepts any loss, so gains are finite."""
    retailer = game.retailer.with_limited_losses(game.market)
    manufacturer = game.manufacturer.with_limited_losses(game.market)
    return replace(game, retailer=retailer, manufacturer=manufacturer)


def _gain(firm: Firm, profit: Profit) -> float:
    """A firm's gain in money from a profit; -inf past its bounds."""
    preference = firm.preference
    if np.max(preference.breach(profit, firm.reservation)) > MET:
        return -np.inf
    if preference.is_social:
        return preference.score(profit).item() - firm.reservation
    return preference.surplus(profit, firm.reservation).item()


def _root(falling: Callable[[float], float], top: float) -> float:
    """The root of a falling function between 0 and `top`, or the nearer end if there is none."""
    if falling(0) <= 0:
        return 0.0
    if falling(top) >= 0:
        return top
    return float(brentq(falling, 0, top, xtol=NOISE * top))

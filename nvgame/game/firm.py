"""A firm as a player: its objective and its participation constraint."""

import reprlib
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import BeforeValidator

from nvgame.core import InputError, Profit, is_number
from nvgame.core.paired import paired
from nvgame.core.tolerances import CLEAR, MET
from nvgame.game.moves import deal_profits
from nvgame.market import Market
from nvgame.numerics import Values
from nvgame.preferences import Preference

Reservation: TypeAlias = float | Literal["wholesale", "none"] | None


def _reservation(given: Any) -> Any:
    if given is None or is_number(given) or given in ("wholesale", "none"):
        return given
    raise InputError(
        f'should be a finite number, "wholesale" or "none", not {reprlib.repr(given)}.'
    )


GivenReservation = Annotated[Reservation, BeforeValidator(_reservation)]


@dataclass(frozen=True)
class Firm:
    """A preference and the least score that it accepts, both fixed for one market."""

    preference: Preference
    reservation: float
    money: float
    """The size of the market's profits, against which small differences are judged."""
    default_reservation: float
    premium: float = 0.0
    """A further fee that the retailer must be able to pay, as a cushion or a bargain asks."""
    reservation_rule: Reservation = None
    """How the scenario sets the reservation, which follows a change of preference."""

    def violation(self, profit: Profit, score: Values = -np.inf) -> Values:
        """How far a profit is from reaching a score, as a pure number: 0 if it gets there.

        It is the violation of the preference's own bounds, plus the cash that is lacking as a share
        of `money`. Without a score, only the bounds count.
        """
        lacking = np.fmax(-self.preference.surplus(profit, score), 0)
        return self.preference.breach(profit, score) + lacking / self.money

    def participation_violation(self, profit: Profit) -> Values:
        """How far a profit is from being acceptable, as a pure number."""
        violation = self.violation(profit, self.reservation)
        if self.preference.cash_additive:
            return violation
        borderline = (violation > 0) & (violation < 2 * MET)
        if not np.any(borderline):
            return violation
        # Such a score may jump, so a violation that is tiny in money need not be tiny in score.
        score = self.preference.comparable(np.asarray(self.preference.score(profit)), self.money)
        least = self.preference.comparable(np.asarray(self.reservation), self.money)
        clearly_short = score < least - CLEAR
        return np.maximum(violation, np.where(clearly_short, 2 * MET, 0.0))

    def accepts(self, profit: Profit) -> bool:
        """Whether one profit meets the firm's reservation and bounds, within tolerance."""
        return bool(self.participation_violation(profit) <= MET)

    def limits_losses(self, market: Market, score: float) -> bool:
        """Whether there is any loss large enough to take the firm below this score."""
        nothing = market.chain_profit(0.0)
        profit = paired(nothing, nothing) if self.preference.is_social else nothing
        return bool(self.preference.surplus(profit, score) < np.inf)

    def with_limited_losses(self, market: Market) -> "Firm":
        """This firm, with a reservation that rules out unlimited losses.

        That is its own if it does so, or else its default one, or else 0.
        """
        for score in (self.reservation, self.default_reservation):
            if self.limits_losses(market, score):
                return replace(self, reservation=score)
        return replace(self, reservation=0.0)

    def utility(self, profit: Profit, money: Values | None = None) -> list[Values]:
        """The keys by which the firm ranks profits: its score and, with a target, then the mean.

        Both are scaled to be about 1 for a profit of about `money`, by default the firm's own.
        """
        money = self.money if money is None else money
        score = self.preference.comparable(self.preference.score(profit), money)
        return [score, profit.mean / money] if self.preference.prefers_higher_mean else [score]


def default_firm(market: Market, preference: Preference, manufacturer: bool = False) -> Firm:
    """A retailer or manufacturer with this preference and its default reservation."""
    preference = preference.anchored(market.best_profit, market.price - market.cost)
    trial_orders = market.typical_sales * np.array([0, 0.5, 1, 2, 10])
    market = market.with_paired_profits if preference.is_social else market
    preference.verify(market.chain_profit(trial_orders))
    retailer_profit, manufacturer_profit = deal_profits(market, None, 0.0)
    without_deal = manufacturer_profit if manufacturer else retailer_profit
    reservation = preference.default_reservation(without_deal)
    return Firm(preference, reservation, market.typical_profit, reservation)

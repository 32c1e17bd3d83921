"""The players and the market that they play in."""

from dataclasses import dataclass, field, replace
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import Profit, Role, cached, other
from nvgame.game.firm import Firm, default_firm
from nvgame.game.moves import Offer, deal_profits
from nvgame.game.portfolio import Portfolio
from nvgame.game.split import Split
from nvgame.game.terms import TermSpace
from nvgame.market import Market
from nvgame.numerics import Values
from nvgame.preferences import RiskNeutral


@dataclass(frozen=True, eq=False)
class Game:
    """Two firms in their market: everything but the contract. It keeps what is solved for it."""

    market: Market
    manufacturer: Firm
    retailer: Firm
    fixed_order: float | None = None
    """The only order that the retailer may place, for what-if questions."""
    tolerance: float = 1e-6
    """The largest Pareto gap that counts as none, as a share of the best expected gain."""
    home: Market | None = None
    """Where the retailer's relative target is fixed, if it must be the same with every supplier."""
    portfolio: Portfolio | None = None
    """The manufacturer's deals with its other retailers, if it ranks offers by its total."""
    leader: Role = "manufacturer"
    """The firm that chooses the free terms."""
    status_quo: Offer | None = field(default=None, init=False)
    """The best free wholesale offer, where it has set the reservations. A changed game has none."""

    def space(self, contract: Contract) -> TermSpace:
        return _space(self.market, contract)

    @property
    def follower(self) -> Role:
        return other(self.leader)

    def firm(self, role: Role) -> Firm:
        return self.retailer if role == "retailer" else self.manufacturer

    def profit(self, role: Role, split: Split, orders: Values) -> Profit:
        """The profit by which a firm ranks terms and orders."""
        if role == "retailer":
            return split.retailer_profit(self.market, orders)
        return self.manufacturer_profit(split, orders)

    def manufacturer_profit(self, split: Split, orders: Values) -> Profit:
        """The profit by which the manufacturer ranks its offers."""
        if self.portfolio is None:
            return split.manufacturer_profit(self.market, orders)
        return self.portfolio.total([(self.portfolio.in_hand, split, orders)])

    def on(self, market: Market) -> "Game":
        """The same firms in another market. A retailer who need only beat no trade still does."""
        retailer = self.retailer
        if retailer.reservation == retailer.default_reservation:
            idle = retailer.preference.default_reservation(deal_profits(market, None, 0.0)[0])
            retailer = replace(retailer, reservation=idle, default_reservation=idle)
        return replace(self, market=market, retailer=retailer)

    def with_retailer(self, **changes: Any) -> "Game":
        return replace(self, retailer=replace(self.retailer, **changes))

    @cached
    def with_neutral_manufacturer(self) -> "Game":
        """The game as a retailer sees it who knows nothing of the manufacturer's attitude."""
        neutral = default_firm(self.market, RiskNeutral(), manufacturer=True)
        return self if self.manufacturer == neutral else replace(self, manufacturer=neutral)


@cached
def _space(market: Market, contract: Contract) -> TermSpace:
    return TermSpace(contract, market)

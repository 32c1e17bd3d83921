"""The players and the market that they play in."""

from dataclasses import dataclass, field, replace
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import Profit, Role, cached, other
from nvgame.game.firm import Firm, default_firm
from nvgame.game.moves import Offer, deal_profits
from nvgame.game.portfolio import Portfolio
from nvgame.game.retailer_errors import NO_ERRORS, RetailerErrors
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
    rough: bool = False
    """Whether best responses are only needed for a first look at many terms."""
    retailer_errors: RetailerErrors = NO_ERRORS
    """Those that a manufacturer foresees in a candidate. A best response never has them."""
    status_quo: Offer | None = field(default=None, init=False)
    """The best free wholesale offer, where it has set the reservations. A changed game has none."""

    def __post_init__(self) -> None:
        if self.is_social:
            object.__setattr__(self, "market", self.market.with_paired_profits)

    @property
    def is_social(self) -> bool:
        """Whether either firm weighs the other's profit."""
        return self.retailer.preference.is_social or self.manufacturer.preference.is_social

    @property
    def is_plain(self) -> bool:
        """Whether the order is the only decision, and each firm scores its own profit alone."""
        return not (self.market.has_decisions or self.is_social)

    @property
    def retailer_errs(self) -> bool:
        """Whether any errors are foreseen in the retailer."""
        return any(self.retailer_errors)

    def space(self, contract: Contract) -> TermSpace:
        """The ranges of a contract's terms in this market."""
        return _space(self.market, contract)

    @property
    def follower(self) -> Role:
        """The role of the firm that responds to the leader's offer."""
        return other(self.leader)

    def firm(self, role: Role) -> Firm:
        """The firm in this role."""
        return self.retailer if role == "retailer" else self.manufacturer

    def profit(self, role: Role, split: Split, orders: Values) -> Profit:
        """The profit by which a firm ranks terms and orders."""
        if role == "retailer":
            return split.retailer_profit(self.market, orders)
        return self.manufacturer_profit(split, orders)

    def manufacturer_profit(self, split: Split, orders: Values) -> Profit:
        """The profit by which the manufacturer ranks offers: with a portfolio, its total."""
        if self.portfolio is None:
            return split.manufacturer_profit(self.market, orders)
        return self.portfolio.total([(self.portfolio.in_hand, split, orders)])

    def on(self, market: Market) -> "Game":
        """The game of the same firms in another market.

        A retailer with the default reservation, which is its score without a deal, gets that of the
        new market. Any other reservation is kept.
        """
        retailer = self.retailer
        market = market.with_paired_profits if self.is_social else market
        if retailer.reservation == retailer.default_reservation:
            without_deal, _ = deal_profits(market, None, 0.0)
            default = retailer.preference.default_reservation(without_deal)
            retailer = replace(retailer, reservation=default, default_reservation=default)
        return replace(self, market=market, retailer=retailer)

    def with_retailer(self, **changes: Any) -> "Game":
        """The game with these fields of the retailer's `Firm` changed."""
        return replace(self, retailer=replace(self.retailer, **changes))

    @cached
    def with_neutral_manufacturer(self) -> "Game":
        """The game with a risk-neutral manufacturer, as an uninformed retailer believes it is."""
        neutral = default_firm(self.market, RiskNeutral(), manufacturer=True)
        return self if self.manufacturer == neutral else replace(self, manufacturer=neutral)


@cached
def _space(market: Market, contract: Contract) -> TermSpace:
    """A contract's `TermSpace`, cached by market so that its games share one."""
    return TermSpace(contract, market)

"""Warnings about results that are right for the input, but may not be what the user meant."""

from collections.abc import Iterator

import numpy as np

from nvgame.core import Profit
from nvgame.core.paired import unpaired
from nvgame.core.tolerances import CLEAR, MET
from nvgame.game.cash_value import money_gain
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.outcome import Hedge
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.market.sales import PiecewiseProfit
from nvgame.market.states import StateProfit
from nvgame.solvers.best_order import best_orders, owner_problem

_RARE = 1e-9


def firm_warnings(game: Game) -> Iterator[str]:
    """Warn of a firm whose settings look like a slip of units."""
    for role, firm in (("retailer", game.retailer), ("manufacturer", game.manufacturer)):
        if firm.preference.is_social:  # It cannot be asked what it would do as the sole owner.
            continue
        market = game.market.at_usual_selling
        yield from _weight_warnings(market, role, firm)
        if not game.market.has_decisions:
            yield from _demand_warnings(market, role, firm)


def _demand_warnings(market: Market, role: str, firm: Firm) -> Iterator[str]:
    if firm.preference.surplus(market.chain_profit(0.0), firm.reservation) >= -firm.money:
        return
    order = owner_problem(market, firm).most_surplus(firm.reservation).item()
    profit = market.chain_profit(order)
    spare = firm.preference.surplus(profit, firm.reservation)
    if spare < -firm.money and not firm.preference.breach(profit, firm.reservation):
        yield (
            f"The {role} asks for far more than the chain can give, whose best expected profit "
            f"is {market.best_profit:.4g}. Check the units of the {role}'s target, min_mean or "
            f"reservation; its score is on the scale of {firm.preference.score_unit}."
        )


def _weight_warnings(market: Market, role: str, firm: Firm) -> Iterator[str]:
    """Warn of a firm that, owning the whole chain, would hardly bear any risk."""
    if firm.preference.has_money_weights and market.best_gain > 0:
        idle, usual = firm.preference.score(market.chain_profit(np.array([0, market.best_order])))
        if usual - idle > market.best_gain / 10:
            return
        order = owner_problem(market, firm).best().item()
        timid = order < market.best_order and market.gain(order) < market.best_gain / 10
        if timid or usual < -20 * market.typical_profit:
            yield (
                f"The {role}'s risk weights are so large that it all but refuses to trade at any "
                f"risk: owning the whole chain, it would order {order:.4g} where a risk-neutral "
                f"firm orders {market.best_order:.4g}. Weights depend on the unit of money; "
                f"variance_aversion or risk_aversion near {1 / market.typical_profit:.1g} is "
                "already strong here."
            )


def deal_warnings(game: Game, offer: Offer, order: float) -> Iterator[str]:
    """Warn of a deal that rests on a search limit or on a tie, or that a firm regrets."""
    market = game.market
    at_limit = game.fixed_order is None and _at_order_limit(market, offer, order)
    if at_limit:
        yield (
            f"The order, {order:.6g}, runs into the search limit: the retailer would go on "
            "ordering, so the figures depend on where the search stops."
        )
    known = market.demand.known_up_to if market.demand else np.inf
    if max(order, market.best_order) >= known and not market.has_decisions:
        whose, size = ("The", order) if order >= known else ("The chain's best", market.best_order)
        yield (
            f"{whose} order, {size:.4g}, lies beyond what the data can tell: periods that sold out "
            f"hide how demand is spread above {known:.4g}, so that part is a guess. Stock more for "
            "a while to find out."
        )
    price = offer.contract.unit_price
    if price is not None:
        low, high = game.space(offer.contract).span(price, offer.terms)
        if high == np.inf and np.isclose(
            offer.terms[price], low + market.term_prices.widest_margin
        ):
            yield f"The {price} runs into the search limit. Bound it, or set a reservation."
    if not game.manufacturer.accepts(offer.profits(market, order)[1]):
        yield (
            "The retailer's order leaves the manufacturer short of its reservation or bounds. "
            "Its offer stands all the same, and the deal does not count as coordinated."
        )
    yield from _price_warnings(market, offer)
    if game.fixed_order is None and not at_limit and not market.has_decisions:
        yield from _tie_warnings(game, offer.split(market), order)


def verdict_warnings(gap: float, allowed: float, doubt: float) -> Iterator[str]:
    """Warn of a verdict that the numerical error in the gap could turn."""
    if gap - doubt <= allowed < gap + doubt:
        yield (
            f"The Pareto gap, {gap:.2g}, is known only to within {doubt:.2g}, which is too coarse "
            f"for the tolerance of {allowed:.2g}. The verdict is no surer than that. "
            "Raise market.points to narrow it."
        )


def tail_warnings(role: str, firm: Firm, profit: Profit) -> Iterator[str]:
    """Warn of a score that hangs on where a table cuts off an endless loss."""
    profit = unpaired(profit)
    if firm.preference.is_social:
        return
    rare = isinstance(profit, StateProfit) and profit.payoffs.chances.min() < _RARE
    if isinstance(profit, StateProfit | PiecewiseProfit) and (rare or _endless(profit)):
        whole = profit.floored(0)
        rare_part, rarest_part = (
            abs(money_gain(firm, whole, profit.floored(chance))) for chance in (_RARE, _RARE / 100)
        )
        # If the rarest weigh the most, those beyond the table weigh more still.
        if not rare_part < 1e-3 * firm.money or rarest_part > rare_part / 2:
            yield (
                f"The {role}'s score hangs on losses that come less than once in a billion "
                "seasons, which the table cuts off. Its true score is lower, perhaps without "
                "limit, so do not rely on these figures. Give demand a highest value."
            )


def _endless(profit: Profit) -> bool:
    return isinstance(profit, PiecewiseProfit) and not profit.demand.bounded


def hedge_warnings(hedge: Hedge | None) -> Iterator[str]:
    if hedge is not None and not hedge.best_for_preference:
        effect = "lower its score" if hedge.lowers_score else "may not be its best"
        yield (
            "The retailer's positions are those with the least variance. That is best for a "
            f"cautious mean-variance firm; by this retailer's own preference they {effect}."
        )


def _tie_warnings(game: Game, split: Split, order: float) -> Iterator[str]:
    market = game.market
    role = split.chooser
    nudge = CLEAR * (market.price - market.salvage)
    dearer = split.dearer(nudge if role == "retailer" else -nudge)
    preference = game.firm(role).preference
    hint = "If it may be a little more cautious than stated, write the order into the contract."
    own_risk = split.curve is not None or market.prices.has_outside_claims or role != "retailer"
    if not own_risk and np.hypot(split.per_sale, split.per_unit) < nudge:
        yield f"The retailer earns the same at any order, and is taken to pick {order:.6g}. {hint}"
        return
    if preference.cash_additive:
        smaller = np.r_[market.orders[market.orders < 0.95 * order], 0.95 * order, order]
        scores = preference.score(game.profit(role, dearer, smaller))
        if np.isfinite(scores).all() and (np.diff(scores) > 0).all():
            return
    fallback = best_orders(game, dearer).item()
    if fallback < 0.95 * order:
        nearest = market.orders[np.argmin(np.abs(market.orders - fallback))]
        fallback = nearest if abs(nearest - fallback) < 1e-3 * order else fallback
        yield (
            f"The {role} is on the edge between ordering {order:.6g} and {fallback:.6g}, and is "
            f"taken to pick the first. {hint}"
        )


def _price_warnings(market: Market, deal: Offer) -> Iterator[str]:
    """Warn of a retail price that only a default limit holds in place."""
    if market.pricing is None or deal.price is None:
        return
    for key, limit in zip(("low", "high"), market.price_range, strict=True):
        if getattr(market.pricing, key) is None and np.isclose(deal.price, limit, rtol=CLEAR):
            yield (
                f"The retail price, {limit:.6g}, is at the default limit of its range, so the "
                f"figures depend on that limit. Set market.pricing.{key}."
            )


def _at_order_limit(market: Market, deal: Offer, order: float) -> bool:
    if (selling := deal.selling(market)) is not None:
        space = market.decision_space
        if space.curve.table.bounded:
            return bool(space.stock(order, selling) >= space.most_stock * (1 - CLEAR))
        return bool(space.curve.chance_of_at_most(order, selling) > 1 - MET) and order > 0
    demand = market.reach
    if demand.bounded:
        return bool(order >= market.orders[-1])
    return bool(demand.chance_of(order) < MET or order >= demand.highest)

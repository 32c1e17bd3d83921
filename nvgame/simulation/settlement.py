"""What a season brings the two firms of an edge."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from nvgame.analysis.hedge import holdings
from nvgame.core import Season
from nvgame.game.moves import realised
from nvgame.protocols.negotiation import Negotiation

Trade: TypeAlias = dict[str, float]
"""The season's state, the units `delivered` and `sold`, and the profits, named as in the log."""


def settle(
    negotiation: Negotiation, state: Mapping[str, float], active: bool
) -> tuple[Season, Trade]:
    """The season that the negotiation's order meets in a drawn state, and the trade in it.

    A retailer with several manufacturers has one `active` edge. Its profit on the others is 0, so
    that its shortages and its hedge count once.
    """
    game = negotiation.game
    deal = negotiation.deal
    order = negotiation.answer.order
    if game.market.has_decisions:
        selling = (deal and deal.selling(game.market)) or game.market.usual_selling
        state = {
            **state,
            "demand": float(game.market.demand_curve.demand(state["demand"], selling)),
        }
    season = Season.of(
        order, state["demand"], state.get("supply_yield"), state.get("capacity"), min
    )
    retailer_profit, manufacturer_profit = realised(game.market, deal, season)
    trade: dict[str, Any] = {
        **state,
        "delivered": season.delivered,
        "sold": season.sold,
        "retailer_profit": float(retailer_profit) if active else 0.0,
        "manufacturer_profit": float(manufacturer_profit),
    }
    if "asset" in state and game.market.hedge:
        held = holdings(game, deal, order) if active else []
        asset = np.array(state["asset"])
        trade["hedge_profit"] = sum((float(each.gain(asset, order)) for each in held), 0.0)
        trade["retailer_profit"] += trade["hedge_profit"]
    return season, trade

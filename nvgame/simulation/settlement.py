"""What a season brings the two firms of an edge."""

from collections.abc import Mapping
from typing import TypeAlias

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
    """Only a retailer's `active` edge carries its shortages and its hedge."""
    game, deal, order = negotiation.game, negotiation.deal, negotiation.answer.order
    delivered = state.get("supply_yield", 1.0) * min(state.get("capacity", order), order)
    sold = min(state["demand"], delivered)
    season = Season(delivered, sold, state["demand"] - sold, order)
    own, other = realised(game.market.prices, deal, season)
    trade = {
        **state,
        "delivered": delivered,
        "sold": sold,
        "retailer_profit": float(own) if active else 0.0,
        "manufacturer_profit": float(other),
    }
    if "asset" in state and game.market.hedge:
        held, asset = holdings(game, deal, order) if active else [], np.array(state["asset"])
        trade["hedge_profit"] = sum((float(each.gain(asset, order)) for each in held), 0.0)
        trade["retailer_profit"] += trade["hedge_profit"]
    return season, trade

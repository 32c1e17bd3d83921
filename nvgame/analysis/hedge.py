"""The retailer's hedge in a deal."""

from nvgame.core import Season, cached
from nvgame.core.tolerances import MET, SEARCHED
from nvgame.game.game import Game
from nvgame.game.moves import Offer, deal_split, realised
from nvgame.game.outcome import FirmOutcome, Hedge, Position
from nvgame.market import Holding
from nvgame.numerics import Values


@cached
def holdings(game: Game, deal: Offer | None, order: float) -> list[Holding]:
    """The variance-minimising positions. Without a deal, emergency orders are left to hedge."""
    market = game.market

    def earned(season: Season) -> Values:
        return realised(market, deal, season)[0]

    return market.state_table.holdings(earned, order) if market.hedge else []


def hedge_outcome(game: Game, deal: Offer | None, order: float) -> Hedge | None:
    market = game.market
    preference = game.retailer.preference
    if not market.hedge:
        return None
    split = deal_split(market, deal)[0]
    hedged, bare = (split.retailer_profit(market, order, hedged) for hedged in (True, False))
    positions = tuple(
        Position(
            instrument=held.instrument.kind,
            strike=float(held.instrument.strike_at(order)),
            price=held.fair_value / market.prices.growth,
            position=held.position,
        )
        for held in holdings(game, deal, order)
    )
    risky = bare.sd > MET / 10 * market.typical_profit
    with_hedge, without = (float(game.retailer.utility(profit)[0]) for profit in (hedged, bare))
    return Hedge(
        positions=positions,
        variance_removed=max(float(1 - hedged.variance / bare.variance), 0.0) if risky else 0.0,
        unhedged=FirmOutcome.of(game.retailer, bare),
        lowers_score=with_hedge < without - SEARCHED,
        best_for_preference=preference.as_mean_variance() == preference
        and with_hedge >= without - SEARCHED,
    )

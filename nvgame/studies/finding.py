"""What all the studies share."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.game import Firm, Game, Outcome, Standing, deal_profits, strict_json
from nvgame.market import Market


@dataclass(frozen=True)
class Finding:
    """The result of a study."""

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: an infinite number is the text "inf" or "-inf"."""
        return strict_json(asdict(self))


def profits_of(market: Market, contract: Contract, outcome: Outcome) -> tuple[Profit, Profit]:
    """The retailer's and the manufacturer's random profit in an outcome."""
    return deal_profits(market, outcome.deal(contract), outcome.order)


def money_gain(firm: Firm, before: Profit, after: Profit) -> float:
    """The sure sum that the firm could give up from one profit and be as well off as before."""
    standing = Standing.of(firm, before)
    gain = (standing.spare(after) - standing.spare(before)).item()
    return gain if abs(gain) > 1e-8 * firm.money else 0.0


def with_limited_losses(game: Game) -> Game:
    """The game with no fixed order, and a real reservation for a firm that accepts any loss."""

    def limited(firm: Firm) -> Firm:
        scores = (firm.reservation, firm.default_reservation)
        return replace(
            firm, reservation=next((s for s in scores if firm.limits_losses(game.market, s)), 0.0)
        )

    return Game(
        game.market, limited(game.manufacturer), limited(game.retailer), tolerance=game.tolerance
    )

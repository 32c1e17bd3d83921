"""What all the studies share."""

from dataclasses import asdict, dataclass
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.game import Game, Outcome, deal_profits, strict_json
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


def with_limited_losses(game: Game) -> Game:
    """The game with no fixed order, and a real reservation for a firm that accepts any loss."""
    firms = (firm.with_limited_losses(game.market) for firm in (game.manufacturer, game.retailer))
    return Game(game.market, next(firms), next(firms), tolerance=game.tolerance)

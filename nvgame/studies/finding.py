"""What all the studies share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, NamedTuple

from nvgame.contracts import Contract
from nvgame.core import Profit, Shown
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome, deal_profits, strict_json
from nvgame.market import Market


class Measure(NamedTuple):
    """One figure of a study, as a sweep tabulates it."""

    contract: str
    """Empty if it is about no one contract."""
    measure: str
    value: float


@dataclass(frozen=True)
class Finding(Shown, ABC):
    """The result of a study."""

    kind: ClassVar[str]

    @abstractmethod
    def measures(self) -> Iterator[Measure]:
        """Its main figures."""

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

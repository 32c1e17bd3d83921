"""What all the studies share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.equilibrium.solution import strategies_set_aside
from nvgame.game.game import Game
from nvgame.game.moves import deal_profits
from nvgame.game.outcome import Outcome, strict_json
from nvgame.market import Market
from nvgame.protocols.protocol import Stackelberg
from nvgame.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

ONE_OFFER = "the manufacturer makes one offer, as in a Stackelberg game"


class Measure(NamedTuple):
    """One figure of a study, as a sweep tabulates it."""

    contract: str
    """Empty if it is about no one contract."""
    measure: str
    value: float


@dataclass(frozen=True)
class Finding(ABC):
    """The result of a study."""

    kind: ClassVar[str]
    notes: tuple[str, ...] = field(kw_only=True)
    """What its reader should know, such as the parts of the scenario that it sets aside."""

    @abstractmethod
    def measures(self) -> Iterator[Measure]:
        """Its main figures."""

    def to_frame(self) -> "pd.DataFrame":
        """Its main figures, with a row for each contract and measure."""
        import pandas as pd  # It is slow to import, and most studies need none.

        return pd.DataFrame(self.measures(), columns=list(Measure._fields))

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: an infinite number is the text "inf" or "-inf"."""
        return strict_json(asdict(self))


def profits_of(market: Market, contract: Contract, outcome: Outcome) -> tuple[Profit, Profit]:
    """The retailer's and the manufacturer's random profit in an outcome."""
    return deal_profits(market, outcome.deal(contract), outcome.order)


def manufacturer_led(scenario: Scenario) -> Scenario:
    if scenario.play.leader == "manufacturer":
        return scenario
    return scenario.with_changes(play=scenario.play.with_changes(leader="manufacturer"), sweep={})


def with_limited_losses(game: Game) -> Game:
    """The game with no fixed order, and a real reservation for a firm that accepts any loss."""
    firms = (firm.with_limited_losses(game.market) for firm in (game.manufacturer, game.retailer))
    return Game(game.market, next(firms), next(firms), tolerance=game.tolerance)


def set_aside(scenario: Scenario, own_protocol: str | None = ONE_OFFER) -> tuple[str, ...]:
    """Sentences on what a study leaves out of a scenario, given any protocol of its own."""
    notes = strategies_set_aside([scenario.pair])
    protocol = scenario.play.protocol
    if own_protocol is not None and not isinstance(protocol, Stackelberg):
        notes.append(
            f"This study has its own protocol: {own_protocol}. The scenario's {protocol.kind} "
            "protocol plays no part, so its equilibria may differ from these."
        )
    if scenario.play.leader == "retailer":
        notes.append("In this study the manufacturer leads, whatever the scenario's leader.")
    if scenario.network is not None:
        notes.append("This study is of the scenario's own two firms, and sets its network aside.")
    if scenario.population is not None:
        notes.append("This study is of the scenario's own two firms, not of its population.")
    return tuple(notes)

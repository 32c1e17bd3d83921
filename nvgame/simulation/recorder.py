"""What a replication writes down."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from nvgame.analysis.pareto import preferred_by
from nvgame.contracts import Contract
from nvgame.game.game import Game
from nvgame.game.outcome import Offer, deal_profits
from nvgame.protocols.negotiation import OUTBID, Link
from nvgame.scenario import Stage
from nvgame.simulation.agents import Trade

Rows: TypeAlias = list[dict[str, Any]]


@dataclass
class Log:
    stage: Stage
    replication: int
    rounds: Rows = field(default_factory=list)
    offers: Rows = field(default_factory=list)
    """Each offer and counteroffer, where the protocol has several."""
    beliefs: Rows = field(default_factory=list)

    def __post_init__(self) -> None:
        informed = self.stage.settled(beliefs=False).links
        self._informed = {(k.manufacturer, k.retailer): (k.deal, k.answer.order) for k in informed}
        self._standing: dict[Link, tuple[object, dict[str, Any]]] = {}

    def write(self, number: int, link: Link, trade: Trade) -> None:
        """Note one edge's round, with the beliefs on which its offer was made."""
        place = {
            "contract": self.stage.label,
            "replication": self.replication,
            "round": number,
            "manufacturer": link.manufacturer,
            "retailer": link.retailer,
        }
        moves, deal = self._standing.get(link, (None, {}))
        if moves != (link.offer, link.answer):
            deal = self._deal(link)
            self._standing[link] = (link.offer, link.answer), deal
        row = place | trade.state.columns
        row["delivered"], row["sold"] = trade.season.delivered, trade.season.sold
        row["retailer_profit"] = trade.retailer_profit
        row["manufacturer_profit"] = trade.manufacturer_profit
        if link.truth.game.market.hedge:
            row["hedge_profit"] = trade.hedge_profit
        self.rounds.append({**row, **link.seller.notes(), **deal})
        for turn, (proposer, offer, agreed) in enumerate(link.talks.turns, 1):
            self.offers.append(
                {**place, "turn": turn, "proposer": proposer, "agreed": agreed, **offer.terms}
            )
        for candidate, probability in link.seller.beliefs().items():
            self.beliefs.append({**place, "candidate": candidate, "probability": probability})

    def _deal(self, link: Link) -> dict[str, Any]:
        truth, order, contract = link.truth, link.answer.order, self.stage.contracts[0]
        informed = self._informed[link.manufacturer, link.retailer]
        chosen = {"offered": link.offer and link.offer.contract.label}
        return {
            "accepted": link.answer.refusal is None,
            **({"outbid": link.answer is OUTBID} if self.stage.scenario.network else {}),
            **(chosen if len(self.stage.contracts) > 1 else {}),
            "order": order,
            **vars(truth.assess(link.deal, order)),
            "regret": truth.recall(_regret, (link.deal, order), informed),
            **(link.offer.terms if link.offer else truth.recall(_fixed_terms, contract)),
        }


def _regret(game: Game, *deals: tuple[Offer | None, float]) -> float:
    """The cash that the manufacturer would pay to have the informed deal in place of its own."""
    own, informed = (deal_profits(game.market, *deal)[1] for deal in deals)
    return 0.0 if deals[0] == deals[1] else preferred_by(game.manufacturer, own, informed)


def _fixed_terms(game: Game, contract: Contract) -> dict[str, float | None]:
    return game.space(contract).fixed()

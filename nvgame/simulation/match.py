"""One round between two agents. A pair, a network, a population and a room all arrange these."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nvgame.core import UNKNOWN, Role, Season
from nvgame.game.moves import Answer, Offer, Proposal, chosen_selling
from nvgame.protocols.negotiation import Negotiation
from nvgame.protocols.protocol import Protocol
from nvgame.protocols.shown import shown_offer
from nvgame.protocols.turn_taking import TurnTaking
from nvgame.simulation.agents import Manufacturer, Retailer
from nvgame.simulation.judge import Judge, Judgement
from nvgame.simulation.settlement import Trade, settle


class Result(NamedTuple):
    """What came of one match in one round."""

    round: int
    manufacturer: str
    retailer: str
    offer: Offer | None
    answer: Answer
    proposals: Sequence[Proposal]
    season: Season | None
    """None if the retailer met its demand through another manufacturer."""
    trade: Trade
    judge: Judge
    last_to_respond: Role | None = None

    @property
    def leader_withdrew(self) -> bool:
        """Whether the follower accepted, and the leader then declined to choose a quantity."""
        is_refused = self.offer is not None and self.deal is None and not self.proposals
        return is_refused and self.last_to_respond == self.judge.game.leader

    @property
    def deal(self) -> Offer | None:
        """The offer if it was accepted, and otherwise None."""
        return self.answer.deal(self.offer)

    def judged(self) -> Judgement:
        """The verdict on it by both firms' true preferences, with its columns for the log."""
        return self.judge.judgement(self.offer, self.answer)

    def seen_by(self, role: Role) -> dict[str, Any]:
        """The round as plain data, as far as a seat sees it. A manufacturer sees no demand."""
        seen = {
            "round": self.round,
            "offer": shown_offer(self.offer),
            "accepted": self.answer.refusal is None,
            "order": self.answer.order,
            "profit": self.trade[f"{role}_profit"],
        }
        if (deal := self.deal) is not None:
            seen |= chosen_selling(self.judge.game.market, deal)
        if role == "retailer":
            seen |= {name: self.trade[name] for name in ("demand", "delivered", "sold")}
        return seen


class Match(TurnTaking):
    """Two agents take their turns, demand is drawn, and both settle and observe."""

    manufacturer: Manufacturer
    retailer: Retailer
    real_demand: float | None = None
    """What a replay puts in place of the demand that is drawn."""

    def __init__(
        self,
        protocol: Protocol,
        negotiation: Negotiation,
        manufacturer: Manufacturer,
        retailer: Retailer,
        seasons: Iterator[dict[str, float]],
        judge: Judge,
    ) -> None:
        super().__init__(protocol, negotiation, manufacturer, retailer)
        self.seasons = seasons
        self.judge = judge

    def settle(self, meets_demand: bool = True) -> Result:
        """The result of the moves in the next season, whose profits both firms then book.

        `meets_demand` is False where the retailer meets its demand through another manufacturer.
        """
        negotiation = self.negotiation
        state = next(self.seasons)
        if self.real_demand is not None:
            state["demand"] = self.real_demand
        season, trade = settle(negotiation, state, meets_demand)
        self.retailer.book(trade["retailer_profit"])
        self.manufacturer.book(trade["manufacturer_profit"])
        return Result(
            negotiation.round,
            negotiation.manufacturer,
            negotiation.retailer,
            negotiation.offer,
            negotiation.answer,
            negotiation.proposals,
            season if meets_demand else None,
            trade,
            self.judge,
            negotiation.last_to_respond,
        )

    def show(self, result: Result) -> None:
        """Let each firm observe what it would see of the result."""
        manufacturer = self.manufacturer
        retailer = self.retailer
        if manufacturer.text_seat is not None:
            manufacturer.text_seat.observe(result, "manufacturer")
        if retailer.text_seat is not None:
            retailer.text_seat.observe(result, "retailer")
        if result.season is not None:
            market = self.negotiation.game.market
            if market.has_decisions:
                deal = result.deal
                selling = (deal and deal.selling(market)) or market.usual_selling
                retailer.buyer.observe_selling(market, selling)
            retailer.observe(self._as_seen(result.season))
        observation = self.negotiation.observation(result.trade["manufacturer_profit"])
        manufacturer.observe(manufacturer.perceive(retailer), observation)

    def _as_seen(self, season: Season) -> Season:
        """The season as the retailer sees it: after a sell-out, with the shortage unknown.

        It does see the shortage if its strategy `sees_demand`, or if it buys what it lacks
        elsewhere.
        """
        if season.sold < season.delivered or self.retailer.strategy.sees_demand:
            return season
        if self.negotiation.game.market.emergency_cost is not None:
            return season
        return Season(season.delivered, season.sold, UNKNOWN, season.ordered)


def settle_retailer(matches: Sequence[Match]) -> list[Result]:
    """The results of one retailer's matches.

    It meets its demand in just one of them: that with a deal, or else the first.
    """
    if len(matches) == 1:
        return [matches[0].settle()]
    with_deal = [match for match in matches if match.negotiation.deal]
    active = with_deal[-1] if with_deal else matches[0]
    return [match.settle(match is active) for match in matches]

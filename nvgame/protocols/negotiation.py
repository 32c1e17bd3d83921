"""One edge in play, and the moves that a protocol can ask of its two firms."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from nvgame.analysis.verdict import judge
from nvgame.contracts import Contract
from nvgame.core import Role
from nvgame.game.game import Game
from nvgame.game.moves import Answer, NoOffer, Observation, Offer, Proposal, Turn
from nvgame.game.outcome import Outcome
from nvgame.market import Market
from nvgame.protocols.shown import shown_request
from nvgame.solvers.best_response import best_response

MoveName: TypeAlias = Literal["offer", "acceptance", "counteroffer", "answer", "choice", "response"]

OUTBID = Answer(refusal="the retailer takes a rival's offer")


@dataclass(slots=True)
class Request:
    """A move that a firm is asked for.

    The manufacturer makes an `offer`, and gives or withholds its `acceptance` of a counteroffer.
    Its `response` is to a leading retailer's offer, or is the stock that it chooses. The retailer
    makes a `choice` among rivals, an `answer`, and any offer of its own, which `move` spells
    `counteroffer`. Show a seat only `to_dict()`, since the `negotiation` holds the true game.
    """

    negotiation: "Negotiation" = field(repr=False)
    move: MoveName
    offer: Offer | None = None
    turn: Turn | None = None
    offers: Mapping[str, Offer] | None = None
    """For a choice, each manufacturer's offer. That of the last round's supplier comes first."""

    @property
    def firm(self) -> str:
        """The name of the firm whose move it is."""
        return getattr(self.negotiation, self.role)

    @property
    def role(self) -> Role:
        """The role of the firm whose move it is."""
        selling = self.move in ("offer", "acceptance", "response")
        return "manufacturer" if selling else "retailer"

    @property
    def kind(self) -> MoveName:
        """The same as `move`, except that a leading retailer's first offer is an `offer`."""
        return "offer" if self.move == "counteroffer" and self.turn is None else self.move

    def to_dict(self) -> dict[str, Any]:
        """All that the firm would know as it moves, and no more, as strict JSON."""
        return shown_request(self)

    @property
    def sets_quantity(self) -> bool:
        """Whether the order in its answer or response counts. If not, it only says yes or no."""
        return self.offer is not None and self.offer.contract.quantity_chosen_by == self.role


@dataclass(eq=False, slots=True)
class Negotiation:
    """A manufacturer and a retailer who may trade, their true game, and their latest moves."""

    manufacturer: str
    retailer: str
    game: Game
    contracts: tuple[Contract, ...]
    informed: bool = True
    """Whether the retailer knows the manufacturer's preference."""
    common_offer: Sequence[Game] = ()
    """The games of all who must get the same offer. Its terms need be in range for only one."""
    offer: Offer | None = None
    answer: Answer = field(default_factory=lambda: Answer(refusal="no round has been played"))
    proposals: Sequence[Proposal] = ()
    surprise: Callable[[Any], float] | None = None
    """From a plug-in protocol: how many of the retailer's moves given beliefs get wrong."""
    group: Sequence["Negotiation"] = field(default=(), repr=False)
    """All of its retailer's negotiations, itself among them."""
    rival_offers: Sequence[tuple[Market, Offer]] = field(default=(), repr=False)
    round: int = 0
    players: tuple[Any, Any] = field(default=(None, None), repr=False)
    """The manufacturer and the retailer themselves."""
    last_to_respond: Role | None = None
    """The firm that gave the latest response: the order or the refusal."""

    @property
    def deal(self) -> Offer | None:
        """The latest offer if it was accepted, and otherwise None."""
        return self.answer.deal(self.offer)

    def table(self, result: Offer | NoOffer) -> None:
        """End the talks with the terms that the retailer may order on, or with none."""
        if isinstance(result, Offer):
            self.offer = result
        else:
            self.offer = None
            self.answer = Answer(refusal=result.reason)

    def order_on(self, offer: Offer, turn: Turn | None = None) -> Generator[Request, Any, Answer]:
        """Yields the requests for a response to an offer, and returns the order or the refusal.

        The follower is asked first. If it accepts and the contract has the other firm choose the
        quantity, that firm is asked next.
        """
        chooser = offer.contract.quantity_chosen_by
        for role in dict.fromkeys((self.game.follower, chooser)):  # Once, if they are one firm.
            if role == "retailer":
                response: Answer = yield self.ask_for_answer(offer, turn)
            else:
                response = yield Request(self, "response", offer.copy())
            self.last_to_respond = role
            if response.refusal is not None:
                break
        return response

    def ask_for_answer(self, offer: Offer, turn: Turn | None = None) -> Request:
        """The request for the retailer's response to an offer.

        Among equally good orders, a retailer places the one that the manufacturer prefers. If it
        does not know the manufacturer's preference, the offer suggests that order.
        """
        preference_hidden = (
            not self.informed and self.game.with_neutral_manufacturer() is not self.game
        )
        if preference_hidden and offer.suggested_order is None:
            offer = replace(offer, suggested_order=best_response(self.game, offer).order)
        return Request(self, "answer", offer.copy(), turn)

    def observation(self, profit: float) -> Observation:
        """What the manufacturer sees of the latest round, in which it made this profit.

        The offers are copies, so that a strategy cannot change those in play.
        """
        offer = self.offer and self.offer.copy()
        response = self.answer
        rivals = self.rival_offers and [(market, each.copy()) for market, each in self.rival_offers]
        observation = Observation(
            offer,
            response.refusal is None,
            response.order,
            profit,
            response is OUTBID,
            tuple(rivals),
            self.proposals,
            self.surprise,
        )
        if self.game.market.has_decisions:
            observation.price = response.price
            observation.effort = response.effort
        return observation

    def outcome(self) -> Outcome:
        """The latest round, judged by both firms' true preferences."""
        contract = self.offer.contract if self.offer else self.contracts[0]
        outcome = judge(self.game, contract, self.offer, self.answer)
        return replace(outcome, edge=(self.manufacturer, self.retailer))

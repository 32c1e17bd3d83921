"""The verdict on each round's deal, by the firms' true preferences."""

from functools import cached_property
from typing import Any, NamedTuple

from nvgame.analysis.verdict import Verdict, assess
from nvgame.contracts import Contract
from nvgame.core import ROLES, cached
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Deal, Offer, chosen_selling, deal_profits
from nvgame.protocols.negotiation import OUTBID
from nvgame.scenario.chain import Chain
from nvgame.scenario.edges import Edge


class Judgement(NamedTuple):
    """The verdict on one round's deal, and the columns that it adds to the log."""

    verdict: Verdict
    columns: dict[str, Any]
    """The deal, the verdict and each firm's regret, named as in the log of rounds."""


class Judge:
    """Judges the deals on one edge, against the one that informed, rational firms would make.

    Args:
        memory: How many different deals it remembers its judgement of.
        logs_outbid: Whether the log says if a rival's offer was taken, as in a network.
        logs_expected: Whether the log has each firm's expected profit, as in a population.
        censored: In a replay, whether the shop sold out. The log then has expected profits too.
    """

    def __init__(
        self,
        chain: Chain,
        edge: Edge,
        contracts: tuple[Contract, ...],
        *,
        memory: int = 1,
        logs_outbid: bool = False,
        logs_expected: bool = False,
        censored: bool | None = None,
    ) -> None:
        self._chain = chain
        self._edge = edge
        self._contracts = contracts
        self._memory = memory
        self._logs_outbid = logs_outbid
        self._logs_expected = logs_expected or censored is not None
        self._censored = censored
        self._remembered: dict[tuple[Offer | None, Answer], Judgement] = {}
        self._latest: tuple[Offer | None, Answer, Judgement] | None = None

    @property
    def game(self) -> Game:
        """The edge's true game."""
        return self._edge.game

    @cached_property
    def informed_deal(self) -> Deal:
        """What informed, rational firms would agree on this edge."""
        return _informed_deals(self._chain, self._contracts)[self._edge.names]

    def judgement(self, offer: Offer | None, answer: Answer) -> Judgement:
        """The judgement of a round in which this offer, if any, met this response.

        Most rounds repeat the one before, so that is looked for first, and then those in memory.
        """
        if self._latest and offer is self._latest[0] and answer is self._latest[1]:
            return self._latest[2]
        found = self._remembered.get((offer, answer))
        if found is None:
            if len(self._remembered) >= self._memory:
                self._remembered.clear()
            found = self._judged(offer, answer)
            self._remembered[offer, answer] = found
        self._latest = offer, answer, found
        return found

    def _judged(self, offer: Offer | None, response: Answer) -> Judgement:
        """The judgement, worked out afresh. The columns are added in the log's order."""
        accepted = response.refusal is None
        deal = response.deal(offer)
        verdict = assess(self.game, deal, response.order)
        figures, expected = _figures(self.game, (deal, response.order), self.informed_deal)
        columns: dict[str, Any] = {"accepted": accepted}
        if self._logs_outbid:
            columns["outbid"] = response == OUTBID
        if len(self._contracts) > 1:
            columns["offered"] = offer and offer.contract.label
        columns["order"] = response.order
        if self.game.market.decision_key:
            columns |= chosen_selling(self.game.market, deal)
        columns |= vars(verdict)
        if self._logs_expected:
            columns |= expected
        if self._censored is not None:
            columns["censored"] = self._censored
        columns |= figures
        if offer:
            columns |= offer.terms
        else:
            columns |= self.game.space(self._contracts[0]).fixed()
        return Judgement(verdict, columns)


@cached
def _informed_deals(chain: Chain, contracts: tuple[Contract, ...]) -> dict[tuple[str, str], Deal]:
    """The deal of informed, rational firms on each edge, by the two firms' names."""
    played = equilibrium(chain, contracts, beliefs=False).negotiations
    return {(each.manufacturer, each.retailer): (each.deal, each.answer.order) for each in played}


@cached
def _figures(game: Game, played: Deal, informed: Deal) -> tuple[dict[str, float], dict[str, float]]:
    """Two sets of the log's columns: each firm's regret and SD, and its expected profit.

    A regret is the cash that the firm would pay to have the informed deal in place of its own.
    """
    profits = deal_profits(game.market, *played)
    informed_profits = deal_profits(game.market, *informed)
    figures = {}
    expected = {}
    for role, own, best in zip(ROLES, profits, informed_profits, strict=True):
        regret = 0.0 if played == informed else preferred_by(game.firm(role), own, best)
        figures["regret" if role == "manufacturer" else "retailer_regret"] = regret
        figures[f"{role}_sd"] = float(own.sd)
        expected[f"{role}_expected"] = float(own.mean)
    return figures, expected

"""The Mesa model of one treatment in a room: a population's matches, with people in the seats."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from nvgame.core import Role, other
from nvgame.protocols.negotiation import Negotiation
from nvgame.room.roster import Person
from nvgame.scenario import Scenario
from nvgame.scenario.information import manufacturer_beliefs, retailer_information
from nvgame.simulation.agents import Manufacturer, Retailer
from nvgame.simulation.judge import Judge
from nvgame.simulation.match import Match
from nvgame.simulation.rounds_model import RoundsModel
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.retailers.strategy import RationalRetailer

_JUDGEMENTS_KEPT = 20_000


class Meeting(NamedTuple):
    """One pair in one round."""

    people: Mapping[Role, Person]
    """A role that is missing is a computer's."""
    season: dict[str, float]
    columns: dict[str, Any]
    """For its row in the log. They may be changed until the round ends."""


class RoomModel(RoundsModel):
    """People are agents whose moves come from outside, and a rational strategy stands in for them.

    Each person's computer partner plays the scenario's strategy, and learns from that person alone.
    """

    def __init__(self, scenario: Scenario, label: str, seed: int) -> None:
        super().__init__(scenario, label, 1, seed, collect=False)
        self.label = label
        self.recorder.defers = True  # A verdict can be slow, and nobody waits for it in play.
        self._edge = scenario.pair
        self._judge = Judge(
            scenario.chain, self._edge, self._contracts, memory=_JUDGEMENTS_KEPT, logs_expected=True
        )
        self._beliefs = manufacturer_beliefs(scenario.chain, "manufacturer", self._contracts)
        self.meetings: dict[Match, Meeting] = {}
        """Those of the latest round."""

    def open_round(self, number: int, meetings: Sequence[Meeting]) -> None:
        """Begin a round, and play it as far as it needs no person."""
        self.meetings = {self._match(meeting): meeting for meeting in meetings}
        self._arrange([[match] for match in self.meetings])
        self.round = number - 1  # A treatment may have been without players for some rounds.
        self.step()

    def cut_short(self) -> None:
        """End the round at once. Only the matches that need no more moves are played out."""
        if self._unfinished is not None:
            self.meetings = {k: v for k, v in self.meetings.items() if not k.pending_moves}
            self._arrange([[match] for match in self.meetings])
            self._unfinished = []
            self._play_on()

    def _match(self, meeting: Meeting) -> Match:
        """The match of a meeting's two agents, who have been introduced to each other."""
        manufacturer = self._agent("manufacturer", meeting.people)
        retailer = self._agent("retailer", meeting.people)
        game = self._edge.game
        informed = retailer.strategy.informed
        manufacturer.meet_retailer(retailer.name, self._beliefs, self.rng)
        known = retailer_information(game, self._contracts, informed)
        retailer.meet_market({manufacturer.name: known})
        negotiation = Negotiation(manufacturer.name, retailer.name, game, self._contracts, informed)
        seasons = iter([dict(meeting.season)])
        return Match(self.protocol, negotiation, manufacturer, retailer, seasons, self._judge)

    def _agent(self, role: Role, people: Mapping[Role, Person]) -> Any:
        """The agent in one seat of a pair. It is made when it first plays."""
        is_person = role in people
        name = people[role].name if is_person else people[other(role)].computer
        if name not in self._firms:
            self._add_agent(role, name, is_person).external = is_person
        return self._firms[name]

    def _add_agent(self, role: Role, name: str, is_person: bool) -> Manufacturer | Retailer:
        if role == "manufacturer":
            selling = RationalManufacturer() if is_person else self._edge.manufacturer.strategy
            return self._add_firm(Manufacturer, name, selling, self._beliefs, ["retailer"])
        buying = RationalRetailer() if is_person else self._edge.retailer.strategy
        known = retailer_information(self._edge.game, self._contracts, buying.informed)
        return self._add_firm(Retailer, name, buying, {"manufacturer": known})

    def _log_columns(self, match: Match) -> Mapping[str, Any]:
        return self.meetings[match].columns

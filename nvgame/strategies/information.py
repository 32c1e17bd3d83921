"""What a firm knows, and so all that its strategy is shown."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Answer, NoOffer, Offer
from nvgame.preferences import Preference
from nvgame.solvers.best_response import response_of, response_to_suggestion
from nvgame.solvers.reservations import believed_game, with_errors, with_retailers_rules
from nvgame.solvers.uncertain_offer import Candidates, best_uncertain_offer

if TYPE_CHECKING:
    from nvgame.strategies.belief import Candidate


@dataclass(frozen=True, eq=False)
class InformationSet:
    """The games that a firm believes it is in, one for each partner, and their solutions.

    It holds nothing that the firm would not know. `game`, `answer`, `propose` and `against` are
    about its first partner, and `outlets` gives each partner on its own.
    """

    firm: Firm
    """The firm itself. A manufacturer's target and reservation are for its total profit."""
    contracts: tuple[Contract, ...]
    """The contracts that may be offered."""
    games: tuple[Game, ...]
    loadings: tuple[float, ...] = (0.0,)
    """How closely each partner's demand follows the common factor."""
    one_for_all: bool = False
    """Whether all its retailers must get the same offer."""
    undercut: float = 0.0
    """The share of its margin that a manufacturer gives up to beat a rival's offer."""
    names: tuple[str, ...] = ()
    """The partners' names, which order a search so that their listing does not."""
    candidates: "tuple[tuple[Preference | Candidate, float], ...]" = ()
    """A manufacturer's probabilities for each retailer, if it is in doubt or foresees errors.

    `games` has the preference of the likeliest.
    """

    @property
    def game(self) -> Game:
        """The believed game with its first partner."""
        return self.games[0]

    @property
    def believed(self) -> Self:
        """Itself: the information set in which the retailer is as this firm believes it to be."""
        return self

    @cached_property
    def outlets(self) -> list[Self]:
        """An information set for each partner alone, in the order of `games`."""
        partners = zip(self.games, self.loadings, strict=True)
        return [
            replace(self, games=(game,), loadings=(loading,), names=())
            for game, loading in partners
        ]

    def with_game(self, game: Game) -> Self:
        """The information set of a firm that has one partner, and is sure that this is the game."""
        return replace(self, games=(game,), loadings=self.loadings[:1], names=(), candidates=())

    @cached
    def against(self, retailer: Preference) -> Self:
        """What it would believe if the retailer had this preference."""
        return self.with_game(believed_game(self.game, retailer, self.game.retailer.premium))

    def answer(self, offer: Offer) -> Answer:
        """The retailer's best response."""
        if offer.suggested_order is None:
            return response_of(self.games[0], offer, "retailer")
        return response_to_suggestion(self.games[0], offer, offer.suggested_order)

    def propose(self, contract: Contract) -> Offer | NoOffer:
        """The leader's best offer under one contract, as a copy that the caller may change."""
        offer = self.best_offer((contract,))
        return offer.copy() if isinstance(offer, Offer) else offer

    def best_offer(self, contracts: tuple[Contract, ...]) -> Offer | NoOffer:
        """The leader's best offer under any of these contracts, weighing any `candidates`."""
        return best_uncertain_offer(self.possible_games, contracts)

    @cached_property
    def possible_games(self) -> Candidates:
        """The game with each of the `candidates` and its probability, or else only `game`."""
        games = tuple((self._game_with(each), chance) for each, chance in self.candidates)
        return games or ((self.game, 1.0),)

    def _game_with(self, candidate: "Preference | Candidate") -> Game:
        """The game that it would be in, if the retailer were this candidate."""
        if isinstance(candidate, Preference):
            return self.against(candidate).game
        game = with_retailers_rules(self.game, candidate.reservation, candidate.order)
        game = believed_game(game, candidate.preference, self.game.retailer.premium)
        return with_errors(game, candidate.errors)

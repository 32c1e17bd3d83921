"""The Stackelberg game: the retailer's order, the manufacturer's offer, and the verdict."""

from nvgame.game.analyst import Analyst
from nvgame.game.cautions import weight_cautions
from nvgame.game.frontier import frontier
from nvgame.game.game import Firm, Game
from nvgame.game.outcome import Answer, FirmOutcome, NoOffer, Offer, Outcome, strict_json
from nvgame.game.reservations import Reservation, set_up
from nvgame.game.terms import TermSpace

__all__ = [
    "Analyst",
    "Answer",
    "Firm",
    "FirmOutcome",
    "Game",
    "NoOffer",
    "Offer",
    "Outcome",
    "Reservation",
    "TermSpace",
    "frontier",
    "set_up",
    "strict_json",
    "weight_cautions",
]

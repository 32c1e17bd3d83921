"""The Stackelberg game: the retailer's order, the manufacturer's offer, and the verdict."""

from nvgame.game.analyst import Analyst
from nvgame.game.cautions import weight_cautions
from nvgame.game.equilibrium import Reservation, answer, equilibrium, judge, propose, set_up
from nvgame.game.frontier import frontier
from nvgame.game.game import Firm, Game
from nvgame.game.offers import best_offer, require_limited_fee
from nvgame.game.outcome import Answer, FirmOutcome, NoOffer, Offer, Outcome, strict_json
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
    "answer",
    "best_offer",
    "equilibrium",
    "frontier",
    "judge",
    "propose",
    "set_up",
    "strict_json",
    "weight_cautions",
    "require_limited_fee",
]

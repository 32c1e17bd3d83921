"""The Stackelberg game: the retailer's order, the manufacturer's offer, and the verdict."""

from nvgame.game.analyst import Analyst
from nvgame.game.cautions import firm_cautions
from nvgame.game.ceilings import fee_ceiling
from nvgame.game.effort import ORDERING
from nvgame.game.frontier import frontier
from nvgame.game.game import Firm, Game
from nvgame.game.orders import best_orders, owner_problem
from nvgame.game.outcome import (
    Answer,
    FirmOutcome,
    NoOffer,
    Offer,
    Outcome,
    deal_profits,
    deal_split,
    realised,
    strict_json,
)
from nvgame.game.pareto import SHARING, Standing, best_sharing, pareto_gaps, share_grid
from nvgame.game.reservations import Reservation, default_firm, set_up
from nvgame.game.split import Split
from nvgame.game.terms import TermSpace

__all__ = [
    "ORDERING",
    "SHARING",
    "Analyst",
    "Answer",
    "Firm",
    "FirmOutcome",
    "Game",
    "NoOffer",
    "Offer",
    "Outcome",
    "Reservation",
    "Split",
    "Standing",
    "TermSpace",
    "best_orders",
    "best_sharing",
    "deal_profits",
    "deal_split",
    "default_firm",
    "fee_ceiling",
    "firm_cautions",
    "frontier",
    "owner_problem",
    "pareto_gaps",
    "realised",
    "set_up",
    "share_grid",
    "strict_json",
]

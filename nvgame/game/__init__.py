"""The Stackelberg game: the retailer's order, the manufacturer's offer, and the verdict."""

from nvgame.game.analyst import Analyst
from nvgame.game.bargaining import DealCurve, fair_bargain
from nvgame.game.cautions import firm_cautions
from nvgame.game.ceilings import fee_ceiling
from nvgame.game.common_offer import best_common_offer
from nvgame.game.effort import ORDERING
from nvgame.game.equilibrium import answers, ordering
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
from nvgame.game.pareto import (
    SHARING,
    Standing,
    best_sharing,
    money_gain,
    pareto_gaps,
    preferred_by,
    share_grid,
)
from nvgame.game.pooling import Factor, Holder, Pool
from nvgame.game.reservations import Reservation, default_firm, set_up
from nvgame.game.split import Split
from nvgame.game.terms import TermSpace, term_space
from nvgame.game.verdict import Verdict

__all__ = [
    "ORDERING",
    "SHARING",
    "Analyst",
    "Answer",
    "DealCurve",
    "Factor",
    "Firm",
    "FirmOutcome",
    "Game",
    "Holder",
    "NoOffer",
    "Offer",
    "Outcome",
    "Pool",
    "Reservation",
    "Split",
    "Standing",
    "TermSpace",
    "Verdict",
    "answers",
    "best_common_offer",
    "best_orders",
    "best_sharing",
    "deal_profits",
    "deal_split",
    "default_firm",
    "fair_bargain",
    "fee_ceiling",
    "firm_cautions",
    "frontier",
    "money_gain",
    "ordering",
    "owner_problem",
    "pareto_gaps",
    "preferred_by",
    "realised",
    "set_up",
    "share_grid",
    "strict_json",
    "term_space",
]

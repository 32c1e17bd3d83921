"""The Pareto gap. Gan, Sethi and Yan's test of coordination, as Zhang et al. use it, in money."""

import math
from dataclasses import replace

import numpy as np

from nvgame.core import Profit, cached
from nvgame.core.tolerances import MET
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.numerics import Array, last_reached
from nvgame.solvers.risk_sharing import SHARING, best_sharing

_CLEARLY = 1e-3
"""A clear rise in a score, on the `comparable` scale."""
_FREE = MET / 10
"""A cost below this share of the chain's profit is rounding error. At a true optimum a clear rise
costs about _CLEARLY or, at a smooth peak, its square."""


def pareto_gaps(game: Game, retailer: Profit, manufacturer: Profit) -> Array:
    """The largest sure sum that another order, share and side payment would free.

    Neither firm may be worse off, by its own preference, than with the given profits.
    """
    firms = ScoreFloor.of(game.retailer, retailer), ScoreFloor.of(game.manufacturer, manufacturer)
    if not _add_up(firms):
        gaps = best_sharing(game, *firms).freed
    else:  # One best sum of scores serves every problem.
        gaps = _best_sum(game) - firms[0].scores - firms[1].scores
    return np.where(gaps > SHARING.tolerance * game.market.typical_profit, gaps, 0.0)


def pareto_gap(game: Game, profits: tuple[Profit, Profit], scores: float) -> float:
    """The same for one deal, whose sum of scores is known. Every logged deal needs it."""
    additive = game.retailer.preference.cash_additive and game.manufacturer.preference.cash_additive
    if not (additive and math.isfinite(scores)):
        return pareto_gaps(game, *profits).item()
    gap = _best_sum(game) - scores
    return gap if gap > SHARING.tolerance * game.market.typical_profit else 0.0


def free_gains(game: Game, retailer: Profit, manufacturer: Profit, gaps: Array) -> Array:
    """Whether another deal clearly raises a firm's score, and still frees the whole Pareto gap.

    The result has a row for the retailer and one for the manufacturer. Such a deal dominates even
    where the gap is 0, as when a neutral firm could insure one with a target. There is none for a
    firm to whose score cash adds, since its gain would be part of the gap, unless the other
    firm minds who gets that cash.
    """
    firms = (game.retailer, retailer), (game.manufacturer, manufacturer)
    gains = np.zeros((2, len(gaps)), dtype=bool)
    for place, (firm, profit) in enumerate(firms):
        if game.is_social or not firm.preference.cash_additive:
            floors = [ScoreFloor.of(*each) for each in firms]
            own = floors[place]
            floors[place] = replace(own, scores=_clearly_above(firm, profit, own.scores))
            cost = gaps - best_sharing(game, *floors).freed
            gains[place] = (own.scores < np.inf) & (cost <= _FREE * game.market.typical_profit)
    return gains


def _clearly_above(firm: Firm, profit: Profit, scores: Array) -> Array:
    """Scores that are _CLEARLY higher, and more than a rounding error in cash would buy."""
    preference = firm.preference

    def score(position: Array) -> Array:  # Every size from 1e-100 to 1e100, of either sign.
        return 1e-100 * np.sinh(461 * position)

    # From -inf any score is a clear rise, so take one that is low on a scale of about 1.
    goal = np.nan_to_num(preference.comparable(scores, firm.money), neginf=-10) + _CLEARLY
    found = last_reached(lambda at: goal - preference.comparable(score(at), firm.money), -1, 1)
    return np.maximum(score(found), preference.score(profit + 100 * _FREE * firm.money))


@cached
def _best_sum(game: Game) -> float:
    """The highest sum of the two scores. Each is counted from one that any min_mean lies below."""
    nothing = game.market.chain_profit(0.0)
    firms = game.retailer, game.manufacturer
    least = [
        np.nan_to_num([nothing.mean - firm.preference.surplus(nothing, 0.0)], posinf=0)
        for firm in firms
    ]
    floors = (ScoreFloor(f.preference, s, s) for f, s in zip(firms, least, strict=True))
    return (best_sharing(game, *floors).freed + sum(least)).item()


def _add_up(firms: tuple[ScoreFloor, ...]) -> bool:
    return all(firm.preference.cash_additive and np.isfinite(firm.scores).all() for firm in firms)

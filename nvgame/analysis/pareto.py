"""The Pareto gap. Gan, Sethi and Yan's test of coordination, as Zhang et al. use it, in money."""

import numpy as np

from nvgame.core import Profit, cached
from nvgame.game.cash_value import ScoreFloor
from nvgame.game.game import Game
from nvgame.numerics import Array
from nvgame.solvers.risk_sharing import SHARING, best_sharing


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

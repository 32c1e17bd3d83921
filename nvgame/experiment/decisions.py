"""The rows that only a game with a chosen price, a chosen effort or a fair firm has."""

from nvgame.analysis.distortion import compared_decisions
from nvgame.core import ROLES, other
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.experiment.rows import Record
from nvgame.game.moves import deal_profits
from nvgame.preferences import SocialPreference
from nvgame.scenario import Scenario


def add_decisions_and_inequity(record: Record, scenario: Scenario) -> None:
    """Add each deal's decisions beside the chain's best, and what inequity costs a fair firm."""
    game = scenario.game
    if game.is_plain:
        return
    for label, contracts in scenario.lineups.items():
        (played,) = equilibrium(scenario.chain, contracts).negotiations
        order = played.answer.order
        compared = compared_decisions(game.market, played.deal, order)
        record.add("decisions", ({"contract": label, **each._asdict()} for each in compared))
        profits = dict(zip(ROLES, deal_profits(game.market, played.deal, order), strict=True))
        for role, profit in profits.items():
            preference = game.firm(role).preference
            if isinstance(preference, SocialPreference) and played.deal is not None:
                inequity = preference.inequity(profit, profits[other(role)])
                if inequity is not None:
                    row = {name: float(value) + 0.0 for name, value in inequity._asdict().items()}
                    record.add("inequity", [{"contract": label, "role": role, **row}])

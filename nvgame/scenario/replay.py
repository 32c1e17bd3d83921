"""A history's last periods as the rounds of a run."""

from datetime import date
from typing import NamedTuple

from nvgame.core import InputError
from nvgame.data.history import History
from nvgame.market import Law, Market
from nvgame.scenario.edges import Edge


class ReplayedPeriod(NamedTuple):
    day: date | None
    demand: Law
    """As the earlier periods foretold it."""
    sales: float
    sold_out: bool


def replayed_period(market: Market, rounds: int, number: int) -> ReplayedPeriod:
    history = market.demand
    assert isinstance(history, History)
    if number > rounds:
        raise InputError(f"the replay ends with the history, after round {rounds}.")
    past = history.forecaster
    place = len(history.observations) - rounds + number - 1
    day = past.dates[place] if past.dates else None
    return ReplayedPeriod(
        day, history.before(place), float(past.sales[place]), bool(past.sold_out[place])
    )


def check_replay(pair: Edge, rounds: int, in_network: bool) -> None:
    history = pair.market.demand
    if not isinstance(history, History):
        raise InputError('needs a history. Give market.demand the kind "history".')
    if in_network:
        raise InputError("is for two firms. Leave out the network, and replay each store alone.")
    pair.check_replayable()
    past = history.forecaster
    first_sale = next((place for place, sales in enumerate(past.sales) if sales), 0)
    most = len(past.sales) - max(past.fewest, first_sale + 1)
    if rounds > most:
        problem = f"cannot have {rounds:,} rounds, since the first needs earlier periods to go by"
        raise InputError(f"{problem}. Set it to at most {max(most, 0):,}, or use a longer history.")

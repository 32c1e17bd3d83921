"""Each firm's expected profit and score against the order, under given terms."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import ROLES, InputError, is_number, located
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.game import Game
from nvgame.game.moves import Offer, chosen_selling
from nvgame.numerics import Array
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.solvers.best_response import best_deal

if TYPE_CHECKING:
    import pandas as pd

_POINTS = 81


def order_curve(
    scenario: ScenarioSource,
    contract: str | Contract | None = None,
    terms: Mapping[str, float] | None = None,
    orders: Iterable[float] | None = None,
) -> "pd.DataFrame":
    """Each firm's expected profit and score at each order.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.
        contract: A contract, or the label or kind of one in the scenario; by default its first.
        terms: Values for the contract's terms. Any that stay open are those of the equilibrium.
        orders: By default about 80, from 0 to at most twice the equilibrium's.

    Returns:
        A row for each `order`, with the `retailer_mean`, `retailer_sd` and `retailer_utility`,
        the same for the manufacturer, and the `chain_mean`. Any `price` and `effort` are held at
        those of the deal, and have columns too.

    Example:
        >>> curve = nvgame.order_curve("textbook", "wholesale", {"wholesale_price": 6}, [10, 20])
        >>> curve["order"].tolist()
        [10.0, 20.0]
    """
    import pandas as pd  # It is slow to import, and solving needs none.

    scenario = load_scenario(scenario)
    chosen = scenario.treatment(contract)[1][0]
    with located("terms"):
        chosen = chosen.with_changes(**terms or {})
        outcome = equilibrium_outcome(scenario.game, chosen, scenario.play.protocol)
    known = {name: value for name, value in outcome.terms.items() if value is not None}
    if len(known) < len(outcome.terms):
        raise InputError(
            f"must be given in full, since there is no deal: {outcome.reason}.", "terms"
        )
    offer = _with_selling(scenario.game, outcome.deal(chosen) or Offer(chosen, known))
    given = list(usual_orders(scenario.game, offer, outcome.order) if orders is None else orders)
    if not all(is_number(order) and order >= 0 for order in given):
        raise InputError("should be a list of numbers from 0.", "orders")
    columns = curve_of(scenario.game, offer, np.array(given, float))
    return pd.DataFrame(columns).assign(**chosen_selling(scenario.game.market, offer))


def _with_selling(game: Game, offer: Offer) -> Offer:
    """The offer with a price and an effort where it needs them: its own, or else the best."""
    if game.market.has_decisions and offer.selling(game.market) is None:
        return best_deal(game, offer)[0]
    return offer


def usual_orders(game: Game, offer: Offer, order: float) -> Array:
    market = game.market
    jumps = offer.split(game.market).jumps
    high_demand = market.demand_quantile(0.995, _with_selling(game, offer).selling(market))
    top = max(min(high_demand, 2 * order or np.inf), 1.15 * order)
    beside = (
        np.empty(0) if jumps is None else np.r_[jumps, jumps - (market.whole_units or 1e-6 * top)]
    )
    orders = np.r_[np.linspace(0, top, _POINTS), order, beside[(beside > 0) & (beside < top)]]
    return np.unique(np.ceil(orders) if market.whole_units else orders)


def curve_of(game: Game, offer: Offer, orders: Array) -> dict[str, Array]:
    columns = {"order": orders}
    split = _with_selling(game, offer).split(game.market)[0]
    for role, profit in zip(ROLES, split.profits(game.market, orders), strict=True):
        score = game.firm(role).preference.score(profit)
        columns |= {f"{role}_mean": profit.mean, f"{role}_sd": profit.sd, f"{role}_utility": score}
    return columns | {"chain_mean": columns["retailer_mean"] + columns["manufacturer_mean"]}

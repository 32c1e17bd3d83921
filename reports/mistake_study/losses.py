"""What the mistake costs in one offer, in percent of the chain's best expected profit."""

import itertools

import nvgame
from mistake_study import games

RIVALS = ("dropped", "fitted")
"""The MV retailer with the true variance aversion, and the one that explains a wholesale order."""
PLACEBO_ERROR = 0.2
"""In the placebo the retailer really is MV, and its weight is taken to be this share too low."""
PRICING_CELLS = [
    {"response": response, "chance": chance, "depth": depth, "cost": cost, "aversion": aversion}
    for response, (chance, depth), cost, aversion in itertools.product(
        ("linear", "isoelastic"),
        ((0.0, 0.0), (0.02, 0.9), (0.1, 0.6), (0.1, 0.9)),
        (2, 4, 6),
        games.FACTORS["aversion"],
    )
    if (response, cost) != ("isoelastic", 2)  # There the retailer's price runs to its limit.
]


def factorial_rows(cell: dict) -> list[dict]:
    game = games.factorial_game(**cell)
    weight = game.retailer.preference.weights[0]
    assumed = nvgame.MeanVariance((1 - PLACEBO_ERROR) * weight)
    placebo = game.with_changes(
        {"retailer.preference": nvgame.MeanVariance(weight)},
        studies=[{"kind": "compare", "assumed_retailer": assumed}],
    )
    rows = [*losses(game), *(row | {"rival": "placebo"} for row in losses(placebo))]
    return [cell | {"exposure": round(games.exposure(game), 4)} | row for row in rows]


def random_rows(seed: int) -> list[dict]:
    drawn, game = games.random_game(seed)
    drawn = {
        key: round(value, 5) if isinstance(value, float) else value for key, value in drawn.items()
    }
    return [drawn | {"exposure": round(games.exposure(game), 4)} | row for row in losses(game)]


def pricing_rows(cell: dict) -> list[dict]:
    """A wholesale game in which the retailer sets its price, and the same with that price held.

    Demand responds so that, without risk, the chain's best price would be the usual one.
    """
    margin = games.PRICE - cell["cost"]
    response = {
        "linear": {"slope": 100 / margin, "high": games.PRICE + margin},
        "isoelastic": {"elasticity": games.PRICE / margin, "high": 20 * games.PRICE},
    }[cell["response"]]
    market = nvgame.Market(
        price=games.PRICE,
        cost=cell["cost"],
        demand=games.flop_demand(cell["chance"], cell["depth"]),
        pricing={"kind": cell["response"], **response},
    )
    retailer = nvgame.MVSK(risk_aversion=cell["aversion"])
    free = games.scenario(market, retailer, contracts=("wholesale",))
    price = nvgame.solve(free).outcomes[0].price
    if price is None or price > 0.999 * response["high"]:  # It would not be the retailer's choice.
        return []
    held = free.with_changes({"market.pricing.low": price, "market.pricing.high": price})
    return [
        cell | {"price": name} | row
        for name, game in (("held", held), ("free", free))
        for row in losses(game, market.best_profit)
    ]


def losses(game: nvgame.Scenario, yardstick: float | None = None) -> list[dict]:
    """A row for each rival and each contract under which it expects a deal."""
    study = nvgame.compare(game)
    situations = zip(RIVALS, (study.situations, study.fitted_situations), strict=True)
    return [
        {"contract": trial.contract, "rival": rival}
        | _figures(game, trial, yardstick or study.best_profit)
        for rival, own in situations
        if own is not None
        for trial in own[1].contracts
        if trial.promised.accepted or trial.manufacturer.loss
    ]


def _figures(game: nvgame.Scenario, trial, yardstick: float) -> dict:
    def percent(money: float) -> float:
        return round(100 * money / yardstick, 3) + 0.0

    planned_surplus = trial.promised.retailer.utility - game.game.retailer.reservation
    return {
        "binds": percent(planned_surplus) < 0.01,
        "refused": trial.refused,
        "as_offered": percent(trial.manufacturer.loss),
        "loss": percent(trial.manufacturer.revised_loss),
        "retailer_as_offered": percent(trial.retailer.loss),
        "retailer_loss": percent(trial.retailer.revised_loss),
    }

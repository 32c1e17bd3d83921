"""The games: a factorial in which one thing changes at a time, and games drawn at random."""

import itertools

import numpy as np

import nvgame

PRICE = 10
CONTRACTS = {
    "wholesale": {"kind": "wholesale"},
    "buyback": {"kind": "buyback", "buyback_price": [0, 5]},
    "option": {"kind": "option"},
    "fee": {"kind": "wholesale", "side_payment": "free"},
}
FLOPS = [(0.0, 0.0), *itertools.product((0.02, 0.1, 0.2), (0.3, 0.6, 0.9))]
"""The chance of a flop, and the share of normal demand that it takes away."""
FACTORS = {
    "lumpy": (False, True),
    "cost": (2, 4, 6),
    "aversion": (0.0005, 0.002, 0.005),
    "outside_option": ("nothing", "a sum", "wholesale"),
}


def factorial() -> list[dict]:
    """Every combination of a flop and of the other factors."""
    return [
        {"chance": chance, "depth": depth, **dict(zip(FACTORS, others, strict=True))}
        for (chance, depth), others in itertools.product(
            FLOPS, itertools.product(*FACTORS.values())
        )
    ]


def flop_demand(chance: float, depth: float, lumpy: bool = False) -> nvgame.Law:
    """A normal season of mean 100 and SD 15, or a flop.

    The lumpy season has five values, with the same first nine moments as the smooth one.
    """
    season = nvgame.Normal(100, 15)
    if lumpy:
        scores, weights = np.polynomial.hermite_e.hermegauss(5)
        season = nvgame.Discrete(100 + 15 * scores, weights / weights.sum())
    return nvgame.Mixture([100 * (1 - depth), season], [chance, 1 - chance]) if chance else season


def scenario(
    market: nvgame.Market,
    retailer: nvgame.MVSK,
    outside_option: str = "nothing",
    manufacturer_share: float = 0.1,
    contracts: tuple[str, ...] = tuple(CONTRACTS),
    sum_share: float = 0.3,
) -> nvgame.Scenario:
    """The manufacturer has a share of the retailer's variance aversion.

    The retailer's outside option is nothing, a share of the chain's best expected profit, or its
    own score under a wholesale price, which a mistaken manufacturer misjudges too.
    """
    aversion = manufacturer_share * retailer.weights[0]
    reservations = {"nothing": None, "a sum": sum_share * market.best_profit}
    reservation = reservations.get(outside_option, outside_option)
    return nvgame.Scenario(
        market=market,
        manufacturer={"preference": nvgame.MeanVariance(aversion)},
        retailer={"preference": retailer, "reservation": reservation},
        contracts=[CONTRACTS[name] | {"name": name} for name in contracts],
    )


def factorial_game(chance, depth, lumpy, cost, aversion, outside_option) -> nvgame.Scenario:
    market = nvgame.Market(price=PRICE, cost=cost, demand=flop_demand(chance, depth, lumpy))
    return scenario(market, nvgame.MVSK(risk_aversion=aversion), outside_option)


def random_game(seed: int) -> tuple[dict, nvgame.Scenario]:
    """What was drawn, and the game. It has other laws and wider ranges than the factorial."""
    rng = np.random.default_rng(seed)
    family = str(rng.choice(["normal", "gamma", "lognormal", "uniform"]))
    sd = rng.uniform(10, 30 if family == "normal" else 55)
    if family == "uniform":
        demand = nvgame.Uniform(100 - 3**0.5 * sd, 100 + 3**0.5 * sd)
    else:
        demand = nvgame.Law.build({"kind": family, "mean": 100, "sd": sd})
    chance = rng.uniform(0.01, 0.25) * (rng.random() < 0.5)
    if chance:
        level = rng.uniform(5, 70)
        demand = nvgame.Mixture([nvgame.Gamma(level, level / 5), demand], [chance, 1 - chance])
    values = int(rng.choice([0, 0, 0, 8, 52, 365]))
    if values:  # So many past seasons stand for the law.
        demand = nvgame.History(np.maximum(demand.frozen.ppf(rng.random(values)), 0).round())
    cost = rng.uniform(1.5, 7)
    market = nvgame.Market(price=PRICE, cost=cost, salvage=rng.uniform(0, cost / 2), demand=demand)
    aversion = np.exp(rng.uniform(np.log(2e-4), np.log(1e-2)))
    skewness, kurtosis = np.exp(rng.uniform(np.log(0.5), np.log(2), 2))
    retailer = nvgame.MVSK(
        variance_aversion=aversion / 2,
        skewness_seeking=skewness * aversion**2 / 6,
        kurtosis_aversion=kurtosis * aversion**3 / 24,
    )
    outside_option = str(rng.choice(FACTORS["outside_option"]))
    share = rng.uniform(0.02, 0.5) * (rng.random() < 0.67)
    drawn = {"seed": seed, "family": family, "chance": chance, "values": values}
    drawn |= {"aversion": aversion, "outside_option": outside_option, "manufacturer_share": share}
    return drawn, scenario(market, retailer, outside_option, share, sum_share=rng.uniform(0.1, 0.4))


def exposure(game: nvgame.Scenario) -> float:
    """The retailer's variance aversion, times the takings that a 1-in-100 bad season lacks."""
    demand = game.market.demand.frozen
    lacking = demand.mean() - max(demand.ppf(0.01), 0)
    return float(game.retailer.preference.weights[0] * game.market.price * lacking)

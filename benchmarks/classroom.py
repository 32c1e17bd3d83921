"""What a contract designed on half of some recorded players gains against the other half.

`python benchmarks/classroom.py FILE [SEED]`. The file has the columns `player`, `market`, `round`,
`order` and `demand`, as made from the logs of Frank Huettner's Newsvendor Games. Its market B is
used: a price of 5.5, a wholesale price of 4, and whole demand that is uniform from 0 to 60. That
game has no manufacturer, so the cost of production is an assumption.
"""

import sys

import numpy as np
import pandas as pd

import nvgame

COST = 2.0
DEMAND = {"kind": "discrete", "values": list(range(61)), "probabilities": [1 / 61] * 61}
MARKET = {"price": 5.5, "cost": COST, "demand": DEMAND, "whole_units": True}
PLAY = {"rounds": 30, "replications": 20}


def compare(design_on: dict, test_on: dict) -> None:
    """Print the terms designed for one population, and what they bring against another."""
    plain = nvgame.Scenario(market=MARKET, contracts=["wholesale"])
    textbook = nvgame.solve(plain).outcomes[0]
    informed = plain.with_changes(population=design_on, manufacturer={"belief": "population"})
    designed = nvgame.solve(informed).outcomes[0]
    contracts = [
        {"kind": "wholesale", "name": "textbook", **textbook.terms},
        {"kind": "wholesale", "name": "designed", **designed.terms},
    ]
    keys = {"contracts": contracts, "population": test_on, "play": PLAY}
    summary = nvgame.run(informed.with_changes(**keys)).summary
    prices = [each["wholesale_price"] for each in contracts]
    print("Wholesale price: textbook {:.3f}, designed {:.3f}".format(*prices))
    names = ("deal_rate", "manufacturer_profit", "retailer_profit")
    gains = [
        f"{role}_gain{end}"
        for role in ("manufacturer", "retailer")
        for end in ("", "_low", "_high")
    ]
    print(summary[[*names, *gains]].T.round(2))
    print(*designed.warnings, sep="\n", end="\n\n")


def main(file: str, seed: int) -> None:
    orders = pd.read_csv(file).query("market == 'B'")
    recorded = {"market": MARKET, "contracts": [{"kind": "wholesale", "wholesale_price": 4}]}
    found = nvgame.estimate(recorded, orders, by_player=True)
    print(*found.notes, sep="\n")
    print(pd.Series([fits[0].kind for fits in found.players.values()]).value_counts().to_dict())
    players = np.random.default_rng(seed).permutation(list(found.players))
    first, second = (found.to_population(half) for half in np.array_split(players, 2))
    compare(first, second)
    compare(second, first)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 0)

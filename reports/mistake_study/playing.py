"""What the mistake costs firms that must find out by playing, alone and in a population."""

import itertools

import numpy as np

import nvgame
from mistake_study import games

NOISE = 0.002
"""A noisy retailer's, as a share of the chain's best expected profit."""
LEARNING_CELLS = [
    {"chance": chance, "depth": depth, "lumpy": lumpy, "cost": cost}
    | {"aversion": aversion, "outside_option": outside_option}
    for (chance, depth), lumpy, cost, aversion, outside_option in itertools.product(
        ((0.0, 0.0), (0.1, 0.6), (0.1, 0.9)),
        (False, True),
        (2, 4),
        (0.002, 0.005),
        ("nothing", "a sum"),
    )
]
_MULTIPLES = np.geomspace(0.25, 4, 30)
"""Of the true weight, for a learner's candidates. None is 1, so none is the truth."""

POPULATION_GAMES = {
    "smooth": {"lumpy": False, "outside_option": "nothing"},
    "lumpy": {"lumpy": True, "outside_option": "nothing"},
    "refused": {"lumpy": False, "outside_option": "a sum"},
}
POPULATION_CELLS = [
    {"game": game, "intensity": intensity}
    for game, intensity in itertools.product(POPULATION_GAMES, (1, 10, 100))
]
FIRMS = 40


def learning_rows(cell: dict) -> list[dict]:
    """Each firm's mean regret over the first 10 and 100 rounds of a wholesale game, in percent."""
    seed = LEARNING_CELLS.index(cell)
    game = games.factorial_game(**cell).with_changes(contracts=["wholesale"], seed=seed)
    best_profit = game.market.best_profit
    retailers = {"exact": "rational", "noisy": nvgame.NoisyRetailer(noise=NOISE * best_profit)}
    rows = []
    for (manufacturer, keys), (retailer, strategy) in itertools.product(
        _manufacturers(cell["aversion"]).items(), retailers.items()
    ):
        changes = {f"manufacturer.{key}": value for key, value in keys.items()}
        model = nvgame.SupplyChain(game.with_changes(changes | {"retailer.strategy": strategy}))
        model.run_model()
        for rounds in (10, 100):
            log = model.rounds.head(rounds)
            row = {"manufacturer": manufacturer, "retailer": retailer, "rounds": rounds}
            for name in ("regret", "retailer_regret"):
                row[name] = round(100 * log[name].mean() / best_profit, 3) + 0.0
            rows.append(cell | row | {"refusals": int((~log["accepted"]).sum())})
    return rows


def _manufacturers(aversion: float) -> dict[str, dict]:
    mean_variance = [nvgame.MeanVariance(each * aversion / 2) for each in _MULTIPLES]
    higher = [nvgame.MVSK(risk_aversion=each * aversion) for each in _MULTIPLES]
    believed = nvgame.MeanVariance(aversion / 2)
    learning = {"kind": "learning", "order_noise": 0.03}
    return {
        "knows": {},
        "stubborn": {"belief": believed},
        "concedes": {"belief": believed, "strategy": "conceding"},
        "learns MV": {"strategy": learning | {"candidates": mean_variance}},
        "learns both": {"strategy": learning | {"candidates": mean_variance + higher}},
    }


def population_rows(cell: dict) -> list[dict]:
    """The share of MV believers by round, among manufacturers who imitate those that earn more.

    The intensity is for a difference in profit as a share of the chain's best.
    """
    aversion = 0.002
    keys = {"chance": 0.1, "depth": 0.9, "cost": 2, "aversion": aversion}
    game = games.factorial_game(**keys, **POPULATION_GAMES[cell["game"]])
    best_profit = game.market.best_profit
    believer = {"name": "believer", "belief": nvgame.MeanVariance(aversion / 2)}
    population = {
        "manufacturers": [
            each | {"count": FIRMS // 2} for each in (believer, {"name": "informed"})
        ],
        "imitation": {
            "firms": "manufacturers",
            "rate": 0.5,
            "intensity": cell["intensity"] / best_profit,
        },
    }
    play = {"rounds": 100, "replications": 40}
    results = nvgame.run(
        game.with_changes(contracts=["wholesale"], population=population, play=play)
    )
    earned = results.outcomes.set_index("manufacturer")["manufacturer_mean"]
    loss = round(100 * (earned["informed"] - earned["believer"]) / best_profit, 3)
    counts = results.population.query("type == 'believer'").groupby("round")["count"]
    return [
        cell
        | {"loss": loss, "round": number, "share": round(own.mean() / FIRMS, 4)}
        | {"error": round(own.sem() / FIRMS, 4), "extinct": round((own == 0).mean(), 4)}
        for number, own in counts
    ]

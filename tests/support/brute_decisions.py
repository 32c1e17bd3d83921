"""Games with price, effort and fairness, by sums over demands. No code is shared with nvgame."""

import itertools

import numpy as np
from scipy import optimize, stats
from scipy.special import logsumexp

from support.brute_force import retailer_profit

FIXED_TERMS = [
    {"kind": "buyback", "buyback_price": 3},
    {"kind": "revenue_sharing", "retailer_share": 0.6},
    {"kind": "option", "exercise_price": 4},
    {"kind": "sales_rebate", "threshold": 50, "rebate": 1.5},
    {"kind": "quantity_flexibility", "flexibility": 0.3},
    {"kind": "quantity_discount", "list_price": 8, "breakpoint": 70},
    {"kind": "wholesale"},
    {"kind": "wholesale"},
    {"kind": "proportional"},
    {"kind": "buyback"},
    {"kind": "revenue_sharing"},
]


def random_game(seed):
    """A scenario with a chosen price, a chosen effort or fairness, or several of them."""
    rng = np.random.default_rng([25, seed])

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def between(low, high):
        return round(float(rng.uniform(low, high)), 3)

    demand = pick(
        {"kind": "uniform", "low": between(0, 60), "high": between(100, 180)},
        {"kind": "gamma", "mean": 100, "sd": between(20, 60)},
        {"kind": "normal", "mean": 80, "sd": between(15, 50)},
        sorted(rng.integers(20, 170, pick(4, 9, 30)).tolist()),
    )
    market = {"price": 10, "cost": between(3, 5), "salvage": pick(0, 1), "demand": demand}
    has_price, has_effort, is_fair = pick(*list(itertools.product((0, 1), repeat=3))[1:])
    if has_price:
        linear = {"kind": "linear", "slope": between(6, 16), "high": 22}
        market["pricing"] = pick(linear, {"kind": "isoelastic", "elasticity": between(1.8, 3.2)})
    if has_effort:
        additive = {"kind": "additive", "cost": between(0.12, 0.5)}
        market["effort"] = pick(additive, {"kind": "multiplicative", "cost": between(300, 1500)})
    market |= pick({}, {}, {}, {"whole_units": True}, {"retailer_goodwill": 1.0})
    variance = {"kind": "mean_variance", "variance_aversion": between(1, 4) / 1000}
    neutral = {"kind": "risk_neutral"}
    preferences = {
        "retailer": pick(
            neutral,
            variance,
            {"kind": "mvsk", "risk_aversion": between(1, 4) / 1000},
            {"kind": "cvar", "level": between(0.2, 0.7)},
            {"kind": "entropic", "risk_aversion": between(1, 6) / 1000},
            {"kind": "loss_averse", "loss_aversion": between(1.5, 3), "reference": 50},
        ),
        "manufacturer": pick(neutral, neutral, variance),
    }
    for role in pick(["retailer"], ["retailer"], ["manufacturer"], list(preferences)) * is_fair:
        weights = {"envy": between(0.1, 1.5), "guilt": pick(0, between(0.05, 0.7))}
        fair = {"kind": "inequity_averse", "fair_ratio": pick(1, between(0.6, 1.4)), **weights}
        preferences[role] = fair | {"risk": preferences[role]}
    return {
        "market": market,
        "contracts": [pick(*FIXED_TERMS)],
        "retailer": {"preference": preferences["retailer"], "reservation": pick(None, None, 40)},
        "manufacturer": {"preference": preferences["manufacturer"]},
    }


def score(preference, own, other, chances):
    """Of profits whose last axis runs over the demands."""
    kind = preference["kind"]
    mean = own @ chances
    if kind == "inequity_averse":
        behind = preference.get("fair_ratio", 1) * (other @ chances) - mean
        envy = preference.get("envy", 0) * np.maximum(behind, 0)
        guilt = preference.get("guilt", 0) * np.maximum(-behind, 0)
        return score(preference["risk"], own, other, chances) - envy - guilt
    off = own - mean[..., None]
    if kind == "mean_variance":
        return mean - preference["variance_aversion"] * ((off * off) @ chances)
    if kind == "mvsk":
        a = preference["risk_aversion"]
        return mean - (off * off * (a / 2 - off * (a**2 / 6 - off * a**3 / 24))) @ chances
    if kind == "entropic":
        a = preference["risk_aversion"]
        return -logsumexp(-a * own, b=chances, axis=-1) / a
    if kind == "loss_averse":
        losses = np.minimum(own - preference["reference"], 0) @ chances
        return mean + (preference["loss_aversion"] - 1) * losses
    if kind == "cvar":
        rising = np.argsort(own, axis=-1)
        mass = 1 - preference["level"]
        weights = np.diff(np.minimum(np.cumsum(chances[rising], axis=-1), mass), prepend=0)
        return (np.take_along_axis(own, rising, -1) * weights).sum(axis=-1) / mass
    assert kind == "risk_neutral"
    return mean


class BruteGame:
    def __init__(self, scenario, points=1500):
        self.scenario = scenario
        self.market = market = scenario["market"]
        self.contract = scenario["contracts"][0]
        self.demands, self.chances = _demands(market["demand"], points)
        pricing = market.get("pricing")
        self.prices = (market["cost"], pricing.get("high", 30)) if pricing else (10, 10)
        effort = market.get("effort", {"kind": None})
        self.most_effort = {None: 0, "additive": 100, "multiplicative": 5}[effort["kind"]]

    def demand(self, price, effort, usual):
        pricing = self.market.get("pricing", {})
        usual = usual - pricing.get("slope", 0) * (price - 10)
        usual = usual * (price / 10) ** -pricing.get("elasticity", 0)
        is_factor = self.market.get("effort", {}).get("kind") == "multiplicative"
        return np.maximum(usual * (1 + effort) if is_factor else usual + effort, 0)

    def scores(self, terms, order, price, effort):
        """The retailer's and the manufacturer's. Without terms, there is no deal."""
        order, price, effort = (np.asarray(x, float)[..., None] for x in (order, price, effort))
        demand = self.demand(price, effort, self.demands)
        market = self.market | {"price": price}
        costs = self.market.get("effort", {}).get("cost", 0) * effort**2
        costs = costs + self.market.get("retailer_goodwill", 0) * np.maximum(demand - order, 0)
        chain = (
            retailer_profit("proportional", {"retailer_share": 1}, market, order, demand) - costs
        )
        kind = self.contract["kind"]
        own = -costs
        if terms is not None:
            share = terms["retailer_share"] if kind == "proportional" else 1
            own = retailer_profit(kind, terms, market, order, demand) - share * costs
        preferences = (self.scenario[role]["preference"] for role in ("retailer", "manufacturer"))
        pairs = (own, chain - own), (chain - own, own)
        return [score(p, *pair, self.chances) for p, pair in zip(preferences, pairs, strict=True)]

    def best_response(self, terms, coarse):
        """The order, price and effort with the highest score: the best of a grid, then polished."""
        prices = np.unique(np.geomspace(*self.prices, 22))
        efforts = np.unique(self.most_effort * np.array([0, 0.02, 0.06, 0.12, 0.25, 0.5]))
        price, effort, share = (
            x.ravel() for x in np.meshgrid(prices, efforts, np.linspace(0.02, 1, 25) ** 1.5)
        )
        top = self.demands[np.searchsorted(np.cumsum(self.chances), 0.9999)]
        grid = np.array([share * self.demand(price, effort, top), price, effort])
        if "breakpoint" in terms:
            grid = np.hstack([grid, [terms["breakpoint"] + 0 * price, price, effort]])
        starts = grid.T[np.argsort(-coarse.scores(terms, *grid)[0])[[0, 5]]]
        found = [self.polished(terms, start) for start in starts]
        if "breakpoint" in terms:  # There is a peak below it, and another at it.
            below = grid.T[grid[0] < 0.9 * terms["breakpoint"]]
            found.append(self.polished(terms, below[np.argmax(coarse.scores(terms, *below.T)[0])]))
            at_break = grid.T[len(price) :]
            start = at_break[np.argmax(coarse.scores(terms, *at_break.T)[0])]
            found.append(self.polished(terms, start, hold_order=True))
        if "threshold" in terms:  # There may be a peak on either side of it.
            for side in (grid[0] < 0.95 * terms["threshold"], grid[0] > terms["threshold"]):
                if side.any():
                    scores = coarse.scores(terms, *grid[:, side])[0]
                    found.append(self.polished(terms, grid.T[side][np.argmax(scores)]))
        if self.market.get("whole_units"):
            near = {max(np.floor(x[0]) + k, 1): x for x in found for k in (-1, 0, 1, 2)}
            found = [self.polished(terms, [q, *x[1:]], hold_order=True) for q, x in near.items()]
        return max(found, key=lambda x: self.scores(terms, *x)[0])

    def polished(self, terms, start, hold_order=False):
        bounds = np.array([(1e-9, np.inf), self.prices, (0, self.most_effort)])
        free = (bounds[:, 0] < bounds[:, 1]) & [not hold_order, True, True]
        point = np.array(start, float)
        sizes = np.array([5, 0.5, self.most_effort / 50])[free]

        def loss(values):
            trial = point.copy()
            trial[free] = np.clip(values, *bounds[free].T)
            return np.abs(trial[free] - values).sum() - self.scores(terms, *trial)[0]

        for scale in (1, -0.2) if free.any() else ():
            simplex = point[free] + np.vstack([0 * sizes, scale * np.diag(sizes)])
            options = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-7}
            best = optimize.minimize(loss, point[free], method="Nelder-Mead", options=options).x
            point[free] = np.clip(best, *bounds[free].T)
        if not hold_order:  # A simplex that has met a bound can stall short of the best order.
            along = optimize.minimize_scalar(
                lambda order: -self.scores(terms, order, *point[1:])[0],
                bounds=(0.98 * point[0], 1.02 * point[0]),
            )
            if -along.fun > self.scores(terms, *point)[0]:
                point[0] = along.x
        return point

    def offers(self, near, rng, count):
        """Terms from all over their ranges, and as many close to the given ones."""
        cost, salvage, top = self.market["cost"], self.market["salvage"], self.prices[1]
        for number in range(2 * count):
            terms = {k: v for k, v in self.contract.items() if k != "kind"}
            ranges = {
                "retailer_share": lambda t: (0, 1),
                "buyback_price": lambda t: (salvage, top),
                "option_price": lambda t: (0, top / 2),
                "discount_price": lambda t: (cost, t["list_price"]),
                "wholesale_price": lambda t: (
                    t["retailer_share"] * salvage
                    if "retailer_share" in t
                    else max(cost, t.get("buyback_price", 0)),
                    top,
                ),
            }
            for name in (name for name in ranges if name in near and name not in terms):
                low, high = ranges[name](terms)
                value = low + (high - low) * rng.random() ** 1.5
                if number % 2 and near[name] is not None:
                    value = near[name] + (high - low) * rng.normal() * 10 ** rng.uniform(-3, -1)
                terms[name] = float(np.clip(value, low, high))
            yield terms


def shortfalls(scenario, outcome, offers=8):
    """How much better a decision and an acceptable offer are found, and how far the scores differ.

    All three are in money.
    """
    game = BruteGame(scenario)
    coarse = BruteGame(scenario, 120)
    fine = BruteGame(scenario, 30_000)
    idle = game.scores(None, 0, 10, 0)
    reservation = scenario["retailer"].get("reservation")
    least = [idle[0] if reservation is None else reservation, idle[1]]
    better_decision = difference = 0.0
    earned = idle[1]
    if outcome.accepted:
        decisions = outcome.order, outcome.price or 10, outcome.effort or 0
        own, earned = game.scores(outcome.terms, *decisions)
        rivals = [game.best_response(outcome.terms, coarse)]
        rivals.append(game.polished(outcome.terms, decisions, game.market.get("whole_units")))
        better_decision = max(game.scores(outcome.terms, *each)[0] for each in rivals) - own
        difference = max(
            abs(own - outcome.retailer.utility), abs(earned - outcome.manufacturer.utility)
        )
    better_offer = 0.0
    for terms in game.offers(outcome.terms, np.random.default_rng(0), offers):
        response = game.best_response(terms, coarse)
        own, other = game.scores(terms, *response)
        if own > least[0] and other > earned + better_offer + 0.01:
            # A best order sticks to one of the demands, which moves the other firm's score.
            whole = game.market.get("whole_units")
            own, other = fine.scores(terms, *fine.polished(terms, response, whole))
        if own > max(least[0], game.scores(terms, 0, 10, 0)[0]) + 1e-6 and other >= least[1]:
            better_offer = max(better_offer, other - earned)
    return float(better_decision), float(better_offer), float(difference)


def _demands(law, points):
    """Rising demands before any censoring, and their chances."""
    if isinstance(law, list):
        return np.array(law, float), np.full(len(law), 1 / len(law))
    if law["kind"] == "uniform":
        frozen = stats.uniform(law["low"], law["high"] - law["low"])
    elif law["kind"] == "normal":
        frozen = stats.norm(law["mean"], law["sd"])
    else:
        frozen = stats.gamma((law["mean"] / law["sd"]) ** 2, scale=law["sd"] ** 2 / law["mean"])
    edges = np.linspace(frozen.ppf(1e-10), frozen.isf(1e-10), points + 1)
    chances = np.diff(frozen.cdf(edges))
    return (edges[:-1] + edges[1:]) / 2, chances / chances.sum()

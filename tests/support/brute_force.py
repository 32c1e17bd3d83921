"""The model worked out over a plain list of demands, sharing no code with nvgame."""

import numpy as np
from scipy.special import logsumexp


def retailer_profit(kind, terms, market, order, demand):
    r, c, v = market["price"], market["cost"], market["salvage"]
    sold = np.minimum(order, demand)
    left, w = order - sold, terms.get("wholesale_price")
    formulas = {
        "quantity_flexibility": lambda: (
            r * sold
            + v * left
            + (w - v) * np.minimum(left, terms["flexibility"] * order)
            - w * order
        ),
        "wholesale": lambda: r * sold + v * left - w * order,
        "revenue_sharing": lambda: terms["retailer_share"] * (r * sold + v * left) - w * order,
        "sharing_sales": lambda: terms["retailer_share"] * r * sold + v * left - w * order,
        "buyback": lambda: (
            formulas["wholesale"]()
            + (terms["buyback_price"] - v) * np.minimum(left, terms.get("return_limit", 1) * order)
        ),
        "sales_rebate": lambda: (
            formulas["wholesale"]() + terms["rebate"] * np.maximum(sold - terms["threshold"], 0)
        ),
        "quantity_discount": lambda: (
            r * sold
            + v * left
            - order
            * np.where(order < terms["breakpoint"], terms["list_price"], terms["discount_price"])
        ),
        "consignment": lambda: (r - w) * sold,
        "option": lambda: (r - terms["exercise_price"]) * sold - terms["option_price"] * order,
        "proportional": lambda: terms["retailer_share"] * (r * sold + v * left - c * order),
    }
    return formulas[kind]() - terms.get("side_payment", 0)


def chain_profit(market, order, demand):
    return retailer_profit("proportional", {"retailer_share": 1}, market, order, demand)


def profits_with_costs(kind, terms, market, order, demand):
    """Both firms' profits after goodwill, the retailer's own cost and the fixed cost."""
    lost = np.maximum(demand - order, 0)
    own = market.get("retailer_cost", 0) * order + market.get("retailer_goodwill", 0) * lost
    other = market.get("manufacturer_goodwill", 0) * lost + market.get("fixed_cost", 0) * (
        order > 0
    )
    bought = retailer_profit(kind, terms, market, order, demand)
    shared = terms["retailer_share"] * (own + other) if kind == "proportional" else own
    bought = bought - np.where(order > 0, shared, own)
    return bought, chain_profit(market, order, demand) - own - other - bought


def profits_in_states(kind, terms, market, order):
    """Both firms' profits in each row of a table of states, with interest and emergency orders."""
    states = {name: np.array(column) for name, column in market["states"].items()}
    demand, delivered = (
        states["demand"],
        states["supply_yield"] * np.minimum(states["capacity"], order),
    )
    interest = np.expm1(market.get("interest_rate", 0) * market.get("horizon", 1)) * delivered
    if kind == "quantity_discount":  # The order earns the discount, whatever is delivered.
        price = np.where(order < terms["breakpoint"], terms["list_price"], terms["discount_price"])
        kind, terms = "wholesale", {"wholesale_price": price}
    ahead = terms.get("wholesale_price", terms.get("option_price"))
    ahead = terms["retailer_share"] * market["cost"] if ahead is None else ahead
    retailer = retailer_profit(kind, terms, market, delivered, demand) - ahead * interest
    chain = chain_profit(market, delivered, demand) - market["cost"] * interest
    emergency = (market["price"] - market["emergency_cost"]) * np.maximum(demand - delivered, 0)
    return retailer + emergency, chain - retailer


def moment(profit, chances, power):
    return (profit - (profit @ chances)[..., None]) ** power @ chances


def tail_mean(profit, chances, level):
    if level < 0:
        return -tail_mean(-profit, chances, -level)
    order = np.argsort(profit, axis=-1)
    reached = np.minimum(np.cumsum(chances[order], axis=-1), 1 - level)
    weights = np.diff(reached, axis=-1, prepend=0)
    return (np.take_along_axis(profit, order, axis=-1) * weights).sum(axis=-1) / (1 - level)


def certainty_equivalent(profit, chances, aversion):
    return -logsumexp(-aversion * profit, b=chances, axis=-1) / aversion


def highest_level(value, target, low, high):
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if value(middle + 1e-15) >= target else (low, middle)
    return low


def score(preference, profit, chances):
    """The score of each row of profits, for any firm without a target."""
    kind, mean = preference["kind"], profit @ chances
    if kind == "cvar":
        return tail_mean(profit, chances, preference["level"])
    if kind == "mean_cvar":
        return mean + preference["weight"] * (
            tail_mean(profit, chances, preference["level"]) - mean
        )
    if kind == "loss_averse":
        losses = np.minimum(profit - preference.get("reference", 0), 0)
        return mean + (preference["loss_aversion"] - 1) * losses @ chances
    if kind == "crra":
        wealth, power = preference["wealth"], 1 - preference["relative_risk_aversion"]
        final = np.maximum(wealth + profit, 1e-9)
        sure = (final**power @ chances) ** (1 / power) if power else np.exp(np.log(final) @ chances)
        return np.where(profit.min(axis=-1) > -wealth, sure - wealth, -np.inf)
    if "max_loss_probability" in preference:
        return np.where(
            (profit < -1e-8) @ chances <= preference["max_loss_probability"], mean, -np.inf
        )
    if kind == "entropic":
        return certainty_equivalent(profit, chances, preference["risk_aversion"])
    m2, m3, m4 = (moment(profit, chances, power) for power in (2, 3, 4))
    if kind == "constrained":
        holds = m2 <= preference["max_variance"] * (1 + 1e-7)
        holds &= m3 >= preference["min_third_moment"] * (1 + 1e-7)
        return np.where(holds, mean, -np.inf)
    a = preference.get("risk_aversion", 0)
    return (
        mean
        - preference.get("variance_aversion", a / 2) * m2
        + preference.get("skewness_seeking", a**2 / 6) * m3
        - preference.get("kurtosis_aversion", a**3 / 24) * m4
    )


def uniform_sales(order):
    """The mean and variance of sales, for an order within a demand that is uniform on 0 to 100."""
    return order - order**2 / 200, order**3 / 300 - order**4 / 40_000


def target_level(preference, profit, chances):
    """A target firm's score for each row of profits. An entropic level a is given as arctan(a)."""
    target, measure = preference["target"] - 1e-9, preference["measure"]
    if measure == "probability":
        return (profit >= target) @ chances
    ranks = np.argsort(profit, axis=-1)
    profit, chances = np.take_along_axis(profit, ranks, axis=-1), chances[ranks]
    reached = np.cumsum(chances, axis=-1)

    def cvar(level):
        ends = np.clip(reached, -level, 1 - level), np.clip(reached - chances, -level, 1 - level)
        return (profit * (ends[0] - ends[1])).sum(-1, keepdims=True) / (1 - np.abs(level))

    def entropic(level):
        a = np.tan(level)
        base = np.where(a > 0, profit[..., :1], profit[..., -1:])
        return base - np.log1p((chances * np.expm1(a * (base - profit))).sum(-1, keepdims=True)) / a

    value, step = (cvar, 1.0) if measure == "cvar" else (entropic, np.pi / 2)
    level = np.full((*profit.shape[:-1], 1), 1e-15)
    for _ in range(36):
        step /= 2
        level += np.where(value(level) >= target, step, -step)
    return level[..., 0]

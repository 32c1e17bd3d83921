"""An example of every built-in plug-in. The laws of test_plugins.py fail if one is missing."""

from support.builders import FIVE_POINTS

LAWS = [
    {"kind": "normal", "mean": 50, "sd": 25},
    {"kind": "lognormal", "mean": 50, "sd": 20},
    {"kind": "gamma", "mean": 50, "sd": 20},
    {"kind": "exponential", "mean": 50},
    {"kind": "poisson", "mean": 45},
    {"kind": "uniform", "low": 10, "high": 90},
    {"kind": "weibull", "shape": 2.5, "scale": 55},
    {"kind": "scipy", "name": "triang", "parameters": {"c": 0.3, "loc": 5, "scale": 100}},
    {"kind": "history", "observations": [0, 22, 35, 35, 41, 48, 48, 52, 60, 61, 75, 98]},
    FIVE_POINTS,
    {
        "kind": "mixture",
        "components": [8, {"kind": "gamma", "mean": 55, "sd": 12}],
        "probabilities": [0.15, 0.85],
    },
]

SUPPLY_LAWS = [
    {"kind": "beta", "mean": 0.8, "sd": 0.12},
    {"kind": "disruption", "probability": 0.1},
    {"kind": "linked", "slope": 9, "noise_sd": 600},
    {"kind": "saturating", "noise_sd": 400},
]

SEASONS = {
    "demand": [20, 40, 60, 80, 55, 35],
    "supply_yield": [1, 0.5, 0.9, 0.7, 0, 1],
    "capacity": [100, 50, 70, 200, 90, 30],
    "asset": [8, 10, 11, 15, 9, 7.5],
    "probability": [0.1, 0.2, 0.3, 0.2, 0.05, 0.15],
}

INSTRUMENTS = [
    {"kind": "future"},
    {"kind": "call", "strike": 9.5},
    {"kind": "put", "strike_per_unit": 0.2},
]

PRICINGS = [{"kind": "linear", "slope": 8}, {"kind": "isoelastic", "elasticity": 2.5}]
EFFORTS = [{"kind": "additive", "cost": 0.1}, {"kind": "multiplicative", "cost": 200}]

SOCIAL_PREFERENCES = [
    {"kind": "inequity_averse", "envy": 0.8, "guilt": 0.3, "fair_ratio": 0.7},
    {"kind": "inequity_averse", "envy": 0.5, "risk": {"kind": "loss_averse", "loss_aversion": 2}},
]
"""Apart from the other preferences, since they cannot score one profit alone."""

LINEAR_CONTRACTS = ["wholesale", "revenue_sharing", "buyback", "option", "proportional"]
CONTRACTS = [
    *LINEAR_CONTRACTS,
    "quantity_flexibility",
    "sales_rebate",
    "quantity_discount",
    "consignment",
]


def preferences(unit=1.0):
    """Preferences that matter at price 10 and cost 4, when all money is multiplied by `unit`."""
    bounded = {"kind": "constrained", "max_variance": 60**2 * unit**2}
    return {
        "risk_neutral": {"kind": "risk_neutral"},
        "mean_variance": {"kind": "mean_variance", "variance_aversion": 0.004 / unit},
        "mvsk": {"kind": "mvsk", "risk_aversion": 0.008 / unit},
        "skew_seeking": {
            "kind": "mvsk",
            "variance_aversion": 0.01 / unit,
            "skewness_seeking": 1e-4 / unit**2,
        },
        "cvar": {"kind": "cvar", "level": 0.6},
        "hopeful_cvar": {"kind": "cvar", "level": -0.3},
        "entropic": {"kind": "entropic", "risk_aversion": 0.01 / unit},
        "hopeful_entropic": {"kind": "entropic", "risk_aversion": -0.002 / unit},
        "bounded": bounded | {"min_third_moment": -(50**3) * unit**3},
        "least_variance": {"kind": "constrained", "objective": "variance", "min_mean": 60 * unit},
        "mean_cvar": {"kind": "mean_cvar", "weight": 0.5, "level": 0.8},
        "loss_averse": {"kind": "loss_averse", "loss_aversion": 2, "reference": 50 * unit},
        "crra": {"kind": "crra", "relative_risk_aversion": 3, "wealth": 500 * unit},
        "seldom_losing": {"kind": "constrained", "max_loss_probability": 0.12},
        "cvar_target": {"kind": "target", "measure": "cvar", "target": 70 * unit},
        "entropic_target": {"kind": "target", "measure": "entropic", "target_share": 0.3},
        "probability_target": {"kind": "target", "measure": "probability", "target_units": 12},
    }
